//! Writes the mixed-integer program in the LP and free MPS formats.

use std::io::{self, Write};

use itertools::Itertools;

use crate::optimize::Numbers;
use crate::study::products::program::Described;

/// A constraint with one bound. A constraint of the program that has two bounds is written as two
/// of these.
struct Inequality<'a> {
    name: String,
    /// The index and the coefficient of each variable in the constraint.
    terms: &'a [(usize, f64)],
    /// Whether `bound` is a lower bound on the sum of the terms, and not an upper one.
    is_lower: bool,
    bound: f64,
}

/// The name of a variable or a constraint: a prefix, a number that keeps it distinct, and its
/// description. Only the letters and digits of the description are used, so no name can break the
/// file's syntax.
fn name(prefix: char, index: usize, words: Option<&String>) -> String {
    let plain = words
        .map_or("", String::as_str)
        .split(|c: char| !c.is_ascii_alphanumeric())
        .filter(|word| !word.is_empty());
    std::iter::once(format!("{prefix}{}", index + 1).as_str())
        .chain(plain)
        .collect::<Vec<_>>()
        .join("_")
        .chars()
        .take(64)
        .collect()
}

/// The names of the program's variables, and its constraints as inequalities with one bound each.
fn names_and_inequalities(described: &Described) -> (Vec<String>, Vec<Inequality<'_>>) {
    let program = &described.program;
    let variables = (0..program.variables.len())
        .map(|index| name('n', index, described.variables.get(index)))
        .collect();
    let rows = program.constraints.iter().enumerate().filter(|(_, row)| !row.terms.is_empty());
    let inequalities = rows.flat_map(|(index, row)| {
        let finite = [(true, row.least), (false, row.most)]
            .into_iter()
            .filter(|(_, bound)| bound.is_finite());
        finite.map(move |(is_lower, bound)| Inequality {
            name: name(if is_lower { 'r' } else { 'u' }, index, described.constraints.get(index)),
            terms: &row.terms,
            is_lower,
            bound,
        })
    });
    (variables, inequalities.collect())
}

/// Returns the program with a dummy variable if it has no variable, and a dummy constraint if it
/// has no constraint. Some readers refuse such a program, which a fleet that needs nothing more
/// gives.
fn padded(described: &Described) -> Described {
    let mut padded = described.clone();
    let has_no_constraint = described.program.constraints.iter().all(|row| row.terms.is_empty());
    if padded.program.variables.is_empty() {
        padded.program.add_variable(0.0, 0.0, Numbers::Whole);
        padded.variables = vec!["nothing".into()];
    }
    if has_no_constraint {
        padded.program.at_least(vec![(0, 1.0)], 0.0);
    }
    padded
}

/// Writes the program in the LP format.
pub fn write_lp(out: &mut dyn Write, described: &Described) -> io::Result<()> {
    let described = &padded(described);
    let (names, inequalities) = names_and_inequalities(described);
    let variables = &described.program.variables;
    let term = |out: &mut dyn Write, &(variable, coefficient): &(usize, f64)| {
        writeln!(out, "  {coefficient:+} {}", names[variable])
    };
    writeln!(
        out,
        "\\ Written by orbitmix. Each n is a number of groups; each r is a service's row, scaled \
         so that its need is 1.\nMinimize\n total:"
    )?;
    variables
        .iter()
        .enumerate()
        .try_for_each(|(index, variable)| term(out, &(index, variable.cost)))?;
    writeln!(out, "Subject To")?;
    for inequality in &inequalities {
        writeln!(out, " {}:", inequality.name)?;
        inequality.terms.iter().try_for_each(|weighted| term(out, weighted))?;
        writeln!(out, "  {} {}", if inequality.is_lower { ">=" } else { "<=" }, inequality.bound)?;
    }
    writeln!(out, "Bounds")?;
    names
        .iter()
        .zip(variables)
        .try_for_each(|(name, variable)| writeln!(out, " 0 <= {name} <= {}", variable.most))?;
    writeln!(out, "General")?;
    names
        .iter()
        .zip(variables)
        .filter(|(_, variable)| variable.is_whole)
        .try_for_each(|(name, _)| writeln!(out, " {name}"))?;
    writeln!(out, "End")
}

/// Writes the program in the free MPS format. Every variable is marked as an integer.
pub fn write_mps(out: &mut dyn Write, described: &Described) -> io::Result<()> {
    let described = &padded(described);
    let (names, inequalities) = names_and_inequalities(described);
    let variables = &described.program.variables;
    writeln!(out, "NAME orbitmix\nROWS\n N total")?;
    inequalities.iter().try_for_each(|inequality| {
        writeln!(out, " {} {}", if inequality.is_lower { 'G' } else { 'L' }, inequality.name)
    })?;
    let mut columns: Vec<Vec<(&str, f64)>> =
        variables.iter().map(|variable| vec![("total", variable.cost)]).collect();
    inequalities.iter().for_each(|inequality| {
        inequality.terms.iter().for_each(|&(variable, coefficient)| {
            columns[variable].push((&inequality.name, coefficient))
        })
    });
    writeln!(out, "COLUMNS")?;
    let columns = itertools::izip!(&names, variables, columns);
    for (is_whole, alike) in &columns.chunk_by(|(_, variable, _)| variable.is_whole) {
        if is_whole {
            writeln!(out, " first 'MARKER' 'INTORG'")?;
        }
        for (name, _, column) in alike {
            column.iter().try_for_each(|(row, value)| writeln!(out, " {name} {row} {value}"))?;
        }
        if is_whole {
            writeln!(out, " last 'MARKER' 'INTEND'")?;
        }
    }
    writeln!(out, "RHS")?;
    inequalities.iter().try_for_each(|inequality| {
        writeln!(out, " needs {} {}", inequality.name, inequality.bound)
    })?;
    writeln!(out, "BOUNDS")?;
    names
        .iter()
        .zip(variables)
        .try_for_each(|(name, variable)| writeln!(out, " UP limits {name} {}", variable.most))?;
    writeln!(out, "ENDATA")
}

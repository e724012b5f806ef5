//! The mixed-integer program in the LP and free MPS formats.

use std::io::{self, Write};

use crate::optimize::Numbers;
use crate::study::products::program::Described;

/// One-sided constraints, as both formats like them.
struct Side<'a> {
    name: String,
    terms: &'a [(usize, f64)],
    is_lower: bool,
    bound: f64,
}

/// A number keeps names distinct, and only letters and digits of the user's words are used, so no
/// name can break a file.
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

fn parts(described: &Described) -> (Vec<String>, Vec<Side<'_>>) {
    let program = &described.program;
    let variables = (0..program.variables.len())
        .map(|index| name('n', index, described.variables.get(index)))
        .collect();
    let rows = program.constraints.iter().enumerate().filter(|(_, row)| !row.terms.is_empty());
    let sides = rows.flat_map(|(index, row)| {
        let finite = [(true, row.least), (false, row.most)]
            .into_iter()
            .filter(|(_, bound)| bound.is_finite());
        finite.map(move |(is_lower, bound)| Side {
            name: name(if is_lower { 'r' } else { 'u' }, index, described.constraints.get(index)),
            terms: &row.terms,
            is_lower,
            bound,
        })
    });
    (variables, sides.collect())
}

/// Some readers refuse a program without a variable or a row, as that of a fleet that needs nothing
/// more is.
fn padded(described: &Described) -> Described {
    let (mut padded, is_bare) =
        (described.clone(), described.program.constraints.iter().all(|row| row.terms.is_empty()));
    if padded.program.variables.is_empty() {
        padded.program.add_variable(0.0, 0.0, Numbers::Whole);
        padded.variables = vec!["nothing".into()];
    }
    if is_bare {
        padded.program.at_least(vec![(0, 1.0)], 0.0);
    }
    padded
}

pub fn write_lp(out: &mut dyn Write, described: &Described) -> io::Result<()> {
    let described = &padded(described);
    let ((names, sides), variables) = (parts(described), &described.program.variables);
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
    for side in &sides {
        writeln!(out, " {}:", side.name)?;
        side.terms.iter().try_for_each(|each| term(out, each))?;
        writeln!(out, "  {} {}", if side.is_lower { ">=" } else { "<=" }, side.bound)?;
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

pub fn write_mps(out: &mut dyn Write, described: &Described) -> io::Result<()> {
    let described = &padded(described);
    let ((names, sides), variables) = (parts(described), &described.program.variables);
    writeln!(out, "NAME orbitmix\nROWS\n N total")?;
    sides.iter().try_for_each(|side| {
        writeln!(out, " {} {}", if side.is_lower { 'G' } else { 'L' }, side.name)
    })?;
    let mut columns: Vec<Vec<(&str, f64)>> =
        variables.iter().map(|variable| vec![("total", variable.cost)]).collect();
    sides.iter().for_each(|side| {
        side.terms
            .iter()
            .for_each(|&(variable, coefficient)| columns[variable].push((&side.name, coefficient)))
    });
    writeln!(out, "COLUMNS\n first 'MARKER' 'INTORG'")?;
    for (name, column) in names.iter().zip(columns) {
        column
            .iter()
            .try_for_each(|(row, coefficient)| writeln!(out, " {name} {row} {coefficient}"))?;
    }
    writeln!(out, " last 'MARKER' 'INTEND'\nRHS")?;
    sides.iter().try_for_each(|side| writeln!(out, " needs {} {}", side.name, side.bound))?;
    writeln!(out, "BOUNDS")?;
    names
        .iter()
        .zip(variables)
        .try_for_each(|(name, variable)| writeln!(out, " UP limits {name} {}", variable.most))?;
    writeln!(out, "ENDATA")
}

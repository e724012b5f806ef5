//! `compare` with given designs: judges each of them on the same problem.

use itertools::Itertools;
use serde::Serialize;

use crate::design::Design;
use crate::error::{Error, InputError};
use crate::problem::Problem;
use crate::study::evaluate::judge_design;
use crate::study::options::Options;
use crate::study::results::{FORMAT, Report};

/// Several given designs, each judged on the same problem. It is the result of [`compare_designs`].
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct SideBySide {
    pub(crate) format: u32,
    pub(crate) title: Option<String>,
    /// The designs with their reports, in the order in which they were given.
    pub designs: Vec<Labelled>,
    /// The notes of all the reports, each listed once.
    pub notes: Vec<String>,
}

/// One of the designs that are compared.
#[derive(Debug, Clone, Serialize)]
#[non_exhaustive]
pub struct Labelled {
    /// The name that the design was given.
    pub name: String,
    /// The report of how well the design serves.
    #[serde(flatten)]
    pub report: Report,
}

/// Judges designs side by side. They are simulated unless the options say not to.
///
/// ```
/// let problem = orbitmix::Problem::load("problems/maine-london.toml")?;
/// let polar = |count| orbitmix::Design::from_mix([("polar", count)]);
/// let designs = [9, 18].map(|count| (format!("{count} polar"), polar(count)));
/// let both = orbitmix::compare_designs(&problem, &designs, &orbitmix::Options::default())?;
/// assert_eq!(both.designs[0].report.services[0].verdict, orbitmix::Verdict::Missed);
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub fn compare_designs(
    problem: &Problem,
    designs: &[(String, Design)],
    options: &Options,
) -> Result<SideBySide, Error> {
    if designs.is_empty() {
        return Err(InputError::new("there are no designs to compare", "give at least one").into());
    }
    let options = &options.job_started();
    let judge = |(name, design): &(String, Design)| match judge_design(problem, design, options)? {
        report if report.is_predicted() => Ok(Labelled { name: name.clone(), report }),
        _ => Err(options.progress().why_cut_short()),
    };
    let designs: Vec<Labelled> = designs.iter().map(judge).collect::<Result<_, Error>>()?;
    let notes = designs.iter().flat_map(|design| &design.report.notes).unique().cloned().collect();
    Ok(SideBySide { format: FORMAT, title: problem.title.clone(), designs, notes })
}

//! Writes each kind of result as text, JSON, CSV or HTML.

use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;
use std::time::Duration;

use crate::error::{Error, InputError};
use crate::files::write_whole;
use crate::problem::Problem;
use crate::report::html::{self, Figure};
use crate::report::pages::{Extent, Page, calendar};
use crate::report::terminal::{self, USUAL_WIDTH};
use crate::report::{Block, write_json};
use crate::setting::Naming;
use crate::study::Options;
use crate::study::passes::Passes;
use crate::study::products::calendar::{Calendar, calendars};
use crate::study::products::pictures;
use crate::study::results::{Dispersal, Drift, Report};
use crate::study::trade::compare::Ranking;
use crate::study::trade::side_by_side::SideBySide;
use crate::study::trade::sweep::Sweep;
use crate::study::visibility::Visibilities;

/// The extra time in which a page's figures may be worked out, even after a search has used up its
/// time limit.
const PAGE_GRACE: Duration = Duration::from_millis(1500);

mod sealed {
    pub trait Sealed {}
}

/// Writes the result of any job in the output formats of the `orbitmix` command.
///
/// The trait is sealed, so only orbitmix's own result types implement it.
///
/// ```
/// use orbitmix::{Design, Options, Output, Problem};
///
/// let problem = Problem::load("problems/maine-london.toml")?;
/// let report = orbitmix::evaluate(&problem, &Design::from_mix([("polar", 27)]))?;
/// assert!(report.to_text().contains("the given design: 27 satellites"));
/// assert!(report.to_html(&problem, &Options::default())?.contains("<svg"));
/// # Ok::<(), orbitmix::Error>(())
/// ```
pub trait Output: sealed::Sealed {
    /// Returns the main tables as plain text, without the notes.
    fn to_text(&self) -> String;

    /// Returns every table with all its rows as plain text, without the notes.
    fn to_full_text(&self) -> String;

    /// Returns the result as the JSON that the command prints.
    fn to_json(&self) -> String;

    /// Returns the result's main table as the CSV that the command prints.
    fn to_csv(&self) -> String;

    /// Returns the table of [`Output::to_csv`] as a JSON object with `columns` and `data`. Unlike
    /// in CSV, each cell keeps its type.
    fn to_json_table(&self) -> String;

    /// Returns the main tables and the notes as HTML, to be embedded in another page.
    fn to_html_fragment(&self) -> String;

    /// Returns a self-contained HTML page with tables and figures.
    ///
    /// `problem` and `options` must be those that the result came from. A [`Report`] fails with an
    /// input error if it is given any other problem than its own, or a clone of that.
    fn to_html(&self, problem: &Problem, options: &Options) -> Result<String, Error>;

    /// Writes the page of [`Output::to_html`] to `path`.
    ///
    /// It refuses to overwrite a file that the problem was read from. If the write fails, an
    /// existing file at `path` is left unchanged.
    fn save_html(&self, path: &Path, problem: &Problem, options: &Options) -> Result<(), Error> {
        problem.protect_inputs(path)?;
        write_whole(path, self.to_html(problem, options)?.as_bytes())
    }
}

macro_rules! outputs {
    ($($result:ty),*) => {$(
        impl sealed::Sealed for $result {}

        impl Output for $result {
            fn to_text(&self) -> String {
                terminal::render(&self.blocks(Extent::Brief(Naming::LIBRARY)), USUAL_WIDTH)
            }

            fn to_full_text(&self) -> String {
                terminal::render(&self.blocks(Extent::All), USUAL_WIDTH)
            }

            fn to_json(&self) -> String {
                written(|out| write_json(out, self))
            }

            fn to_csv(&self) -> String {
                written(|out| self.records().write(out))
            }

            fn to_json_table(&self) -> String {
                self.records().into_json().to_string()
            }

            fn to_html_fragment(&self) -> String {
                html::fragment(self, Extent::Brief(Naming::LIBRARY))
            }

            fn to_html(&self, problem: &Problem, options: &Options) -> Result<String, Error> {
                html_page(self, problem, options, "", &mut Vec::new())
            }
        }
    )*};
}

outputs!(Report, Visibilities, Passes, Ranking, SideBySide, Sweep, Drift, Dispersal);

/// Returns the text that `write` writes.
pub fn written(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> String {
    let mut bytes = Vec::new();
    write(&mut bytes).expect("memory takes all that is written to it");
    String::from_utf8(bytes).expect("every format is UTF-8")
}

/// Renders a result as a self-contained HTML page. `command` is the command line that made the
/// result, or empty if there was none. Anything that the page lacks is reported in `notes`.
pub fn html_page(
    result: &impl Illustrated,
    problem: &Problem,
    options: &Options,
    command: &str,
    notes: &mut Vec<String>,
) -> Result<String, Error> {
    let problem = options.applied(problem)?;
    Ok(html::page(&problem, result, &result.figures(&problem, options, notes)?, command))
}

/// A result that can supply the figures of its HTML page.
pub trait Illustrated: Page {
    /// The figures of the result's page. By default there are none.
    fn figures(
        &self,
        _: &Problem,
        _: &Options,
        _notes: &mut Vec<String>,
    ) -> Result<Vec<Figure>, Error> {
        Ok(Vec::new())
    }
}

impl Illustrated for Passes {}
impl Illustrated for Drift {}
impl Illustrated for Dispersal {}

impl Illustrated for Visibilities {
    fn figures(
        &self,
        problem: &Problem,
        _: &Options,
        _: &mut Vec<String>,
    ) -> Result<Vec<Figure>, Error> {
        Ok(html::of_candidates(problem, &self.candidates))
    }
}

impl Illustrated for Ranking {
    fn figures(&self, _: &Problem, _: &Options, _: &mut Vec<String>) -> Result<Vec<Figure>, Error> {
        Ok(html::of_ranking(self))
    }
}

impl Illustrated for SideBySide {
    fn figures(&self, _: &Problem, _: &Options, _: &mut Vec<String>) -> Result<Vec<Figure>, Error> {
        Ok(html::of_side_by_side(self))
    }
}

impl Illustrated for Sweep {
    fn figures(&self, _: &Problem, _: &Options, _: &mut Vec<String>) -> Result<Vec<Figure>, Error> {
        Ok(html::of_sweep(self))
    }
}

impl Illustrated for Report {
    fn figures(
        &self,
        problem: &Problem,
        options: &Options,
        notes: &mut Vec<String>,
    ) -> Result<Vec<Figure>, Error> {
        self.check_is_of(problem)?;
        let progress = options.progress();
        let cutoff = progress.cutoff.with_grace(PAGE_GRACE);
        let progress = progress.until(cutoff);
        let pictures = if self.design().is_some() && self.is_predicted() {
            Some(pictures::pictures(problem, self, &progress)?)
        } else {
            None
        };
        if pictures.as_ref().is_some_and(|pictures| pictures.is_cut_short) {
            notes.push(
                "the time limit left some maps or calendars off the page; `simulate` draws them \
                 all for a saved design"
                    .into(),
            );
        }
        Ok(html::of_report(problem, self, pictures.as_ref()))
    }
}

impl Report {
    /// Returns a calendar of a typical deployment's outages, by day and hour, as plain text. The
    /// text is empty if the report has no design.
    ///
    /// `problem` and `options` must be those that the report came from.
    pub fn to_calendar(&self, problem: &Problem, options: &Options) -> Result<String, Error> {
        Ok(terminal::render(&self.calendar_blocks(problem, options)?, USUAL_WIDTH))
    }

    /// The calendars of [`Report::to_calendar`], before they are laid out as text.
    pub(crate) fn calendar_blocks(
        &self,
        problem: &Problem,
        options: &Options,
    ) -> Result<Vec<Block>, Error> {
        self.check_is_of(problem)?;
        let problem = options.applied(problem)?;
        if self.design().is_none() || !self.is_predicted() {
            return Ok(Vec::new());
        }
        let Some(calendars) =
            calendars(&problem, self, &options.progress().cutoff.with_grace(PAGE_GRACE))?
        else {
            return Ok(vec![Block::Text(
                "The time limit came before the calendars were flown.".into(),
            )]);
        };
        let block = |each: &Calendar| {
            calendar::block(&problem.services[each.service].name, each, problem.simulation.start)
        };
        let when = (!self.steps.is_empty()).then(|| {
            Block::Text("Each calendar shows the satellites of its service's weakest date.".into())
        });
        Ok(when.into_iter().chain(calendars.iter().map(block)).collect())
    }

    /// Fails unless the report came from `problem` or a clone of it. A report refers to orbits and
    /// services by their indices, which would mean something else in another problem.
    fn check_is_of(&self, problem: &Problem) -> Result<(), InputError> {
        if !Arc::ptr_eq(&self.problem_source, &problem.source) {
            return Err(InputError::new(
                "this report comes from another problem",
                "give the one that it was made from, or a clone of that",
            ));
        }
        Ok(())
    }
}

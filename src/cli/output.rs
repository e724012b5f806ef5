//! Results to standard output and files, and messages to standard error.

use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::time::Duration;

use clap::{Args, ValueEnum};
use itertools::Itertools;

use super::exit::Exit;
use super::flags::FLAGS;
use crate::error::{Error, InputError};
use crate::files::write_whole;
use crate::problem::Problem;
use crate::progress::Progress;
use crate::report::html::{self, Figure};
use crate::report::pages::{Extent, Page, calendar};
use crate::report::{Block, terminal, write_json};
use crate::study::Options;
use crate::study::products::pictures;
use crate::study::results::{Note, Report, Status};
use crate::text::printable;

const PAGE_GRACE: Duration = Duration::from_secs(3);

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// How the result is written to standard output
    #[arg(long, default_value = "table")]
    format: Format,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct ReportFlags {
    #[command(flatten)]
    output: OutputFlags,
    /// Show every row and table, not only the main ones
    #[arg(long)]
    all: bool,
    /// Also write a self-contained page with figures
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// What a command adds to its usual tables.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    pub calendar: bool,
}

/// With nowhere left to report to, a failure to write here is let go.
pub fn tell(message: &str) {
    writeln!(io::stderr(), "{message}").ok();
}

pub fn tell_notes(notes: &[String]) {
    notes.iter().for_each(|note| tell(&format!("note: {}", printable(note))));
}

/// A reader that has had enough, like `head`, is no failure.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(source) if source.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Write { path: "to standard output".into(), source })
        }
        _ => Ok(()),
    }
}

/// Refuses to write a result over a file that it was made from.
pub fn protect(problem: &Problem, written: Option<&Path>) -> Result<(), InputError> {
    match written.filter(|path| path.canonicalize().is_ok_and(|path| problem.files.contains(&path))) {
        Some(path) => {
            Err(InputError::new(format!("{} is an input of this run", path.display()), "write to another file"))
        }
        None => Ok(()),
    }
}

impl OutputFlags {
    pub fn show(&self, page: &impl Page) -> Result<Exit, Error> {
        self.write(page, Extent::Brief(FLAGS), Vec::new())?;
        tell_notes(page.notes());
        Ok(Exit::Done)
    }

    fn write(&self, page: &impl Page, extent: Extent, more: Vec<Block>) -> Result<(), Error> {
        to_stdout(|out| match self.format {
            Format::Table => {
                out.write_all(terminal::render(&[page.blocks(extent), more].concat(), terminal::width()).as_bytes())
            }
            Format::Json => write_json(out, page),
            Format::Csv => page.write_csv(out),
        })
    }
}

impl ReportFlags {
    pub fn is_csv(&self) -> bool {
        self.output.format == Format::Csv
    }

    fn extent(&self) -> Extent {
        if self.all { Extent::All } else { Extent::Brief(FLAGS) }
    }

    /// Checks what can be checked before the work is done.
    pub fn prepare(&self, problem: &Problem, extras: Extras) -> Result<(), InputError> {
        let is_unused = extras.calendar && self.output.format != Format::Table;
        super::flags::refuse_unused(is_unused.then_some("--calendar").as_slice(), "on JSON or CSV")?;
        protect(problem, self.html.as_deref())
    }

    pub fn show(
        &self,
        problem: &Problem,
        page: &impl Page,
        figures: impl FnOnce() -> Vec<Figure>,
    ) -> Result<Exit, Error> {
        self.output.write(page, self.extent(), Vec::new())?;
        tell_notes(page.notes());
        self.write_html(problem, page, || Ok(figures())).map(|()| Exit::Done)
    }

    fn write_html(
        &self,
        problem: &Problem,
        page: &impl Page,
        figures: impl FnOnce() -> Result<Vec<Figure>, Error>,
    ) -> Result<(), Error> {
        let Some(path) = &self.html else {
            return Ok(());
        };
        let quoted = |word: String| {
            if word.chars().all(|c| c.is_alphanumeric() || "-_./=,@%:".contains(c)) {
                word
            } else {
                format!("'{}'", word.replace('\'', "'\\''"))
            }
        };
        let words = std::env::args_os().skip(1).map(|word| quoted(word.to_string_lossy().into_owned()));
        let command = std::iter::once("orbitmix".to_owned()).chain(words).collect::<Vec<_>>().join(" ");
        write_whole(path, html::page(problem, page, &figures()?, &command).as_bytes())
    }

    /// Shows a design's report, and returns the exit code of a report without a design.
    pub fn show_report(
        &self,
        problem: &Problem,
        report: &Report,
        options: &Options,
        extras: Extras,
    ) -> Result<Exit, Error> {
        let (problem, has_design) = (options.applied(problem)?, report.design().is_some());
        let calendars = if extras.calendar && has_design { pictures::calendars(&problem, report)? } else { Vec::new() };
        let block = |each: &pictures::Calendar| {
            calendar::block(&problem.services[each.service].name, each, problem.simulation.start)
        };
        let when = (extras.calendar && !report.steps.is_empty())
            .then(|| Block::Text("The calendars show the satellites that work when the mission ends.".into()));
        self.output.write(report, self.extent(), when.into_iter().chain(calendars.iter().map(block)).collect())?;
        let exit = tell_outcome(report);
        self.write_html(&problem, report, || {
            // The page gets a moment even after a search that has used up its time.
            let progress = Progress::shown().until(options.cutoff.with_grace(PAGE_GRACE));
            let pictures = has_design.then(|| pictures::pictures(&problem, report, &progress)).transpose()?;
            if pictures.as_ref().is_some_and(|pictures| pictures.is_cut_short) {
                tell_notes(&[
                    "the page lacks a coverage map, for want of time; `evaluate` with --html draws them all".into()
                ]);
            }
            Ok(html::of_report(&problem, report, pictures.as_ref()))
        })?;
        Ok(exit)
    }
}

/// Tells a report's notes, those that say why there is no design as errors.
pub fn tell_outcome(report: &Report) -> Exit {
    tell_notes(&report.notes_where(|note| !note.is_failure()));
    for reason in report.notes_where(Note::is_failure) {
        tell(&format!("{}: {}", report.status.word(), printable(&reason)));
    }
    match report.status {
        Status::Infeasible => Exit::Infeasible,
        Status::Unsolved => Exit::Failed,
        _ => Exit::Done,
    }
}

/// Names the services that a report shows to be missed.
pub fn missed(report: &Report) -> Exit {
    let missed = report.services.iter().filter(|service| service.verdict == crate::Verdict::Missed);
    let names: Vec<String> = missed
        .map(|service| format!("{} ({})", service.name, service.missed.iter().map(|each| each.key()).join(", ")))
        .collect();
    if names.is_empty() {
        return Exit::Done;
    }
    tell(&format!("missed: {}", printable(&crate::text::listed(names, 8))));
    Exit::Missed
}

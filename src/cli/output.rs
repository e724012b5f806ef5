//! Writes results to standard output and to files, and messages to standard error.

use std::ffi::OsString;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use clap::{Args, ValueEnum};
use itertools::Itertools;

use super::exit::Exit;
use super::flags::FLAGS;
use crate::api::output::{Illustrated, html_page};
use crate::error::{Error, InputError};
use crate::files::{self, write_whole};
use crate::problem::Problem;
use crate::report::pages::{Extent, Page};
use crate::report::{Block, terminal, write_json};
use crate::study::Options;
use crate::study::results::{FORMAT, Note, Report, Status};
use crate::text::printable;

/// The command line, quoted for a shell, for an HTML page to show.
static COMMAND_LINE: OnceLock<String> = OnceLock::new();

#[derive(Debug, Clone, Copy, PartialEq, ValueEnum)]
pub enum Format {
    Table,
    Json,
    Csv,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct OutputFlags {
    /// The format in which the result is written to standard output
    #[arg(long, default_value = "table")]
    format: Format,
}

#[derive(Args)]
#[command(next_help_heading = "Output")]
pub struct ReportFlags {
    #[command(flatten)]
    output: OutputFlags,
    /// Show every row and table, and not only the main ones
    #[arg(long)]
    all: bool,
    /// Also write the result to this file, as a self-contained HTML page with figures
    #[arg(long, value_name = "FILE")]
    html: Option<PathBuf>,
}

/// The tables that a command shows beyond its usual ones.
#[derive(Clone, Copy, Default)]
pub struct Extras {
    /// Whether to show a typical deployment's outages by day and hour.
    pub calendar: bool,
}

/// Stores the command line for an HTML page to show. Only the first call has an effect.
pub fn remember_command_line(words: &[OsString]) {
    let quoted = |word: &OsString| match word.to_string_lossy() {
        word if word.chars().all(|c| c.is_alphanumeric() || "-_./=,@%:".contains(c)) => {
            word.into_owned()
        }
        word => format!("'{}'", word.replace('\'', "'\\''")),
    };
    COMMAND_LINE.get_or_init(|| words.iter().map(quoted).join(" "));
}

/// Writes a line to standard error. A failure to write is ignored, since there is nowhere left to
/// report it.
pub fn to_stderr(message: &str) {
    writeln!(io::stderr(), "{message}").ok();
}

/// Writes each note to standard error.
pub fn print_notes(notes: &[String]) {
    notes.iter().for_each(|note| to_stderr(&format!("note: {}", printable(note))));
}

/// Writes to standard output through a buffer. A reader that closes the pipe early, as `head` does,
/// is not a failure.
pub fn to_stdout(write: impl FnOnce(&mut dyn Write) -> io::Result<()>) -> Result<(), Error> {
    let mut out = BufWriter::new(io::stdout().lock());
    match write(&mut out).and_then(|()| out.flush()) {
        Err(source) if source.kind() != io::ErrorKind::BrokenPipe => {
            Err(Error::Write { path: "to standard output".into(), source })
        }
        _ => Ok(()),
    }
}

/// Refuses to write a result over one of the problem's input files.
pub fn protect(problem: &Problem, written: Option<&Path>) -> Result<(), InputError> {
    written.map_or(Ok(()), |path| problem.protect_inputs(path))
}

/// Refuses to write another kind of file to a path that a design is read from or saved to.
pub fn protect_designs<'a>(
    designs: impl IntoIterator<Item = &'a PathBuf>,
    written: Option<&Path>,
) -> Result<(), InputError> {
    written.map_or(Ok(()), |path| files::protect(designs, path, "also a design's file"))
}

impl OutputFlags {
    /// Writes a result to standard output, and its notes to standard error.
    pub fn show(&self, page: &impl Page) -> Result<Exit, Error> {
        self.write(page, Extent::Brief(FLAGS), Vec::new())?;
        print_notes(page.notes());
        Ok(Exit::Done)
    }

    /// Shows the result of a job that has none if the time limit comes first. In that case a note
    /// says so, and the JSON has `null` for each of `keys`.
    pub fn show_or_nulls(
        &self,
        result: Result<impl Page, Error>,
        keys: &[&str],
    ) -> Result<Exit, Error> {
        let Err(Error::OutOfTime) = result else { return self.show(&result?) };
        let note = "the time limit (see --time-limit) came before anything was worked out";
        if self.format == Format::Json {
            let mut nulls = serde_json::json!({ "format": FORMAT });
            keys.iter().for_each(|&key| nulls[key] = serde_json::Value::Null);
            nulls["notes"] = [note].into();
            to_stdout(|out| write_json(out, &nulls))?;
        }
        print_notes(&[note.into()]);
        Ok(Exit::Failed)
    }

    /// Writes a result to standard output in the chosen format. The blocks in `more` follow its
    /// tables, and are left out of JSON and CSV.
    fn write(&self, page: &impl Page, extent: Extent, more: Vec<Block>) -> Result<(), Error> {
        to_stdout(|out| match self.format {
            Format::Table => out.write_all(
                terminal::render(&[page.blocks(extent), more].concat(), terminal::width())
                    .as_bytes(),
            ),
            Format::Json => write_json(out, page),
            Format::Csv => page.records().write(out),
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

    /// Checks the output flags before the work is done, so that a mistake in them wastes no time.
    pub fn prepare(&self, problem: &Problem, extras: Extras) -> Result<(), InputError> {
        let is_unused = extras.calendar && self.output.format != Format::Table;
        super::flags::refuse_unused(
            is_unused.then_some("--calendar").as_slice(),
            "on JSON or CSV",
        )?;
        protect(problem, self.html.as_deref())
    }

    /// Refuses to write the HTML page to a path that a design is read from or saved to.
    pub fn protect_designs<'a>(
        &self,
        designs: impl IntoIterator<Item = &'a PathBuf>,
    ) -> Result<(), InputError> {
        protect_designs(designs, self.html.as_deref())
    }

    /// Writes a result to standard output, its notes to standard error, and its HTML page if one is
    /// asked for.
    pub fn show(
        &self,
        problem: &Problem,
        page: &impl Illustrated,
        options: &Options,
    ) -> Result<Exit, Error> {
        self.output.write(page, self.extent(), Vec::new())?;
        print_notes(page.notes());
        self.write_html(problem, page, options).map(|()| Exit::Done)
    }

    /// Writes a result's HTML page, if one is asked for.
    fn write_html(
        &self,
        problem: &Problem,
        page: &impl Illustrated,
        options: &Options,
    ) -> Result<(), Error> {
        let Some(path) = &self.html else { return Ok(()) };
        let mut notes = Vec::new();
        let html = html_page(
            page,
            problem,
            options,
            COMMAND_LINE.get().map_or("", String::as_str),
            &mut notes,
        )?;
        print_notes(&notes);
        write_whole(path, html.as_bytes())
    }

    /// Shows a design's report, with its calendars and its HTML page if they are asked for. It
    /// returns the exit code for the report's status.
    pub fn show_report(
        &self,
        problem: &Problem,
        report: &Report,
        options: &Options,
        extras: Extras,
    ) -> Result<Exit, Error> {
        let calendars =
            if extras.calendar { report.calendar_blocks(problem, options)? } else { Vec::new() };
        self.output.write(report, self.extent(), calendars)?;
        let exit = print_outcome(report);
        self.write_html(problem, report, options).map(|()| exit)
    }
}

/// Writes a report's notes to standard error, and returns the exit code for its status. The notes
/// that say why there is no design come last, headed by the status.
pub fn print_outcome(report: &Report) -> Exit {
    print_notes(&report.notes_where(|note| !note.is_failure()));
    for reason in report.notes_where(Note::is_failure) {
        to_stderr(&format!("{}: {}", report.status.word(), printable(&reason)));
    }
    match report.status {
        Status::Infeasible => Exit::Infeasible,
        Status::Unsolved => Exit::Failed,
        _ => Exit::Done,
    }
}

/// Names the services that a report shows to be missed on standard error, and returns the exit code
/// for that.
pub fn print_missed(report: &Report) -> Exit {
    let missed = report.services.iter().filter(|service| service.verdict == crate::Verdict::Missed);
    let names: Vec<String> = missed
        .map(|service| {
            format!(
                "{} ({})",
                service.name,
                service.missed.iter().map(|requirement| requirement.key()).join(", ")
            )
        })
        .collect();
    if names.is_empty() {
        return Exit::Done;
    }
    to_stderr(&format!("missed: {}", printable(&crate::text::listed(names, 8))));
    Exit::Missed
}

//! The `export` command, which writes files for other tools.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::api::export::{ExportKind, ExportRequest, Exported, export, schema};
use crate::cli::exit::Exit;
use crate::cli::flags::{DesignFlags, SearchFlags, WindowFlags, for_clap, refuse_unused};
use crate::cli::output;
use crate::error::{Error, InputError};
use crate::problem::Problem;

/// The parser of `--to`, which also lists each kind with its meaning for the help.
fn kind() -> impl TypedValueParser<Value = ExportKind> {
    let kinds = ExportKind::ALL.map(|(_, name, meaning)| PossibleValue::new(name).help(meaning));
    PossibleValuesParser::new(kinds).try_map(|name| for_clap(name.parse()))
}

#[derive(clap::Args)]
pub struct ExportCommand {
    /// The problem file, which every export but the schema needs
    problem: Option<PathBuf>,
    /// The kind of file to write
    #[arg(long, value_name = "KIND", value_parser = kind())]
    to: ExportKind,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// With lp or mps, write the integer program of `plan` instead of that of `optimize`
    #[arg(long)]
    plan: bool,
    #[command(flatten)]
    design_flags: DesignFlags,
    #[command(flatten)]
    window: WindowFlags,
    #[command(flatten)]
    solving: SearchFlags,
}

impl ExportCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let is_program = self.to.is_program();
        if !is_program {
            let mut search_flags = self.solving.given_flags();
            search_flags.extend(self.plan.then_some("--plan"));
            refuse_unused(&search_flags, "except on lp and mps")?;
        }
        if is_program || self.to == ExportKind::Schema {
            refuse_unused(&self.design_flags.given_flags(), "on the program or the schema")?;
        }
        if let Some(written) = &self.output {
            crate::files::protect(&self.problem, written, "an input of this run")?;
        }
        if self.to == ExportKind::Schema {
            return self.write(&schema());
        }
        let path = self.problem.as_ref().ok_or_else(|| {
            InputError::new("this export needs a problem file", "name one after `export`")
        })?;
        let problem = Problem::load(path)?;
        let options = self.window.options();
        output::protect(&problem, self.output.as_deref())?;
        output::protect_designs(&self.design_flags.design, self.output.as_deref())?;
        let request =
            ExportRequest { kind: self.to, design: self.design_flags.named()?, plan: self.plan };
        let options = if is_program {
            self.solving.apply_to(options)
        } else {
            self.solving.without_search(options)
        };
        self.write(&export(&problem, &request, &options)?)
    }

    /// Writes an export and its notes. If a search found no design, there is no program to write,
    /// and the exit code is that of the search.
    fn write(&self, exported: &Exported) -> Result<Exit, Error> {
        let exit = exported.search.as_ref().map(output::print_outcome).unwrap_or_else(|| {
            output::print_notes(&exported.notes);
            Exit::Done
        });
        match (&exported.text, &self.output) {
            (None, _) => Ok(exit),
            (Some(text), None) => {
                output::to_stdout(|out| out.write_all(text.as_bytes())).map(|()| Exit::Done)
            }
            (Some(_), Some(path)) => exported.save(path).map(|()| Exit::Done),
        }
    }
}

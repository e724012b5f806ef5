//! `export`.

use std::path::PathBuf;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};

use crate::api::export::{ExportKind, ExportRequest, Exported, export, schema};
use crate::cli::exit::Exit;
use crate::cli::flags::{DesignFlags, SearchFlags, WindowFlags, for_clap, refuse_unused};
use crate::cli::output;
use crate::error::{Error, InputError};
use crate::problem::Problem;

fn kind() -> impl TypedValueParser<Value = ExportKind> {
    let each = ExportKind::ALL.map(|(_, name, meaning)| PossibleValue::new(name).help(meaning));
    PossibleValuesParser::new(each).try_map(|name| for_clap(name.parse()))
}

#[derive(clap::Args)]
pub struct ExportCommand {
    /// The problem file; the schema needs none
    problem: Option<PathBuf>,
    /// What to write
    #[arg(long, value_name = "KIND", value_parser = kind())]
    to: ExportKind,
    /// Write to this file instead of standard output
    #[arg(long, short, value_name = "FILE")]
    output: Option<PathBuf>,
    /// For lp and mps: the program of `plan` instead of that of `optimize`
    #[arg(long)]
    plan: bool,
    #[command(flatten)]
    given: DesignFlags,
    #[command(flatten)]
    window: WindowFlags,
    #[command(flatten)]
    solving: SearchFlags,
}

impl ExportCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let is_program = self.to.is_program();
        let solving =
            [self.solving.given(), Vec::from_iter(self.plan.then_some("--plan"))].concat();
        refuse_unused(if is_program { &[] } else { &solving }, "except on lp and mps")?;
        refuse_unused(
            &if is_program || self.to == ExportKind::Schema {
                self.given.given()
            } else {
                Vec::new()
            },
            "on the program or the schema",
        )?;
        if let Some(written) = &self.output {
            crate::files::protect(&self.problem, written, "an input of this run")?;
        }
        if self.to == ExportKind::Schema {
            return self.write(&schema());
        }
        let path = self.problem.as_ref().ok_or_else(|| {
            InputError::new("this export needs a problem file", "name one after `export`")
        })?;
        let (problem, options) = (Problem::load(path)?, self.window.options());
        output::protect(&problem, self.output.as_deref())?;
        output::protect_designs(&self.given.design, self.output.as_deref())?;
        let request = ExportRequest { kind: self.to, design: self.given.named()?, plan: self.plan };
        self.write(&export(
            &problem,
            &request,
            &if is_program {
                self.solving.onto(options)
            } else {
                self.solving.without_search(options)
            },
        )?)
    }

    fn write(&self, exported: &Exported) -> Result<Exit, Error> {
        let exit = exported.search.as_ref().map(output::tell_outcome).unwrap_or_else(|| {
            output::tell_notes(&exported.notes);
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

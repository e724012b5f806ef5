//! The `init` command, which writes a starter problem.

use std::path::PathBuf;

use crate::api::export::STARTER_PROBLEM;
use crate::cli::exit::Exit;
use crate::cli::output;
use crate::error::{Error, InputError};
use crate::files::write_whole;
use crate::text::printable;

#[derive(clap::Args)]
pub struct InitCommand {
    /// The file to create [default: standard output]
    file: Option<PathBuf>,
    /// Replace the file if it exists
    #[arg(long, requires = "file")]
    force: bool,
}

impl InitCommand {
    pub fn run(self) -> Result<Exit, Error> {
        let Some(path) = self.file.filter(|path| path.as_os_str() != "-") else {
            return output::to_stdout(|out| out.write_all(STARTER_PROBLEM.as_bytes()))
                .map(|()| Exit::Done);
        };
        if path.exists() && !self.force {
            return Err(InputError::new(
                format!("{} exists already", path.display()),
                "choose another name, or replace it with --force",
            )
            .into());
        }
        write_whole(&path, STARTER_PROBLEM.as_bytes())?;
        output::to_stderr(&printable(&format!(
            "wrote {0}; next: orbitmix optimize {0}",
            path.display()
        )));
        Ok(Exit::Done)
    }
}

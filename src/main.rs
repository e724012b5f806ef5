//! The `orbitmix` command.

use std::io::Write;

fn main() {
    let code = orbitmix::run_command_line_with(std::env::args_os().skip(1));
    // The command has flushed what it wrote, and has reported any failure to do so.
    std::io::stdout().flush().ok();
    // A usual exit would wait for a solver that has outrun the time limit. This one runs no exit
    // handlers.
    signal_hook::low_level::exit(code.into())
}

//! The `orbitmix` command.

fn main() -> std::process::ExitCode {
    orbitmix::run_command_line()
}

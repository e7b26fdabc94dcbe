//! The `jiban` command.

fn main() -> std::process::ExitCode {
    jiban::command_line()
}

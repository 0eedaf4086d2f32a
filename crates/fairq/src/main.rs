//! The `fairq` command.

fn main() -> std::process::ExitCode {
    fairq::cli::main(std::env::args_os()).into()
}

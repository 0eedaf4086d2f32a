//! Pipes and signals.

use std::io;

use crate::support::{Sandbox, finish};

fn closed_pipe() -> io::PipeWriter {
    io::pipe().unwrap().1
}

#[test]
fn a_closed_pipe_ends_quietly() {
    let sandbox = Sandbox::new();
    let solve =
        ["table", "json", "csv"].map(|format| format!("solve s.toml --load 0.3 --format {format}"));
    let others = ["schema", "example", "completions zsh", "--help"];
    for args in solve.iter().map(String::as_str).chain(others) {
        assert_eq!(finish(sandbox.command(args).stdout(closed_pipe()), 0).err, "", "{args}");
    }
}

#[test]
fn with_no_one_listening_files_are_written_and_the_exit_code_is_kept() {
    let sandbox = Sandbox::new();
    for (args, code) in
        [("run s.toml --jobs 1e4 --policy ps --out out", 0), ("run missing.toml", 2)]
    {
        finish(sandbox.command(args).stdout(closed_pipe()).stderr(closed_pipe()), code);
    }
    assert!(sandbox.path("out/report.html").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_is_an_error() {
    let full = std::fs::File::options().write(true).open("/dev/full").unwrap();
    let printed = finish(Sandbox::new().command("example").stdout(full), 2);
    assert!(printed.err.contains("standard output: cannot be written"), "{}", printed.err);
}

#[cfg(unix)]
#[test]
fn ctrl_c_exits_130_and_leaves_no_results() {
    use std::process::{Command, Stdio};

    let sandbox = Sandbox::new();
    let mut command = sandbox.command("run s.toml --jobs 1e13 --out out --replications-out r.csv");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    // The folder is made after the handler is set.
    while !sandbox.path("out").exists() && child.try_wait().unwrap().is_none() {
        std::thread::sleep(std::time::Duration::from_millis(10));
    }
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stdout[..]), (Some(130), &b""[..]));
    assert!(!sandbox.path("out/report.html").exists() && !sandbox.path("r.csv").exists());
}

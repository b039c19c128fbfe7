//! Runs the binary for the tests.

use assert_cmd::Command;

/// What one run of the binary did.
#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Each SZS value and each reply to `check-sat`, in order.
    pub fn answers(&self) -> Vec<&str> {
        let answer = |line| match line {
            "sat" | "unsat" | "unknown" => Some(line),
            _ => line.strip_prefix("% SZS status ")?.split(' ').next(),
        };
        self.stdout.lines().filter_map(answer).collect()
    }
}

/// The binary, with no TPTP library to find includes in.
pub fn herbrand() -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_herbrand"));
    command.env_remove("TPTP");
    command
}

/// Runs to the end, and checks what always holds: only bad usage writes to standard error.
pub fn run(command: &mut Command) -> Run {
    let output = command.output().unwrap();
    let text = |bytes| String::from_utf8(bytes).unwrap();
    let run = Run { code: output.status.code(), stdout: text(output.stdout), stderr: text(output.stderr) };
    assert!(matches!(run.code, Some(0..=2)), "{run:?}");
    assert_eq!(run.code == Some(2), !run.stderr.is_empty(), "{run:?}");
    run
}

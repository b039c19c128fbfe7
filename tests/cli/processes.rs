//! Signals, pipes and workers. These tests wait for events, and assert nothing about how long those take.

use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, Command, Stdio};
use std::time::Duration;
use std::{fs, io, thread};

use nix::sys::signal::{Signal, kill};
use nix::unistd::Pid;
use serde_json::Value;

use crate::schedules::{File, column};
use crate::{THEOREM, UNSAT_SCRIPT, endless};

/// A running prover, which is killed if its test fails.
struct Prover(Child);

impl Prover {
    /// Standard input stays open.
    fn start(args: &[&str], input: &str) -> Self {
        let mut command = Command::new(env!("CARGO_BIN_EXE_herbrand"));
        command.args(args).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut prover = Self(command.spawn().unwrap());
        prover.send(input);
        prover
    }

    fn search_for_ever(args: &[&str]) -> Self {
        let mut prover = Self::start(args, &endless());
        prover.0.stdin = None;
        prover
    }

    fn send(&mut self, text: &str) {
        // A prover that has timed out no longer listens.
        let sent = self.0.stdin.as_mut().unwrap().write_all(text.as_bytes());
        assert!(sent.err().is_none_or(|error| error.kind() == io::ErrorKind::BrokenPipe));
    }

    fn pid(&self) -> Pid {
        Pid::from_raw(self.0.id() as i32)
    }

    /// Waits until it has this many live workers.
    fn workers(&mut self, count: usize) -> Vec<Pid> {
        eventually(|| {
            assert_eq!(self.0.try_wait().unwrap(), None, "the search ended");
            let pids =
                fs::read_dir("/proc").unwrap().filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
            let is_worker = |&pid: &Pid| state_and_parent(pid).is_some_and(|(_, parent)| parent == self.pid());
            let workers: Vec<_> = pids.map(Pid::from_raw).filter(is_worker).collect();
            (workers.len() == count).then_some(workers)
        })
    }

    /// Waits for the exit, without closing standard input.
    fn finish(mut self, code: i32) -> String {
        let status = eventually(|| self.0.try_wait().unwrap());
        assert_eq!(io::read_to_string(self.0.stderr.take().unwrap()).unwrap(), "");
        let output = self.0.stdout.take().map(|out| io::read_to_string(out).unwrap()).unwrap_or_default();
        assert_eq!(status.code(), Some(code), "{output}");
        output
    }

    fn finish_with_json(self, code: i32) -> Value {
        serde_json::from_str(&self.finish(code)).unwrap()
    }
}

impl Drop for Prover {
    fn drop(&mut self) {
        self.0.kill().and_then(|()| self.0.wait()).unwrap();
    }
}

fn eventually<T>(mut event: impl FnMut() -> Option<T>) -> T {
    let look = |_| {
        thread::sleep(Duration::from_millis(1));
        event()
    };
    (0..30_000).find_map(look).expect("the event never came")
}

/// `None` for a process that is dead, reaped or not.
fn state_and_parent(pid: Pid) -> Option<(char, Pid)> {
    let stat = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = stat.rsplit(')').next()?.split_whitespace();
    let state = fields.next()?.chars().next().filter(|state| !matches!(state, 'Z' | 'X'))?;
    Some((state, Pid::from_raw(fields.next()?.parse().ok()?)))
}

fn await_state(pid: Pid, wanted: Option<char>) {
    eventually(|| (state_and_parent(pid).map(|(state, _)| state) == wanted).then_some(()));
}

const STATUS_OF_SIGNAL: [(Signal, &str); 4] =
    [(Signal::SIGTERM, "Forced"), (Signal::SIGINT, "User"), (Signal::SIGXCPU, "Timeout"), (Signal::SIGALRM, "Timeout")];

#[test]
fn a_signal_during_the_search_leaves_one_status() {
    for (signal, status) in STATUS_OF_SIGNAL {
        let mut prover = Prover::search_for_ever(&["--strategy", "e"]);
        let worker = prover.workers(1)[0];
        kill(prover.pid(), signal).unwrap();
        assert_eq!(prover.finish(0), format!("% SZS status {status} for stdin\n"));
        await_state(worker, None);
    }
}

#[test]
fn a_signal_during_reading_leaves_one_status() {
    for (signal, status) in STATUS_OF_SIGNAL {
        // More than a pipe holds, so the prover has begun to read.
        let prover = Prover::start(&[], &THEOREM.repeat(40_000));
        kill(prover.pid(), signal).unwrap();
        assert_eq!(prover.finish(0), format!("% SZS status {status} for stdin\n"));
    }
}

#[test]
fn the_time_limit_covers_waiting_for_input() {
    assert_eq!(Prover::start(&["-t", "0.01"], "fof(a, ").finish(0), "% SZS status Timeout for stdin\n");
    assert_eq!(Prover::start(&["-t", "0.01", "--lang", "smtlib"], "(assert ").finish(0), "unknown\n");
    assert_eq!(Prover::start(&["-t", "0.01", "--json"], "").finish_with_json(0)["status"], "Timeout");
}

#[test]
fn the_time_limit_ends_a_dialogue_whose_pipe_stays_open() {
    let replies = |script: &str| Prover::start(&["-t", "1"], script).finish(0);
    assert_eq!(replies("(echo \"\")"), "\"\"\nunknown\n");
    assert_eq!(replies(UNSAT_SCRIPT), "unsat\n");
    let endless = include_str!("../cases/endless_instances.smt2");
    assert_eq!(replies(&format!("{endless}(get-info :reason-unknown)")), "unknown\n(:reason-unknown timeout)\n");
}

#[test]
fn a_stopped_worker_costs_only_its_slice() {
    let file = File::schedule(&[(0.5, "e"), (1000.0, "u")]);
    let mut prover = Prover::search_for_ever(&["-t", "2", "--json", "--stats", "--schedule", file.path()]);
    let first = prover.workers(1)[0];
    kill(first, Signal::SIGSTOP).unwrap();
    let json = prover.finish_with_json(0);
    assert!(json["status"] == "Timeout" && column(&json, "strategy")[1] == "u", "{json}");
    await_state(first, None);
}

#[test]
fn a_worker_stopped_at_birth_does_not_block_its_parent() {
    // The stop must come before the worker's first word, which takes a busy wait and some luck.
    for _ in 0..40 {
        let mut prover = Prover::search_for_ever(&["--strategy", "e"]);
        let children = format!("/proc/{0}/task/{0}/children", prover.pid());
        let worker = loop {
            assert_eq!(prover.0.try_wait().unwrap(), None, "the search ended");
            if let Ok(pid) = fs::read_to_string(&children).unwrap().trim().parse() {
                break Pid::from_raw(pid);
            }
        };
        kill(worker, Signal::SIGSTOP).unwrap();
        kill(prover.pid(), Signal::SIGALRM).unwrap();
        assert_eq!(prover.finish(0), "% SZS status Timeout for stdin\n");
        await_state(worker, None);
    }
}

#[test]
fn the_memory_limit_covers_reading() {
    let mut prover = Prover::start(&["-m", "20"], "");
    let padding = "% padding\n".repeat(1000);
    let mut input = prover.0.stdin.take().unwrap();
    assert!((0..100_000).any(|_| input.write_all(padding.as_bytes()).is_err()));
    assert_eq!(prover.finish(0), "% SZS status MemoryOut for stdin\n");
}

#[test]
fn a_dialogue_is_answered_while_its_pipe_is_open_and_gets_no_spare_answer() {
    let mut prover = Prover::start(&[], &format!("\u{feff}{UNSAT_SCRIPT}"));
    let mut replies = BufReader::new(prover.0.stdout.take().unwrap());
    let mut text = String::new();
    replies.read_line(&mut text).unwrap();
    prover.send("(check-sat)");
    replies.read_line(&mut text).unwrap();
    kill(prover.pid(), Signal::SIGALRM).unwrap();
    replies.read_to_string(&mut text).unwrap();
    assert_eq!(text, "unsat\nunsat\n");
    prover.finish(0);
}

#[test]
fn a_closed_output_is_no_error() {
    for input in [THEOREM, UNSAT_SCRIPT] {
        let mut prover = Prover::start(&[], "");
        prover.0.stdout = None;
        prover.send(input);
        prover.0.stdin = None;
        prover.finish(0);
    }
}

#[test]
fn no_worker_outlives_a_killed_parent() {
    let file = File::schedule(&[(0.001, "e"), (1000.0, "u"), (1000.0, "e+u")]);
    let mut prover = Prover::search_for_ever(&["-j", "2", "--schedule", file.path()]);
    let workers = prover.workers(3);
    kill(prover.pid(), Signal::SIGKILL).unwrap();
    for worker in workers {
        await_state(worker, None);
    }
}

#[test]
fn a_worker_whose_turn_comes_again_is_continued() {
    let file = File::schedule(&[(0.05, "e"), (1000.0, "u")]);
    let mut prover = Prover::search_for_ever(&["--json", "--stats", "--schedule", file.path()]);
    let workers = prover.workers(2);
    let is_stopped = |&pid: &Pid| state_and_parent(pid).is_some_and(|(state, _)| state == 'T');
    let first = eventually(|| workers.iter().copied().find(is_stopped));
    kill(*workers.iter().find(|&&pid| pid != first).unwrap(), Signal::SIGKILL).unwrap();
    await_state(first, Some('R'));
    kill(prover.pid(), Signal::SIGTERM).unwrap();

    let json = prover.finish_with_json(0);
    assert_eq!(column(&json, "strategy"), ["e", "u", "e"]);
    assert_eq!(column(&json, "continued"), [false, false, true]);
    assert_eq!(json["crashed_workers"], 1);
}

#[test]
fn it_is_an_error_when_every_worker_crashes() {
    let file = File::schedule(&[(1.0, "e"), (1.0, "u")]);
    let mut prover = Prover::search_for_ever(&["-j", "2", "--stats", "--schedule", file.path()]);
    for worker in prover.workers(2) {
        kill(worker, Signal::SIGKILL).unwrap();
    }
    let output = prover.finish(1);
    assert!(output.starts_with("% SZS status Error for stdin") && output.contains("crashed workers: 2"), "{output}");
}

//! One run of one contestant on one problem.

use std::io::Read;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use nix::sys::signal::Signal;
use serde::Deserialize;

use super::record::Record;
use super::{Job, Setup};
use crate::portfolio::external::{self, Exit, is_from_outside};
use crate::portfolio::hearing::{Answer, Hearing};
use crate::portfolio::{bytes_in, interrupt};
use crate::schedule::{Class, SCHEDULE_PREFIX, measures};
use crate::strategy::as_operand;
use crate::syntax::{smtlib, text};
use crate::tuning::table::words::{self, Status};

/// How long after its own time limit this program is killed.
pub(super) const GRACE: Duration = Duration::from_secs(1);

/// A batch system signals all processes of a job, in any order.
const SIGNAL_DELAY: Duration = Duration::from_millis(300);

/// How much of a file is searched for its declared status.
const HEADER_BYTES: u64 = 1 << 16;

/// What a shell adds to the number of the signal that killed its child, to make its own exit code.
const SHELL_OFFSET: i32 = 128;

/// The longest `detail` of a row.
pub(super) const DETAIL_BYTES: usize = 1000;

/// What this program said.
#[derive(Default, Deserialize)]
struct Reply {
    status: String,
    cause: Option<String>,
    strategy: Option<String>,
    killed: Option<String>,
    #[serde(flatten)]
    class: Class,
}

pub(super) enum Attempt {
    Finished(Box<Record>),
    /// By somebody else, which says nothing of the contestant.
    Killed,
    /// We were asked to stop.
    Interrupted,
}

/// `known` are the problem's measures, which take some time and so are asked for only once.
pub(super) fn attempt(job: &Job, setup: &Setup, known: Option<&str>) -> Result<Attempt, String> {
    let Job { problem, contestant } = job;
    let (words, limit) = (command(job, setup, known.is_none())?, Duration::from_secs_f64(setup.seconds));
    // The file of weights may be replaced while a benchmark goes on.
    let versions = contestant.versions(setup)?;
    let (time, memory) =
        if contestant.is_ours { (limit + GRACE, None) } else { (limit, setup.megabytes.map(bytes_in)) };
    let (start, mut heard_after) = (Instant::now(), Duration::ZERO);
    let (mut reply, mut hearing) = (None::<Reply>, Hearing::default());
    let mut hear = |line: &str| {
        // The first check of a script counts.
        let own = (contestant.is_ours && reply.is_none()).then(|| serde_json::from_str::<Reply>(line).ok()).flatten();
        if let Some(own) = own {
            (hearing.status, heard_after) = (Some(own.status.clone()), start.elapsed());
            reply = Some(own);
        } else if reply.is_none() && hearing.hear(line) {
            heard_after = start.elapsed();
        }
    };
    let ran = external::run(&words, time, memory, &mut hear);
    let (exit, mut elapsed) = ran.map_err(|error| format!("cannot run {}: {error}", words[0]))?;

    let (Reply { cause, strategy, killed, class, .. }, answer) = (reply.unwrap_or_default(), hearing.answer());
    // The error may have been the check itself, and the answer a later one's.
    let is_plain = || text::read(problem.path.as_ref()).is_ok_and(|text| smtlib::has_one_plain_check(&text));
    let answer = answer.filter(|_| contestant.is_ours || !hearing.has_complained || is_plain());
    let status = hearing.status.unwrap_or_default();
    let signal = match exit {
        Exit::Killed(signal) => Some(signal),
        Exit::Code(code) => Signal::try_from(code - SHELL_OFFSET).ok(),
        _ => None,
    };
    let was_struck = signal.is_some_and(is_from_outside) || ["Forced", "User"].contains(&&*status);
    if answer.is_none() && (signal.is_some() || was_struck) || killed.is_some() {
        thread::sleep(SIGNAL_DELAY);
    }
    let (answer, mut detail) = match (exit, answer) {
        (_, Some(answer)) if killed.is_none() => {
            elapsed = if matches!(exit, Exit::Code(_)) { elapsed } else { heard_after };
            (answer.word(), strategy.filter(|_| contestant.name.starts_with(SCHEDULE_PREFIX)).unwrap_or_default())
        }
        _ if interrupt::pending().is_some() => return Ok(Attempt::Interrupted),
        _ if was_struck || killed.is_some() => return Ok(Attempt::Killed),
        (Exit::Timeout, _) => ("timeout", String::new()),
        (Exit::MemoryOut, _) => ("memout", String::new()),
        (Exit::Killed(signal), _) => ("error", format!("killed by {signal}")),
        _ if hearing.has_complained || status.is_empty() || status.ends_with("Error") => {
            ("error", cause.unwrap_or(hearing.last_words))
        }
        _ if status == "MemoryOut" => ("memout", String::new()),
        _ if words::status(&status) == Some(Status::CutOff) => ("timeout", String::new()),
        _ => ("unknown", cause.unwrap_or_default()),
    };
    detail.truncate((0..=DETAIL_BYTES.min(detail.len())).rfind(|&end| detail.is_char_boundary(end)).unwrap_or(0));
    let features = class.features.map(|all| Vec::from_iter(all.into_iter().map(|feature| feature.name())).join(" "));
    let (search_version, weights_version) = versions.map(|it| (it.search, it.weights)).unwrap_or_default();
    Ok(Attempt::Finished(Box::new(Record {
        problem: problem.path.clone(),
        strategy: contestant.name.clone(),
        answer: answer.into(),
        seconds: (elapsed.as_secs_f64() * 1e4).ceil() / 1e4,
        limit: setup.seconds,
        expected: problem.expected.or_else(|| declared_answer(&problem.path)).map_or("", Answer::word).into(),
        logic: class.logic.unwrap_or_default(),
        features: features.map_or(String::new(), |names| if names.is_empty() { "none".into() } else { names }),
        conditions: setup.conditions(),
        detail,
        search_version,
        weights_version,
        family: problem.family.clone().unwrap_or_default(),
        measures: known.map_or_else(|| measures::show(&class.measures), String::from),
        command: contestant.as_command().map(|command| command.line()).unwrap_or_default(),
    })))
}

fn command(Job { problem, contestant }: &Job, setup: &Setup, measures: bool) -> Result<Vec<String>, String> {
    if let Some(command) = contestant.as_command() {
        return Ok(command.call(&problem.path, setup.seconds).words);
    }
    let mut words = vec![this_program()?, "--json".into(), format!("--time-limit={}", setup.seconds)];
    words.extend(measures.then(|| "--measures".into()));
    words.extend(setup.megabytes.map(|megabytes| format!("--memory-limit={megabytes}")));
    words.extend(setup.weights.as_ref().map(|file| format!("--weights={file}")));
    Ok([&words[..], &contestant.words, &setup.options, &[as_operand(&problem.path)]].concat())
}

pub(super) fn this_program() -> Result<String, String> {
    let path = std::env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?;
    path.into_os_string().into_string().map_err(|path| format!("the path {} is not UTF-8", path.display()))
}

/// From `% Status : Theorem` or `(set-info :status unsat)`.
fn declared_answer(problem: &str) -> Option<Answer> {
    let mut head = Vec::new();
    text::open(Some(Path::new(problem))).ok()?.take(HEADER_BYTES).read_to_end(&mut head).ok()?;
    let head = text::decode(head);
    let head = String::from_utf8_lossy(&head);
    let before_checks = head.lines().take_while(|line| !line.contains("(check-sat"));
    let mut declared = before_checks.filter_map(|line| {
        let header = || line.strip_prefix("% Status")?.trim_start().strip_prefix(':');
        header().or(line.trim_start().strip_prefix("(set-info :status"))?.split_whitespace().next()
    });
    Answer::named(declared.next()?.trim_matches(|c: char| !c.is_alphabetic()))
}

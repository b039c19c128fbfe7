//! One run of one contestant on one problem.

use std::io::Read;
use std::path::Path;
use std::thread;
use std::time::{Duration, Instant};

use serde::Deserialize;

use super::ledger::Record;
use super::{Job, Setup};
use crate::portfolio::external::{self, Exit};
use crate::portfolio::{bytes_in, interrupt};
use crate::schedule::Class;
use crate::syntax::text;
use crate::tuning::table::words::{self, Answer, Status};

/// How long after its own time limit this program is killed.
const GRACE: Duration = Duration::from_secs(1);

/// A batch system signals all processes of a job, in any order.
const SIGNAL_DELAY: Duration = Duration::from_millis(300);

/// How much of a file is searched for its declared status.
const HEADER_BYTES: u64 = 1 << 16;

/// What a prover said.
#[derive(Default, Deserialize)]
struct Reply {
    status: String,
    cause: Option<String>,
    #[serde(flatten)]
    class: Class,
}

/// `None` if we were asked to stop.
pub(super) fn attempt(job: &Job, setup: &Setup) -> Result<Option<Record>, String> {
    let (words, limit) = (command(job, setup)?, Duration::from_secs_f64(setup.seconds));
    // The file of weights may be replaced while a benchmark goes on.
    let versions = job.contestant.is_ours.then(|| setup.versions()).transpose()?;
    let (time, memory) = match job.contestant.is_ours {
        true => (limit + GRACE, None),
        false => (limit, setup.megabytes.map(bytes_in)),
    };
    let (start, mut reply, mut last_line) = (Instant::now(), None::<Reply>, String::new());
    let (mut heard_after, mut has_complained) = (Duration::ZERO, false);
    let mut hear = |line: &str| {
        // The first check of a script counts, and the first answer of a prover that reports its failures too.
        let heard = match (job.contestant.is_ours, &reply) {
            (true, None) => serde_json::from_str(line).ok(),
            (false, None) => status_in(line),
            (false, Some(first)) if answer_in(&first.status).is_none() && line.contains("SZS") => status_in(line),
            _ => None,
        };
        if heard.is_some() {
            (reply, heard_after) = (heard, start.elapsed());
        }
        has_complained |= reply.is_none() && line.starts_with("(error");
        if !line.is_empty() && !last_line.starts_with("(error") {
            last_line = line.chars().take(200).collect();
        }
    };
    let ran = external::run(&words, time, memory, &mut hear);
    let (exit, mut elapsed) = ran.map_err(|error| format!("cannot run {}: {error}", words[0]))?;

    let Reply { status, cause, class } = reply.unwrap_or_default();
    let (answer, detail) = match (exit, words::status(&status)) {
        (Exit::Interrupted, _) => return Ok(None),
        // A prover may go on without an assertion that it rejected. Only a refutation survives that.
        (_, Some(Status::Answered(answer))) if answer == Answer::Unsat || !has_complained => {
            elapsed = if matches!(exit, Exit::Code(_)) { elapsed } else { heard_after };
            (answer.word(), String::new())
        }
        (Exit::Timeout, _) => ("timeout", String::new()),
        (Exit::MemoryOut, _) => ("memout", String::new()),
        (Exit::Killed(signal), _) => ("error", format!("killed by {signal}")),
        _ if has_complained || status.is_empty() || status.ends_with("Error") => ("error", cause.unwrap_or(last_line)),
        _ if status == "MemoryOut" => ("memout", String::new()),
        (_, Some(Status::CutOff)) => ("timeout", String::new()),
        _ => ("unknown", cause.unwrap_or_default()),
    };
    if matches!(exit, Exit::Killed(_) | Exit::Code(128..)) || ["Forced", "User"].contains(&&*status) {
        thread::sleep(SIGNAL_DELAY);
    }
    let features = class.features.map(|all| Vec::from_iter(all.into_iter().map(|feature| feature.name())).join(" "));
    let (search_version, weights_version) = versions.map(|it| (it.search, it.weights)).unwrap_or_default();
    Ok((interrupt::pending().is_none() || answer_in(answer).is_some()).then(|| Record {
        problem: job.problem.clone(),
        strategy: job.contestant.name.clone(),
        answer: answer.into(),
        seconds: (elapsed.as_secs_f64() * 1e4).ceil() / 1e4,
        limit: setup.seconds,
        expected: declared_answer(&job.problem).map_or("", Answer::word).into(),
        logic: class.logic.unwrap_or_default(),
        features: features.map_or(String::new(), |names| if names.is_empty() { "none".into() } else { names }),
        conditions: setup.conditions(),
        detail,
        search_version,
        weights_version,
    }))
}

fn command(Job { problem, contestant }: &Job, setup: &Setup) -> Result<Vec<String>, String> {
    // No program must take the problem for an option.
    let problem = if problem.starts_with('-') { format!("./{problem}") } else { problem.clone() };
    if !contestant.is_ours {
        let seconds = setup.seconds.ceil().to_string();
        let fill = |word: &String| word.replace("{seconds}", &seconds).replace("{}", &problem);
        let unplaced = contestant.words.iter().all(|word| !word.contains("{}")).then(|| problem.clone());
        return Ok(contestant.words.iter().map(fill).chain(unplaced).collect());
    }
    let mut words = vec![this_program()?, "--json".into(), format!("--time-limit={}", setup.seconds)];
    words.extend(setup.megabytes.map(|megabytes| format!("--memory-limit={megabytes}")));
    words.extend(setup.weights.as_ref().map(|file| format!("--weights={file}")));
    Ok([&words[..], &contestant.words, &setup.options, &[problem]].concat())
}

pub(super) fn this_program() -> Result<String, String> {
    let path = std::env::current_exe().map_err(|error| format!("cannot find this program: {error}"))?;
    path.into_os_string().into_string().map_err(|path| format!("the path {} is not UTF-8", path.display()))
}

fn status_in(line: &str) -> Option<Reply> {
    let status = match line.split_once("SZS status ") {
        Some((_, rest)) => rest.split_whitespace().next()?,
        None => Some(line).filter(|line| ["sat", "unsat", "unknown", "timeout"].contains(line))?,
    };
    Some(Reply { status: status.into(), ..Reply::default() })
}

pub(super) fn answer_in(word: &str) -> Option<Answer> {
    if let Some(Status::Answered(answer)) = words::status(word) { Some(answer) } else { None }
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
    answer_in(declared.next()?)
}

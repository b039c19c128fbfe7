//! `herbrand check` and `--verify`: hand a certificate, as it was printed, to the checker.

use std::io::{self, Write};
use std::path::Path;
use std::time::Instant;

use super::answer::Answer;
use super::arguments::CheckArguments;
use super::exit_code;
use super::input::{Input, Language};
use super::report::Status;
use super::transcript::{self, Certificate, Claim};
use crate::check::{self, Flaw};
use crate::portfolio;
use crate::syntax::smtlib::{Command, Reader};
use crate::syntax::{Document, ReadError, tptp};

/// Examines in a child process, which can be held to the limits and leaves our terms as they are.
pub(super) fn verify(
    document: &mut dyn Document,
    certificate: &Certificate,
    place: (&str, usize),
    deadline: Option<Instant>,
    memory: Option<u64>,
) -> Result<(), Flaw> {
    let result = portfolio::isolate(|| examine(document, certificate, place), deadline, memory);
    result.unwrap_or_else(|cause| Err(Flaw::Unchecked(format!("the check was not finished: {cause}"))))
}

/// Reads and checks a certificate that comes after so many `lines` of `file`.
pub(super) fn examine(
    document: &mut dyn Document,
    certificate: &Certificate,
    (file, lines): (&str, usize),
) -> Result<(), Flaw> {
    let unreadable = |error: ReadError| Flaw::Wrong(ReadError { line: error.line + lines, ..error }.to_string());
    match certificate {
        Certificate::Proof(text) => {
            let proof = document.read_proof(text.as_bytes(), file).map_err(unreadable)?;
            check::proof(document.problem(), &proof).map_err(Flaw::Wrong)
        }
        Certificate::Model(text) => {
            let model = document.read_model(text, file).map_err(unreadable)?;
            check::model(document.problem(), &model)
        }
    }
}

/// The exit code, or what is wrong with the arguments.
pub(super) fn run(arguments: &CheckArguments) -> Result<i32, String> {
    let [problem, certificate] =
        [&arguments.problem, &arguments.certificate].map(|path| Some(&**path).filter(|&path| path != Path::new("-")));
    if problem.is_none() && certificate.is_none() {
        return Err("the problem and the certificate cannot both come from standard input".into());
    }
    let result = check_files(problem, certificate, arguments);
    let line = result.as_ref().unwrap_or_else(|failure| failure).replace(char::is_control, " ");
    // A caller that reads nothing must still learn of a failure.
    let printed = writeln!(io::stdout(), "{line}").map(|()| true);
    Ok(exit_code(if result.is_ok() { printed } else { Ok(false) }))
}

fn name(path: Option<&Path>) -> String {
    path.map_or("stdin".into(), |path| path.display().to_string())
}

/// The line to print, as a success or a failure.
fn check_files(problem: Option<&Path>, output: Option<&Path>, arguments: &CheckArguments) -> Result<String, String> {
    let read = |path| {
        let text = Input::open(path).and_then(|input| Ok((input.language, input.into_text()?)));
        text.map_err(|error| format!("error: cannot read {}: {error}", name(path)))
    };
    let ((detected, text), (_, transcript)) = (read(problem)?, read(output)?);
    let language = arguments.lang.or(detected).unwrap_or(Language::by_extension(problem));
    let (file, transcript) = (name(output), String::from_utf8_lossy(&transcript));
    let claims = transcript::claims(&transcript, language).map_err(|error| format!("rejected: {file}:{error}"))?;
    if language == Language::Smtlib {
        return check_script(&text, &name(problem), &claims, &file, arguments);
    }
    let mut document =
        tptp::read(&text, problem).map_err(|error| format!("error: {error}"))?.proving(arguments.conjectures);
    let [claim] = &claims[..] else {
        return Err(format!("rejected: {file} has {} answers, for one problem", claims.len()));
    };
    let answer = check_claim(&mut document, claim, &file, arguments).map_err(|flaw| failure(flaw, ""))?;
    Ok(format!("verified: {}", Status::of_answer(&answer, document.problem.has_conjecture()).words()[0]))
}

/// Pairs the claims with the script's checks. `unknown` claims nothing, but something must be claimed.
fn check_script(
    script: &[u8],
    script_file: &str,
    claims: &[Claim],
    file: &str,
    limits: &CheckArguments,
) -> Result<String, String> {
    let mut reader = Reader::new(script, script_file);
    let (mut checks, mut verified) = (0, Vec::new());
    while let Some(command) = reader.next_command().map_err(|error| format!("error: {error}"))? {
        match command {
            Command::Rejected(error) => return Err(format!("error: {error}")),
            Command::Exit => break,
            Command::CheckSat => {
                checks += 1;
                let Some(claim) = claims.get(checks - 1) else { continue };
                if claim.certificates.is_empty() && claim.statuses.last().is_some_and(|status| status == "unknown") {
                    verified.push("unknown");
                    continue;
                }
                reader.problem();
                let place = if claims.len() > 1 { format!("check-sat {checks}: ") } else { String::new() };
                let answer = check_claim(&mut reader, claim, file, limits).map_err(|flaw| failure(flaw, &place))?;
                verified.push(Status::of_answer(&answer, false).words()[1]);
            }
            _ => {}
        }
    }
    if checks != claims.len() {
        let count = claims.len();
        return Err(format!("rejected: the number of checks is {checks}, but that of answers is {count}"));
    }
    if verified.iter().all(|&answer| answer == "unknown") {
        return Err("no certificate: every answer is unknown".into());
    }
    Ok(format!("verified: {}", verified.join(" ")))
}

/// The answer that the claim's certificates establish.
fn check_claim(
    document: &mut dyn Document,
    claim: &Claim,
    file: &str,
    limits: &CheckArguments,
) -> Result<Answer, Flaw> {
    let mut established = None;
    for (certificate, lines) in &claim.certificates {
        let (answer, kind) = match certificate {
            Certificate::Proof(_) => (Answer::Unsat, "proof"),
            Certificate::Model(_) => (Answer::Sat, "model"),
        };
        let words = Status::of_answer(&answer, document.problem().has_conjecture()).words();
        if let Some(status) = claim.statuses.iter().find(|status| !words.contains(&status.as_str())) {
            return Err(Flaw::Wrong(format!("the status is {status}, which a {kind} of this problem does not show")));
        }
        let deadline = limits.time_limit.and_then(|limit| Instant::now().checked_add(limit));
        let memory = limits.memory_limit.map(portfolio::bytes_in);
        verify(document, certificate, (file, *lines), deadline, memory)?;
        established = Some(answer);
    }
    established.ok_or_else(|| {
        Flaw::Unchecked(match (&claim.excuse, claim.statuses.first()) {
            (Some(excuse), _) => excuse.clone(),
            (None, Some(status)) => format!("neither a proof nor a model follows the status {status}"),
            (None, None) => format!("{file} has neither a proof nor a model"),
        })
    })
}

fn failure(flaw: Flaw, place: &str) -> String {
    match flaw {
        Flaw::Wrong(cause) => format!("rejected: {place}{cause}"),
        Flaw::Unchecked(cause) => format!("no certificate: {place}{cause}"),
    }
}

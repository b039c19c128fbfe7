//! The SMT-LIB command loop. Each reply is flushed before the next command is read, as the caller
//! may be waiting for it on a pipe.

use std::io::{self, BufRead, Write};

use super::options::{Options, STEPS_PER_RLIMIT};
use super::responder::Responder;
use super::stand_in::{Dialect, Disguise, Z3_VERSION};
use crate::portfolio::interrupt;
use crate::session::{Answer, CANDIDATE, Check, Reason, Turn};
use crate::syntax::smtlib::{Command, Reader, quoted};
use crate::syntax::{ProofFormat, Question, UnsatQuery};

/// Answers the commands of `input`, which errors call `file`. Returns whether all were well formed.
///
/// Unless it `has_plan`, such as a strategy that the user has named, later checks go to the live engine first.
pub(super) fn run(
    input: impl BufRead,
    file: &str,
    out: &mut impl Write,
    responder: &mut Responder,
    (disguise, has_plan): (&Disguise, bool),
) -> io::Result<bool> {
    let mut reader = Reader::new(input, file);
    if responder.session.settings().proof_format != ProofFormat::Tstp {
        reader.keep_texts();
    }
    let mut dialogue = Dialogue::new(disguise, has_plan);
    let mut well_formed = true;
    while let Some(command) = reader.next_command()? {
        well_formed &= !matches!(command, Command::Rejected(_));
        if !reader.is_checked() {
            responder.session.forget();
        }
        let is_last = matches!(command, Command::Exit);
        // A limit must not cut a reply in half.
        interrupt::hold();
        if let Some(reply) = dialogue.reply(command, &mut reader, out, responder)? {
            writeln!(out, "{reply}")?;
            out.flush()?;
        }
        interrupt::release();
        if is_last {
            break;
        }
    }
    Ok(well_formed)
}

struct Dialogue<'a> {
    disguise: &'a Disguise,
    has_plan: bool,
    options: Options,
    latest: Option<Answer>,
    checks: u64,
}

impl<'a> Dialogue<'a> {
    fn new(disguise: &'a Disguise, has_plan: bool) -> Self {
        Self { disguise, has_plan, options: disguise.options.clone(), latest: None, checks: 0 }
    }

    /// The line to print, if any. The responder prints its own answers.
    fn reply(
        &mut self,
        command: Command,
        reader: &mut Reader<impl BufRead>,
        out: &mut impl Write,
        responder: &mut Responder,
    ) -> io::Result<Option<String>> {
        let told = |reply: Result<String, String>| Some(reply.unwrap_or_else(|cause| error(&cause)));
        let has_assignment = !matches!(self.latest, None | Some(Answer::Unsat));
        Ok(match command {
            Command::Done | Command::Exit => self.success(),
            Command::CheckSat => {
                reader.problem();
                let check = self.check(reader.depth());
                self.latest = Some(responder.answer(reader, check, out)?);
                self.checks += 1;
                None
            }
            Command::Echo(literal) if self.is_z3() => Some(literal[1..literal.len() - 1].replace("\"\"", "\"")),
            Command::Echo(literal) => Some(literal),
            Command::GetInfo(keyword) => Some(self.info(&keyword, reader.depth(), responder.steps)),
            Command::GetOption(keyword) => Some(self.options.get(&keyword).unwrap_or(UNSUPPORTED).into()),
            // Those who call another prover by name take that reply for an error.
            Command::SetOption { keyword, value } if !Options::honours(&keyword, &value) => {
                if self.disguise.dialect == Dialect::Own { Some(UNSUPPORTED.into()) } else { self.success() }
            }
            Command::SetOption { keyword, value } => {
                self.options.set(&keyword, &value);
                self.success()
            }
            Command::Ask(_) | Command::Labels if !has_assignment => Some(error("the latest answer was not sat")),
            Command::Ask(_) | Command::Labels if !reader.is_checked() => Some(error(crate::session::STALE)),
            Command::Ask(question) if self.latest == Some(Answer::Sat) => {
                told(responder.session.describe(reader, question))
            }
            Command::Ask(question) => {
                let reply = responder.session.describe_candidate(reader, &question);
                told(reply.map(|it| {
                    if let Question::Model = question {
                        it.replacen('\n', &format!("\n  {CANDIDATE}\n"), 1)
                    } else {
                        it
                    }
                }))
            }
            Command::Labels => told(responder.session.labels(reader).map(|labels| {
                format!("(labels{})", String::from_iter(labels.iter().map(|label| format!(" {}", quoted(label)))))
            })),
            Command::Justify(_) if self.latest != Some(Answer::Unsat) => Some(error("the latest answer was not unsat")),
            Command::Justify(UnsatQuery::Proof) if responder.has_printed_proof() => None,
            Command::Justify(grounds) => told(responder.justify(reader, grounds)),
            Command::Assertions(list) => told(list.ok_or("the option :produce-assertions is not true".into())),
            Command::Query(name) => Some(error(&format!("{name} is not supported"))),
            Command::Reset => {
                responder.session.reset();
                // A caller that wanted acknowledgements is waiting for this one.
                std::mem::replace(self, Self::new(self.disguise, self.has_plan)).success()
            }
            Command::Rejected(cause) => Some(error(&cause.to_string())),
        })
    }

    /// A script that neither pushes nor has asked before may well have only this question, and a hard one.
    fn check(&self, depth: u64) -> Check {
        let is_one_of_many = !self.has_plan && (depth > 0 || self.checks > 0);
        let live =
            self.options.patterns_only().map_or(if is_one_of_many { Turn::First } else { Turn::None }, Turn::Only);
        let options = &self.options;
        Check { limit: options.timeout(), steps: options.steps(), seed: options.seed(), logs: options.logs(), live }
    }

    fn is_z3(&self) -> bool {
        self.disguise.dialect == Dialect::Z3
    }

    fn success(&self) -> Option<String> {
        self.options.prints_success().then(|| "success".into())
    }

    fn info(&self, keyword: &str, depth: u64, steps: u64) -> String {
        let value = match keyword {
            ":name" => "\"Herbrand\"",
            ":version" if self.is_z3() => &format!("\"{Z3_VERSION}\""),
            ":version" => concat!('"', env!("CARGO_PKG_VERSION"), '"'),
            ":authors" => "\"The Herbrand developers\"",
            ":error-behavior" => "continued-execution",
            ":assertion-stack-levels" => &depth.to_string(),
            ":rlimit" => &(steps / STEPS_PER_RLIMIT).to_string(),
            ":all-statistics" if self.is_z3() => {
                return format!("(:checks {} :rlimit-count {})", self.checks, steps / STEPS_PER_RLIMIT);
            }
            ":all-statistics" => &format!("(:checks {})", self.checks),
            ":reason-unknown" => match (&self.latest, self.is_z3()) {
                (Some(Answer::Unknown(Reason::Timeout | Reason::OutOfSteps)), true) => "\"canceled\"",
                (Some(Answer::Unknown(Reason::MemoryOut)), true) => "\"memout\"",
                (Some(Answer::Unknown(_)), true) => "\"(incomplete quantifiers)\"",
                (_, true) => "\"\"",
                (Some(Answer::Unknown(Reason::Timeout)), _) => "timeout",
                (Some(Answer::Unknown(Reason::MemoryOut)), _) => "memout",
                (Some(Answer::Unknown(Reason::OutOfSteps)), _) => "resourceout",
                (Some(Answer::Unknown(_)), _) => "incomplete",
                (Some(Answer::Sat | Answer::Unsat) | None, _) => return error("the latest answer was not unknown"),
            },
            _ => return UNSUPPORTED.into(),
        };
        format!("({keyword} {value})")
    }
}

const UNSUPPORTED: &str = "unsupported";

/// On one line, since callers read replies line by line.
pub(super) fn error(message: &str) -> String {
    format!("(error \"{}\")", message.replace('"', "\"\"").replace(char::is_control, " "))
}

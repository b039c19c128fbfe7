//! The SMT-LIB command loop. Each reply is flushed before the next command is read, as the caller
//! may be waiting for it on a pipe.

use std::collections::BTreeMap;
use std::io::{self, BufRead, Write};
use std::time::Duration;

use super::responder::Responder;
use crate::portfolio::interrupt;
use crate::session::{Answer, Check, Reason};
use crate::syntax::smtlib::{Command, Reader, is_switch};

/// Answers the commands of `input`, which errors call `file`. Returns whether all were well formed.
pub(super) fn run(
    input: impl BufRead,
    file: &str,
    out: &mut impl Write,
    responder: &mut Responder,
) -> io::Result<bool> {
    let mut reader = Reader::new(input, file);
    let mut dialogue = Dialogue::default();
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

#[derive(Default)]
struct Dialogue {
    /// Every option that was set, ours or not, with its value as written.
    options: BTreeMap<String, String>,
    print_success: bool,
    latest: Option<Answer>,
    checks: u64,
}

impl Dialogue {
    /// The line to print, if any. The responder prints its own answers.
    fn reply(
        &mut self,
        command: Command,
        reader: &mut Reader<impl BufRead>,
        out: &mut impl Write,
        responder: &mut Responder,
    ) -> io::Result<Option<String>> {
        Ok(match command {
            Command::Done | Command::Exit => self.success(),
            Command::CheckSat => {
                reader.problem();
                let check = Check { limit: self.timeout(), logs: self.logs() };
                self.latest = Some(responder.answer(reader, check, out)?);
                self.checks += 1;
                None
            }
            Command::Echo(literal) => Some(literal),
            Command::GetInfo(keyword) => Some(self.info(&keyword, reader.depth())),
            Command::GetOption(keyword) => Some(self.option(&keyword).into()),
            Command::SetOption { keyword, value } => {
                if keyword == ":print-success" {
                    self.print_success = value == "true";
                }
                self.options.insert(keyword, value);
                self.success()
            }
            Command::Ask(_) if self.latest != Some(Answer::Sat) => Some(error("the latest answer was not sat")),
            Command::Ask(question) => {
                Some(responder.session.describe(reader, question).unwrap_or_else(|cause| error(&cause)))
            }
            Command::Justify(_) if self.latest != Some(Answer::Unsat) => Some(error("the latest answer was not unsat")),
            Command::Justify(grounds) => Some(responder.justify(reader, grounds).unwrap_or_else(|cause| error(&cause))),
            Command::Query(name) => Some(error(&format!("{name} is not supported"))),
            // A caller that wanted acknowledgements is waiting for this one.
            Command::Reset => std::mem::take(self).success(),
            Command::Rejected(cause) => Some(error(&cause.to_string())),
        })
    }

    /// Z3's limit for each check, where 0 means none.
    fn timeout(&self) -> Option<Duration> {
        self.options.get(":timeout")?.parse().ok().filter(|&limit| limit > 0).map(Duration::from_millis)
    }

    fn logs(&self) -> bool {
        [":produce-unsat-cores", ":produce-unsat-assumptions", ":produce-proofs"]
            .iter()
            .any(|keyword| self.option(keyword) == "true")
    }

    fn success(&self) -> Option<String> {
        self.print_success.then(|| "success".into())
    }

    fn option(&self, keyword: &str) -> &str {
        match self.options.get(keyword) {
            Some(value) => value,
            None if is_switch(keyword) => "false",
            None => "unsupported",
        }
    }

    fn info(&self, keyword: &str, depth: u64) -> String {
        let value = match keyword {
            ":name" => "\"Herbrand\"",
            ":version" => concat!('"', env!("CARGO_PKG_VERSION"), '"'),
            ":authors" => "\"The Herbrand developers\"",
            ":error-behavior" => "continued-execution",
            ":assertion-stack-levels" => &depth.to_string(),
            ":all-statistics" => &format!("(:checks {})", self.checks),
            ":reason-unknown" => match self.latest {
                Some(Answer::Unknown(Reason::Timeout)) => "timeout",
                Some(Answer::Unknown(Reason::MemoryOut)) => "memout",
                Some(Answer::Unknown(Reason::OutOfSteps)) => "resourceout",
                Some(Answer::Unknown(_)) => "incomplete",
                Some(Answer::Sat | Answer::Unsat) | None => return error("the latest answer was not unknown"),
            },
            _ => return "unsupported".into(),
        };
        format!("({keyword} {value})")
    }
}

/// On one line, since callers read replies line by line.
pub(super) fn error(message: &str) -> String {
    format!("(error \"{}\")", message.replace('"', "\"\"").replace(char::is_control, " "))
}

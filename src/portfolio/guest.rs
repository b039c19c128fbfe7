//! An outside command that takes part in a race.

use std::time::Duration;

use super::Ending;
use super::external::{Exit, Program};
use super::hearing::{Answer, Hearing};
use crate::strategy::Command;

pub(super) struct Guest {
    pub(super) program: Program,
    name: String,
    hearing: Hearing,
}

impl Guest {
    pub(super) fn start(command: &Command) -> Result<Self, Ending> {
        let failed = |error| Ending::Crashed(format!("cannot run {}: {error}", command.words[0]));
        let program = Program::start(&command.words).map_err(failed)?;
        Ok(Self { program, name: command.name.clone(), hearing: Hearing::default() })
    }

    /// Takes in what it has written. An answer counts at once, without waiting for the program to tidy up.
    pub(super) fn ending(&mut self) -> Option<Ending> {
        let Self { program, name, hearing } = self;
        let exit = program.exit();
        match exit {
            Some(_) => program.finish(&mut |line| _ = hearing.hear(line)),
            None => _ = program.listen(Duration::ZERO, &mut |line| _ = hearing.hear(line)),
        }
        if let Some(answer) = hearing.answer() {
            return Some(if answer == Answer::Sat { Ending::Sat } else { Ending::Unsat });
        }
        Some(match (exit?, &hearing.status) {
            (Exit::Killed(signal), _) => Ending::killed(&format!("`{name}`"), signal),
            (_, Some(status)) if !hearing.has_complained => Ending::GaveUp(format!("`{name}` says {status}")),
            _ => Ending::GaveUp(format!("`{name}` failed: {}", hearing.last_words)),
        })
    }
}

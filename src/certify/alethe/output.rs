//! Keeps the promises that the last step needs, and lists the steps in order.

use std::collections::BTreeMap;
use std::mem;

use rustc_hash::FxHashMap;

use super::{Result, Step, StepId, Subproof, Task, Translator};
use crate::logic::deep;
use crate::proof::alethe::{Command, Refutation};

/// More would not fit in memory, let alone be checked.
const MOST_STEPS: usize = 5_000_000;

#[derive(Default)]
struct Listing {
    assumptions: Vec<Command>,
    commands: Vec<Command>,
    /// `None` while the step is being listed.
    numbers: FxHashMap<StepId, Option<usize>>,
    count: usize,
    holes: BTreeMap<&'static str, usize>,
}

impl Translator<'_> {
    pub(super) fn finish(mut self, root: StepId) -> Result<Refutation> {
        let mut listing = Listing::default();
        self.list(root, &mut listing)?;
        let Listing { mut assumptions, commands, holes, .. } = listing;
        assumptions.extend(commands);
        Ok(Refutation { commands: assumptions, notation: self.notation, holes })
    }

    fn list(&mut self, id: StepId, listing: &mut Listing) -> Result<usize> {
        if let Some(&number) = listing.numbers.get(&id) {
            return number.ok_or("a step rests on itself");
        }
        if self.steps.len() > MOST_STEPS {
            return Err("it has too many steps");
        }
        listing.numbers.insert(id, None);
        let number = deep(|| match self.steps[id].task.take().map(|task| *task) {
            None => self.list_step(id, listing),
            Some((task, values)) => {
                let clause = self.steps[id].clause.clone();
                let kept = self.keep(&clause, task, &values).unwrap_or_else(|| {
                    let (subject, premises) = match task {
                        Task::Line { line, .. } | Task::Rewrite { line, .. } => self.excuse(line),
                        _ => ("theories", Vec::new()),
                    };
                    *listing.holes.entry(subject).or_default() += 1;
                    self.step("hole", &clause, &premises)
                });
                self.list(kept, listing)
            }
        })?;
        listing.numbers.insert(id, Some(number));
        Ok(number)
    }

    fn list_step(&mut self, id: StepId, listing: &mut Listing) -> Result<usize> {
        let premises = mem::take(&mut self.steps[id].premises);
        let premises = premises.into_iter().map(|premise| self.list(premise, listing)).collect::<Result<_>>()?;
        listing.count += 1;
        let (number, mut discharged) = (listing.count, Vec::new());
        if let Some(Subproof { variables, values, assumptions, last }) = self.steps[id].subproof.take().map(|it| *it) {
            listing.commands.push(Command::Anchor { number, variables, values });
            discharged = assumptions.into_iter().map(|it| self.list(it, listing)).collect::<Result<_>>()?;
            self.list(last, listing)?;
        }
        let Step { clause, rule, args, .. } = &self.steps[id];
        match self.assertions.remove(&id) {
            Some(name) => listing.assumptions.push(Command::Assume { number, name, formula: clause[0] }),
            None if *rule == "assume" => {
                listing.commands.push(Command::Assume { number, name: None, formula: clause[0] })
            }
            None => {
                let (clause, args) = (clause.clone(), args.clone());
                listing.commands.push(Command::Step { number, clause, rule, premises, args, discharged });
            }
        }
        Ok(number)
    }
}

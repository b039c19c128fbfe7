//! Makes one table of the rows of all files, and judges their answers.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::words::{Answer, Status};
use super::{Entry, Outcome, Run, Table, identity, scramble};
use crate::schedule::Class;
use crate::strategy::Strategy;
use crate::tuning::versions::Mixture;

#[derive(Clone, Copy)]
struct Cell {
    run: Run,
    /// Whether any run said `sat`, and `unsat`.
    said: [bool; 2],
    is_wrong: bool,
}

const EMPTY: Cell = Cell { run: Run::MISSING, said: [false; 2], is_wrong: false };

#[derive(Default)]
pub(super) struct Merger {
    problems: Vec<Entry>,
    /// Whether any row expects `sat`, and `unsat`.
    expected: Vec<[bool; 2]>,
    problem_places: FxHashMap<String, usize>,
    /// The place and the name of each, by its identity.
    strategies: BTreeMap<String, (usize, String)>,
    /// By any spelling.
    strategy_places: FxHashMap<String, usize>,
    cells: Vec<Vec<Cell>>,
    pub(super) mixture: Mixture,
    pub(super) warnings: Vec<String>,
}

impl Merger {
    pub(super) fn problem(&mut self, name: &str) -> usize {
        self.problem_places.get(name).copied().unwrap_or_else(|| {
            self.problems.push(Entry { name: name.into(), class: Class::default() });
            self.expected.push([false; 2]);
            *self.problem_places.entry(name.into()).or_insert(self.problems.len() - 1)
        })
    }

    pub(super) fn strategy(&mut self, name: &str) -> usize {
        self.strategy_places.get(name).copied().unwrap_or_else(|| {
            // A name of one word is left alone, since it may be another tool's that happens to be an engine's too.
            let spec = name.parse::<Strategy>().ok().filter(|_| name.contains(char::is_whitespace));
            let written = spec.map_or_else(|| name.into(), |spec| spec.to_string());
            let (place, shown) = self.strategies.entry(identity(name)).or_insert((self.cells.len(), written.clone()));
            if let (true, Ok(spec)) = (*shown != written, name.parse::<Strategy>()) {
                // The files disagree on its words, and their order must not decide.
                *shown = spec.canonical().to_string();
            }
            let place = *place;
            self.cells.resize_with(self.strategies.len(), Vec::new);
            *self.strategy_places.entry(name.into()).or_insert(place)
        })
    }

    pub(super) fn class(&mut self, problem: usize) -> &mut Class {
        &mut self.problems[problem].class
    }

    pub(super) fn expect(&mut self, problem: usize, answer: Answer) {
        self.expected[problem][answer as usize] = true;
    }

    /// Of repeated runs the longest counts: it had the higher limit, or else is the careful guess.
    pub(super) fn add(&mut self, strategy: usize, problem: usize, seconds: f64, status: Status) {
        let cells = &mut self.cells[strategy];
        cells.resize(cells.len().max(problem + 1), EMPTY);
        let cell = &mut cells[problem];
        let outcome = match status {
            Status::Answered(_) | Status::Solved => Outcome::Solved,
            Status::GaveUp => Outcome::GaveUp,
            Status::CutOff | Status::Wrong => Outcome::Unsolved,
        };
        if let Status::Answered(answer) = status {
            cell.said[answer as usize] = true;
        }
        cell.is_wrong |= status == Status::Wrong;
        if (Run { seconds, outcome }) > cell.run {
            cell.run = Run { seconds, outcome };
        }
    }

    pub(super) fn finish(mut self) -> Table {
        self.cells.iter_mut().for_each(|cells| cells.resize(self.problems.len(), EMPTY));
        // A file of facts may list more problems than were run.
        let was_run = |&problem: &usize| self.cells.iter().any(|cells| cells[problem].run != Run::MISSING);
        let mut order = Vec::from_iter((0..self.problems.len()).filter(was_run));
        order.sort_by_cached_key(|&problem| (scramble(&self.problems[problem].name), &self.problems[problem].name));

        self.warnings.extend(self.mixture.warning_for_schedules());
        let mut by_letters = FxHashMap::default();
        for (_, name) in self.strategies.values() {
            if let Some(other) = by_letters.insert(name.trim_end_matches('.').to_lowercase(), name) {
                self.warnings.push(format!("`{other}` and `{name}` count as two strategies"));
            }
        }

        let (mut strategies, mut identities, mut kept) = (Vec::new(), Vec::new(), Vec::new());
        for (identity, &(place, ref name)) in &self.strategies {
            let is_wrong = |&&problem: &&usize| {
                let (Cell { said, is_wrong, .. }, expected) = (self.cells[place][problem], self.expected[problem]);
                is_wrong
                    || said == [true; 2]
                    || said[0] && expected == [false, true]
                    || said[1] && expected == [true, false]
            };
            match self.some_of(order.iter().filter(is_wrong)) {
                Some(wrong) => self.warnings.push(format!("`{name}` is disqualified: it is WRONG on {wrong}")),
                None => {
                    strategies.push(name.clone());
                    identities.push(identity.clone());
                    kept.push(&self.cells[place]);
                }
            }
        }
        let is_disputed = |problem: usize| [0, 1].iter().all(|&it| kept.iter().any(|cells| cells[problem].said[it]));
        let disputed = Vec::from_iter((0..self.problems.len()).map(is_disputed));
        if let Some(names) = self.some_of(order.iter().filter(|&&problem| disputed[problem])) {
            self.warnings.push(format!("the answers CONTRADICT each other, so none counts, on {names}"));
        }
        let run = |cells: &[Cell], problem: usize| if disputed[problem] { Run::MISSING } else { cells[problem].run };
        let runs = kept.iter().map(|cells| order.iter().map(|&problem| run(cells, problem)).collect()).collect();
        let problems = order.iter().map(|&problem| self.problems[problem].clone()).collect();
        Table { problems, strategies, identities, runs, warnings: self.warnings }
    }

    /// Names the first, and counts the others.
    fn some_of<'a>(&self, mut problems: impl Iterator<Item = &'a usize>) -> Option<String> {
        let first = &self.problems[*problems.next()?].name;
        Some(match problems.count() {
            0 => format!("`{first}`"),
            others => format!("`{first}` and {others} more"),
        })
    }
}

//! Makes one table of the rows of all files, and judges their answers.

use std::collections::{BTreeMap, BTreeSet};

use rustc_hash::FxHashMap;

use super::notes::{Notes, quoted};
use super::roster::{Member, Origin, Roster};
use super::words::{Answer, Status};
use super::{Disagreement, Entry, FamilyRule, Hints, Outcome, Purpose, Run, Table, scramble};
use crate::tuning::versions::Mixture;

/// One run, as a file has it.
#[derive(Clone, Copy)]
pub(super) struct Reading {
    pub(super) problem: u32,
    pub(super) strategy: u32,
    pub(super) file: u32,
    pub(super) seconds: f64,
    pub(super) status: Status,
    /// An answer may be set aside, and still be wrong.
    pub(super) counts: bool,
}

/// All runs of one strategy on one problem.
struct Cell {
    strategy: u32,
    run: Run,
    /// Whether any run said `sat`, and `unsat`.
    said: [bool; 2],
    is_wrong: bool,
}

#[derive(Default)]
pub(super) struct Merger {
    /// What each file is called.
    pub(super) files: Vec<String>,
    problems: Vec<Entry>,
    /// Whether any row expects `sat`, and `unsat`.
    expected: Vec<[bool; 2]>,
    problem_places: FxHashMap<String, usize>,
    /// Those with an empty cell in place of a run. They belong to the table, unlike those that only facts list.
    pub(super) blank: BTreeSet<usize>,
    pub(super) roster: Roster,
    pub(super) readings: Vec<Reading>,
    pub(super) mixture: Mixture,
    pub(super) notes: Notes,
    pub(super) warnings: Vec<String>,
}

impl Merger {
    pub(super) fn known_problem(&self, name: &str) -> Option<usize> {
        self.problem_places.get(name).copied()
    }

    pub(super) fn problem(&mut self, name: &str) -> usize {
        self.known_problem(name).unwrap_or_else(|| {
            self.problems.push(Entry { name: name.into(), ..Entry::default() });
            self.expected.push([false; 2]);
            *self.problem_places.entry(name.into()).or_insert(self.problems.len() - 1)
        })
    }

    pub(super) fn entry(&mut self, problem: usize) -> &mut Entry {
        &mut self.problems[problem]
    }

    pub(super) fn expect(&mut self, problem: usize, answer: Answer) {
        self.expected[problem][answer as usize] = true;
    }

    pub(super) fn finish(mut self, hints: &Hints) -> Result<Table, String> {
        if let Some(header) = hints.columns.family().filter(|_| self.problems.iter().all(|it| it.family.is_none())) {
            return Err(format!("no column with the header `{header}` names a family"));
        }
        let (chosen, baselines) = self.roster.chosen(hints)?;
        let advice = "(--baselines, --only)";
        let left_out =
            (!baselines.is_empty()).then(|| format!("Left out as baselines: {} {advice}.", quoted(baselines)));
        let mut members = self.keep(&chosen);
        if hints.purpose == Purpose::Comparison && hints.repeats.is_none() {
            members = self.tell_files_apart(members);
        }
        let cells = self.cells(hints);
        let mut order = Vec::from_iter((0..cells.len()).filter(|it| !cells[*it].is_empty() || self.blank.contains(it)));
        order.sort_by_cached_key(|&problem| (scramble(&self.problems[problem].name), &self.problems[problem].name));
        self.check_names(&members, hints);

        let disagreements = Vec::from_iter(order.iter().filter_map(|&it| self.disagreement(it, &cells[it], &members)));
        let places = self.disqualify(&mut members, &order, &cells, hints);
        let sound = |problem: usize| cells[problem].iter().filter(|it| places[it.strategy as usize].is_some());
        let is_disputed = |problem| [0, 1].iter().all(|&side| sound(problem).any(|it| it.said[side] && !it.is_wrong));
        if let Some(names) = self.some_of(order.iter().copied().filter(|&problem| is_disputed(problem))) {
            self.warnings.push(format!("the answers CONTRADICT each other, so none counts, on {names}"));
        }
        let row = |&problem: &usize| {
            let is_void = is_disputed(problem);
            let run =
                |it: &Cell| if is_void || it.is_wrong { Run { outcome: Outcome::Unsolved, ..it.run } } else { it.run };
            sound(problem).filter_map(|cell| Some((places[cell.strategy as usize]?, run(cell)))).collect()
        };
        let runs: Vec<Vec<_>> = order.iter().map(row).collect();

        let mut problems = Vec::from_iter(order.iter().map(|&problem| std::mem::take(&mut self.problems[problem])));
        let families = name_families(&mut problems, hints.family.as_ref());
        let (count, sizes) = (self.readings.len(), [members.len(), problems.len()]);
        let mut notes = vec![format!("Read {count} runs of {} strategies on {} problems.", sizes[0], sizes[1])];
        notes.extend(
            self.notes.sentences(hints.repeats.unwrap_or_default()).into_iter().chain([families]).chain(left_out),
        );
        let (strategies, (identities, origins)) =
            members.into_iter().map(|it| (it.name, (it.identity, it.origin))).unzip();
        let (problems, warnings) = (problems.into(), self.warnings);
        Ok(Table { problems, strategies, identities, origins, runs, disagreements, notes, warnings })
    }

    /// Drops the readings of all other strategies, and sorts the rest.
    fn keep(&mut self, chosen: &[usize]) -> Vec<Member> {
        let mut places = vec![None; self.roster.members.len()];
        (0..).zip(chosen).for_each(|(new, &old)| places[old] = Some(new));
        self.readings.retain_mut(|it| places[it.strategy as usize].map(|place| it.strategy = place).is_some());
        self.readings.sort_unstable_by_key(|it| (it.problem, it.strategy, it.file));
        chosen.iter().map(|&place| self.roster.members[place].clone()).collect()
    }

    /// Makes a strategy one for each file, if two files have it on the same problem.
    fn tell_files_apart(&mut self, members: Vec<Member>) -> Vec<Member> {
        let clash = |pair: &&[Reading]| {
            (pair[0].problem, pair[0].strategy) == (pair[1].problem, pair[1].strategy) && pair[0].file != pair[1].file
        };
        let shared = BTreeSet::from_iter(self.readings.windows(2).filter(clash).map(|pair| pair[0].strategy));
        let key = |it: &Reading| (it.strategy, shared.contains(&it.strategy).then_some(it.file));
        let keys = BTreeSet::from_iter(self.readings.iter().map(key));
        let places = BTreeMap::from_iter(keys.iter().zip(0..));
        self.readings.iter_mut().for_each(|reading| reading.strategy = places[&key(reading)]);
        let member = |&(strategy, file): &(u32, Option<u32>)| {
            let member = members[strategy as usize].clone();
            let Some(file) = file else { return member };
            let name = format!("{} ({})", member.name, self.files[file as usize]);
            let limits = member.origin.limits.get(&file).map(|&limit| (file, limit)).into_iter().collect();
            Member { identity: name.clone(), name, origin: Origin { first_file: file, limits, ..member.origin } }
        };
        keys.iter().map(member).collect()
    }

    /// By problem.
    fn cells(&mut self, hints: &Hints) -> Vec<Vec<Cell>> {
        let (mut cells, mut runs) = (Vec::from_iter(self.problems.iter().map(|_| Vec::new())), Vec::new());
        for same in self.readings.chunk_by(|a, b| (a.problem, a.strategy) == (b.problem, b.strategy)) {
            let Reading { problem, strategy, .. } = same[0];
            let outcome = |reading: &Reading| match reading.status {
                Status::Answered(_) | Status::Solved if reading.counts => Outcome::Solved,
                Status::CutOff | Status::Wrong => Outcome::Unsolved,
                _ => Outcome::GaveUp,
            };
            runs.clear();
            runs.extend(same.iter().map(|reading| Run { seconds: reading.seconds, outcome: outcome(reading) }));
            if same.len() > 1 {
                self.notes.repeated = (self.notes.repeated.0 + 1, self.notes.repeated.1.max(same.len()));
            }
            let has = |status| same.iter().any(|reading| reading.status == status);
            let said = [Answer::Sat, Answer::Unsat].map(|answer| has(Status::Answered(answer)));
            let expected = self.expected[problem as usize];
            let is_wrong = has(Status::Wrong)
                || said == [true; 2]
                || said[0] && expected == [false, true]
                || said[1] && expected == [true, false];
            let run = hints.repeats.unwrap_or_default().choose(&mut runs);
            cells[problem as usize].push(Cell { strategy, run, said, is_wrong });
        }
        cells
    }

    fn check_names(&mut self, members: &[Member], hints: &Hints) {
        // To compare two versions is what a comparison is for.
        self.warnings.extend(self.mixture.warning_for_schedules().filter(|_| hints.purpose != Purpose::Comparison));
        let mut by_letters = FxHashMap::default();
        for Member { name, origin, .. } in members {
            if let Some(other) = by_letters.insert(name.trim_end_matches('.').to_lowercase(), name) {
                self.warnings.push(format!("`{other}` and `{name}` count as two strategies"));
            }
            if origin.is_ours && !origin.lines.is_empty() {
                self.warnings.push(format!("`{name}` is both a command and a SPEC, and their runs count as one's"));
            }
        }
    }

    /// Removes those that gave a wrong answer. Returns the new place of each.
    fn disqualify(
        &mut self,
        members: &mut Vec<Member>,
        order: &[usize],
        cells: &[Vec<Cell>],
        hints: &Hints,
    ) -> Vec<Option<u32>> {
        let mut faults = vec![Vec::new(); members.len()];
        for &problem in order {
            cells[problem].iter().filter(|it| it.is_wrong).for_each(|it| faults[it.strategy as usize].push(problem));
        }
        let (mut places, spares) = (Vec::new(), hints.purpose == Purpose::Comparison);
        for (member, faults) in std::mem::take(members).into_iter().zip(faults) {
            let is_kept = spares || faults.is_empty();
            if let Some(wrong) = self.some_of(faults.into_iter()) {
                let fate = if is_kept { "" } else { " is disqualified: it" };
                self.warnings.push(format!("`{}`{fate} is WRONG on {wrong}", member.name));
            }
            places.push(is_kept.then_some(members.len() as u32));
            members.extend(is_kept.then_some(member));
        }
        places
    }

    fn disagreement(&self, problem: usize, cells: &[Cell], members: &[Member]) -> Option<Disagreement> {
        let names = |holds: &dyn Fn(&Cell) -> bool| {
            Vec::from_iter(cells.iter().filter(|it| holds(it)).map(|it| members[it.strategy as usize].name.clone()))
        };
        let is_split = [0, 1].iter().all(|&side| cells.iter().any(|cell| cell.said[side]));
        (is_split || cells.iter().any(|cell| cell.is_wrong)).then(|| Disagreement {
            problem: self.problems[problem].title().into(),
            expected: match self.expected[problem] {
                [true, false] => Some(Answer::Sat),
                [false, true] => Some(Answer::Unsat),
                _ => None,
            },
            said: [0, 1].map(|side| names(&|cell| cell.said[side])),
            wrong: names(&|cell| cell.is_wrong),
        })
    }

    /// Names the first, and counts the others.
    fn some_of(&self, mut problems: impl Iterator<Item = usize>) -> Option<String> {
        let first = &self.problems[problems.next()?].name;
        Some(match problems.count() {
            0 => format!("`{first}`"),
            others => format!("`{first}` and {others} more"),
        })
    }
}

/// Returns a sentence on where the families come from.
fn name_families(problems: &mut [Entry], rule: Option<&FamilyRule>) -> String {
    let is_given = rule.is_none() && problems.iter().any(|problem| problem.family.is_some());
    if !is_given {
        problems.iter_mut().for_each(|problem| problem.family = rule.unwrap_or(&FamilyRule::Folder).of(problem));
    }
    let count = BTreeSet::from_iter(problems.iter().filter_map(|problem| problem.family.as_ref())).len();
    let alone = problems.iter().filter(|problem| problem.family.is_none()).count();
    if count == 0 || count == 1 && alone == 0 {
        problems.iter_mut().for_each(|problem| problem.family = None);
        return "The problems are not divided into families (--family).".into();
    }
    let source = match (is_given, rule) {
        (true, _) => "the tables' column",
        (_, None | Some(FamilyRule::Folder)) => "folder",
        (_, Some(FamilyRule::Logic)) => "logic",
        _ => "name",
    };
    let rest = if alone > 0 { format!(", and {alone} problems in none") } else { String::new() };
    format!("There are {count} families, by {source}{rest} (--family).")
}

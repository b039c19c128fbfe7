//! How the strategies of a table compare, as grids of numbers and names.

use std::cmp::Reverse;
use std::collections::BTreeMap;
use std::fmt::Write;

use super::grid::Grid;
use crate::tuning::table::{Disagreement, Run, Table};

/// So many of the best strategies get a curve, a column and a comparison with the baseline.
const MOST_SHOWN: usize = 10;

/// In a header or a legend, a longer name is cut short, and gets its strategy's rank to tell it by.
const LONGEST_LABEL: usize = 28;

/// The terminal gets no more names of problems in one list.
const MOST_NAMED: usize = 10;

pub(crate) struct Comparison<'a> {
    pub(super) table: &'a Table,
    pub(super) seconds: f64,
    /// In the order of their names.
    pub(super) problems: Vec<usize>,
    /// The best first.
    pub(super) strategies: Vec<usize>,
    pub(super) baseline: usize,
    /// By place in the table.
    labels: Vec<String>,
}

/// What each strategy, and then the virtual best, solves of some problems, and the seconds of that.
struct Totals {
    problems: usize,
    solved: Vec<(usize, f64)>,
}

impl<'a> Comparison<'a> {
    /// Without a baseline, it is the best strategy of the first file.
    pub(crate) fn new(table: &'a Table, mut problems: Vec<usize>, seconds: f64, baseline: Option<usize>) -> Self {
        problems.sort_by_key(|&problem| table.problems[problem].title());
        let (strategies, labels) = (Vec::from_iter(0..table.strategies.len()), table.strategies.clone());
        let mut this = Self { table, seconds, problems, strategies, baseline: 0, labels };
        let solved = this.totals(&this.problems).solved;
        this.strategies.sort_by(|&a, &b| {
            Reverse(solved[a].0).cmp(&Reverse(solved[b].0)).then(solved[a].1.total_cmp(&solved[b].1))
        });
        let first = this.strategies.iter().copied().min_by_key(|&strategy| table.origins[strategy].first_file);
        this.baseline = baseline.or(first).expect("there is a strategy");
        for (number, &strategy) in (1..).zip(&this.strategies) {
            if table.strategies[strategy].chars().count() > LONGEST_LABEL {
                this.labels[strategy] = format!("{number}. {:.*}...", LONGEST_LABEL - 7, table.strategies[strategy]);
            }
        }
        this
    }

    pub(super) fn label(&self, strategy: usize) -> &str {
        &self.labels[strategy]
    }

    /// With its rank, if its label has that.
    pub(super) fn name(&self, strategy: usize) -> String {
        let (label, name) = (self.label(strategy), &self.table.strategies[strategy]);
        label
            .split_once(' ')
            .filter(|_| label != name)
            .map_or_else(|| name.clone(), |(rank, _)| format!("{rank} {name}"))
    }

    /// The best, and the baseline.
    pub(super) fn shown(&self) -> Vec<usize> {
        let ranked = self.strategies.iter().copied().enumerate();
        ranked.filter(|&(rank, it)| rank < MOST_SHOWN || it == self.baseline).map(|(_, strategy)| strategy).collect()
    }

    pub(super) fn solutions(&self, problem: usize) -> impl Iterator<Item = (usize, f64)> {
        self.table.solutions(problem).filter(|&(_, seconds)| seconds <= self.seconds)
    }

    fn totals(&self, problems: &[usize]) -> Totals {
        let mut solved = vec![(0, 0.0); self.table.strategies.len() + 1];
        for &problem in problems {
            let best = self.solutions(problem).map(|(_, seconds)| seconds).reduce(f64::min);
            for (by, seconds) in self.solutions(problem).chain(best.map(|best| (self.table.strategies.len(), best))) {
                solved[by] = (solved[by].0 + 1, solved[by].1 + seconds);
            }
        }
        Totals { problems: problems.len(), solved }
    }

    /// The mean time, where an unsolved problem counts as twice the limit.
    fn par2(&self, totals: &Totals, strategy: usize) -> String {
        let (count, seconds) = totals.solved[strategy];
        let mean = (seconds + 2.0 * self.seconds * (totals.problems - count) as f64) / totals.problems as f64;
        format!("{mean:.*}", if self.seconds < 100.0 { 3 } else { 1 })
    }

    /// The problems that only one strategy solves, with that and its time.
    fn unique_solutions(&self) -> impl Iterator<Item = (usize, (usize, f64))> {
        let only = |problem| self.solutions(problem).next().filter(|_| self.solutions(problem).nth(1).is_none());
        self.problems.iter().filter_map(move |&problem| Some((problem, only(problem)?)))
    }

    /// The disagreements on the problems that are compared.
    fn cases(&self) -> impl Iterator<Item = &Disagreement> {
        let place = |name: &str| self.problems.binary_search_by_key(&name, |&it| self.table.problems[it].title()).ok();
        self.table.disagreements.iter().filter(move |case| place(&case.problem).is_some())
    }

    pub(super) fn summary(&self) -> Grid {
        let (totals, count) = (self.totals(&self.problems), self.table.strategies.len());
        let (mut unique, mut runs) = (vec![0; count], vec![0; count]);
        self.unique_solutions().for_each(|(_, (strategy, _))| unique[strategy] += 1);
        self.problems
            .iter()
            .flat_map(|&problem| self.table.runs(problem))
            .for_each(|(strategy, _)| runs[strategy] += 1);
        let mut grid = Grid::new(&["strategy"], ["solved", "PAR-2", "unique", "wrong", "not run"]);
        for &it in &self.strategies {
            let wrong = self.cases().filter(|case| case.wrong.contains(&self.table.strategies[it]));
            let counts = [unique[it], wrong.count(), totals.problems - runs[it]].map(|count| count.to_string());
            grid.push(
                &[&self.name(it)],
                [totals.solved[it].0.to_string(), self.par2(&totals, it)].into_iter().chain(counts),
            );
        }
        let best = [totals.solved[count].0.to_string(), self.par2(&totals, count)];
        grid.push(&["virtual best"], best.into_iter().chain(<[String; 3]>::default()));
        grid
    }

    /// The counts and the PAR-2 of these strategies in each family. `None` if there are no families.
    pub(super) fn families(&self, strategies: &[usize]) -> Option<[Grid; 2]> {
        let mut families = BTreeMap::<_, Vec<usize>>::new();
        self.problems
            .iter()
            .for_each(|&it| families.entry(self.table.problems[it].family.as_deref()).or_default().push(it));
        families.keys().flatten().next()?;
        let header =
            || ["problems"].into_iter().chain(strategies.iter().map(|&it| self.label(it))).chain(["virtual best"]);
        let [mut solved, mut par2] = [(); 2].map(|()| Grid::new(&["family"], header()));
        let shared = shared_folder(families.keys().flatten().copied());
        let rows = families.iter().map(|(family, problems)| (family.map_or("(none)", |it| &it[shared..]), problems));
        for (family, problems) in rows.chain([("(all)", &self.problems)]) {
            let totals = self.totals(problems);
            let cells = |cell: &dyn Fn(usize) -> String| {
                let columns = strategies.iter().copied().chain([self.table.strategies.len()]);
                Vec::from_iter([problems.len().to_string()].into_iter().chain(columns.map(cell)))
            };
            solved.push(&[family], cells(&|it| totals.solved[it].0.to_string()));
            par2.push(&[family], cells(&|it| self.par2(&totals, it)));
        }
        Some([solved, par2])
    }

    pub(super) fn unique(&self) -> Grid {
        let mut grid = Grid::new(&["strategy", "problem"], ["seconds"]);
        for (problem, (by, seconds)) in self.unique_solutions() {
            grid.push(&[self.label(by), self.table.problems[problem].title()], [seconds.to_string()]);
        }
        grid.rows.sort_by(|one, other| one[0].cmp(&other[0]));
        grid
    }

    /// The problems that the baseline and this strategy were both run on, with the time of each that solved it.
    pub(super) fn pairs(&self, strategy: usize) -> impl Iterator<Item = (&'a str, [Option<f64>; 2])> {
        self.problems.iter().filter_map(move |&problem| {
            let runs = Some([self.baseline, strategy].map(|it| self.table.run(it, problem)));
            let runs = runs.filter(|runs| !runs.contains(&Run::MISSING))?;
            Some((
                self.table.problems[problem].title(),
                runs.map(|run| run.solves_within(self.seconds).then_some(run.seconds)),
            ))
        })
    }

    /// What a strategy solves and the baseline does not, and the reverse, each with its time.
    pub(super) fn gains_and_losses(&self, strategy: usize) -> [Vec<(&'a str, f64)>; 2] {
        let only = |side: usize| {
            self.pairs(strategy)
                .filter_map(move |(name, times)| Some((name, times[side].filter(|_| times[1 - side].is_none())?)))
        };
        [only(1).collect(), only(0).collect()]
    }

    pub(super) fn changes(&self, strategies: &[usize]) -> Grid {
        let mut grid = Grid::new(&["strategy", "change", "problem"], ["seconds"]);
        for &strategy in strategies {
            for (change, problems) in ["gained", "lost"].into_iter().zip(self.gains_and_losses(strategy)) {
                problems
                    .into_iter()
                    .for_each(|(name, time)| grid.push(&[self.label(strategy), change, name], [time.to_string()]));
            }
        }
        grid
    }

    pub(super) fn disagreements(&self) -> Grid {
        let mut grid = Grid::new(&["problem", "expected", "say sat", "say unsat", "wrong"], []);
        for case in self.cases() {
            let [sat, unsat, wrong] = [&case.said[0], &case.said[1], &case.wrong].map(|names| names.join(", "));
            grid.push(&[&case.problem, case.expected.map_or("", |it| it.word()), &sat, &unsat, &wrong], []);
        }
        grid.rows.sort();
        grid
    }

    /// What the terminal gets.
    pub(crate) fn text(&self) -> String {
        let mut text =
            format!("Of {} problems, within {} s:\n{}", self.problems.len(), self.seconds, self.summary().text());
        for strategy in self.shown().into_iter().filter(|&strategy| strategy != self.baseline) {
            _ = writeln!(text, "\n`{}` against `{}`:", self.label(strategy), self.label(self.baseline));
            for (change, problems) in ["gained", "lost"].into_iter().zip(self.gains_and_losses(strategy)) {
                let first = if problems.len() > MOST_NAMED { ", of which the first are" } else { "" };
                _ = writeln!(text, "  {} {change}{first}", problems.len());
                problems.iter().take(MOST_NAMED).for_each(|(name, _)| _ = writeln!(text, "    {name}"));
            }
        }
        crate::tuning::printable(&text)
    }
}

/// The length of the folder that all these names start with, which says nothing of any.
fn shared_folder<'a>(mut names: impl Iterator<Item = &'a str> + Clone) -> usize {
    let first = names.next().unwrap_or_default();
    let mut ends = first.rmatch_indices('/').map(|(slash, _)| slash + 1);
    ends.find(|&end| names.clone().all(|name| name.starts_with(&first[..end]))).unwrap_or(0)
}

//! The page on what a schedule does with a table.

use std::fmt::Write;

use super::plots::{self, Curve, colour};
use super::{escaped, opening};
use crate::schedule::Schedule;
use crate::tuning::build::Validation;
use crate::tuning::simulate::{Machine, Simulator, Solution};
use crate::tuning::table::{Table, identity};

fn swatch(colour: &str) -> String {
    format!("<i style='background:{colour}'></i>")
}

pub(crate) struct Report<'a> {
    pub(crate) title: &'a str,
    pub(crate) table: &'a Table,
    pub(crate) schedule: &'a Schedule<String>,
    pub(crate) machine: Machine,
    pub(crate) validation: &'a Validation,
}

impl Report<'_> {
    pub(crate) fn html(&self) -> String {
        let (table, Machine { seconds, jobs, .. }) = (self.table, self.machine);
        let simulator = Simulator::new(self.schedule, table);
        let solutions = Vec::from_iter((0..table.problems.len()).map(|problem| simulator.solve(problem, self.machine)));
        let (solved, all, plural) =
            (solutions.iter().flatten().count(), solutions.len(), if jobs == 1 { "" } else { "s" });
        let sentence =
            format!("The schedule solves <b>{solved}</b> of {all} problems in {seconds} s on {jobs} job{plural}.");
        let mut page = opening(self.title, &sentence, table);
        let members = self.members();
        page += &self.cactus(&solutions);
        page += &self.timelines(&simulator, &members);
        page += &self.strategies(&solutions, &members);
        page + &self.cross_validation() + "</html>\n"
    }

    /// The identities of the schedule's strategies, in the order of their numbers.
    fn members(&self) -> Vec<String> {
        let mut members = Vec::new();
        for slice in self.schedule.lists().iter().flat_map(|list| &list.slices) {
            let name = identity(&slice.strategy);
            if !members.contains(&name) {
                members.push(name);
            }
        }
        members
    }

    fn cactus(&self, solutions: &[Option<Solution>]) -> String {
        let (table, seconds, all) = (self.table, self.machine.seconds, self.table.all_problems());
        let alone = |strategy: usize, colour, width| {
            let runs = all.iter().map(|&problem| table.run(strategy, problem)).filter(|run| run.solves_within(seconds));
            Curve {
                name: &table.strategies[strategy],
                colour,
                width,
                is_dashed: false,
                times: runs.map(|run| run.seconds).collect(),
            }
        };
        let best = table.best_strategy(&all, seconds);
        let mut curves =
            Vec::from_iter((0..table.strategies.len()).filter(|&it| it != best).map(|it| alone(it, "#c4c4c4", 1.0)));
        let times =
            all.iter().filter_map(|&problem| table.best_seconds(problem)).filter(|&time| time <= seconds).collect();
        curves.push(Curve { name: "virtual best", colour: "#009e73", width: 2.0, is_dashed: false, times });
        curves.push(alone(best, "#d55e00", 2.0));
        let times = solutions.iter().flatten().map(|solution| solution.seconds).collect();
        curves.push(Curve { name: "schedule", colour: "#0072b2", width: 3.0, is_dashed: false, times });
        let keys = [
            ("#0072b2", "schedule"),
            ("#d55e00", "best single strategy"),
            ("#009e73", "virtual best"),
            ("#c4c4c4", "other strategies"),
        ];
        let legend = keys.map(|(colour, name)| swatch(colour) + name).join(" &ensp; ");
        format!("<h2>Problems solved in time</h2>\n<p>{legend}</p>\n{}\n", plots::cactus(curves, seconds, false))
    }

    fn timelines(&self, simulator: &Simulator<'_>, members: &[String]) -> String {
        let mut text = String::from("<h2>Timeline</h2>\n<p class=note>The numbers are those of the table below.</p>\n");
        let mut sizes = vec![0; self.schedule.lists().len()];
        (0..self.table.problems.len()).for_each(|problem| sizes[simulator.list_of(problem, self.machine)] += 1);
        for (list, size) in self.schedule.lists().iter().zip(&sizes) {
            if sizes.len() > 1 {
                _ = writeln!(text, "<h3 class=name>{}: {size} problems</h3>", escaped(&list.when.to_string()));
            }
            text += &plots::timeline(list, members, self.machine);
        }
        text
    }

    fn strategies(&self, solutions: &[Option<Solution>], members: &[String]) -> String {
        let (table, seconds, all) = (self.table, self.machine.seconds, self.table.all_problems());
        let mut text = format!(
            "<h2>Gains and losses</h2>\n<p class=note><b>Wins</b> are the problems that a strategy is the first to solve in \
            the schedule. Run <b>alone</b> for {seconds} s, it would have these <b>gains</b> and <b>losses</b> against the \
            schedule, and solve so many that <b>no other</b> strategy does.</p>\n\
            <div class=grid><table><tr><th>no.<th class=name>strategy<th>wins<th>alone<th>gains<th>losses<th>no other\n"
        );
        let solves = |strategy, problem| table.run(strategy, problem).solves_within(seconds);
        let solvers = Vec::from_iter(all.iter().map(|&it| table.solutions(it).filter(|it| it.1 <= seconds).count()));
        let places = Vec::from_iter(members.iter().map(|member| table.place(member)));
        let number = |strategy: usize| places.iter().position(|&place| place == Some(strategy));
        let mut order = Vec::from_iter(0..table.strategies.len());
        let alone = table.counts(&all, seconds);
        order.sort_by_cached_key(|&it| (number(it).unwrap_or(usize::MAX), std::cmp::Reverse(alone[it])));
        for strategy in order {
            let count = |holds: &dyn Fn(usize) -> bool| all.iter().filter(|&&problem| holds(problem)).count();
            let cells = [
                count(&|it| solutions[it].is_some_and(|solution| solution.strategy == strategy)),
                alone[strategy],
                count(&|it| solves(strategy, it) && solutions[it].is_none()),
                count(&|it| !solves(strategy, it) && solutions[it].is_some()),
                count(&|it| solves(strategy, it) && solvers[it] == 1),
            ];
            let label = number(strategy).map_or(String::new(), |at| format!("{}{}", swatch(colour(at)), at + 1));
            let (name, cells) =
                (escaped(&table.strategies[strategy]), cells.map(|cell| format!("<td>{cell}")).concat());
            _ = writeln!(text, "<tr><td class=name style='white-space:nowrap'>{label}<td class=name>{name}{cells}");
        }
        text + "</table></div>\n"
    }

    fn cross_validation(&self) -> String {
        let Validation { on_all, cross_validated, folds, .. } = self.validation;
        let mut text = format!(
            "<h2>Cross-validation</h2>\n<p class=note>The problems are cut into {folds} folds, and each fold is counted by \
            a choice that was made without it. Expect that share of new problems of this kind.</p>\n\
            <div class=grid><table><tr><th><th>on all problems<th>cross-validated\n"
        );
        for (at, (label, count)) in on_all.labelled().into_iter().enumerate() {
            let held_out = cross_validated.map_or("-".into(), |counts| counts.labelled()[at].1.to_string());
            _ = writeln!(text, "<tr><td class=name>{label}<td>{count}<td>{held_out}");
        }
        text + "</table></div>\n"
    }
}

//! A `rewrite` step, along the moves by which the kernel accepts it.

use super::{StepId, Task, Translator, Values};
use crate::logic::{Args, Op, SortId, TermId};
use crate::proof::LineId;
use crate::proof::kernel::compare::{Move, Pair, moves, polarity_below};
use crate::proof::kernel::{atom, levels};

impl Translator<'_> {
    pub(super) fn rewritten_line(&mut self, line: LineId, values: &Values) -> Option<Vec<StepId>> {
        let (formula, parents) = (self.lines[line].formula, self.lines[line].parents.clone());
        let premises: Args = parents.iter().map(|&parent| self.lines[parent].formula).collect();
        let found = self.moves.entry(line).or_insert_with(|| moves(self.terms, premises[0], &premises[1..], formula));
        let pair = found.as_ref()?.0;
        let level = levels(self.terms, premises[0]).iter().position(|&it| it == pair.0)?;
        let mut facts = vec![self.stated(parents[0], level, values)];
        facts.extend(self.rewritten(line, pair, values));
        Some(facts)
    }

    /// The promises about a part of the parent and the part of the line that it has become.
    fn rewritten(&mut self, line: LineId, pair @ (from, to, polarity): Pair, values: &Values) -> Vec<StepId> {
        if from == to || polarity.map(TermId::of_bool) == Some(to) {
            return Vec::new();
        }
        let [from, to] = [from, to].map(|term| self.close(term, values));
        let clauses: Vec<(bool, Args)> = match self.terms.sort(from) {
            _ if from == to => Vec::new(),
            SortId::BOOL => {
                let both = [(true, [self.terms.not(from), to]), (false, [self.terms.not(to), from])];
                both.iter().filter(|it| polarity != Some(!it.0)).map(|it| (it.0, it.1[..].into())).collect()
            }
            _ => vec![(true, [self.equation(from, to)][..].into())],
        };
        let promise = |(is_forward, clause): (bool, Args)| {
            self.promise(Task::Rewrite { line, pair, is_forward }, &clause, || values.clone())
        };
        clauses.into_iter().map(promise).collect()
    }

    pub(super) fn rewrite(
        &mut self,
        clause: &[TermId],
        line: LineId,
        (pair @ (from, to, polarity), is_forward): (Pair, bool),
        values: &Values,
    ) -> Option<StepId> {
        let mut facts = Vec::new();
        match ((*self.moves[&line].as_ref()?.1.get(&pair)?)?, self.parts(from), self.parts(to)) {
            (Move::Left(next), ..) => {
                facts.push(self.equation_for(line, [from, next], values)?);
                facts.extend(self.rewritten(line, (next, to, polarity), values));
            }
            (Move::Right(next), ..) => {
                facts.push(self.equation_for(line, [to, next], values)?);
                facts.extend(self.rewritten(line, (from, next, polarity), values));
            }
            (Move::Below, Some((is_universal, _, ours)), Some((.., theirs))) => {
                let [strong, weak] = if is_forward == is_universal { [to, from] } else { [from, to] };
                let (strong, mut values) = (self.close(strong, values), values.clone());
                facts.push(self.choose(strong, &mut values).0);
                facts.push(self.instance(weak, &values));
                facts.extend(self.rewritten(line, (ours, theirs, polarity), &values));
            }
            (Move::Below, ..) if self.terms.op(from) == self.terms.op(to) => {
                for at in 0..self.terms.args(from).len() {
                    let [ours, theirs] = [from, to].map(|term| self.terms.args(term)[at]);
                    facts.extend(self.rewritten(
                        line,
                        (ours, theirs, polarity_below(self.terms, from, at, polarity)),
                        values,
                    ));
                }
            }
            (Move::Below, ..) => facts = self.links_within(clause),
        }
        self.prove(clause, &facts)
    }

    /// The promise of the parent that rewrites the first of these to the second.
    fn equation_for(&mut self, line: LineId, sides: [TermId; 2], values: &Values) -> Option<StepId> {
        let says = |&level: &TermId| {
            let (atom, positive) = atom(self.terms, level);
            [atom, TermId::of_bool(positive)] == sides
                || self.terms.op(level) == Op::Eq && *self.terms.args(level) == sides
        };
        let place =
            |&parent: &LineId| Some((parent, levels(self.terms, self.lines[parent].formula).iter().position(says)?));
        let (parent, level) = self.lines[line].parents[1..].iter().find_map(place)?;
        Some(self.stated(parent, level, values))
    }
}

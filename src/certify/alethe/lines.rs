//! The lines of our proof, each at given values of its variables.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{StepId, Task, Translator, Values};
use crate::logic::{Args, Op, TermId};
use crate::proof::alethe::Assertion;
use crate::proof::kernel::compare::alike;
use crate::proof::kernel::{atom, levels};
use crate::proof::{Bindings, Inference, Line, LineId};

/// Instances of instances multiply. So after this many, a line is proved once for all values.
const MOST_INSTANCES: u32 = 8;
/// The same for a line with a function of ours. With variables for arguments, Isabelle cannot read one.
const MOST_INSTANCES_WITH_DEFINED: u32 = 100;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Form {
    Formula,
    /// A disjunction is taken apart.
    Clause,
    /// A formula at the values that prove it for all.
    General,
}

impl Translator<'_> {
    /// Defines the new symbols, and leads each input back to its assertion.
    pub(super) fn introduce(&mut self, assertions: &FxHashMap<usize, Assertion>) {
        let mut sources = FxHashMap::default();
        for line in self.lines.ids() {
            match self.lines[line].inference {
                Inference::Define(symbol) => {
                    let sides = self.terms.args(self.terms.matrix(self.lines[line].formula));
                    self.notation.definitions.insert(symbol, (self.terms.args(sides[0]).into(), sides[1]));
                }
                Inference::Skolemize { term, .. } => self.define_skolem(line, term),
                Inference::Input(place) => {
                    let Some(assertion) = assertions.get(&(place as usize)) else { continue };
                    let source = *sources.entry(place).or_insert_with(|| self.assume(assertion));
                    self.lines[line].parents = vec![source];
                }
                _ => {}
            }
        }
    }

    /// A line for the assertion, if possible in the operators of the store.
    fn assume(&mut self, &Assertion { ref name, assumed, term }: &Assertion) -> LineId {
        let mut step = self.step("assume", &[assumed], &[]);
        self.assertions.insert(step, name.clone());
        let mut formula = assumed;
        if let Some(term) = term {
            let mut facts = vec![step];
            facts.extend(self.renamed(assumed, term));
            let (expanded, equivalence) = self.without_lets(term);
            facts.extend(equivalence);
            (step, formula) = self.prove(&[expanded], &facts).map_or((step, formula), |step| (step, expanded));
        }
        let line = self.lines.push(Line { name: None, formula, inference: Inference::Assume, parents: Vec::new() });
        self.given.insert(line, step);
        match self.plain(formula) {
            plain if plain == formula => line,
            formula => {
                self.lines.push(Line { name: None, formula, inference: Inference::Simplify, parents: vec![line] })
            }
        }
    }

    /// The promise of a line below so many quantifiers.
    pub(super) fn stated(&mut self, line: LineId, level: usize, values: &Values) -> StepId {
        self.stated_as(line, level, Form::Formula, values)
    }

    fn stated_as(&mut self, line: LineId, level: usize, form: Form, values: &Values) -> StepId {
        let (formula, is_general) = (levels(self.terms, self.lines[line].formula)[level], form == Form::General);
        let mut clause = if form == Form::Clause { self.terms.operands(Op::Or, formula) } else { [formula][..].into() };
        clause.retain(|literal| *literal != TermId::FALSE);
        clause.iter_mut().for_each(|literal| *literal = self.close(*literal, values));
        let free = Args::from(self.terms.free_vars(formula));
        let own = || free.iter().filter_map(|var| Some((*var, *values.get(var)?))).collect();
        self.promise(Task::Line { line, level, is_general }, &clause, own)
    }

    /// The promises of a line at each level, innermost first.
    fn stated_at_all_levels(&mut self, line: LineId, form: Form, values: &Values) -> Vec<StepId> {
        let count = levels(self.terms, self.lines[line].formula).len();
        (0..count).rev().map(|level| self.stated_as(line, level, form, values)).collect()
    }

    /// The promise of a line below all its quantifiers, and that formula.
    fn stated_body(&mut self, line: LineId, values: &Values) -> (StepId, TermId) {
        let levels = levels(self.terms, self.lines[line].formula);
        (self.stated(line, levels.len() - 1, values), self.close(levels[levels.len() - 1], values))
    }

    pub(super) fn derive(
        &mut self,
        clause: &[TermId],
        line: LineId,
        (level, is_general): (usize, bool),
        values: &Values,
    ) -> Option<StepId> {
        let levels = levels(self.terms, self.lines[line].formula);
        let (&body, quantified) = levels.split_last()?;
        let mut facts = Vec::from_iter(quantified[..level].iter().map(|&formula| self.instance(formula, values)));
        if let Some(&step) = self.given.get(&line) {
            facts.push(step);
        } else if level < quantified.len() {
            let (mut values, formula) = (values.clone(), self.close(levels[level], values));
            let equivalence = self.choose(formula, &mut values).0;
            facts = vec![equivalence, self.stated_as(line, level + 1, Form::General, &values)];
        } else if level > 0 && !is_general && self.has_many_instances(line) {
            facts.push(self.stated(line, 0, values));
        } else {
            return self.follow(clause, line, body, values, facts);
        }
        self.prove(clause, &facts)
    }

    fn has_many_instances(&mut self, line: LineId) -> bool {
        *self.instances.entry(line) += 1;
        let is_function = |symbol| self.notation.definitions.get(&symbol).is_some_and(|it| !it.0.is_empty());
        self.instances[line] > MOST_INSTANCES_WITH_DEFINED
            || self.instances[line] > MOST_INSTANCES
                && !self.terms.symbols_of(self.lines[line].formula).into_iter().any(is_function)
    }

    /// Does what the line's rule does. The `facts` lead from each level of the line to its body.
    fn follow(
        &mut self,
        clause: &[TermId],
        line: LineId,
        body: TermId,
        values: &Values,
        mut facts: Vec<StepId>,
    ) -> Option<StepId> {
        let (Line { inference, parents, .. }, mut values) = (self.lines[line].clone(), values.clone());
        let mut own = Vec::new();
        match inference {
            Inference::Input(_) => own = self.instance_of(line, *parents.first()?, &[], &values)?,
            Inference::Instantiate(bindings) => own = self.instance_of(line, parents[0], &bindings, &values)?,
            Inference::Define(_) => own.push(self.tautology("refl", clause, &[])),
            Inference::Skolemize { .. } => own = self.skolemize(line, &values)?,
            Inference::Rewrite => own = self.rewritten_line(line, &values)?,
            Inference::Resolution => {
                parents.iter().for_each(|&it| own.extend(self.stated_at_all_levels(it, Form::Clause, &values)))
            }
            Inference::Clausify => {
                let mut fixed = FxHashSet::from_iter(self.terms.free_vars(body).iter().copied());
                self.choose_in(body, false, (&mut fixed, &mut values), &mut own);
                parents
                    .iter()
                    .for_each(|&parent| own.extend(self.stated_at_all_levels(parent, Form::Formula, &values)));
                let bodies = parents.iter().map(|&parent| self.terms.matrix(self.lines[parent].formula)).chain([body]);
                let mut inner = self.terms.subterms(bodies, |term| self.terms.is_quantified(term));
                inner.retain(|&term| self.terms.binder(term).is_some());
                own.extend(inner.into_iter().map(|formula| self.instance(formula, &values)));
            }
            Inference::Saturate(_, instances) => {
                for (&parent, bindings) in parents.iter().zip(&instances) {
                    let values = self.composed(bindings, &values);
                    own.push(self.stated_at_all_levels(parent, Form::Clause, &values)[0]);
                }
            }
            Inference::Simplify => {
                let goal = self.close(body, &values);
                let goal = self.peel(goal, true, &mut values, &mut own)?;
                let (step, given) = parents.first().map(|&parent| self.stated_body(parent, &values)).unzip();
                let given = self.peel(given.unwrap_or(TermId::TRUE), false, &mut values, &mut own)?;
                own.extend(step.into_iter().chain(self.links_between(given, goal)?));
            }
            Inference::Axiom => {
                let axiom = self.close(body, &values);
                own = self.quantifier_axiom(axiom).unwrap_or_else(|| self.links_within(clause));
            }
            Inference::Arithmetic(_) => {
                return self.prove(clause, &[]).or_else(|| {
                    let links = self.links_within(clause);
                    self.prove(clause, &links)
                });
            }
            Inference::Congruence => {}
            _ => return None,
        }
        own.append(&mut facts);
        self.prove(clause, &own)
    }

    /// The values of a parent's variables, in its instance by these bindings.
    fn composed(&mut self, bindings: &[(TermId, TermId)], values: &Values) -> Values {
        let bound: Bindings = bindings.iter().map(|&(var, term)| (var, self.close(term, values))).collect();
        values.clone().into_iter().chain(bound).collect()
    }

    fn instance_of(
        &mut self,
        line: LineId,
        parent: LineId,
        bindings: &[(TermId, TermId)],
        values: &Values,
    ) -> Option<Vec<StepId>> {
        let [ours, theirs] = [line, parent].map(|it| levels(self.terms, self.lines[it].formula));
        let (mut from, mut to) = (0..theirs.len()).rev().find_map(|from| {
            let instance = self.terms.bind(theirs[from], bindings);
            Some((from, ours.iter().rposition(|&level| alike(self.terms, instance, level))?))
        })?;
        let mut inner = self.composed(bindings, values);
        // Below there the two differ in the names of their variables.
        while from + 1 < theirs.len() && to + 1 < ours.len() {
            let [old, new] = [theirs[from], ours[to]].map(|it| self.terms.binder(it).map(|it| Args::from(it.vars)));
            inner.extend(old?.into_iter().zip(new?).map(|(old, new)| (old, self.close(new, values))));
            (from, to) = (from + 1, to + 1);
        }
        let [given, goal] = [self.close(theirs[from], &inner), self.close(ours[to], values)];
        Some([self.stated(parent, from, &inner)].into_iter().chain(self.renamed(given, goal)).collect())
    }

    /// Takes counterexamples to the quantifiers that the truth value of a formula decides, as `clausify` does.
    fn choose_in(
        &mut self,
        formula: TermId,
        value: bool,
        (fixed, values): (&mut FxHashSet<TermId>, &mut Values),
        facts: &mut Vec<StepId>,
    ) {
        let (mut waiting, mut seen) = (vec![(formula, value)], FxHashSet::default());
        while let Some((formula, value)) = waiting.pop() {
            let (formula, positive) = atom(self.terms, formula);
            let (op, value) = (self.terms.op(formula), value == positive);
            match self.terms.binder(formula) {
                _ if !self.terms.is_quantified(formula) || !seen.insert(formula) => {}
                Some(it) if matches!(op, Op::Forall(_)) != value && it.vars.iter().all(|var| !fixed.contains(var)) => {
                    fixed.extend(it.vars);
                    waiting.push((it.body, value));
                    let closed = self.close(formula, values);
                    facts.push(self.choose(closed, values).0);
                }
                None if op == if value { Op::And } else { Op::Or } => {
                    waiting.extend(self.terms.args(formula).iter().rev().map(|&part| (part, value)));
                }
                _ => {}
            }
        }
    }

    /// For a hole in a line: what it is about, and what it rests on.
    pub(super) fn excuse(&mut self, line: LineId) -> (&'static str, Vec<StepId>) {
        let mut parents = self.lines[line].parents.clone();
        let subject = match self.lines[line].inference {
            Inference::Input(_) => "reading an assertion",
            Inference::Symmetry => "symmetry",
            Inference::Induction => "induction",
            Inference::Discharge => {
                // Its parents hold only under an assumption, so it rests on the inputs below them.
                let (mut seen, mut waiting) = (FxHashSet::default(), std::mem::take(&mut parents));
                while let Some(line) = waiting.pop() {
                    match self.lines[line].inference {
                        _ if !seen.insert(line) => {}
                        Inference::Input(_) => parents.push(line),
                        _ => waiting.extend(&self.lines[line].parents),
                    }
                }
                "induction"
            }
            _ => "theories",
        };
        (subject, parents.into_iter().map(|parent| self.stated(parent, 0, &Values::default())).collect())
    }
}

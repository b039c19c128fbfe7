//! The two ways into a closed quantified formula: it equals its body at its witnesses, and it bounds each instance.

use rustc_hash::FxHashMap;

use super::{StepId, Subproof, Task, Translator, Values};
use crate::logic::{Args, Op, Rational, SortId, SymbolKind, TermId, deep};
use crate::proof::alethe::Sign;
use crate::proof::kernel::axioms::points;
use crate::proof::kernel::compare::alike;
use crate::proof::kernel::levels;
use crate::proof::{Bindings, LineId};

impl Translator<'_> {
    /// Puts in a value for each free variable. Unlike substitution it renames nothing, so that a bound variable is
    /// still the one that other lines know.
    pub(super) fn close(&mut self, term: TermId, values: &Values) -> TermId {
        let free = Args::from(self.terms.free_vars(term));
        let value = |var: TermId| (var, values.get(&var).copied().unwrap_or_else(|| self.arbitrary(var)));
        let bindings: Bindings = free.into_iter().map(value).collect();
        self.closed(term, &bindings, &mut bindings.iter().copied().collect())
    }

    fn closed(&mut self, term: TermId, bindings: &[(TermId, TermId)], done: &mut FxHashMap<TermId, TermId>) -> TermId {
        let is_free = |binding: &(TermId, TermId)| self.terms.free_vars(term).contains(&binding.0);
        if let Some(result) = done.get(&term).copied().or((!bindings.iter().any(is_free)).then_some(term)) {
            return result;
        }
        let hides = self.terms.binder(term).is_some_and(|binder| bindings.iter().any(|it| binder.vars.contains(&it.0)));
        let result = if hides {
            let visible: Bindings = bindings.iter().copied().filter(is_free).collect();
            self.closed(term, &visible, &mut visible.iter().copied().collect())
        } else {
            let mut args = Args::from(self.terms.args(term));
            deep(|| args.iter_mut().for_each(|arg| *arg = self.closed(*arg, bindings, done)));
            self.terms.make(self.terms.op(term), &args)
        };
        *done.entry(term).or_insert(result)
    }

    /// The value of a variable of which nothing is asked.
    fn arbitrary(&mut self, var: TermId) -> TermId {
        let sort = self.terms.sort(var);
        self.arbitrary.get(&sort).copied().unwrap_or_else(|| {
            let value = match sort {
                SortId::BOOL => TermId::FALSE,
                _ if sort.is_numeric() => self.terms.number(Rational::ZERO, sort),
                _ => {
                    let (var, constant) = (self.terms.fresh_var(sort), self.constant(sort));
                    let anything = self.terms.quantify(false, &[var], TermId::TRUE, &[]);
                    self.define_witness(anything, &[constant]);
                    constant
                }
            };
            *self.arbitrary.entry(sort).or_insert(value)
        })
    }

    fn constant(&mut self, sort: SortId) -> TermId {
        let symbol = self.terms.declare("", &[], sort, SymbolKind::Skolem);
        self.terms.app(symbol, &[])
    }

    /// Whether it is universal, its variables and its body.
    pub(super) fn parts(&self, formula: TermId) -> Option<(bool, Args, TermId)> {
        let binder = self.terms.binder(formula)?;
        Some((matches!(self.terms.op(formula), Op::Forall(_)), binder.vars.into(), binder.body))
    }

    /// Defines the last of these terms, which are for the first variables of a formula, as Alethe demands.
    fn define_witness(&mut self, formula: TermId, witnesses: &[TermId]) {
        let (Some((is_universal, vars, body)), Some((&last, earlier))) = (self.parts(formula), witnesses.split_last())
        else {
            return;
        };
        let (at, sort) = (earlier.len(), self.terms.sort(last));
        let rest = self.terms.quantify(is_universal, &vars[at + 1..], body, &[]);
        let rest = self.terms.substitute(rest, &vars[..at], earlier);
        let condition = if is_universal { self.not(rest) } else { rest };
        let exists = self.terms.quantify(false, &vars[at..=at], condition, &[]);
        let choice = self.notation.apply(self.terms, Sign::Choice, &[exists], sort);
        if let Op::App(symbol) = self.terms.op(last) {
            self.notation.definitions.insert(symbol, (self.terms.args(last).into(), choice));
        }
    }

    /// Equates a closed formula with its body at its own witnesses, which become the values of its variables.
    /// Returns the step, and that body.
    pub(super) fn choose(&mut self, formula: TermId, values: &mut Values) -> (StepId, TermId) {
        let vars = self.parts(formula).map(|it| it.1).unwrap_or_default();
        let (witnesses, step) = self.witnesses.get(&formula).cloned().unwrap_or_else(|| {
            let witnesses: Args = vars.iter().map(|&var| self.constant(self.terms.sort(var))).collect();
            (1..=vars.len()).for_each(|count| self.define_witness(formula, &witnesses[..count]));
            let step = self.witnessed(formula, &witnesses);
            self.witnesses.entry(formula).or_insert((witnesses, step)).clone()
        });
        values.extend(vars.into_iter().zip(witnesses));
        (step, self.terms.args(self.steps[step].clause[0])[1])
    }

    fn witnessed(&mut self, formula: TermId, witnesses: &[TermId]) -> StepId {
        let (is_universal, vars, body) = self.parts(formula).expect("only a quantifier has witnesses");
        let values: Bindings = vars.into_iter().zip(witnesses.iter().copied()).collect();
        let instance = self.close(body, &values.iter().copied().collect());
        let [inner, outer] = [body, formula].map(|left| self.equation(left, instance));
        let last = self.step("refl", &[inner], &[]);
        let rule = if is_universal { "sko_forall" } else { "sko_ex" };
        self.closing(rule, &[outer], Subproof { values, last, ..Subproof::default() })
    }

    /// The promise that a universal formula implies its body, or that an existential one follows from it.
    pub(super) fn instance(&mut self, formula: TermId, values: &Values) -> StepId {
        let (is_universal, vars, body) = self.parts(formula).expect("only a quantifier has instances");
        let [formula, body] = [formula, body].map(|it| self.close(it, values));
        let clause = if is_universal { [self.not(formula), body] } else { [self.not(body), formula] };
        let own = || vars.iter().filter_map(|var| Some((*var, *values.get(var)?))).collect();
        self.promise(Task::Instance(formula), &clause, own)
    }

    pub(super) fn instantiate(&mut self, clause: &[TermId], formula: TermId, values: &Values) -> Option<StepId> {
        let (is_universal, vars, mut body) = self.parts(formula)?;
        body = if is_universal { body } else { self.not(body) };
        let universal = self.terms.quantify(true, &vars, body, &[]);
        let literals = [self.not(universal), self.close(body, values)];
        let (disjunction, args) = (self.terms.make(Op::Or, &literals), vars.iter().map(|&it| self.close(it, values)));
        let args: Args = args.collect();
        let whole = self.tautology("forall_inst", &[disjunction], &args);
        let split = self.step("or", &literals, &[whole]);
        if is_universal {
            return Some(split);
        }
        let duality = self.equation(formula, literals[0]);
        let duality = self.tautology("connective_def", &[duality], &[]);
        self.prove(clause, &[duality, split])
    }

    /// The equivalence of formulas that differ in the names of their variables and the sides of their equations.
    pub(super) fn renamed(&mut self, left: TermId, right: TermId) -> Option<StepId> {
        let equation = (left != right).then(|| self.equation(left, right))?;
        Some(self.tautology("refl", &[equation], &[]))
    }

    /// The formula that an instance of our axiom of choice is about: some values make the body as true as that.
    fn subject_of_choice(&mut self, axiom: TermId) -> Option<TermId> {
        let body = self.parts(axiom).filter(|it| !it.0 && self.terms.op(it.2) == Op::Eq)?.2;
        let subject = self.terms.args(body)[0];
        let (_, vars, body) = self.parts(subject)?;
        let decides = self.equation(subject, body);
        let expected = self.terms.quantify(false, &vars, decides, &[]);
        alike(self.terms, axiom, expected).then_some(subject)
    }

    /// We take one witness in each step, and Alethe takes all of a quantifier at once.
    pub(super) fn define_skolem(&mut self, line: LineId, term: TermId) {
        let parent = self.lines[line].parents[0];
        let existential = self.terms.matrix(self.lines[parent].formula);
        let begun =
            self.skolemizations.get(&parent).filter(|it| self.parts(it.0).is_some_and(|q| it.1.len() < q.1.len()));
        let (subject, mut witnesses, premise) = begun.cloned().unwrap_or_else(|| {
            let subject = self.subject_of_choice(existential);
            (subject.unwrap_or(existential), Args::new(), subject.is_none().then_some(parent))
        });
        witnesses.push(term);
        self.define_witness(subject, &witnesses);
        self.skolemizations.insert(line, (subject, witnesses, premise));
    }

    pub(super) fn skolemize(&mut self, line: LineId, values: &Values) -> Option<Vec<StepId>> {
        let (subject, mut witnesses, premise) = self.skolemizations[&line].clone();
        self.parts(subject).filter(|it| it.1.len() == witnesses.len())?;
        witnesses.iter_mut().for_each(|term| *term = self.close(*term, values));
        let subject = self.close(subject, values);
        let mut facts = vec![self.witnessed(subject, &witnesses)];
        let mut proved = self.steps[facts[0]].clause[0];
        if let Some(premise) = premise {
            facts.push(self.stated(premise, levels(self.terms, self.lines[premise].formula).len() - 1, values));
            proved = self.terms.args(proved)[1];
        }
        let stated: Args =
            levels(self.terms, self.lines[line].formula).iter().map(|&it| self.close(it, values)).collect();
        facts.extend(self.renamed(proved, stated.into_iter().rfind(|&it| alike(self.terms, proved, it))?));
        Some(facts)
    }

    /// What a closed instance of one of our axioms of quantifiers follows from.
    pub(super) fn quantifier_axiom(&mut self, axiom: TermId) -> Option<Vec<StepId>> {
        let mut values = Values::default();
        if let Some(subject) = self.subject_of_choice(axiom) {
            let (step, (_, own, body)) = (self.choose(subject, &mut values).0, self.parts(axiom)?);
            let values = own.into_iter().zip(self.parts(subject)?.1).map(|(own, var)| (own, values[&var])).collect();
            let body = self.close(body, &values);
            let renaming = self.renamed(self.steps[step].clause[0], body);
            return Some([step, self.instance(axiom, &values)].into_iter().chain(renaming).collect());
        }
        let (Op::Eq, &[subject, other]) = (self.terms.op(axiom), self.terms.args(axiom)) else { return None };
        let vars = self.parts(subject)?.1;
        if let Some(facts) = self.one_point(subject, other) {
            return Some(facts);
        }
        // The quantifier has moved inwards. A witness of any of its copies will do for all.
        let mut copies =
            self.terms.subterms([axiom], |term| self.terms.is_quantified(term) && self.terms.is_closed(term));
        copies.retain(|&term| self.terms.binder(term).is_some_and(|binder| *binder.vars == *vars));
        let mut facts = Vec::new();
        for &copy in &copies {
            facts.push(self.choose(copy, &mut values).0);
            let partners = if copy == subject { &copies[..] } else { &[subject] };
            facts.extend(partners.iter().map(|&partner| self.instance(partner, &values)));
        }
        Some(facts)
    }

    fn one_point(&mut self, subject: TermId, other: TermId) -> Option<Vec<StepId>> {
        let (is_universal, vars, body) = self.parts(subject)?;
        points(self.terms, is_universal, &vars, body).into_iter().find_map(|(var, value)| {
            let variables: Args = vars.iter().copied().filter(|&it| it != var).collect();
            let instance = self.terms.substitute(body, &[var], &[value]);
            let shorter = self.terms.quantify(is_universal, &variables, instance, &[]);
            alike(self.terms, shorter, other).then(|| {
                let [inner, outer] = [(body, instance), (subject, shorter)].map(|it| self.equation(it.0, it.1));
                let last = self.step("refl", &[inner], &[]);
                let subproof = Subproof { variables, values: vec![(var, value)], last, ..Subproof::default() };
                [self.closing("onepoint", &[outer], subproof)].into_iter().chain(self.renamed(shorter, other)).collect()
            })
        })
    }
}

//! The proof checker: the rules that bring in formulas and symbols are here, and the others are in the kernel.
//!
//! A line holds for all values of its outermost variables. So the rules look below those, and treat
//! a variable of one name as one constant.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Args, Builtin, Id, IdVec, Memo, Op, Role, SymbolId, SymbolKind, TermId};
use crate::problem::Problem;
use crate::proof::kernel::compare::{self, alike};
use crate::proof::kernel::normal::Normalizer;
use crate::proof::kernel::{Verdict, arithmetic, axioms, congruence, induction, levels, propagate, require, symmetry};
use crate::proof::{Bindings, Inference, Line, LineId, Proof};

/// Accepts a refutation of the axioms and the negated conjectures, or names its first bad step.
pub(crate) fn proof(problem: &mut Problem, proof: &Proof) -> Result<(), String> {
    if let Some(higher) = &mut problem.higher {
        super::lowering::check(higher, &problem.terms)?;
    }
    let (formulas, goals, assumptions, parts, memo, seen, symbols, normalizer) = Default::default();
    let mut conjectures = FxHashMap::<_, Vec<usize>>::default();
    for (place, input) in problem.inputs.iter().enumerate().filter(|(_, input)| input.role == Role::Conjecture) {
        conjectures.entry(input.name.clone()).or_default().push(place);
    }
    let mut checker = Checker {
        problem,
        conjectures,
        formulas,
        goals,
        assumptions,
        parts,
        memo,
        seen,
        symbols,
        values: 0,
        normalizer,
    };
    (0..checker.problem.inputs.len()).for_each(|place| checker.mention(checker.problem.inputs[place].formula));
    for (id, line) in proof.lines.ids().zip(proof.lines.iter()) {
        checker.line(id, line).map_err(|cause| match &line.name {
            Some(name) => format!("step {name}: {cause}"),
            None => format!("step {}: {cause}", id.index() + 1),
        })?;
    }
    match proof.lines.ids().next_back() {
        Some(last) if checker.assumptions.contains_key(&last) => Err("an assumption is never discharged".into()),
        Some(last) if checker.formulas[last] == TermId::FALSE && !checker.goals.contains_key(&last) => Ok(()),
        _ => Err("the proof does not end in $false".into()),
    }
}

struct Checker<'a> {
    problem: &'a mut Problem,
    formulas: IdVec<LineId, TermId>,
    /// The places of the conjectures, by name.
    conjectures: FxHashMap<Option<Box<str>>, Vec<usize>>,
    /// The lines that are to be proved rather than true, each with the conjectures in it.
    goals: FxHashMap<LineId, BTreeSet<usize>>,
    /// The lines that hold only under assumptions, each with those.
    assumptions: FxHashMap<LineId, BTreeSet<LineId>>,
    parts: propagate::Parts,
    memo: Memo,
    /// The terms and symbols of the problem and of the lines so far.
    seen: IdVec<TermId, bool>,
    symbols: FxHashSet<SymbolId>,
    /// How many of them are distinct objects.
    values: usize,
    normalizer: Normalizer,
}

impl Checker<'_> {
    fn line(&mut self, id: LineId, line: &Line) -> Verdict {
        require(line.parents.iter().all(|&parent| parent < id), "a parent comes after it")?;
        let takes_goals = matches!(line.inference, Inference::Conjoin | Inference::Negate);
        let fits = |parent| self.goals.contains_key(parent) == takes_goals;
        require(line.parents.iter().all(fits), "only conjectures are negated, and nothing else follows from one")?;
        let formula = self.plain(line.formula);
        require(self.problem.terms.is_closed(formula), "a variable is not bound")?;
        let values = self.values;
        self.infer(id, line, formula)?;
        self.track_assumptions(id, line)?;
        self.mention(formula);
        self.formulas.push(formula);
        // Two new distinct objects would deny that the domain may have just one element.
        require(self.values == values, "it has a distinct object that the problem lacks")
    }

    fn track_assumptions(&mut self, id: LineId, line: &Line) -> Verdict {
        let mut open: BTreeSet<LineId> =
            line.parents.iter().flat_map(|it| self.assumptions.get(it)).flatten().copied().collect();
        match line.inference {
            Inference::Assume => _ = open.insert(id),
            // Only an assumption rests on itself.
            Inference::Discharge => require(open.remove(&line.parents[0]), "its first parent is no assumption")?,
            _ => {}
        }
        self.assumptions.extend((!open.is_empty()).then_some((id, open)));
        Ok(())
    }

    fn infer(&mut self, id: LineId, line: &Line, formula: TermId) -> Verdict {
        let parents: Vec<TermId> = line.parents.iter().map(|&parent| self.formulas[parent]).collect();
        let terms = &mut self.problem.terms;
        let literals = terms.operands(Op::Or, terms.matrix(formula));
        match (&line.inference, &parents[..]) {
            (&Inference::Input(place), []) => self.input(id, place as usize, formula),
            (Inference::Conjoin, [_, _, ..]) => {
                self.goals.insert(id, line.parents.iter().flat_map(|parent| &self.goals[parent]).copied().collect());
                let all = terms.make(Op::And, &parents);
                require(alike(terms, all, formula), "it is not the conjunction of its parents")
            }
            (Inference::Negate, [_]) => {
                let all = self.problem.inputs.iter().filter(|input| input.role == Role::Conjecture).count();
                require(self.goals[&line.parents[0]].len() == all, "a conjecture is left out")?;
                let negation = terms.make(Op::Not, &parents);
                require(alike(terms, negation, formula), "it is not the negation of its parent")
            }
            (&Inference::Define(symbol), []) => self.define(symbol, formula),
            (&Inference::Skolemize { var, term }, &[parent]) => self.skolemize(parent, var, term, formula),
            (Inference::Instantiate(bindings), &[parent]) => self.instantiate(parent, bindings, formula),
            (Inference::Saturate(_, instances), [_, ..]) if instances.len() == parents.len() => {
                self.saturate(&parents, instances, formula)
            }
            (Inference::Rewrite, [parent, equations @ ..]) => require(
                compare::rewrites(terms, *parent, equations, formula),
                "the other parents do not rewrite the first one to it",
            ),
            (Inference::Resolution, [_, ..]) => {
                require(propagate::resolves(terms, &parents, formula), "unit propagation finds no conflict")
            }
            (Inference::Clausify, _) if self.parts.takes_one(terms, &parents, formula) => Ok(()),
            (Inference::Clausify, _) => {
                require(propagate::clausifies(terms, &parents, formula), "propagation finds no conflict")
            }
            (Inference::Simplify, [] | [_]) => {
                let parent = parents.first().copied().unwrap_or(TermId::TRUE);
                require(self.normalizer.agree(terms, parent, formula), "its normal form is not that of its parent")
            }
            (Inference::Congruence, []) => {
                require(congruence::close(terms, &literals).is_err(), "congruence closure finds no conflict")
            }
            (Inference::Arithmetic(coefficients), []) => {
                arithmetic::combine(&mut self.normalizer, terms, &literals, coefficients)
            }
            (Inference::Assume, []) => Ok(()),
            (Inference::Discharge, &[assumption, TermId::FALSE]) => {
                let negation = terms.make(Op::Not, &[formula]);
                require(alike(terms, negation, assumption), "it is not what its first parent negates")
            }
            (Inference::Induction, []) => {
                require(induction::is_axiom(terms, formula), "it is no instance of induction")
            }
            (Inference::Symmetry, [_, ..]) => symmetry::breaks(&mut self.normalizer, terms, &parents, formula),
            (Inference::Axiom, []) => require(axioms::is_axiom(terms, formula), "it is no instance of an axiom"),
            _ => Err("its rule takes another number of parents"),
        }
    }

    fn input(&mut self, id: LineId, place: usize, formula: TermId) -> Verdict {
        let input = self.problem.inputs.get(place).ok_or("the problem has no such formula")?;
        if input.role == Role::Conjecture {
            // A file may repeat a conjecture under one name, and a leaf cannot say which copy it means.
            let is_copy = |&at: &usize| alike(&self.problem.terms, self.problem.inputs[at].formula, input.formula);
            self.goals.insert(id, self.conjectures[&input.name].iter().copied().filter(is_copy).collect());
        }
        let original = self.plain(input.formula);
        require(alike(&self.problem.terms, original, formula), "it differs from the problem's formula")
    }

    fn define(&mut self, symbol: SymbolId, formula: TermId) -> Verdict {
        let terms = &self.problem.terms;
        let equation = terms.matrix(formula);
        let (Op::Eq, &[head, body]) = (terms.op(equation), terms.args(equation)) else {
            return Err("a definition is an equation or an equivalence");
        };
        let vars = terms.args(head);
        let is_general = vars.iter().all(|&var| matches!(terms.op(var), Op::Var(_)))
            && terms.free_vars(head).len() == vars.len()
            && terms.free_vars(body).iter().all(|var| vars.contains(var));
        require(terms.op(head) == Op::App(symbol) && is_general, "its left side is not the symbol on the variables")?;
        self.mention(body);
        self.fresh(symbol)
    }

    fn skolemize(&mut self, parent: TermId, var: TermId, term: TermId, formula: TermId) -> Verdict {
        let terms = &mut self.problem.terms;
        let mut above = levels(terms, parent);
        let existential = above.pop().unwrap_or(parent);
        let scope: Args =
            above.iter().filter_map(|&level| terms.binder(level)).flat_map(|it| it.vars).copied().collect();
        let binder = terms.binder(existential).filter(|binder| binder.vars[0] == var);
        let binder = binder.ok_or("the variable is not the parent's first existential one")?;
        let (others, body) = (Args::from(&binder.vars[1..]), binder.body);
        let Op::App(symbol) = terms.op(term) else { return Err("the Skolem term applies no symbol") };
        require(terms.args(term) == &scope[..], "the Skolem term's arguments are not the variables in scope")?;
        let rest = terms.quantify(false, &others, body, &[]);
        self.fresh(symbol)?;
        self.instantiate(rest, &[(var, term)], formula)
    }

    /// The variables and their values apart.
    fn substitution(&self, bindings: &[(TermId, TermId)]) -> Result<(Args, Args), &'static str> {
        let terms = &self.problem.terms;
        let fits = |&(var, term): &(TermId, TermId)| {
            matches!(terms.op(var), Op::Var(_)) && terms.sort(var) == terms.sort(term)
        };
        require(bindings.iter().all(fits), "a variable is bound to a term of another type")?;
        Ok(bindings.iter().copied().unzip())
    }

    fn saturate(&mut self, parents: &[TermId], instances: &[Bindings], formula: TermId) -> Verdict {
        let mut premises = Vec::new();
        for (&parent, bindings) in parents.iter().zip(instances) {
            let ((vars, values), body) = (self.substitution(bindings)?, self.problem.terms.matrix(parent));
            let instance = self.problem.terms.substitute(body, &vars, &values);
            let instance = self.plain(instance);
            // No step states the instances, so a distinct object in them would go unnoticed.
            self.mention(instance);
            premises.push(instance);
        }
        let terms = &self.problem.terms;
        require(
            congruence::follows(terms, &premises, terms.matrix(formula)),
            "propagation finds no conflict in the instances",
        )
    }

    fn instantiate(&mut self, parent: TermId, bindings: &[(TermId, TermId)], formula: TermId) -> Verdict {
        let (vars, values) = self.substitution(bindings)?;
        for level in levels(&self.problem.terms, parent) {
            let instance = self.problem.terms.substitute(level, &vars, &values);
            let (instance, terms) = (self.plain(instance), &self.problem.terms);
            if levels(terms, formula).into_iter().any(|stated| alike(terms, instance, stated)) {
                return Ok(());
            }
        }
        Err("it is not what the substitution makes of its parent")
    }

    fn fresh(&self, symbol: SymbolId) -> Verdict {
        let kind = &self.problem.terms.symbol(symbol).kind;
        let is_free = matches!(kind, SymbolKind::Uninterpreted | SymbolKind::Skolem | SymbolKind::Name);
        require(is_free && !self.symbols.contains(&symbol), "its new symbol is not fresh")
    }

    fn mention(&mut self, term: TermId) {
        let mut stack = vec![term];
        while let Some(term) = stack.pop() {
            if !std::mem::replace(self.seen.entry(term), true) {
                if let Op::App(symbol) = self.problem.terms.op(term) {
                    self.symbols.insert(symbol);
                    self.values += usize::from(self.problem.terms.symbol(symbol).kind == SymbolKind::Value);
                }
                stack.extend_from_slice(self.problem.terms.args(term));
            }
        }
    }

    /// Removes the differences that TPTP cannot write: hints, and operators with unusual arguments.
    fn plain(&mut self, term: TermId) -> TermId {
        self.problem.terms.rewrite(term, &mut self.memo, &mut |terms, term, args| {
            let op = terms.op(term);
            match (op, terms.as_builtin(term), args) {
                (Op::Forall(count) | Op::Exists(count), ..) => terms.make(op, &args[..=count as usize]),
                (Op::And | Op::Or, _, &[only]) => only,
                (_, Some(Builtin::Add | Builtin::Mul), [others @ .., last]) => {
                    others.iter().rev().fold(*last, |right, &left| terms.make(op, &[left, right]))
                }
                (_, Some(Builtin::Widen), &[arg]) => match terms.as_number(arg) {
                    Some(number) => terms.number(number.clone(), terms.sort(term)),
                    None => terms.make(op, args),
                },
                _ => terms.make(op, args),
            }
        })
    }
}

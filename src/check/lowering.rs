//! Checks the steps from a higher-order problem's statements to the formulas that a proof refutes.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::logic::{Id, IdVec, Terms};
use crate::proof::kernel::{Verdict, require};
use crate::typed::{Duty, ExprId, Exprs, Former, HigherOrder, Meaning, Op, Rule, Step, StepId, TypeId};

/// The expressions that one step may make. That is ten times what the prover allows itself.
const FUEL: u64 = 20_000_000;

/// Accepts the problem's lowering, or names its first bad step.
pub(super) fn check(higher: &mut HigherOrder, terms: &Terms) -> Result<(), String> {
    let lowering = higher.lowering.take().ok_or("the proof does not lower the problem")?;
    let statement = |input| {
        let (statement, duty) = higher.statement(terms, input);
        (statement.formula, duty)
    };
    let statements = lowering.originals.iter().map(statement).collect();
    let (known, exprs) = ((higher.constants, higher.formers), &mut higher.exprs);
    let (steps, seen, witnesses) = Default::default();
    let mut checker = Checker { exprs, statements, known, steps, seen, witnesses };
    lowering.steps.iter().try_for_each(|step| {
        checker.step(step).map_err(|cause| format!("step {}: {cause}", step.name.as_deref().unwrap_or_default()))
    })
}

struct Checker<'a> {
    exprs: &'a mut Exprs,
    statements: Vec<(ExprId, Duty)>,
    /// How many constants and type constructors the problem has.
    known: (usize, usize),
    /// The formula of each step so far, and what may be assumed of it.
    steps: IdVec<StepId, (ExprId, Duty)>,
    /// The expressions in those.
    seen: FxHashSet<ExprId>,
    /// Only the problem's own formulas quantify over types, so a witness depends on no step and may be used before its own.
    witnesses: FxHashSet<TypeId>,
}

impl Checker<'_> {
    fn step(&mut self, Step { formula, rule, parents, .. }: &Step) -> Verdict {
        let (formula, mut duty) = (*formula, Duty::Asserted);
        let (parents, duties): (Vec<ExprId>, Vec<Duty>) = parents.iter().map(|&parent| self.steps[parent]).unzip();
        let fits = |&duty: &Duty| (duty != Duty::Asserted) == matches!(rule, Rule::Negate);
        require(duties.iter().all(fits), "only conjectures are negated, and nothing else follows from one")?;
        if !matches!(rule, Rule::Input(_) | Rule::Negate | Rule::Specialise(_)) {
            let is_polymorphic = parents.iter().chain([&formula]).any(|&it| self.exprs.has_type_quantifier(it));
            require(!is_polymorphic, "its rule takes no quantifier over types")?;
        }
        self.exprs.fuel = FUEL;
        match (rule, &parents[..]) {
            (&Rule::Input(place), []) => {
                require(self.statements[place].0 == formula, "it differs from the problem's formula")?;
                duty = self.statements[place].1;
            }
            (Rule::Negate, [_, ..]) => {
                let is_cited = |&(it, duty): &(ExprId, Duty)| duty != Duty::Conjectured || parents.contains(&it);
                let is_whole = duties.contains(&Duty::Denied) || self.statements.iter().all(is_cited);
                require(is_whole, "a conjecture is left out")?;
                let all = self.exprs.and(&parents);
                require(self.exprs.not(all) == formula, "it is not the negation of its parents")?;
            }
            (Rule::Specialise(values), &[parent]) => self.specialise(parent, values, formula)?,
            (Rule::Skolemize(witnesses), &[parent]) => {
                witnesses.iter().try_for_each(|&witness| self.introduce(witness))?;
                let mut witnesses = witnesses.iter().copied();
                let instance = self
                    .exprs
                    .skolemized(parent, true, &mut |exprs, ty| witnesses.next().filter(|&it| exprs.ty(it) == ty));
                require(instance == Some(formula), "it is not what the witnesses make of its parent")?;
            }
            (Rule::Convert, [parent, definitions @ ..]) => {
                let values = definitions.iter().map(|&it| self.exprs.as_definition(it)).collect::<Option<_>>();
                let (values, mut done) = (values.ok_or("a later parent is no definition")?, FxHashMap::default());
                let sides = [*parent, formula].map(|it| self.exprs.unfolded(it, &values, &mut done));
                self.agree(sides, "beta, eta and the definitions do not make it its first parent")?;
            }
            (&Rule::Define(constant), []) => {
                let definition = self.exprs.as_definition(formula).filter(|it| it.0 == constant);
                self.mention(definition.ok_or("its left side is not the symbol on the variables")?.1);
                self.introduce(constant)?;
            }
            (Rule::Axiom, []) => require(self.exprs.is_axiom(formula), "it is no instance of an axiom")?,
            (&Rule::Instantiate(place, value), &[parent]) => {
                require(!self.exprs.has_type_quantifier(value), "its value quantifies over types")?;
                let instance = self.exprs.instantiated(parent, place, value);
                let instance = instance.ok_or("its parent has no such weak quantifier of the value's type")?;
                self.agree([instance, formula], "it is not what the value makes of its parent")?;
            }
            _ => return Err("its rule takes another number of parents"),
        }
        self.mention(formula);
        self.steps.push((formula, duty));
        Ok(())
    }

    fn introduce(&mut self, constant: ExprId) -> Verdict {
        let is_new = matches!(self.exprs.op(constant), Op::Constant(id, _) if id.index() >= self.known.0);
        let is_free = self.exprs.meaning(constant) == Some(&Meaning::Free);
        require(is_new && is_free && self.seen.insert(constant), "its new symbol is not fresh")
    }

    fn agree(&mut self, sides: [ExprId; 2], cause: &'static str) -> Verdict {
        let [left, right] = sides.map(|side| self.exprs.canonical(side));
        require(left == right, if self.exprs.fuel == 0 { "its normal form is too large" } else { cause })
    }

    fn specialise(&mut self, parent: ExprId, values: &[(TypeId, bool)], formula: ExprId) -> Verdict {
        let mut values = values.iter();
        let instance = self.exprs.specialised(parent, &mut |exprs, is_strong| {
            let &(ty, is_claimed) = values.next()?;
            let is_new = matches!(exprs.types.former(ty), Former::Named(former) if former.index() >= self.known.1);
            (!is_strong || is_claimed && is_new && exprs.types.parts(ty).is_empty() && self.witnesses.insert(ty))
                .then_some(ty)
        });
        let instance = instance.filter(|_| values.next().is_none());
        let instance = instance
            .ok_or("its types do not fit the parent's quantifiers, of which each strong one needs a new type")?;
        require(instance == formula, "it is not what the types make of its parent")
    }

    fn mention(&mut self, expr: ExprId) {
        let mut unseen = vec![expr];
        while let Some(expr) = unseen.pop() {
            if self.seen.insert(expr) {
                unseen.extend(self.exprs.args(expr));
            }
        }
    }
}

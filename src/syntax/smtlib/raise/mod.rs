//! Makes a higher-order problem of a script that has maps or sort parameters.
//!
//! Each assertion becomes a statement in `typed`, under a quantifier for each of its parameters. The operators of arrays
//! and datatypes become constants that lowering turns back into those operators, at the sorts that the script has.

mod signature;

use std::mem;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use self::signature::Scheme;
use super::Script;
use super::maps::Mark;
use super::scope::Function;
use super::types::{Family, Theory, Type};
use crate::logic::{self, Args, Builtin, SortKind, SymbolId, SymbolKind, TermId, deep};
use crate::syntax::namespace::Namespace;
use crate::typed::{
    ConstantId, Encoding, ExprId, ExprList, Exprs, FormerId, HigherOrder, Kind, MOST_DISTINCT, Op, TypeId, TypeList,
};

/// What the script's sorts and symbols have become.
#[derive(Clone)]
pub(super) struct Raised {
    names: Namespace,
    formers: FxHashMap<Family, FormerId>,
    constants: FxHashMap<Scheme, ConstantId>,
    /// For the types without variables.
    pub(super) origins: FxHashMap<TypeId, Type>,
    /// Why a standard model need not be one of the script.
    pub(super) gap: Option<&'static str>,
}

/// The sort parameters of one statement or declaration, by level, and the types that were raised under them.
#[derive(Default)]
struct Levels {
    parameters: Vec<Type>,
    done: FxHashMap<Type, TypeId>,
}

pub(super) struct Raiser<'a> {
    script: &'a mut Script,
    raised: &'a mut Raised,
    exprs: &'a mut Exprs,
    levels: Levels,
    /// How many binders are open, and how many were for each variable.
    depth: u32,
    depths: FxHashMap<TermId, u32>,
    /// By the indices of the term's variables.
    done: FxHashMap<(TermId, SmallVec<[u32; 4]>), ExprId>,
    /// The literals of abstracted theories, which differ from each other.
    literals: Vec<(ExprId, SymbolId)>,
    is_too_large: bool,
}

impl Script {
    /// Puts an atom for each input, if some input needs that.
    pub(super) fn raise(&mut self) {
        (self.problem.higher, self.raised) = (None, None);
        let formulas = self.problem.inputs.iter().map(|input| input.formula);
        self.problem.terms.words_are_opaque = self.is_higher_order(formulas);
        if !self.problem.terms.words_are_opaque {
            return;
        }
        let (formers, constants, origins, gap) = Default::default();
        self.raised = Some(Raised { names: Namespace::new(|_| false), formers, constants, origins, gap }.into());
        let individual = self.terms().sorts.declare("individual", SortKind::Uninterpreted);
        self.problem.higher = Some(HigherOrder::new(Encoding::new(individual)).into());
        let (declared, mut inputs) = (self.declared_symbols(), mem::take(&mut self.problem.inputs));
        let (statements, natives) = self.raising(|raiser| {
            declared.into_iter().for_each(|symbol| _ = raiser.constant(symbol));
            let statements = Vec::from_iter(inputs.iter().map(|input| raiser.statement(input.formula)));
            (statements, raiser.natives())
        });
        let (problem, gap) = (&mut self.problem, self.raised.as_ref().and_then(|raised| raised.gap));
        let higher = problem.higher.as_mut().expect("it was just made");
        for (input, statement) in inputs.iter_mut().zip(statements) {
            input.formula = higher.state(&mut problem.terms, statement, Kind::Plain);
        }
        natives.sorts.into_iter().for_each(|(ty, sort)| higher.natives.adopt_sort(ty, sort));
        natives.symbols.into_iter().for_each(|(it, symbol)| higher.natives.adopt_symbol(&higher.exprs, it, symbol));
        higher.close();
        problem.inputs = inputs;
        problem.incomplete = problem.incomplete.take().or(gap.map(String::from));
    }

    /// Whether these terms have a map or a sort parameter, be it only within a sort.
    pub(super) fn is_higher_order(&self, roots: impl IntoIterator<Item = TermId>) -> bool {
        if !self.types.has_parameters && !self.types.has_maps {
            return false;
        }
        let terms = &self.problem.terms;
        let subterms = terms.subterms(roots, |_| true);
        let sorts = FxHashSet::from_iter(subterms.iter().map(|&term| terms.sort(term)));
        subterms.iter().any(|&term| matches!(terms.op(term), logic::Op::App(it) if self.marks.contains_key(&it)))
            || sorts
                .into_iter()
                .filter_map(|sort| self.types.origin(sort))
                .flat_map(|ty| self.types.subtypes(ty))
                .any(|ty| self.types.is_parameter(ty) || self.types.theory_of_type(ty) == Some(Theory::Map))
    }

    /// Those that are in force and have no sort parameter, oldest first.
    pub(super) fn declared_symbols(&self) -> Vec<SymbolId> {
        let declared = |(_, it): (_, &Function)| if let Function::Declared(symbol) = *it { Some(symbol) } else { None };
        let mut symbols: Vec<SymbolId> = self.functions.all().filter_map(declared).collect();
        symbols.sort_unstable();
        symbols
    }

    /// Only for a script that was raised.
    pub(super) fn raising<T>(&mut self, work: impl FnOnce(&mut Raiser) -> T) -> T {
        let (mut higher, mut raised) = self.problem.higher.take().zip(self.raised.take()).expect("it was raised");
        let (levels, depth, depths, done, literals, is_too_large) = Default::default();
        let (script, exprs) = (&mut *self, &mut higher.exprs);
        let result = work(&mut Raiser {
            script,
            raised: &mut raised,
            exprs,
            levels,
            depth,
            depths,
            done,
            literals,
            is_too_large,
        });
        (self.problem.higher, self.raised) = (Some(higher), Some(raised));
        result
    }
}

impl Raiser<'_> {
    fn statement(&mut self, formula: TermId) -> ExprId {
        let Some(mut statement) = self.closed(formula) else {
            self.raised.gap = Some("an assertion with a huge `distinct` was left out");
            return self.exprs.and(&[]);
        };
        for _ in &self.levels.parameters {
            statement = self.exprs.connect(Op::ForallType, &[statement]);
        }
        statement
    }

    /// `None` if it is too large.
    pub(super) fn closed(&mut self, term: TermId) -> Option<ExprId> {
        if !self.levels.parameters.is_empty() || mem::take(&mut self.is_too_large) {
            (self.levels, self.done, self.is_too_large) = Default::default();
        }
        Some(self.expr(term)).filter(|_| !self.is_too_large)
    }

    /// The function of these variables whose value is the body.
    pub(super) fn function(&mut self, vars: &[TermId], body: TermId) -> Option<ExprId> {
        let lambda = self.script.lambda(vars, body);
        self.closed(lambda)
    }

    fn expr(&mut self, term: TermId) -> ExprId {
        let index = |var: &TermId| self.depth - 1 - self.depths[var];
        let key = (term, self.script.problem.terms.free_vars(term).iter().map(index).collect::<SmallVec<_>>());
        if let Some(&known) = self.done.get(&key) {
            return known;
        }
        let (ty, terms) = (self.sort(self.script.sort_of(term)), &self.script.problem.terms);
        let (op, args) = (terms.op(term), Args::from(terms.args(term)));
        let expr = deep(|| match (op, self.script.as_lambda(term)) {
            (_, Some((var, body))) => self.binder(Op::Lambda, &[var], body),
            (logic::Op::Forall(count), _) => self.binder(Op::Forall, &args[..count as usize], args[count as usize]),
            (logic::Op::Exists(count), _) => self.binder(Op::Exists, &args[..count as usize], args[count as usize]),
            (logic::Op::Var(_), _) => self.exprs.bound(key.1[0], ty),
            _ => {
                let args: ExprList = args.iter().map(|&arg| self.expr(arg)).collect();
                self.operation(op, ty, &args)
            }
        });
        *self.done.entry(key).or_insert(expr)
    }

    fn binder(&mut self, binder: fn(TypeId) -> Op, vars: &[TermId], body: TermId) -> ExprId {
        let types: TypeList = vars.iter().map(|&var| self.sort(self.script.sort_of(var))).collect();
        let hidden =
            Vec::from_iter((self.depth..).zip(vars).map(|(depth, &var)| (var, self.depths.insert(var, depth))));
        self.depth += vars.len() as u32;
        let body = self.expr(body);
        self.depth -= vars.len() as u32;
        self.depths.extend(hidden.into_iter().filter_map(|(var, depth)| Some((var, depth?))));
        self.exprs.bind(binder, &types, body)
    }

    fn operation(&mut self, op: logic::Op, ty: TypeId, args: &[ExprId]) -> ExprId {
        match op {
            logic::Op::Distinct => {
                self.is_too_large |= args.len() > MOST_DISTINCT;
                self.exprs.distinct(if self.is_too_large { &[] } else { args })
            }
            logic::Op::App(symbol) => self.application(symbol, ty, args),
            _ => {
                self.exprs.make(Op::of_connective(op).expect("binders, variables and hints do not come here"), ty, args)
            }
        }
    }

    /// Arithmetic gets the shapes that THF is read as, since a proof repeats the statement there.
    fn application(&mut self, symbol: SymbolId, ty: TypeId, args: &[ExprId]) -> ExprId {
        let exprs = &mut *self.exprs;
        match (&self.script.problem.terms.symbol(symbol).kind, self.script.marks.get(&symbol)) {
            (_, Some(Mark::Apply(_))) => exprs.apply(args[0], &args[1..]),
            (SymbolKind::Number(value), _) => exprs.number(value.clone(), ty),
            (&SymbolKind::Builtin(builtin @ (Builtin::Add | Builtin::Mul)), _) => {
                let combine = |right, left| exprs.make(Op::Builtin(builtin), ty, &[left, right]);
                args.iter().copied().rev().reduce(combine).expect("it has two arguments")
            }
            (&SymbolKind::Builtin(builtin), _) if builtin.is_arithmetic() => {
                let operation = exprs.make(Op::Builtin(builtin), ty, args);
                exprs.widened_number(operation).unwrap_or(operation)
            }
            _ => {
                let constant = self.constant(symbol);
                self.exprs.apply(constant, args)
            }
        }
    }
}

//! Between a finite standard model and the script's own terms, in which it is printed and read back.

use rustc_hash::FxHashMap;

use super::Script;
use super::model::{Contents, Valuation};
use crate::budget::{Budget, Limit};
use crate::logic::{Args, SortId, SymbolId, SymbolKind, TermId, deep};
use crate::model::{Definition, Interpretation, Standard, Stuck};
use crate::typed::{ExprId, Exprs, Meaning, Op, StandardModel, TypeId};

/// For one value.
const STEPS: u64 = 100_000_000;
/// A value is written as a tree, which may be exponentially larger than its graph.
const LARGEST: u32 = 1_000_000;
const TOO_LARGE: &str = "a value is too large to work out or to print";

/// A model, with a term for each element.
pub(super) struct Lowered<'a> {
    model: &'a StandardModel,
    elements: FxHashMap<ExprId, TermId>,
    domains: Vec<(SortId, Vec<TermId>)>,
}

impl<'a> Lowered<'a> {
    pub(super) fn new(script: &mut Script, model: &'a StandardModel) -> Self {
        let (mut elements, mut domains) = (FxHashMap::default(), Vec::new());
        for (ty, domain) in &model.domains {
            let (sort, terms) = (script.sort_of_raised(*ty), script.terms());
            let term = |&element: &ExprId| {
                let symbol = terms.declare("", &[], sort, SymbolKind::Value);
                *elements.entry(element).or_insert(terms.app(symbol, &[]))
            };
            domains.push((sort, domain.iter().map(term).collect()));
        }
        Self { model, elements, domains }
    }

    /// The symbol as a function of its arguments.
    fn definition(&self, script: &mut Script, symbol: SymbolId) -> Result<Definition, String> {
        let constant = script.raising(|raiser| raiser.constant(symbol));
        let (mut body, mut vars) = (self.meaning(script, constant)?, Args::new());
        while vars.len() < script.problem.terms.symbol(symbol).args.len() {
            let (var, rest) = script.as_lambda(body).expect("a long normal form has a lambda for each argument");
            vars.push(var);
            body = rest;
        }
        Ok(Definition { symbol, vars, body })
    }

    fn meaning(&self, script: &mut Script, expr: ExprId) -> Result<TermId, String> {
        let mut higher = script.problem.higher.take().expect("it was raised");
        let mut budget = Budget::new(Limit::steps(STEPS));
        let meaning = Standard::new(&mut higher, self.model, &mut budget).and_then(|mut standard| {
            // A value that is a number but not written as one is still a closed term.
            let is_number = !standard.exprs.is_function(expr) && standard.exprs.ty(expr).is_numeric();
            let meaning = if is_number { standard.explicit(expr) } else { standard.meaning(expr) };
            meaning.map_err(|stuck| match stuck {
                Stuck::Incomplete(cause) => cause,
                Stuck::Beyond(cause) => cause.into(),
                Stuck::OutOfSteps => TOO_LARGE.into(),
            })
        });
        let meaning =
            meaning.and_then(|it| if higher.exprs.size(it) <= LARGEST { Ok(it) } else { Err(TOO_LARGE.into()) });
        let term = meaning.map(|it| self.term(script, &higher.exprs, it, &mut Vec::new()));
        script.problem.higher = Some(higher);
        term
    }

    /// `scope` has the variables of the binders around it, innermost last.
    fn term(&self, script: &mut Script, exprs: &Exprs, expr: ExprId, scope: &mut Vec<TermId>) -> TermId {
        let op = exprs.op(expr);
        if let Some(ty) = op.bound_type() {
            let sort = script.sort_of_raised(ty);
            scope.push(script.terms().fresh_var(sort));
        }
        let args: Args = exprs.args(expr).iter().map(|&arg| deep(|| self.term(script, exprs, arg, scope))).collect();
        let (var, sort) = (op.bound_type().and_then(|_| scope.pop()), TypeId::sort(exprs.ty(expr)));
        let op = match (op, exprs.meaning(expr)) {
            (_, Some(Meaning::Number(value))) => {
                return script.terms().number(value.clone(), sort.expect("it is basic"));
            }
            (Op::Constant(..), _) => return self.elements[&expr],
            (Op::Bound(index), _) => return scope[scope.len() - 1 - index as usize],
            (Op::Apply, _) => return script.apply_map(args[0], &args[1..]).expect("it is well typed"),
            (Op::Lambda(_), _) => return script.lambda(var.as_slice(), args[0]),
            (Op::Forall(_) | Op::Exists(_), _) => {
                return script.terms().quantify(matches!(op, Op::Forall(_)), var.as_slice(), args[0], &[]);
            }
            (Op::Builtin(builtin), _) => return script.terms().builtin(builtin, &args, sort.expect("it is basic")),
            _ => op.connective().expect("a value has no quantifier over types"),
        };
        script.terms().make(op, &args)
    }
}

impl Valuation for Lowered<'_> {
    fn contents(&mut self, script: &mut Script, symbols: &[SymbolId]) -> Result<Contents, String> {
        let domains = self.domains.iter().map(|(sort, elements)| (*sort, elements.len())).collect();
        let definitions = symbols.iter().map(|&symbol| Ok((symbol, Ok(self.definition(script, symbol)?))));
        Ok(Contents { domains, definitions: definitions.collect::<Result<_, String>>()?, ..Contents::default() })
    }

    fn value(&mut self, script: &mut Script, term: TermId) -> Result<TermId, String> {
        let expr = script.raising(|raiser| raiser.closed(term)).ok_or(TOO_LARGE)?;
        if script.raised.as_mut().is_some_and(|raised| raised.gap.take().is_some()) {
            return Err("a finite model of a higher-order script knows no theory and no sort parameter".into());
        }
        let value = self.meaning(script, expr)?;
        let is_value = !script.sort_of(value).is_numeric() || script.problem.terms.as_number(value).is_some();
        if is_value { Ok(value) } else { Err("a finite model of a higher-order script does no arithmetic".into()) }
    }

    fn ranks(&self, _: &Script) -> FxHashMap<TermId, usize> {
        self.domains.iter().flat_map(|(_, elements)| elements.iter().copied().zip(0..)).collect()
    }
}

impl Script {
    fn sort_of_raised(&mut self, ty: TypeId) -> SortId {
        ty.sort().unwrap_or_else(|| self.sort_of_type(self.raised.as_ref().expect("it was raised").origins[&ty]))
    }

    /// What was read as a first-order model, with maps among its terms. `None` if one of those is too large.
    pub(super) fn standard_model(&mut self, read: &Interpretation) -> Option<StandardModel> {
        self.raising(|raiser| {
            let mut model = StandardModel::default();
            for (sort, elements) in &read.domains {
                model
                    .domains
                    .push((raiser.sort(*sort), elements.iter().map(|&it| raiser.closed(it)).collect::<Option<_>>()?));
            }
            for Definition { symbol, vars, body } in &read.definitions {
                model.definitions.push((raiser.constant(*symbol), raiser.function(vars, *body)?));
            }
            model.remarks = read.facts.iter().map(|&fact| raiser.closed(fact)).collect::<Option<_>>()?;
            Some(model)
        })
    }
}

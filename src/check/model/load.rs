//! Builds the structure that a printed model describes, or says why it describes none.
//!
//! Each fact must have one of these shapes, where `a` and `b` are values:
//!
//! | shape | meaning |
//! | --- | --- |
//! | `![X]: (X = a \| X = b)`, `$distinct(a,b)` | a domain |
//! | `f(a) = b`, `p(a)`, `~p(a)` | a row |
//! | `![X]: (X = a \| f(X) = T)` | a rule, which excepts the rows; its last part may be split by cases |

use rustc_hash::{FxHashMap, FxHashSet};

use super::miniscope::{conjuncts, unsigned};
use super::values::Values;
use super::{Structure, Stuck};
use crate::logic::{Args, Group, Input, Op, SortId, SortKind, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::model::{Definition, Interpretation};

type Domain = (SortId, Vec<TermId>);

const MISSHAPEN: &str = "a part of the model is neither a domain, a row nor a rule";

impl<'a> Structure<'a> {
    pub(super) fn load(
        terms: &'a mut Terms,
        interpretation: &Interpretation,
        recursive: &[&Group],
    ) -> Result<Self, String> {
        let mut domains = interpretation.domains.clone();
        let mut rules: Vec<_> = interpretation.definitions.iter().map(|it| (it.clone(), Vec::new())).collect();
        let (mut distinctions, mut rows) = (Vec::new(), Vec::new());
        let facts = terms.make(Op::And, &interpretation.facts);
        for fact in conjuncts(terms, facts, true) {
            match terms.op(fact) {
                Op::True => {}
                Op::Distinct => distinctions.push(fact),
                Op::Forall(_) => match as_domain(terms, fact) {
                    Some(domain) => domains.push(domain),
                    None => rules.push(as_rule(terms, fact).ok_or(MISSHAPEN)?),
                },
                _ => rows.push(as_assignment(terms, fact).ok_or(MISSHAPEN)?),
            }
        }
        check_domains(terms, &domains, &distinctions)?;
        let (values, (scopes, bound, latest, remembered)) = (Values::new(&domains), Default::default());
        let (no_rows, no_rules, epoch, epochs, witnesses, depth) = Default::default();
        let mut this = Self {
            terms,
            values,
            rows: no_rows,
            rules: no_rules,
            witnesses,
            depth,
            scopes,
            regions: FxHashMap::default(),
            bound,
            epoch,
            epochs,
            latest,
            remembered,
        };
        if distinctions.iter().any(|&distinction| !this.value(distinction).is_ok_and(|value| value == TermId::TRUE)) {
            return Err("a `$distinct` has something other than different elements".into());
        }
        rows.into_iter().try_for_each(|(application, result)| this.add_row(application, result))?;
        let mut counts = FxHashMap::<SymbolId, usize>::default();
        this.rows.keys().for_each(|&(symbol, _)| *counts.entry(symbol).or_default() += 1);
        let mut uses = Vec::from_iter(rules.iter().map(|(rule, _)| (rule.symbol, this.terms.symbols_of(rule.body))));
        for (group, (_, definition)) in recursive.iter().flat_map(|group| group.iter().map(move |it| (group, it))) {
            // Each member stands for its whole group, which has a solution if all else is fixed.
            let mut outside = Vec::from_iter(group.iter().flat_map(|(_, member)| this.terms.symbols_of(member.body)));
            outside.retain(|&used| group.iter().all(|(_, member)| member.symbol != used));
            uses.push((definition.symbol, outside));
            rules.push((definition.clone(), Vec::new()));
        }
        check_acyclic(this.terms, uses)?;
        for (rule, exceptions) in rules {
            let rows = counts.remove(&rule.symbol).unwrap_or(0);
            this.add_rule(rule, &exceptions, rows)?;
        }
        let mut tables: Vec<_> = counts.into_iter().collect();
        tables.sort_unstable();
        tables.into_iter().try_for_each(|(symbol, rows)| this.check_total(symbol, rows))?;
        this.witnesses = interpretation.witnesses.iter().filter_map(|&witness| this.value(witness).ok()).collect();
        // What was stuck while symbols were missing may have a value now.
        (this.latest, this.remembered, this.regions) = Default::default();
        Ok(this)
    }

    fn add_row(&mut self, application: TermId, result: TermId) -> Result<(), String> {
        let Op::App(symbol) = self.terms.op(application) else { return Err(MISSHAPEN.into()) };
        let args = self.values(&Args::from(self.terms.args(application)));
        let (args, result) = args.and_then(|args| Ok((args, self.value(result)?))).map_err(|Stuck(stray)| {
            format!(
                "`{}` in the table of `{}` is not an element",
                show(self.terms, stray),
                self.terms.symbol(symbol).name
            )
        })?;
        self.rows.entry((symbol, args.clone())).or_insert(result);
        // An earlier row, a theory or a domain may have the last word.
        match self.apply(application, symbol, args) {
            Ok(value) if value == result => Ok(()),
            Ok(_) => Err(format!("`{}` has two values", show(self.terms, application))),
            Err(_) => Err(format!("the model cannot give `{}` a value", show(self.terms, application))),
        }
    }

    /// The symbol has so many `rows` already.
    fn add_rule(&mut self, rule: Definition, exceptions: &[TermId], rows: usize) -> Result<(), String> {
        let Definition { symbol, vars, mut body } = rule;
        let name = self.terms.symbol(symbol).name.clone();
        let is_element = vars.is_empty() && self.values.elements.contains(&self.terms.app(symbol, &[]));
        if self.terms.symbol(symbol).kind != SymbolKind::Uninterpreted || is_element || self.rules.contains_key(&symbol)
        {
            return Err(format!("`{name}` has a meaning already"));
        }
        let excepted: Option<FxHashSet<_>> =
            exceptions.iter().map(|&it| Some((symbol, self.tuple(&vars, it)?))).collect();
        if !excepted.is_some_and(|keys| keys.len() == rows && keys.iter().all(|key| self.rows.contains_key(key))) {
            return Err(format!("the rows of `{name}` are not the exceptions to its rule"));
        }
        // A long chain of `ite` is a table, and too slow to walk for every argument.
        while let (Op::Ite, &[test, then, otherwise]) = (self.terms.op(body), self.terms.args(body))
            && self.terms.is_closed(then)
            && let (Some(args), Ok(result)) = (self.tuple(&vars, test), self.value(then))
        {
            self.rows.entry((symbol, args)).or_insert(result);
            body = otherwise;
        }
        self.rules.insert(symbol, (vars, body));
        Ok(())
    }

    /// The values that `X = a & Y = b` gives the variables, in their order.
    fn tuple(&mut self, vars: &[TermId], test: TermId) -> Option<Args> {
        let equations = operands(self.terms, Op::And, test);
        if equations.len() != vars.len() {
            return None;
        }
        let value = |(&var, equation)| self.value(equated(self.terms, var, equation)?).ok();
        vars.iter().zip(equations).map(value).collect()
    }

    fn check_total(&mut self, symbol: SymbolId, rows: usize) -> Result<(), String> {
        let counts = self.terms.symbol(symbol).args.iter().map(|&sort| self.values.count(self.terms, sort));
        let tuples = counts.fold(1, |product: u64, count| product.saturating_mul(count.unwrap_or(u64::MAX)));
        if is_free(self.terms, symbol) && tuples != rows as u64 {
            return Err(format!("the table of `{}` lacks a row", self.terms.symbol(symbol).name));
        }
        Ok(())
    }

    /// Whether every sort, distinct object and symbol of the inputs has a meaning.
    pub(super) fn covers(&mut self, inputs: &[Input]) -> Result<(), String> {
        let known: FxHashSet<SymbolId> = self.rows.keys().map(|key| key.0).chain(self.rules.keys().copied()).collect();
        let terms = &*self.terms;
        for term in terms.subterms(inputs.iter().map(|input| input.formula), |_| true) {
            let has_elements = matches!(terms.sorts.kind(terms.sort(term)), SortKind::Uninterpreted);
            if has_elements && self.values.count(terms, terms.sort(term)).is_none() {
                return Err(format!("the sort {} has no domain", terms.sorts.name(terms.sort(term))));
            }
            let Op::App(symbol) = terms.op(term) else { continue };
            let name = &terms.symbol(symbol).name;
            match terms.symbol(symbol).kind {
                _ if self.values.elements.contains(&term) => {}
                SymbolKind::Value if has_elements => return Err(format!("the distinct object {name} is no element")),
                _ if is_free(terms, symbol) && !known.contains(&symbol) => {
                    return Err(format!("`{name}` is not interpreted"));
                }
                _ => {}
            }
        }
        Ok(())
    }
}

/// Whether a model must interpret the symbol everywhere. TPTP's reader has symbols of its own for a zero divisor.
fn is_free(terms: &Terms, symbol: SymbolId) -> bool {
    let symbol = terms.symbol(symbol);
    symbol.kind == SymbolKind::Uninterpreted && !(symbol.name.starts_with('$') && symbol.name.contains("_by_zero_"))
}

/// The arguments of `op`, or else the formula alone.
fn operands(terms: &Terms, op: Op, formula: TermId) -> Vec<TermId> {
    if terms.op(formula) == op { terms.args(formula).into() } else { vec![formula] }
}

/// The closed `T` in `var = T`.
fn equated(terms: &Terms, var: TermId, equation: TermId) -> Option<TermId> {
    let (Op::Eq, &[left, right]) = (terms.op(equation), terms.args(equation)) else { return None };
    (left == var && terms.is_closed(right)).then_some(right)
}

fn as_domain(terms: &Terms, fact: TermId) -> Option<Domain> {
    let (Op::Forall(1), &[var, body]) = (terms.op(fact), terms.args(fact)) else { return None };
    let elements = operands(terms, Op::Or, body).into_iter().map(|case| equated(terms, var, case));
    Some((terms.sort(var), elements.collect::<Option<_>>()?))
}

/// The definition, and the conditions under which it does not apply.
fn as_rule(terms: &mut Terms, fact: TermId) -> Option<(Definition, Vec<TermId>)> {
    let binder = terms.binder(fact)?;
    let (vars, mut cases) = (Args::from(binder.vars), operands(terms, Op::Or, binder.body));
    let (application, body) = as_assignment(terms, cases.pop()?)?;
    let Op::App(symbol) = terms.op(application) else { return None };
    (terms.args(application) == &vars[..]).then_some((Definition { symbol, vars, body }, cases))
}

/// The term that a formula gives a value, and that value.
fn as_assignment(terms: &mut Terms, formula: TermId) -> Option<(TermId, TermId)> {
    match (terms.op(formula), terms.args(formula)) {
        (Op::Eq, &[application, value]) => Some((application, value)),
        // `(C => A) & (~C => B)`
        (Op::And, &[first, second]) => {
            let (&[unless, then], &[given, otherwise]) = (terms.args(first), terms.args(second)) else { return None };
            let (test, sign) = unsigned(terms, unless);
            if sign
                || unsigned(terms, given) != (unless, false)
                || [first, second].map(|it| terms.op(it)) != [Op::Or; 2]
            {
                return None;
            }
            let ((application, then), (same, otherwise)) =
                deep(|| as_assignment(terms, then).zip(as_assignment(terms, otherwise)))?;
            (application == same).then(|| (application, terms.make(Op::Ite, &[test, then, otherwise])))
        }
        _ => Some(unsigned(terms, formula)).map(|(atom, sign)| (atom, TermId::of_bool(sign))),
    }
}

fn check_domains(terms: &Terms, domains: &[Domain], distinctions: &[TermId]) -> Result<(), String> {
    let mut sorts = FxHashSet::default();
    for (sort, elements) in domains {
        let all_are = |kinds: &[SymbolKind]| {
            elements.iter().all(|&it| terms.args(it).is_empty() && terms.kind(it).is_some_and(|it| kinds.contains(it)))
        };
        let set: FxHashSet<_> = elements.iter().collect();
        let keeps_apart = |&distinction: &TermId| set.is_subset(&terms.args(distinction).iter().collect());
        let fault = if !matches!(terms.sorts.kind(*sort), SortKind::Uninterpreted) || !sorts.insert(sort) {
            "is given already"
        } else if elements.is_empty() {
            "is empty"
        } else if !all_are(&[SymbolKind::Value, SymbolKind::Uninterpreted]) {
            "has an element that is not a constant"
        } else if set.len() < elements.len() {
            "has an element twice"
        } else if elements.len() > 1 && !all_are(&[SymbolKind::Value]) && !distinctions.iter().any(keeps_apart) {
            "has elements that are not said to be distinct"
        } else {
            continue;
        };
        return Err(format!("the domain of {} {fault}", terms.sorts.name(*sort)));
    }
    Ok(())
}

/// Peels off the rules that need no other, until none is left.
fn check_acyclic(terms: &Terms, mut pending: Vec<(SymbolId, Vec<SymbolId>)>) -> Result<(), String> {
    while let Some(&(first, _)) = pending.first() {
        let (count, undefined) = (pending.len(), pending.iter().map(|rule| rule.0).collect::<FxHashSet<_>>());
        pending.retain(|(_, used)| used.iter().any(|symbol| undefined.contains(symbol)));
        if pending.len() == count {
            return Err(format!("the definition of `{}` leads into a circle", terms.symbol(first).name));
        }
    }
    Ok(())
}

/// A symbol and the heads of its arguments.
fn show(terms: &Terms, term: TermId) -> String {
    let head = |term| match (terms.as_number(term), terms.op(term)) {
        (Some(number), _) => number.to_string(),
        (_, Op::App(symbol)) if !terms.symbol(symbol).name.is_empty() => terms.symbol(symbol).name.to_string(),
        _ => "..".into(),
    };
    let args: Vec<String> = terms.args(term).iter().map(|&arg| head(arg)).collect();
    if args.is_empty() { head(term) } else { format!("{}({})", head(term), args.join(",")) }
}

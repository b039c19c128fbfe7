//! The value of a term. A part that is stuck does no harm where another decides, as in `? | $true`.

use std::mem;
use std::rc::Rc;

use super::miniscope::Bounds;
use super::values::{MOST_VALUES, contents};
use super::{Evaluated, Structure, Stuck};
use crate::logic::{Args, Builtin, Op, Rational, SortId, SymbolId, SymbolKind, TermId, Terms, deep};
use crate::proof::kernel::words;

const MOST_REMEMBERED: usize = 1 << 19;
const DEEPEST_CALL: usize = 200_000;

impl Structure<'_> {
    pub(super) fn value(&mut self, term: TermId) -> Evaluated {
        if let Op::Var(_) = self.terms.op(term) {
            return Ok(self.bound[term].expect("every formula is closed"));
        }
        if let Some((epoch, value)) = *self.latest.entry(term)
            && (epoch == self.epoch || self.terms.is_closed(term))
        {
            return value;
        }
        let value = deep(|| self.compute(term));
        self.latest[term] = Some((self.epoch, value));
        value
    }

    pub(super) fn values(&mut self, terms: &[TermId]) -> Result<Args, Stuck> {
        terms.iter().map(|&term| self.value(term)).collect()
    }

    fn compute(&mut self, term: TermId) -> Evaluated {
        let args = Args::from(self.terms.args(term));
        match self.terms.op(term) {
            Op::True | Op::False => Ok(term),
            Op::Not => Ok(TermId::of_bool(self.value(args[0])? == TermId::FALSE)),
            Op::And => junction(false, args.iter().map(|&arg| self.value(arg))),
            Op::Or => junction(true, args.iter().map(|&arg| self.value(arg))),
            Op::Eq => Ok(TermId::of_bool(self.value(args[0])? == self.value(args[1])?)),
            Op::Distinct => {
                let mut values = self.values(&args)?;
                values.sort_unstable();
                values.dedup();
                Ok(TermId::of_bool(values.len() == args.len()))
            }
            Op::Ite => {
                let branch = if self.value(args[0])? == TermId::TRUE { args[1] } else { args[2] };
                self.value(branch)
            }
            Op::Forall(_) | Op::Exists(_) => match self.scopes.narrow.get(&term) {
                Some(&bounds) => self.remember(term, |this| this.exists(args[0], args[1], bounds)),
                None => {
                    let rewritten = self.scopes.rewrite(self.terms, term);
                    self.value(rewritten)
                }
            },
            Op::App(symbol) => self.values(&args).and_then(|args| self.apply(term, symbol, args)),
            Op::Var(_) | Op::Pattern | Op::NoPattern | Op::Weight(_) => unreachable!("it has no value to compute"),
        }
    }

    fn exists(&mut self, var: TermId, body: TermId, bounds: Option<Bounds>) -> Evaluated {
        let sort = self.terms.sort(var);
        for witness in Args::from_iter(self.witnesses.iter().copied().filter(|&it| self.terms.sort(it) == sort)) {
            if self.with(&[var], &[witness], |this| this.value(body)).is_ok_and(|value| value == TermId::TRUE) {
                return Ok(TermId::TRUE);
            }
        }
        let candidates = match bounds {
            _ if !sort.is_numeric() => self.values.all(self.terms, sort).ok_or(Stuck(var))?,
            None => self.representatives(var, body).ok_or(Stuck(var))?,
            Some(bounds) => self.between(var, bounds).or_else(|stuck| self.representatives(var, body).ok_or(stuck))?,
        };
        junction(true, candidates.iter().map(|&value| self.with(&[var], &[value], |this| this.value(body))))
    }

    fn between(&mut self, var: TermId, (low, high): Bounds) -> Result<Rc<[TermId]>, Stuck> {
        let ends = [self.value(low)?, self.value(high)?].map(|end| self.terms.as_number(end)?.to_i64());
        let [Some(low), Some(high)] = ends else { return Err(Stuck(var)) };
        if high.saturating_sub(low) >= MOST_VALUES as i64 {
            return Err(Stuck(var));
        }
        Ok((low..=high).map(|n| self.terms.number(Rational::from(n), SortId::INT)).collect())
    }

    /// Evaluates while the variables have these values.
    fn with(&mut self, vars: &[TermId], values: &[TermId], evaluate: impl FnOnce(&mut Self) -> Evaluated) -> Evaluated {
        let bind = |(&var, &value)| self.bound.entry(var).replace(value).unwrap_or(value);
        let outer: Args = vars.iter().zip(values).map(bind).collect();
        self.epochs += 1;
        let epoch = mem::replace(&mut self.epoch, self.epochs);
        let value = evaluate(self);
        self.epoch = epoch;
        vars.iter().zip(outer).for_each(|(&var, value)| self.bound[var] = Some(value));
        value
    }

    fn remember(&mut self, term: TermId, evaluate: impl FnOnce(&mut Self) -> Evaluated) -> Evaluated {
        let key = (term, self.values(&Args::from(self.terms.free_vars(term)))?);
        if let Some(&value) = self.remembered.get(&key) {
            return value;
        }
        let value = evaluate(self);
        if self.remembered.len() >= MOST_REMEMBERED {
            self.remembered.clear();
        }
        self.remembered.insert(key, value);
        value
    }

    /// The value of `term`, whose arguments have the values `args`. A theory comes before the model.
    pub(super) fn apply(&mut self, term: TermId, symbol: SymbolId, args: Args) -> Evaluated {
        let built_by = |index| self.terms.kind(args[0]) == Some(&SymbolKind::Constructor { index });
        match self.terms.symbol(symbol).kind {
            _ if args.is_empty() && self.values.elements.contains(&term) => return Ok(term),
            SymbolKind::Number(_) | SymbolKind::Word(_) | SymbolKind::Text(_) => return Ok(term),
            SymbolKind::WordOp(op) if op.is_basic() => return words::value(self.terms, op, &args).ok_or(Stuck(term)),
            SymbolKind::WordOp(op) => {
                let meaning = self.terms.defined_word_op(op, &args, Terms::make);
                return self.value(meaning);
            }
            SymbolKind::Constructor { .. } => return Ok(self.terms.app(symbol, &args)),
            SymbolKind::Tester { constructor } => return Ok(TermId::of_bool(built_by(constructor))),
            SymbolKind::Selector { constructor, field } if built_by(constructor) => {
                return Ok(self.terms.args(args[0])[field as usize]);
            }
            SymbolKind::Builtin(Builtin::Divide | Builtin::IntDiv | Builtin::Mod)
                if self.terms.as_number(args[1]).is_some_and(Rational::is_zero) => {}
            SymbolKind::Builtin(builtin) => {
                return self.builtin(builtin, &args, self.terms.sort(term)).ok_or(Stuck(term));
            }
            SymbolKind::Uninterpreted | SymbolKind::Selector { .. } => {}
            SymbolKind::Value | SymbolKind::Abstracted | SymbolKind::Skolem | SymbolKind::Name => {
                return Err(Stuck(term));
            }
        }
        let key = (symbol, args);
        if let Some(&value) = self.rows.get(&key) {
            return Ok(value);
        }
        let (vars, body) = self.rules.get(&symbol).filter(|_| self.depth < DEEPEST_CALL).ok_or(Stuck(term))?.clone();
        self.depth += 1;
        let value = self.with(&vars, &key.1, |this| this.remember(body, |this| this.value(body)));
        self.depth -= 1;
        value
    }

    /// No divisor is zero.
    fn builtin(&mut self, builtin: Builtin, args: &[TermId], sort: SortId) -> Option<TermId> {
        let numbers: Vec<&Rational> = args.iter().filter_map(|&arg| self.terms.as_number(arg)).collect();
        let euclidean = |a: &Rational, b: &Rational| if b.is_negative() { (a / b).ceil() } else { (a / b).floor() };
        let number = match (builtin, &numbers[..]) {
            (Builtin::ConstArray, _) => return Some(self.terms.builtin(builtin, args, sort)),
            (Builtin::Select, _) => {
                let (default, entries) = contents(self.terms, args[0]);
                return Some(entries.get(&args[1]).copied().unwrap_or(default));
            }
            (Builtin::Store, _) => {
                let (default, mut entries) = contents(self.terms, args[0]);
                entries.insert(args[1], args[2]);
                return self.values.array(self.terms, sort, default, entries);
            }
            (Builtin::Le, [a, b]) => return Some(TermId::of_bool(a <= b)),
            (Builtin::Lt, [a, b]) => return Some(TermId::of_bool(a < b)),
            (Builtin::Add, _) => numbers.iter().fold(Rational::ZERO, |sum, &next| &sum + next),
            (Builtin::Mul, _) => numbers.iter().fold(Rational::ONE, |product, &next| &product * next),
            (Builtin::Divide, &[a, b]) => a / b,
            (Builtin::IntDiv, &[a, b]) => euclidean(a, b),
            (Builtin::Mod, &[a, b]) => a - &(b * &euclidean(a, b)),
            (Builtin::Floor, [a]) => a.floor(),
            (Builtin::Widen, &[a]) => a.clone(),
            _ => return None,
        };
        Some(self.terms.number(number, sort))
    }
}

/// A disjunction if `decisive` is true, and else a conjunction.
fn junction(decisive: bool, parts: impl Iterator<Item = Evaluated>) -> Evaluated {
    let mut result = Ok(TermId::of_bool(!decisive));
    for part in parts {
        match part {
            Ok(value) if value == TermId::of_bool(decisive) => return part,
            _ => result = result.and(part),
        }
    }
    result
}

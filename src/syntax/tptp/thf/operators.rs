//! The connectives and the defined symbols. As terms they may lack arguments, and many are overloaded.

use super::parse::Tree;
use super::terms::Elaborator;
use crate::logic::{self, Args, SymbolKind, TermId};
use crate::syntax::ErrorKind;
use crate::syntax::tptp::arithmetic;
use crate::syntax::tptp::fault::{Result, fault, unsupported};
use crate::typed::{ExprId, ExprList, MOST_DISTINCT, Meaning, Op, TypeId, TypeList};

/// The type of an argument. Each use of an operator is about one type of its own.
#[derive(Clone, Copy)]
enum Slot {
    Bool,
    Own,
    /// On that type.
    Predicate,
}

fn slots(word: &str, given: usize) -> Result<Vec<Slot>> {
    Ok(match word {
        "$true" | "$false" => Vec::new(),
        "~" => vec![Slot::Bool],
        "&" | "|" | "=>" | "<=" | "<=>" | "<~>" | "~|" | "~&" => vec![Slot::Bool; 2],
        "=" | "!=" | "@=" => vec![Slot::Own; 2],
        "!!" | "??" | "@@+" | "@@-" | "@+" | "@-" => vec![Slot::Predicate],
        "$ite" => vec![Slot::Bool, Slot::Own, Slot::Own],
        "$distinct" if given > MOST_DISTINCT => {
            return Err(unsupported(
                word,
                &format!("in higher-order problems, more than {MOST_DISTINCT} distinct terms"),
            ));
        }
        "$distinct" => vec![Slot::Own; given.max(1)],
        "$o" | "$i" | "$int" | "$rat" | "$real" | "$tType" => {
            return Err(fault(ErrorKind::Type, word, format!("expected a term, found the type `{word}`")));
        }
        _ if word.starts_with('$') => vec![Slot::Own; arithmetic::arity(&word[1..])?],
        _ => return Err(fault(ErrorKind::Syntax, word, format!("`{word}` is not a term"))),
    })
}

impl<'a> Elaborator<'_, 'a> {
    /// `hint` is the type that the whole should have.
    pub(super) fn operator(&mut self, word: &'a str, mut trees: &[&Tree<'a>], hint: Option<TypeId>) -> Result<ExprId> {
        let mut own = None;
        if let ("@=" | "!!" | "??" | "@@+" | "@@-" | "$ite", [first, rest @ ..]) = (word, trees)
            && self.is_type(first)
        {
            (own, trees) = (Some(self.ty(first)?), rest);
        }
        let (slots, mut args) = (slots(word, trees.len())?, ExprList::new());
        for (&slot, tree) in slots.iter().zip(trees) {
            let arg = match self.type_of(slot, own) {
                Some(ty) => self.checked(tree, ty)?,
                None => self.expr(tree, None)?,
            };
            own = own.or(self.own_type(slot, self.exprs.ty(arg)));
            if self.type_of(slot, own).is_none() {
                return Err(self.mismatch(tree, "a predicate", self.exprs.ty(arg)));
            }
            // Those of a connective stay where they are, unless a lambda is put around it.
            let stays = matches!(slot, Slot::Bool) && trees.len() == slots.len() && word != "$ite"
                || word == "=" && trees.len() == 2;
            args.push(if stays { arg } else { self.movable(tree, arg)? });
        }
        let missing = &slots[args.len()..];
        let hinted = hint.map_or_else(TypeList::new, |hint| self.exprs.types.split(hint, missing.len()).0);
        own = own.or_else(|| missing.iter().zip(hinted).find_map(|(&slot, ty)| self.own_type(slot, ty)));
        let unknown =
            || fault(ErrorKind::Type, word, format!("the type of `{word}` cannot be told here: give it arguments"));
        let domains =
            missing.iter().map(|&slot| self.type_of(slot, own)).collect::<Option<TypeList>>().ok_or_else(unknown)?;
        args.iter_mut().for_each(|arg| *arg = self.exprs.shift(*arg, domains.len() as u32));
        args.extend(self.exprs.variables(&domains));
        let body = self.operation(word, own.unwrap_or(TypeId::BOOL), &args)?;
        let function = self.exprs.bind(Op::Lambda, &domains, body);
        self.applied(function, trees.get(slots.len()..).unwrap_or_default())
    }

    fn type_of(&mut self, slot: Slot, own: Option<TypeId>) -> Option<TypeId> {
        match slot {
            Slot::Bool => Some(TypeId::BOOL),
            Slot::Own => own,
            Slot::Predicate => Some(self.exprs.types.arrows(&[own?], TypeId::BOOL)),
        }
    }

    /// What an argument of this type tells.
    fn own_type(&self, slot: Slot, ty: TypeId) -> Option<TypeId> {
        match slot {
            Slot::Bool => None,
            Slot::Own => Some(ty),
            Slot::Predicate => self.exprs.types.as_arrow(ty).filter(|it| it.1 == TypeId::BOOL).map(|it| it.0),
        }
    }

    fn operation(&mut self, word: &'a str, own: TypeId, args: &[ExprId]) -> Result<ExprId> {
        let exprs = &mut *self.exprs;
        let mut negated = |op, args: &[ExprId]| {
            let formula = exprs.connect(op, args);
            exprs.not(formula)
        };
        Ok(match word {
            "!=" | "<~>" => negated(Op::Eq, args),
            "~|" => negated(Op::Or, args),
            "~&" => negated(Op::And, args),
            "$distinct" => exprs.distinct(args),
            "$true" => exprs.connect(Op::True, args),
            "$false" => exprs.connect(Op::False, args),
            "~" => exprs.connect(Op::Not, args),
            "&" => exprs.connect(Op::And, args),
            "|" => exprs.connect(Op::Or, args),
            "=" | "@=" | "<=>" => exprs.connect(Op::Eq, args),
            "=>" => exprs.implies(args[0], args[1]),
            "<=" => exprs.implies(args[1], args[0]),
            "$ite" => exprs.make(Op::Ite, own, args),
            "!!" | "??" => {
                // To shift the lambda would take quadratic time where these are nested.
                let body = if let Op::Lambda(_) = exprs.op(args[0]) {
                    exprs.args(args[0])[0]
                } else {
                    let (predicate, variable) = (exprs.shift(args[0], 1), exprs.bound(0, own));
                    exprs.apply(predicate, &[variable])
                };
                exprs.bind(if word == "!!" { Op::Forall } else { Op::Exists }, &[own], body)
            }
            "@@+" | "@@-" | "@+" | "@-" => self.chosen(word, own, args[0]),
            _ => self.arithmetic(word, own, args)?,
        })
    }

    /// Has the first-order reader build the operation, on variables in the place of all arguments but numbers.
    fn arithmetic(&mut self, word: &'a str, own: TypeId, args: &[ExprId]) -> Result<ExprId> {
        let Some(sort) = own.sort().filter(|sort| sort.is_numeric()) else {
            return Err(fault(ErrorKind::Type, word, format!("`{word}` takes numbers, not {}", self.shown(own))));
        };
        let workbench = &mut self.vocabulary.workbench;
        let stand_in = |&arg: &ExprId| match self.exprs.meaning(arg) {
            Some(Meaning::Number(value)) => workbench.terms.number(value.clone(), sort),
            _ => workbench.terms.fresh_var(sort),
        };
        let stand_ins: Args = args.iter().map(stand_in).collect();
        let pattern = arithmetic::apply(workbench, &word[1..], &stand_ins)?;
        Ok(self.filled(pattern, &stand_ins, args))
    }

    fn filled(&mut self, pattern: TermId, stand_ins: &[TermId], values: &[ExprId]) -> ExprId {
        if let Some(place) = stand_ins.iter().position(|&it| it == pattern) {
            return values[place];
        }
        let parts = Args::from(self.vocabulary.workbench.terms.args(pattern));
        let args: ExprList = parts.iter().map(|&part| self.filled(part, stand_ins, values)).collect();
        let (terms, helpers, exprs) =
            (&self.vocabulary.workbench.terms, &mut self.vocabulary.helpers, &mut *self.exprs);
        let (ty, _) =
            *TypeId::SORTS.iter().find(|it| it.1 == terms.sort(pattern)).expect("it is a number or a formula");
        match (terms.op(pattern), terms.kind(pattern)) {
            (_, Some(SymbolKind::Number(value))) => exprs.number(value.clone(), ty),
            (_, Some(&SymbolKind::Builtin(builtin))) => exprs.make(Op::Builtin(builtin), ty, &args),
            (logic::Op::App(symbol), _) => {
                let helper = helpers.iter().find(|it| it.0 == symbol).map(|it| it.1).unwrap_or_else(|| {
                    let ty = exprs.types.arrows(&[exprs.ty(args[0])], ty);
                    let helper = exprs.fresh(terms.symbol(symbol).name.trim_start_matches('$'), ty, Meaning::Free);
                    helpers.push((symbol, helper));
                    helper
                });
                exprs.apply(helper, &args)
            }
            (op, _) => {
                exprs.make(Op::of_connective(op).expect("no arithmetic operator needs anything else"), ty, &args)
            }
        }
    }
}

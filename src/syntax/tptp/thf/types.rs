//! Checks the trees that are types, and declarations.

use super::lex::Class;
use super::parse::{Shape, Tree};
use super::scope::Binding;
use super::terms::Elaborator;
use super::vocabulary::spelling;
use crate::logic::deep;
use crate::syntax::ErrorKind;
use crate::syntax::tptp::fault::{Result, fault, unsupported};
use crate::typed::{Constant, Former, Meaning, TypeId, TypeList};

fn defined_type(word: &str) -> Option<TypeId> {
    Some(match word {
        "$o" | "$oType" => TypeId::BOOL,
        "$i" | "$iType" => TypeId::INDIVIDUAL,
        "$int" => TypeId::INT,
        "$rat" => TypeId::RAT,
        "$real" => TypeId::REAL,
        _ => return None,
    })
}

/// The types of the arguments and of the result, as `a > b > c` and `(a * b) > c` both write them.
fn mapping<'t, 'a>(mut tree: &'t Tree<'a>) -> (Vec<&'t Tree<'a>>, &'t Tree<'a>) {
    let mut domains = Vec::new();
    while let (Shape::Infix, ">", [firsts @ .., last]) = (tree.shape, tree.word, &tree.parts[..]) {
        for first in firsts {
            if first.sides("*").is_some() { domains.extend(&first.parts) } else { domains.push(first) }
        }
        tree = last;
    }
    (domains, tree)
}

pub(super) fn is_kind(tree: &Tree) -> bool {
    tree.word == "$tType"
}

impl<'a> Elaborator<'_, 'a> {
    pub(super) fn ty(&mut self, tree: &Tree<'a>) -> Result<TypeId> {
        let (domains, result) = mapping(tree);
        let domains = domains.into_iter().map(|domain| deep(|| self.ty(domain))).collect::<Result<TypeList>>()?;
        let result = self.base_type(result)?;
        Ok(self.exprs.types.arrows(&domains, result))
    }

    fn base_type(&mut self, tree: &Tree<'a>) -> Result<TypeId> {
        let (head, args) = tree.spine();
        let (word, wrong) = (head.word, |cause: String| Err(fault(ErrorKind::Type, head.start(), cause)));
        match (head.shape, self.scope.get(word)) {
            (Shape::Leaf(Class::Word), _) => {
                let Some(&former) = self.vocabulary.formers.get(&*spelling(word)) else {
                    return wrong(format!("the type `{word}` is not declared"));
                };
                let arity = self.exprs.types.arity(former);
                if arity != args.len() {
                    return wrong(format!("the type `{word}` has arity {arity}, not {}", args.len()));
                }
                let parts = args.into_iter().map(|arg| deep(|| self.ty(arg))).collect::<Result<TypeList>>()?;
                Ok(self.exprs.types.make(Former::Named(former), &parts))
            }
            (Shape::Leaf(Class::Variable | Class::Defined), _) if !args.is_empty() => {
                wrong(format!("`{word}` is no type that takes arguments"))
            }
            (Shape::Leaf(Class::Variable), Some(Binding::Type(ty))) => Ok(ty),
            (Shape::Leaf(Class::Variable), Some(_)) => Err(unsupported(word, "dependent types")),
            (Shape::Leaf(Class::Variable), None) => wrong(format!("the type variable `{word}` is not bound")),
            _ if is_kind(head) => Err(unsupported(word, "types that hold `$tType`")),
            (Shape::Leaf(Class::Defined), _) => {
                defined_type(word).map_or_else(|| wrong(format!("`{word}` is not a type")), Ok)
            }
            (Shape::Binder, _) if matches!(word, "!>" | "?*") => Err(unsupported(word, "quantifiers within a type")),
            (Shape::List, _) => Err(unsupported(word, "tuples")),
            (Shape::Infix, _) if matches!(word, "*" | "+") => Err(unsupported(word, "products and unions of types")),
            _ => wrong("expected a type, found a term".into()),
        }
    }

    /// Whether a tree that may be either is a type and no term.
    pub(super) fn is_type(&self, tree: &Tree) -> bool {
        let head = tree.spine().0;
        match (head.shape, spelling(head.word)) {
            (Shape::Leaf(Class::Word), name) => {
                self.vocabulary.formers.contains_key(&*name)
                    && !self.vocabulary.constants.contains_key(&*name)
                    && self.scope.get(&name).is_none()
            }
            (Shape::Leaf(Class::Variable), name) => matches!(self.scope.get(&name), Some(Binding::Type(_))),
            _ => head.word == ">" || defined_type(head.word).is_some(),
        }
    }

    /// Brings a type variable into scope.
    pub(super) fn bind_type(&mut self, name: &'a str) {
        self.scope.push(name.into(), Binding::Type(self.exprs.types.variable(self.scope.type_variables.len())));
    }

    /// The name and the type of `name: type`.
    pub(super) fn typing<'t>(tree: &'t Tree<'a>) -> Result<(&'a str, &'t Tree<'a>)> {
        match tree.sides(":") {
            Some((name, ty)) if name.shape == Shape::Leaf(Class::Word) => Ok((name.word, ty)),
            _ if tree.word == "<<" => Err(unsupported(tree.word, "subtypes")),
            _ => Err(fault(ErrorKind::Syntax, tree.start(), "expected a declaration `name: type`")),
        }
    }

    /// Takes a statement whose role is `type`.
    pub(super) fn declare(&mut self, tree: &Tree<'a>) -> Result<()> {
        let (word, mut declared) = Self::typing(tree)?;
        let (name, (domains, result)) = (spelling(word), mapping(declared));
        if is_kind(result) {
            if let Some(other) = domains.iter().find(|domain| !is_kind(domain)) {
                return Err(unsupported(other.start(), "dependent types"));
            }
            let types = &mut self.exprs.types;
            let former =
                *self.vocabulary.formers.entry((*name).into()).or_insert_with(|| types.declare(&name, domains.len()));
            let cause = format!("the type `{word}` has arity {}, not {}", types.arity(former), domains.len());
            return if types.arity(former) == domains.len() {
                Ok(())
            } else {
                Err(fault(ErrorKind::Type, word, cause))
            };
        }
        // By the grammar, `!>[A: $tType]: A > A` has its quantifier on the first type alone, which nobody means.
        let mut pending = Vec::new();
        loop {
            let (mut domains, result) = mapping(declared);
            let first = domains.first().copied().filter(|first| !first.is_bracketed).unwrap_or(declared);
            let (Shape::Binder, "!>", [variables @ .., body]) = (first.shape, first.word, &first.parts[..]) else {
                break;
            };
            for variable in variables {
                match Self::variable(variable)? {
                    (name, Some(kind)) if is_kind(kind) => self.bind_type(name),
                    (name, _) => return Err(unsupported(name, "dependent types")),
                }
            }
            domains.push(result);
            pending.splice(0..0, domains.into_iter().skip(1));
            declared = body;
        }
        let mut types =
            [declared].into_iter().chain(pending).map(|tree| self.ty(tree)).collect::<Result<TypeList>>()?;
        let result = types.pop().expect("the body is among them");
        let ty = self.exprs.types.arrows(&types, result);
        let new = Constant { name: (*name).into(), parameters: self.scope.len(), ty, meaning: Meaning::Free };
        let constant =
            *self.vocabulary.constants.entry(new.name.clone()).or_insert_with(|| self.exprs.declare(new.clone()));
        let old = self.exprs.constant(constant);
        if (old.parameters, old.ty) == (new.parameters, ty) {
            return Ok(());
        }
        Err(fault(ErrorKind::Type, word, format!("`{word}` already has the type {}", self.shown(old.ty))))
    }
}

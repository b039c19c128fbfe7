//! Reads a tree without lambdas as a first-order term, in the applicative encoding.
//!
//! It does not go through the store of expressions, because the first-order rules need a variable to be the same wherever its
//! name and type are.

use rustc_hash::FxHashMap;

use crate::logic::{Args, Op, SortId, TermId, Terms, deep};
use crate::syntax::ErrorKind;
use crate::syntax::tptp::arithmetic;
use crate::syntax::tptp::fault::{Result, fault};
use crate::syntax::tptp::proof::source::bad;
use crate::syntax::tptp::signature::Signature;
use crate::syntax::tptp::thf::lex::Class;
use crate::syntax::tptp::thf::parse::{Shape, Tree};
use crate::syntax::tptp::thf::terms::Elaborator;
use crate::typed::{ConstantId, Encoding, ExprId};

/// The variables of a proof.
#[derive(Default)]
pub(super) struct Variables {
    by_sort: FxHashMap<(Box<str>, SortId), TermId>,
    /// The one that was bound last under each name, which an annotation means by it.
    latest: FxHashMap<Box<str>, TermId>,
}

pub(super) struct Encoder<'s, 'a> {
    pub(super) elaborator: Elaborator<'s, 'a>,
    /// Has the problem's terms.
    pub(super) signature: &'s mut Signature,
    pub(super) encoding: &'s mut Encoding,
    pub(super) variables: &'s mut Variables,
    /// Innermost last.
    pub(super) scope: Vec<(&'a str, TermId)>,
}

impl<'a> Encoder<'_, 'a> {
    fn terms(&mut self) -> &mut Terms {
        &mut self.signature.terms
    }

    pub(super) fn checked(&mut self, tree: &Tree<'a>, sort: SortId) -> Result<TermId> {
        let term = self.term(tree)?;
        let [expected, found] =
            [sort, self.signature.terms.sort(term)].map(|it| self.encoding.type_of(it).expect("all sorts are types"));
        if expected == found {
            return Ok(term);
        }
        Err(self.elaborator.mismatch(tree, &format!("the type {}", self.elaborator.shown(expected)), found))
    }

    pub(super) fn term(&mut self, tree: &Tree<'a>) -> Result<TermId> {
        deep(|| match (tree.shape, tree.word) {
            (Shape::Not, _) | (Shape::Infix, "&" | "|" | "<=>") => {
                let args = tree.parts.iter().map(|part| self.checked(part, SortId::BOOL)).collect::<Result<Args>>()?;
                let op = match tree.word {
                    "~" => Op::Not,
                    "&" => Op::And,
                    "|" => Op::Or,
                    _ => Op::Eq,
                };
                Ok(self.terms().make(op, &args))
            }
            (Shape::Infix, "=") => {
                let sides = self.alike(&tree.parts[0], &tree.parts[1])?;
                Ok(self.terms().make(Op::Eq, &sides))
            }
            (Shape::Binder, "!" | "?") => self.quantified(tree),
            (Shape::Leaf(_) | Shape::Apply, _) => self.application(tree),
            (_, word) => Err(bad(word, format!("a first-order step cannot use `{word}`"))),
        })
    }

    /// Two terms of one type.
    fn alike(&mut self, left: &Tree<'a>, right: &Tree<'a>) -> Result<[TermId; 2]> {
        let left = self.term(left)?;
        Ok([left, self.checked(right, self.signature.terms.sort(left))?])
    }

    fn quantified(&mut self, tree: &Tree<'a>) -> Result<TermId> {
        let ((body, variables), outer) = (tree.parts.split_last().expect("a binder has a body"), self.scope.len());
        for variable in variables {
            let (name, ty) = Elaborator::variable(variable)?;
            let ty = self.elaborator.ty(ty.ok_or_else(|| bad(name, format!("`{name}` needs a type")))?)?;
            if self.scope[outer..].iter().any(|it| it.0 == name) {
                return Err(bad(name, format!("this quantifier binds `{name}` twice")));
            }
            let terms = &mut self.signature.terms;
            let sort = self.encoding.sort(self.elaborator.exprs, terms, ty);
            let var = *self.variables.by_sort.entry((name.into(), sort)).or_insert_with(|| terms.fresh_var(sort));
            self.variables.latest.insert(name.into(), var);
            self.scope.push((name, var));
        }
        let body = self.checked(body, SortId::BOOL)?;
        let vars: Args = self.scope.drain(outer..).map(|(_, var)| var).collect();
        Ok(self.terms().quantify(tree.word == "!", &vars, body, &[]))
    }

    fn application(&mut self, tree: &Tree<'a>) -> Result<TermId> {
        let (head, trees) = tree.spine();
        let (word, mut trees) = (head.word, &trees[..]);
        let function = match (head.shape, word, trees) {
            (Shape::Leaf(Class::Variable), ..) => {
                let bound = self.scope.iter().rev().find(|it| it.0 == word).map(|it| it.1);
                let unknown = || bad(word, format!("the variable `{word}` is not bound"));
                bound.or_else(|| self.variables.latest.get(word).copied()).ok_or_else(unknown)?
            }
            (Shape::Leaf(Class::Word), ..) => {
                let constant = self.elaborator.constant(word, &mut trees, None)?;
                self.constant(word, constant, &mut trees)?
            }
            (Shape::Leaf(Class::Number | Class::Object), ..) => {
                let constant = self.elaborator.expr(head, None)?;
                self.constant(word, constant, &mut trees)?
            }
            // A name may be a constant's too, and must not be read as a type here and as a term in the higher-order step.
            (_, "@@+" | "@@-", [ty, rest @ ..]) if self.elaborator.is_type(ty) => {
                let operator = if word == "@@+" { ConstantId::CHOICE } else { ConstantId::DESCRIPTION };
                let ty = self.elaborator.ty(ty)?;
                trees = rest;
                let constant = self.elaborator.exprs.instance(operator, &[ty]);
                self.constant(word, constant, &mut trees)?
            }
            (_, "$true" | "$false", _) => TermId::of_bool(word == "$true"),
            (_, "$ite", [condition, then, otherwise, rest @ ..]) => {
                let (condition, [then, otherwise]) =
                    (self.checked(condition, SortId::BOOL)?, self.alike(then, otherwise)?);
                trees = rest;
                self.terms().make(Op::Ite, &[condition, then, otherwise])
            }
            (Shape::Leaf(Class::Defined), ..) => {
                let args = trees.iter().map(|tree| self.term(tree)).collect::<Result<Args>>()?;
                return arithmetic::apply(self.signature, &word[1..], &args);
            }
            _ => return Err(bad(word, format!("a first-order step cannot apply `{word}`"))),
        };
        trees.iter().try_fold(function, |function, tree| {
            let ty = self.encoding.type_of(self.signature.terms.sort(function)).expect("all sorts are types");
            let (domain, _) = self
                .elaborator
                .exprs
                .types
                .as_arrow(ty)
                .ok_or_else(|| fault(ErrorKind::Type, tree.start(), "this argument is one too many"))?;
            let sort = self.encoding.sort(self.elaborator.exprs, &mut self.signature.terms, domain);
            let arg = self.checked(tree, sort)?;
            Ok(self.encoding.apply(self.elaborator.exprs, &mut self.signature.terms, function, &[arg]))
        })
    }

    /// The symbol of a constant with its arguments, which it takes away.
    fn constant(&mut self, word: &str, constant: ExprId, trees: &mut &[&Tree<'a>]) -> Result<TermId> {
        let arity = self.encoding.arities.get(&constant).copied().unwrap_or(0);
        let too_few = || bad(word, format!("`{word}` was introduced with {arity} arguments"));
        let (own, rest) = trees.split_at_checked(arity).ok_or_else(too_few)?;
        let mut args = Args::new();
        for (tree, domain) in
            own.iter().zip(self.elaborator.exprs.types.split(self.elaborator.exprs.ty(constant), arity).0)
        {
            let sort = self.encoding.sort(self.elaborator.exprs, &mut self.signature.terms, domain);
            args.push(self.checked(tree, sort)?);
        }
        *trees = rest;
        Ok(self.encoding.constant(self.elaborator.exprs, &mut self.signature.terms, constant, &args))
    }

    /// Has a new constant take, as a symbol, as many arguments as it has in this tree.
    pub(super) fn introduce(&mut self, claimed: &Tree<'a>, tree: &Tree<'a>) -> Result<ExprId> {
        let ((head, args), word) = (tree.spine(), claimed.word);
        if head.shape != Shape::Leaf(Class::Word) || head.name() != claimed.name() {
            return Err(bad(
                word,
                format!("`{word}` is in `new_symbols`, but is not the symbol that the step introduces"),
            ));
        }
        let constant = self.elaborator.expr(head, None)?;
        let exprs = &*self.elaborator.exprs;
        if self.encoding.has_symbol(constant) || exprs.types.split(exprs.ty(constant), args.len()).0.len() < args.len()
        {
            return Err(bad(word, format!("`{word}` is in `new_symbols`, but is not new, or takes fewer arguments")));
        }
        self.encoding.arities.insert(constant, args.len());
        Ok(constant)
    }
}

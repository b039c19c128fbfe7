//! The syntax tree of one statement.
//!
//! Only declarations tell a type from a term, so one grammar serves for both, and for annotations too. It also covers the
//! first-order languages, which a higher-order problem may use for some of its statements.

use std::mem;

use super::lex::{Class, Token, token};
use crate::logic::deep;
use crate::syntax::ErrorKind;
use crate::syntax::tptp::fault::{Fault, Result, fault, unsupported};
use crate::syntax::tptp::parse::{after_stop, cut_off, on_stack};
use crate::syntax::tptp::scan::Extent;

const BINDERS: [&str; 7] = ["!", "?", "^", "!>", "?*", "@+", "@-"];
/// These may be repeated without brackets.
const CHAINS: [&str; 6] = ["@", "&", "|", ">", "*", "+"];
const PAIRS: [&str; 8] = ["=>", "<=", "<=>", "<~>", "~|", "~&", "<<", "=="];
/// These are constants wherever they stand.
const CONSTANTS: [&str; 5] = ["!!", "??", "@@+", "@@-", "@="];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Shape {
    Leaf(Class),
    /// A function and then its arguments, whether with `@` or in brackets.
    Apply,
    /// The word stands between its parts. That may be `:` or `:=` too.
    Infix,
    Not,
    /// The variables and then the body.
    Binder,
    List,
}

pub(super) struct Tree<'a> {
    pub(super) shape: Shape,
    pub(super) word: &'a str,
    pub(super) parts: Vec<Tree<'a>>,
    pub(super) is_bracketed: bool,
}

/// A chain of colons nests deeper than its brackets show.
impl Drop for Tree<'_> {
    fn drop(&mut self) {
        if !self.parts.is_empty() {
            deep(|| self.parts.clear());
        }
    }
}

pub(in crate::syntax::tptp) struct Formula<'a> {
    pub(super) language: &'a str,
    /// Without quotes.
    pub(in crate::syntax::tptp) name: &'a str,
    pub(in crate::syntax::tptp) role: &'a str,
    pub(super) body: Tree<'a>,
    pub(super) annotations: Vec<Tree<'a>>,
}

impl<'a> Tree<'a> {
    fn new(shape: Shape, word: &'a str, parts: Vec<Self>) -> Self {
        Self { shape, word, parts, is_bracketed: false }
    }

    /// Its first word, where a fault of the whole is reported.
    pub(super) fn start(&self) -> &'a str {
        let mut tree = self;
        while let Shape::Apply | Shape::Infix = tree.shape {
            tree = &tree.parts[0];
        }
        tree.word
    }

    /// The innermost function and all its arguments.
    pub(super) fn spine(&self) -> (&Self, Vec<&Self>) {
        let (mut head, mut args) = (self, Vec::new());
        while head.shape == Shape::Apply {
            args.extend(head.parts[1..].iter().rev());
            head = &head.parts[0];
        }
        args.reverse();
        (head, args)
    }

    /// The two sides, if this sign stands between them.
    pub(super) fn sides(&self, sign: &str) -> Option<(&Self, &Self)> {
        (self.shape == Shape::Infix && self.word == sign).then(|| (&self.parts[0], &self.parts[1]))
    }

    /// The members of a list. Anything else is the only member of one.
    pub(super) fn members(&self) -> &[Self] {
        if self.shape == Shape::List { &self.parts } else { std::slice::from_ref(self) }
    }

    /// A word or a number without its quotes.
    pub(super) fn name(&self) -> Option<&'a str> {
        matches!(self.shape, Shape::Leaf(Class::Word | Class::Number)).then(|| unquoted(self.word))
    }
}

fn unquoted(word: &str) -> &str {
    word.strip_prefix('\'').and_then(|word| word.strip_suffix('\'')).unwrap_or(word)
}

/// Whether the statement that starts `text` is an annotated formula.
pub(in crate::syntax::tptp) fn is_formula(text: &[u8]) -> bool {
    token(text).is_ok_and(|(keyword, _)| matches!(keyword.text, "thf" | "tff" | "tcf" | "fof" | "cnf"))
}

/// Hands the annotated formula that starts `text` to `consume`, and returns the text after it.
pub(in crate::syntax::tptp) fn with_formula(
    text: &[u8],
    consume: impl FnOnce(&Formula) -> Result<()>,
) -> Result<&[u8]> {
    on_stack(text, |extent| {
        let (next, rest) = token(extent.text)?;
        let formula = Parser { extent, next, rest }.statement()?;
        let after = after_stop(&text[extent.text.len()..])?;
        consume(&formula).map(|()| after)
    })
}

struct Parser<'a> {
    extent: Extent<'a>,
    next: Token<'a>,
    rest: &'a [u8],
}

impl<'a> Parser<'a> {
    fn advance(&mut self) -> Result<Token<'a>> {
        let (next, rest) = token(self.rest)?;
        self.rest = rest;
        Ok(mem::replace(&mut self.next, next))
    }

    fn eat(&mut self, sign: &str) -> Result<bool> {
        let is_next = self.next.text == sign;
        if is_next {
            self.advance()?;
        }
        Ok(is_next)
    }

    fn expect(&mut self, sign: &str) -> Result<()> {
        if self.eat(sign)? { Ok(()) } else { Err(self.unexpected(&format!("`{sign}`"))) }
    }

    fn unexpected(&self, expected: &str) -> Box<Fault> {
        let Token { class, text } = self.next;
        match (class, text) {
            (Class::End, _) => cut_off(self.extent),
            (_, "=" | "!=") => {
                fault(ErrorKind::Syntax, text, format!("unexpected `{text}`: its sides need parentheses"))
            }
            _ => fault(ErrorKind::Syntax, text, format!("expected {expected}, found `{text:.40}`")),
        }
    }

    fn word(&mut self, classes: &[Class], expected: &str) -> Result<&'a str> {
        if classes.contains(&self.next.class) { Ok(self.advance()?.text) } else { Err(self.unexpected(expected)) }
    }

    fn statement(&mut self) -> Result<Formula<'a>> {
        let language = self.advance()?.text;
        self.expect("(")?;
        let name = unquoted(self.word(&[Class::Word, Class::Number], "the formula's name")?);
        self.expect(",")?;
        let role = self.word(&[Class::Word], "a role")?;
        if role == "logic" {
            return Err(unsupported(role, "non-classical logics"));
        }
        if self.eat("-")? {
            self.general()?;
        }
        self.expect(",")?;
        let mut annotations = self.sequence(")")?;
        let body = annotations.remove(0);
        Ok(Formula { language, name, role, body, annotations })
    }

    /// One tree or more, with commas between them, and the closing bracket.
    fn sequence(&mut self, end: &str) -> Result<Vec<Tree<'a>>> {
        let mut trees = vec![self.general()?];
        while self.eat(",")? {
            trees.push(self.general()?);
        }
        self.expect(end)?;
        Ok(trees)
    }

    fn general(&mut self) -> Result<Tree<'a>> {
        let left = self.binary()?;
        if !matches!(self.next.text, ":" | ":=") {
            return Ok(left);
        }
        let word = self.advance()?.text;
        Ok(Tree::new(Shape::Infix, word, vec![left, deep(|| self.general())?]))
    }

    fn is_at_connective(&self) -> bool {
        self.next.class == Class::Sign && (CHAINS.contains(&self.next.text) || PAIRS.contains(&self.next.text))
    }

    fn binary(&mut self) -> Result<Tree<'a>> {
        let first = self.unit()?;
        if !self.is_at_connective() {
            return Ok(first);
        }
        let word = self.advance()?.text;
        let mut parts = vec![first, self.unit()?];
        while CHAINS.contains(&word) && self.eat(word)? {
            parts.push(self.unit()?);
        }
        if self.is_at_connective() {
            let cause =
                format!("unexpected `{}` after `{word}`: they have no precedence, so add parentheses", self.next.text);
            return Err(fault(ErrorKind::Syntax, self.next.text, cause));
        }
        Ok(Tree::new(if word == "@" { Shape::Apply } else { Shape::Infix }, word, parts))
    }

    fn unit(&mut self) -> Result<Tree<'a>> {
        let left = deep(|| self.operand())?;
        if !matches!(self.next.text, "=" | "!=") {
            return Ok(left);
        }
        let word = self.advance()?.text;
        Ok(Tree::new(Shape::Infix, word, vec![left, self.operand()?]))
    }

    fn operand(&mut self) -> Result<Tree<'a>> {
        let Token { class, text: word } = self.next;
        if class == Class::End || matches!(word, ")" | "]" | "," | "@" | ":" | ":=") {
            return Err(self.unexpected("a formula, a term or a type"));
        }
        self.advance()?;
        let tree = |shape, parts| Ok(Tree::new(shape, word, parts));
        // A connective is a term where nothing follows that it could connect.
        let is_term = class != Class::Sign || CONSTANTS.contains(&word) || matches!(self.next.text, ")" | "@");
        match word {
            "(" => {
                let mut inner = self.general()?;
                inner.is_bracketed = true;
                self.expect(")").map(|()| inner)
            }
            "[" if self.eat("]")? => tree(Shape::List, Vec::new()),
            "[" => tree(Shape::List, self.sequence("]")?),
            _ if is_term && self.eat("(")? => {
                let mut parts = self.sequence(")")?;
                parts.insert(0, Tree::new(Shape::Leaf(class), word, Vec::new()));
                tree(Shape::Apply, parts)
            }
            _ if is_term => tree(Shape::Leaf(class), Vec::new()),
            "~" => tree(Shape::Not, vec![self.unit()?]),
            _ if BINDERS.contains(&word) => {
                self.expect("[")?;
                let mut parts = self.sequence("]")?;
                self.expect(":")?;
                parts.push(self.unit()?);
                tree(Shape::Binder, parts)
            }
            _ => Err(fault(ErrorKind::Syntax, word, format!("expected a formula, a term or a type, found `{word}`"))),
        }
    }
}

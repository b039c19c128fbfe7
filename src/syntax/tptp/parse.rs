//! The syntax tree of one statement.
//!
//! The `tptp` crate parses names, formulas, types and annotations. The frame around them is read
//! here, so that the keyword and the role choose the grammar, and a failure can be explained.

use std::borrow::Cow;
use std::cell::Cell;

use nom::error::ParseError;
use rustc_hash::FxHashMap;
use tptp::common::{AtomicWord, LowerWord, Name, SingleQuoted};
use tptp::top::{AnnotatedFormula, Annotations, FormulaSelection, GeneralTerm};
use tptp::{Parse, fof, tfx};

use super::fault::{Fault, Result, fault, unsupported};
use super::respell;
use super::scan::{self, Extent, skip_blanks};
use crate::syntax::ErrorKind;

/// The stack for parsing or dropping one level of a tree. The worst shape takes 4 KB at `opt-level = 1`.
const STACK_PER_LEVEL: usize = 6 * 1024;
/// Keeps that stack within the 1000 MB that callers allow.
const MAX_DEPTH: usize = 120_000;

enum Statement<'a> {
    Include(Include<'a>),
    Formula(Formula<'a>),
}

pub(super) struct Include<'a> {
    pub(super) file: &'a str,
    pub(super) selection: Option<Vec<&'a str>>,
}

pub(super) struct Formula<'a> {
    pub(super) name: &'a str,
    pub(super) role: &'a str,
    pub(super) body: Body<'a>,
    pub(super) let_types: LetTypes<'a>,
    pub(super) annotations: Annotations<'a>,
}

/// The declarations of each `$let`, by the address of its word.
pub(super) type LetTypes<'a> = FxHashMap<usize, Vec<tfx::AtomTyping<'a>>>;

pub(super) enum Body<'a> {
    /// Parsed as FOF, since the crate's CNF lacks the parentheses that the standard allows.
    Cnf(fof::LogicFormula<'a>),
    Fof(fof::LogicFormula<'a>),
    Tff(tfx::LogicFormula<'a>),
    /// The variables cover the whole clause, even without parentheses.
    Tcf(Vec<tfx::Variable<'a>>, tfx::LogicFormula<'a>),
    Typing(tfx::AtomTyping<'a>),
}

/// Parses the statement that starts `text`, and returns the text after it. A formula is handed to
/// `consume`, on a stack that is deep enough to drop it.
pub(super) fn with_statement(
    text: &[u8],
    consume: impl FnOnce(Formula) -> Result<()>,
) -> Result<(Option<Include<'_>>, &[u8])> {
    on_stack(text, |extent| {
        let end = || after_stop(&text[extent.text.len()..]);
        let consume = |formula: Formula| end().and_then(|rest| consume(formula).map(|()| (None, rest)));
        let mut parser = Parser::new(extent);
        match parser.statement() {
            Ok(Statement::Include(include)) => Ok((Some(include), end()?)),
            Ok(Statement::Formula(formula)) => consume(formula),
            Err(_) if extent.closed && is_typed(text) => {
                let plain = respell::plainly(extent.text, parser.is_declaration);
                with_lets(Extent { text: &plain, ..extent }, consume).map_err(|fault| fault.moved(&plain, text))
            }
            Err(fault) => Err(fault),
        }
    })
}

/// Measures the statement that starts `text`, and does `work` on a stack that is deep enough for its tree.
pub(super) fn on_stack<'a, T>(text: &'a [u8], work: impl FnOnce(Extent<'a>) -> Result<T>) -> Result<T> {
    let extent = scan::extent(text);
    if extent.depth > MAX_DEPTH {
        return Err(fault(ErrorKind::Input, text, format!("this formula is nested more than {MAX_DEPTH} deep")));
    }
    let stack = (extent.depth + 64) * STACK_PER_LEVEL;
    stacker::maybe_grow(stack, stack, || work(extent))
}

/// What follows the full stop that must come after a statement's last bracket.
pub(super) fn after_stop(after: &[u8]) -> Result<&[u8]> {
    match skip_blanks(after)? {
        [b'.', rest @ ..] => Ok(rest),
        [b')', ..] => Err(fault(ErrorKind::Syntax, after, "expected `.`, found a `)` too many")),
        _ => Err(fault(ErrorKind::Syntax, after, "expected `.` to end the statement")),
    }
}

pub(super) fn cut_off(extent: Extent) -> Box<Fault> {
    fault(ErrorKind::Syntax, extent.text, "the file ends in the middle of this statement")
}

/// Whether the crate parses this annotated formula with no help from us.
pub(super) fn is_standard(statement: &[u8]) -> bool {
    let stack = (scan::extent(statement).depth + 64) * STACK_PER_LEVEL;
    stacker::maybe_grow(stack, stack, || <AnnotatedFormula as Parse<()>>::parse(statement).is_ok())
}

/// The name of the formula that starts `text`, however bad the rest is.
pub(super) fn leading_name(text: &[u8]) -> Option<&str> {
    let (keyword, rest) = text.split_at_checked(3)?;
    let mut parser = Parser { rest, ..Parser::new(scan::extent(text)) };
    let is_formula = matches!(keyword, b"cnf" | b"fof" | b"tff" | b"tcf") && parser.eat(b'(').ok()?;
    parser.parse("a name").ok().filter(|_| is_formula).map(|parsed| name(&parsed))
}

/// Parses a typed statement that may hold `$let`.
fn with_lets<T>(extent: Extent, consume: impl FnOnce(Formula) -> Result<T>) -> Result<T> {
    let (text, places) = respell::lets_as_applications(extent.text)?;
    let mut let_types = LetTypes::default();
    for place in places {
        let mut parser = Parser { rest: &extent.text[place.types..], ..Parser::new(extent) };
        let_types.insert(text[place.word..].as_ptr().addr(), parser.let_types()?);
    }
    let outcome = Parser::new(Extent { text: &text, ..extent }).statement().and_then(|statement| match statement {
        Statement::Formula(formula) => consume(Formula { let_types, ..formula }),
        Statement::Include(_) => unreachable!("the keyword is that of a formula"),
    });
    outcome.map_err(|fault| fault.moved(&text, extent.text))
}

fn is_typed(statement: &[u8]) -> bool {
    statement.starts_with(b"tff") || statement.starts_with(b"tcf")
}

/// A word as it is written, without its quotes.
pub(super) fn word<'a>(word: &AtomicWord<'a>) -> &'a str {
    match *word {
        AtomicWord::Lower(LowerWord(text)) | AtomicWord::SingleQuoted(SingleQuoted(text)) => text,
    }
}

/// What a word means: a backslash stands for the character after it.
pub(super) fn unescape(word: &str) -> Cow<'_, str> {
    if !word.contains('\\') {
        return word.into();
    }
    let mut chars = word.chars();
    std::iter::from_fn(|| chars.next().and_then(|c| if c == '\\' { chars.next() } else { Some(c) })).collect()
}

fn name<'a>(name: &Name<'a>) -> &'a str {
    match name {
        Name::AtomicWord(atomic) => word(atomic),
        Name::Integer(integer) => integer.0,
    }
}

thread_local! {
    /// The least input that was left at a [`Mismatch`].
    static LEAST_LEFT: Cell<usize> = const { Cell::new(0) };
}

/// A failed alternative. The crate backs out of a bad formula and discards the inner errors, so the
/// only way to learn how far it came is to note each one as it is made.
struct Mismatch;

impl ParseError<&[u8]> for Mismatch {
    #[inline]
    fn from_error_kind(input: &[u8], _: nom::error::ErrorKind) -> Self {
        LEAST_LEFT.set(LEAST_LEFT.get().min(input.len()));
        Self
    }

    #[inline]
    fn append(_: &[u8], _: nom::error::ErrorKind, other: Self) -> Self {
        other
    }
}

struct Parser<'a> {
    extent: Extent<'a>,
    rest: &'a [u8],
    /// Whether the role is `type`.
    is_declaration: bool,
}

impl<'a> Parser<'a> {
    fn new(extent: Extent<'a>) -> Self {
        LEAST_LEFT.set(extent.text.len());
        Self { extent, rest: extent.text, is_declaration: false }
    }

    fn statement(&mut self) -> Result<Statement<'a>> {
        let length = self.rest.iter().take_while(|byte| byte.is_ascii_alphanumeric()).count();
        let (keyword, rest) = self.rest.split_at(length);
        let refusal = match keyword {
            b"include" | b"cnf" | b"fof" | b"tff" | b"tcf" => None,
            b"thf" => Some("in the certificate of a first-order problem, `thf` formulas"),
            b"tpi" => Some("process instructions (`tpi`)"),
            _ => {
                let cause =
                    format!("expected `cnf`, `fof`, `tff`, `tcf`, `thf` or `include`, found {}", describe(self.rest));
                return Err(fault(ErrorKind::Syntax, keyword, cause));
            }
        };
        self.rest = rest;
        self.expect(b'(')?;
        if let Some(what) = refusal {
            return Err(if self.extent.closed { unsupported(keyword, what) } else { cut_off(self.extent) });
        }
        let statement = if keyword == b"include" { self.include()? } else { self.formula(keyword)? };
        self.expect(b')')?;
        Ok(statement)
    }

    fn include(&mut self) -> Result<Statement<'a>> {
        let SingleQuoted(file) = self.parse("a file name in single quotes")?;
        let FormulaSelection(names) = self.parse("a list of names")?;
        Ok(Statement::Include(Include { file, selection: names.map(|names| names.0.iter().map(name).collect()) }))
    }

    fn formula(&mut self, keyword: &[u8]) -> Result<Statement<'a>> {
        let name = name(&self.parse("the formula's name")?);
        self.expect(b',')?;
        let LowerWord(role) = self.parse("a role")?;
        self.is_declaration = role == "type";
        if role == "logic" {
            return Err(unsupported(role, "non-classical logics"));
        }
        if self.eat(b'-')? {
            self.parse::<GeneralTerm>("a subrole")?;
        }
        self.expect(b',')?;
        let body = match keyword {
            b"cnf" => Body::Cnf(self.parse("a clause")?),
            b"fof" => Body::Fof(self.parse("a formula")?),
            _ if self.is_declaration => Body::Typing(self.typing()?),
            b"tcf" => Body::Tcf(self.clause_variables()?, self.parse("a clause")?),
            _ => Body::Tff(self.parse("a formula")?),
        };
        let annotations = self.parse("an annotation")?;
        Ok(Statement::Formula(Formula { name, role, body, let_types: LetTypes::default(), annotations }))
    }

    fn typing(&mut self) -> Result<tfx::AtomTyping<'a>> {
        let start = self.rest;
        if start.contains(&b'!')
            && let Some(typing) = self.unbracketed_typing()
        {
            return Ok(typing);
        }
        self.rest = start;
        self.parse("a type declaration")
    }

    /// `f: !>[T: $tType]: T > $o`, as Vampire takes it. The grammar wants brackets around the arrow.
    fn unbracketed_typing(&mut self) -> Option<tfx::AtomTyping<'a>> {
        let (mut open, mut variables) = (self.skip_brackets(), Vec::new());
        let atom = self.attempt()?;
        self.eat(b':').ok()?.then_some(())?;
        open += self.skip_brackets();
        while self.eat(b'!').ok()? {
            b">[".iter().all(|&byte| matches!(self.eat(byte), Ok(true))).then_some(())?;
            variables.extend(self.attempt::<tfx::VariableList>()?.0);
            b"]:".iter().all(|&byte| matches!(self.eat(byte), Ok(true))).then_some(())?;
        }
        let typ = tfx::Monotype::Mapping((!variables.is_empty()).then(|| self.attempt())??).into();
        let quantified =
            tfx::NonAtomicType::Quantified(tfx::QuantifiedType { bound: tfx::VariableList(variables), typ });
        let is_closed = (0..open).all(|_| matches!(self.eat(b')'), Ok(true)));
        is_closed.then(|| tfx::AtomTyping::Typing(atom, tfx::TopLevelType::NonAtomic(quantified.into())))
    }

    /// Counts the opening ones.
    fn skip_brackets(&mut self) -> usize {
        std::iter::from_fn(|| self.eat(b'(').ok().filter(|&found| found)).count()
    }

    /// A failure leaves no trace in later messages.
    fn attempt<T: Parse<'a, ()>>(&mut self) -> Option<T> {
        let (rest, tree) = T::parse(skip_blanks(self.rest).ok()?).ok()?;
        self.rest = rest;
        Some(tree)
    }

    fn clause_variables(&mut self) -> Result<Vec<tfx::Variable<'a>>> {
        let mut variables = Vec::new();
        while self.eat(b'!')? {
            self.expect(b'[')?;
            variables.extend(self.parse::<tfx::VariableList>("a variable")?.0);
            self.expect(b']')?;
            self.expect(b':')?;
        }
        Ok(variables)
    }

    /// The first argument of a `$let`.
    fn let_types(&mut self) -> Result<Vec<tfx::AtomTyping<'a>>> {
        let listed = self.eat(b'[')?;
        let mut typings = vec![self.typing()?];
        while listed && !self.eat(b']')? {
            self.expect(b',')?;
            typings.push(self.typing()?);
        }
        self.expect(b',')?;
        Ok(typings)
    }

    fn parse<T: Parse<'a, Mismatch>>(&mut self, expected: &str) -> Result<T> {
        self.rest = skip_blanks(self.rest)?;
        let (rest, tree) = T::parse(self.rest).map_err(|_| self.failure(expected))?;
        self.rest = rest;
        Ok(tree)
    }

    fn eat(&mut self, byte: u8) -> Result<bool> {
        self.rest = skip_blanks(self.rest)?;
        let found = self.rest.first() == Some(&byte);
        self.rest = &self.rest[usize::from(found)..];
        Ok(found)
    }

    fn expect(&mut self, byte: u8) -> Result<()> {
        if self.eat(byte)? { Ok(()) } else { Err(self.failure(&format!("`{}`", char::from(byte)))) }
    }

    /// Explains the furthest point that parsing reached. `expected` is what was wanted at `self.rest`.
    fn failure(&self, expected: &str) -> Box<Fault> {
        let text = self.extent.text;
        let mut left = LEAST_LEFT.get().min(self.rest.len());
        // A misplaced `=>` is first tried as an equation.
        if text[..text.len() - left].ends_with(b"=") && text[text.len() - left..].starts_with(b">") {
            left += 1;
        }
        let (before, at) = text.split_at(text.len() - left);
        if !self.extent.closed && !at.windows(2).any(|pair| pair == b").") && at.first() != Some(&b'.') {
            return cut_off(self.extent);
        }
        if self.extent.closed
            && is_typed(text)
            && let Some(refusal) = extension(before, at)
        {
            return refusal;
        }
        let found = describe(at);
        let cause = match at {
            [b'&' | b'|', ..] | [b'=', b'>', ..] | [b'<', b'=' | b'~', ..] | [b'~', b'&' | b'|', ..]
                if ends_operand(before) =>
            {
                format!("unexpected {found}: binary connectives have no precedence, so add parentheses")
            }
            [b'=', ..] | [b'!', b'=', ..] if is_typed(text) && ends_operand(before) => {
                format!("unexpected {found}: an equation needs parentheses after another `=`")
            }
            [b'.', ..] if !self.extent.closed => "unexpected `.`: a bracket is still open".to_owned(),
            _ if left == self.rest.len() => format!("expected {expected}, found {found}"),
            _ => format!("unexpected {found}"),
        };
        fault(ErrorKind::Syntax, at, cause)
    }
}

fn ends_operand(text: &[u8]) -> bool {
    text.trim_ascii_end().last().is_some_and(|byte| byte.is_ascii_alphanumeric() || b"_)'\"".contains(byte))
}

/// Recognises the parts of TFF that the crate lacks, from the text around the point where it stopped.
fn extension(before: &[u8], at: &[u8]) -> Option<Box<Fault>> {
    match at {
        [b'{', ..] | [b'[', b'.', b']', ..] | [b'<', b'.', b'>', ..] => {
            Some(unsupported(at, "non-classical connectives"))
        }
        [b'[', ..] if !ends_operand(before) => Some(unsupported(at, "tuples")),
        [b'<', b'<', ..] => Some(unsupported(at, "subtypes")),
        _ => None,
    }
}

/// Names the token that starts `text`.
pub(super) fn describe(text: &[u8]) -> String {
    let is_word = |byte: &u8| byte.is_ascii_alphanumeric() || b"_$".contains(byte);
    let is_connective = |byte: &u8| b"<=>~&|".contains(byte);
    let length = match text.first() {
        None => return "the end of the file".to_owned(),
        Some(b'\n' | b'\r') => return "line break".to_owned(),
        Some(byte) if is_word(byte) => text.iter().take(40).take_while(|byte| is_word(byte)).count(),
        Some(byte) if is_connective(byte) => text.iter().take(3).take_while(|byte| is_connective(byte)).count(),
        Some(b' '..=b'~') => 1,
        Some(byte) => return format!("byte 0x{byte:02X} (outside comments, TPTP is printable ASCII)"),
    };
    format!("`{}`", String::from_utf8_lossy(&text[..length]))
}

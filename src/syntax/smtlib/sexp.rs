//! One command as a flat tree of tokens, in buffers that the next command reuses.
//!
//! Parsing cannot fail. A bad token becomes a node that nothing accepts, so a rejected command
//! still shows what it meant to declare, and the attributes that we skip may hold anything.

use std::fmt;
use std::hash::BuildHasher;
use std::ops::Range;

use hashbrown::HashTable;
use rustc_hash::FxBuildHasher;

use crate::logic::{IdVec, define_id};
use crate::syntax::ErrorKind;

define_id!(
    /// A symbol's spelling, without bars.
    Name
);

#[derive(Clone, Default)]
pub(super) struct Names {
    text: String,
    spans: IdVec<Name, Range<usize>>,
    table: HashTable<(Name, u64)>,
}

impl Names {
    pub(super) fn find(&self, spelling: &str) -> Option<Name> {
        self.find_hashed(spelling, FxBuildHasher.hash_one(spelling))
    }

    pub(super) fn spelling(&self, name: Name) -> &str {
        &self.text[self.spans[name].clone()]
    }

    fn find_hashed(&self, spelling: &str, hash: u64) -> Option<Name> {
        let same = |&(name, _): &(Name, u64)| self.text.as_bytes()[self.spans[name].clone()] == *spelling.as_bytes();
        self.table.find(hash, same).map(|&(name, _)| name)
    }

    pub(super) fn len(&self) -> usize {
        self.spans.len()
    }

    /// Forgets all but the first so many.
    pub(super) fn truncate(&mut self, count: usize) {
        for name in (count..self.len()).rev().map(<Name as crate::logic::Id>::new) {
            let hash = FxBuildHasher.hash_one(self.spelling(name));
            _ = self.table.find_entry(hash, |entry| entry.0 == name).map(|entry| entry.remove());
            self.text.truncate(self.spans[name].start);
        }
        self.spans.truncate(count);
    }

    pub(super) fn intern(&mut self, spelling: &str) -> Name {
        let hash = FxBuildHasher.hash_one(spelling);
        self.find_hashed(spelling, hash).unwrap_or_else(|| {
            let name = self.spans.push(self.text.len()..self.text.len() + spelling.len());
            self.text.push_str(spelling);
            self.table.insert_unique(hash, (name, hash), |&(_, hash)| hash);
            name
        })
    }
}

/// Bad input, at an offset into the text of the command.
pub(super) struct Fault {
    pub(super) kind: ErrorKind,
    pub(super) offset: usize,
    pub(super) cause: String,
}

impl Fault {
    #[cold]
    pub(super) fn new(kind: ErrorKind, offset: usize, cause: String) -> Box<Self> {
        Box::new(Self { kind, offset, cause })
    }
}

pub(super) type Result<T> = std::result::Result<T, Box<Fault>>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Kind {
    List,
    Symbol(Name),
    Keyword,
    Numeral,
    Decimal,
    /// `#b01` or `#xAF`.
    Bits,
    String,
    Invalid,
}

struct Node {
    kind: Kind,
    text: Range<u32>,
    /// The node after this one's last descendant.
    next: u32,
}

#[derive(Default)]
pub(super) struct Tree {
    pub(super) text: String,
    nodes: Vec<Node>,
    open: Vec<usize>,
}

const IN_SYMBOL: u8 = 1;
const DELIMITER: u8 = 2;

/// The class of each byte. `#` and `'` are not standard in symbols, but verifiers write them.
static CLASSES: [u8; 256] = {
    let mut classes = [0; 256];
    let mut index = 0;
    while index < 128 {
        classes[index] = match index as u8 {
            b'(' | b')' | b';' | b'"' | b'|' | b':' | b' ' | b'\t' | b'\n' | b'\r' | b'\x0c' => DELIMITER,
            b'[' | b']' | b'{' | b'}' | b'\\' | b',' | b'`' => 0,
            b'!'..=b'~' => IN_SYMBOL,
            _ => 0,
        };
        index += 1;
    }
    classes
};

impl Tree {
    /// The first expression of the text, if it has one.
    pub(super) fn parse(&mut self, names: &mut Names) -> Option<Sexp<'_>> {
        self.nodes.clear();
        self.open.clear();
        let mut at = if self.text.starts_with('\u{feff}') { '\u{feff}'.len_utf8() } else { 0 };
        while let Some(&byte) = self.text.as_bytes().get(at) {
            if byte.is_ascii_whitespace() {
                at += 1;
            } else if byte == b';' {
                at += self.text[at..].find(['\n', '\r']).unwrap_or(self.text.len() - at);
            } else if byte == b')' && !self.open.is_empty() {
                at += 1;
                self.close(at);
            } else {
                let (kind, length) = token(&self.text[at..], names);
                if kind == Kind::List {
                    self.open.push(self.nodes.len());
                }
                self.nodes.push(Node {
                    kind,
                    text: at as u32..(at + length) as u32,
                    next: self.nodes.len() as u32 + 1,
                });
                at += length;
            }
        }
        (!self.nodes.is_empty()).then_some(Sexp { tree: self, index: 0 })
    }

    fn close(&mut self, end: usize) {
        if let Some(list) = self.open.pop() {
            self.nodes[list].next = self.nodes.len() as u32;
            self.nodes[list].text.end = end as u32;
        }
    }
}

/// The kind and length of the token that `text` starts with.
fn token(text: &str, names: &mut Names) -> (Kind, usize) {
    let bytes = text.as_bytes();
    match bytes[0] {
        b'(' => (Kind::List, 1),
        b')' => (Kind::Invalid, 1),
        b'|' => match text[1..].split_once('|') {
            Some((inside, _)) => (Kind::Symbol(names.intern(inside)), inside.len() + 2),
            None => (Kind::Invalid, text.len()),
        },
        b'"' => string_length(text).map_or((Kind::Invalid, text.len()), |length| (Kind::String, length)),
        first => {
            let (mut length, mut common) = (1, CLASSES[usize::from(first)]);
            for class in bytes[1..].iter().map(|&byte| CLASSES[usize::from(byte)]).take_while(|&c| c != DELIMITER) {
                length += 1;
                common &= class;
            }
            let kind = match first {
                b':' => Kind::Keyword,
                b'0'..=b'9' | b'#' => literal_kind(&text[..length]),
                _ if common == IN_SYMBOL => Kind::Symbol(names.intern(&text[..length])),
                _ => Kind::Invalid,
            };
            (kind, length)
        }
    }
}

fn string_length(text: &str) -> Option<usize> {
    let mut length = 0;
    // A doubled quote looks like the end of one string and the start of another.
    while text[length..].starts_with('"') {
        length += text[length + 1..].find('"')? + 2;
    }
    Some(length)
}

pub(super) fn literal_kind(text: &str) -> Kind {
    let digits = |text: &str, radix| !text.is_empty() && text.chars().all(|digit| digit.is_digit(radix));
    let prefixed = |prefix, radix| text.strip_prefix(prefix).is_some_and(|rest| digits(rest, radix));
    match text.split_once('.') {
        None if digits(text, 10) => Kind::Numeral,
        None if prefixed("#b", 2) || prefixed("#x", 16) => Kind::Bits,
        Some((whole, fraction)) if digits(whole, 10) && (fraction.is_empty() || digits(fraction, 10)) => Kind::Decimal,
        _ => Kind::Invalid,
    }
}

#[derive(Clone, Copy)]
pub(super) struct Sexp<'t> {
    tree: &'t Tree,
    index: u32,
}

impl<'t> Sexp<'t> {
    fn node(self) -> &'t Node {
        &self.tree.nodes[self.index as usize]
    }

    pub(super) fn kind(self) -> Kind {
        self.node().kind
    }

    /// As written. A reserved word is recognised by this, so that `|let|` is none.
    pub(super) fn text(self) -> &'t str {
        let Range { start, end } = self.node().text;
        &self.tree.text[start as usize..end as usize]
    }

    /// A symbol without its bars.
    pub(super) fn spelling(self) -> &'t str {
        self.text().trim_matches('|')
    }

    pub(super) fn is_list(self) -> bool {
        self.kind() == Kind::List
    }

    /// The items of a list. An atom has none.
    pub(super) fn items(self) -> Items<'t> {
        Items { list: self, next: self.index + 1, end: self.node().next }
    }

    /// This expression and all within it.
    pub(super) fn descendants(self) -> impl Iterator<Item = Self> {
        (self.index..self.node().next).map(move |index| Self { index, ..self })
    }

    /// The rest of a list that starts with `word`.
    pub(super) fn after(self, word: &str) -> Option<Items<'t>> {
        let mut items = self.items();
        (items.next()?.text() == word).then_some(items)
    }

    pub(super) fn list(self, what: &str) -> Result<Items<'t>> {
        if self.is_list() { Ok(self.items()) } else { Err(self.expected(what)) }
    }

    /// The items of a list of exactly `N`.
    pub(super) fn tuple<const N: usize>(self, what: &str) -> Result<[Self; N]> {
        self.list(what)?.exactly(what)
    }

    pub(super) fn name(self) -> Result<Name> {
        match self.kind() {
            Kind::Symbol(name) => Ok(name),
            _ => Err(self.expected("a symbol")),
        }
    }

    pub(super) fn keyword(self) -> Result<&'t str> {
        if self.kind() == Kind::Keyword { Ok(self.text()) } else { Err(self.expected("a keyword")) }
    }

    pub(super) fn numeral(self) -> Result<u32> {
        let number = (self.kind() == Kind::Numeral).then(|| self.text().parse().ok());
        number.ok_or_else(|| self.expected("a numeral"))?.ok_or_else(|| self.expected("a numeral below 2^32"))
    }

    pub(super) fn error(self, kind: ErrorKind, cause: String) -> Box<Fault> {
        Fault::new(kind, self.node().text.start as usize, cause)
    }

    pub(super) fn syntax_error(self, cause: String) -> Box<Fault> {
        self.error(ErrorKind::Syntax, cause)
    }

    pub(super) fn type_error(self, cause: String) -> Box<Fault> {
        self.error(ErrorKind::Type, cause)
    }

    pub(super) fn expected(self, what: &str) -> Box<Fault> {
        let odd = self.text().chars().find(|c| self.kind() == Kind::Invalid && !c.is_ascii_graphic());
        let note = odd.map(|c| format!(", with the character U+{:04X}", u32::from(c))).unwrap_or_default();
        self.syntax_error(format!("expected {what}, found {self}{note}"))
    }
}

/// Quotes the start of the expression, for an error.
impl fmt::Display for Sexp<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let start: String = self.text().chars().take(60).take_while(|c| !matches!(c, '\n' | '\r')).collect();
        write!(f, "'{start}{}'", if start.len() < self.text().len() { "..." } else { "" })
    }
}

/// The items of a list that are yet to be read.
#[derive(Clone, Copy)]
pub(super) struct Items<'t> {
    list: Sexp<'t>,
    next: u32,
    end: u32,
}

impl<'t> Items<'t> {
    pub(super) fn peek(mut self) -> Option<Sexp<'t>> {
        self.next()
    }

    pub(super) fn expect(&mut self, what: &str) -> Result<Sexp<'t>> {
        self.next().ok_or_else(|| self.list.expected(what))
    }

    /// The remaining items, which must be `N`. `shape` shows the whole list.
    pub(super) fn exactly<const N: usize>(mut self, shape: &str) -> Result<[Sexp<'t>; N]> {
        let mut items = [self.list; N];
        for item in &mut items {
            *item = self.expect(shape)?;
        }
        match self.next() {
            Some(extra) => Err(extra.expected(&format!("the end of {shape}"))),
            None => Ok(items),
        }
    }
}

impl<'t> Iterator for Items<'t> {
    type Item = Sexp<'t>;

    fn next(&mut self) -> Option<Sexp<'t>> {
        let item = (self.next < self.end).then_some(Sexp { index: self.next, ..self.list })?;
        self.next = item.node().next;
        Some(item)
    }
}

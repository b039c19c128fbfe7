//! The source of an annotated formula, taken apart.

use crate::syntax::tptp::fault::Result;
use crate::syntax::tptp::proof::source::{self, EXPECTED_SOURCE, bad};
use crate::syntax::tptp::thf::parse::{Formula, Shape, Tree};

pub(super) type Source<'t, 'a> = source::Source<'t, 'a, Tree<'a>>;
pub(super) type Step<'t, 'a> = source::Step<'t, 'a, Tree<'a>>;

/// A word with its arguments, if it has any.
pub(super) fn call<'t, 'a>(tree: &'t Tree<'a>) -> (&'a str, &'t [Tree<'a>]) {
    if tree.shape == Shape::Apply { (tree.parts[0].word, &tree.parts[1..]) } else { (tree.word, &[]) }
}

pub(super) fn list<'t, 'a>(tree: &'t Tree<'a>) -> Option<&'t [Tree<'a>]> {
    (tree.shape == Shape::List).then_some(&tree.parts)
}

/// What `$thf(..)` holds, or in a first-order proof `$tff(..)` or `$fot(..)`.
pub(super) fn quotation<'t, 'a>(tree: &'t Tree<'a>) -> Result<&'t Tree<'a>> {
    if let ("$thf" | "$tff" | "$fot", [inner]) = call(tree) {
        Ok(inner)
    } else {
        Err(bad(tree.start(), "expected `$thf(..)`"))
    }
}

/// The arguments of each detail of this kind.
pub(super) fn details<'t, 'a>(details: &'t [Tree<'a>], kind: &str) -> impl Iterator<Item = &'t [Tree<'a>]> {
    details.iter().map(call).filter(move |detail| detail.0 == kind).map(|detail| detail.1)
}

impl<'t, 'a> Source<'t, 'a> {
    pub(super) fn of(formula: &'t Formula<'a>) -> Result<Self> {
        let parent = |tree: &'t Tree<'a>| Some((tree.name()?, &[][..]));
        let parsed = formula.annotations.first().and_then(|source| match call(source) {
            ("file", [_, label]) => label.name().map(Self::File),
            (kind @ ("inference" | "introduced"), [rule, details, parents]) => Some(Self::Step(Step {
                is_introduced: kind == "introduced",
                rule: rule.name()?,
                details: list(details)?,
                parents: list(parents)?.iter().map(parent).collect::<Option<_>>()?,
            })),
            _ => None,
        });
        let parts = |args: &'t [Tree<'a>]| if let [at, all] = args { at.name().zip(list(all)) } else { None };
        match parsed.ok_or_else(|| bad(formula.name, EXPECTED_SOURCE))? {
            Self::Step(step) => {
                details(step.details, "instance").map(parts).try_fold(step, Step::with_instance).map(Self::Step)
            }
            leaf => Ok(leaf),
        }
    }
}

impl<'t, 'a> Step<'t, 'a> {
    pub(super) fn has(&self, kind: &str) -> bool {
        details(self.details, kind).next().is_some()
    }

    /// The arguments of the one detail of this kind, which has so many.
    pub(super) fn detail<const COUNT: usize>(&self, kind: &str) -> Result<&'t [Tree<'a>; COUNT]> {
        let mut found = details(self.details, kind);
        let only = found.next().filter(|_| found.next().is_none()).and_then(|args| args.try_into().ok());
        only.ok_or_else(|| bad(self.rule, format!("expected `{kind}(..)` once, with {COUNT} arguments")))
    }

    /// A step that names no status has the status `thm`.
    pub(super) fn expect_status(&self, expected: &str) -> Result<()> {
        let status = if self.has("status") { self.detail::<1>("status")?[0].word } else { "thm" };
        let cause = || format!("the status of `{}` must be `{expected}` here", self.rule);
        if status == expected { Ok(()) } else { Err(bad(self.rule, cause())) }
    }

    /// The symbols that the step says it introduces, as symbols of this kind.
    pub(super) fn new_symbols(&self, kind: &str) -> Result<&'t [Tree<'a>]> {
        if !self.has("new_symbols") {
            return Ok(&[]);
        }
        let [claimed, symbols] = self.detail("new_symbols")?;
        let symbols = list(symbols).filter(|_| claimed.word == kind);
        symbols.ok_or_else(|| bad(claimed.start(), format!("`{}` introduces no such symbols", self.rule)))
    }

    pub(super) fn new_symbol(&self, kind: &str) -> Result<&'t Tree<'a>> {
        let expected = || bad(self.rule, format!("expected `new_symbols({kind},[symbol])`, with one symbol"));
        if let [only] = self.new_symbols(kind)? { Ok(only) } else { Err(expected()) }
    }
}

//! Finds the input that a line of a proof stands for.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::alike::alike;
use super::setting::Setting;
use crate::logic::TermId;
use crate::syntax::ErrorKind;
use crate::syntax::tptp::fault::{Result, fault};
use crate::syntax::tptp::files::input_role;
use crate::syntax::tptp::parse::unescape;

/// The places of the problem's statements, by name.
pub(super) struct Leaves(FxHashMap<Box<str>, SmallVec<[usize; 1]>>);

impl Leaves {
    pub(super) fn new(setting: &Setting) -> Self {
        let mut places: FxHashMap<_, SmallVec<_>> = FxHashMap::default();
        (0..setting.statements().len()).for_each(|it| places.entry(setting.label(it).into()).or_default().push(it));
        Self(places)
    }

    /// The statement that a leaf repeats. Comparing the formulas is left to the checker, if it will see them.
    pub(super) fn statement(&self, setting: &Setting, label: &str, role: &str, formula: TermId) -> Result<usize> {
        let unknown = || fault(ErrorKind::Input, label, format!("the problem has no formula named `{label}`"));
        let mut places = self.0.get(&*unescape(label)).ok_or_else(unknown)?.clone();
        places.retain(|place| Some(setting.statements()[*place].role) == input_role(role));
        let matches = |&place: &usize| alike(&setting.signature, formula, setting.statements()[place].formula);
        match places[..] {
            [] => {
                Err(fault(ErrorKind::Input, role, format!("in the problem, `{label}` does not have the role `{role}`")))
            }
            [only] if setting.is_monomorphic(only) => Ok(only),
            _ => (places.iter().copied().find(matches))
                .or_else(|| places.iter().copied().find(|&place| setting.is_monomorphic(place)))
                .ok_or_else(|| fault(ErrorKind::Input, label, format!("this is not the problem's formula `{label}`"))),
        }
    }
}

/// The input that is this instance of a polymorphic statement.
pub(super) fn instance(setting: &Setting, statement: usize, formula: TermId) -> Option<usize> {
    let mut places = setting.sources.inputs_of(statement);
    places.find(|&place| alike(&setting.signature, formula, setting.inputs[place].formula))
}

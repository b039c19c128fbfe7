//! The answer to a question, in the problem's own spellings, as a proof would have its terms.

use std::mem;

use super::formula::Writer;
use super::names::Names;
use super::setting::Setting;
use super::sharing::Sharing;
use crate::logic::TermId;
use crate::syntax::namespace::Namespace;

/// The arguments of each atom are one tuple, and several are alternatives.
pub(super) fn print(setting: &mut Setting, atoms: &[TermId]) -> String {
    let fresh = mem::replace(&mut setting.words, Namespace::new(|_| false));
    let (setting, terms, mut sharing) = (&*setting, &setting.signature.terms, Sharing::default());
    atoms.iter().for_each(|&atom| sharing.add(atom));
    terms.subterms(atoms.iter().copied(), |_| true).into_iter().for_each(|term| sharing.pin(term));
    sharing.choose(terms);
    let typed = setting.sources.typed;
    let mut writer = Writer::new(setting, Names::new(setting, fresh, typed), sharing, typed);
    let mut value = |&term: &TermId| {
        writer.term(term);
        mem::take(&mut writer.out)
    };
    let tuple = |&atom: &TermId| format!("[{}]", Vec::from_iter(terms.args(atom).iter().map(&mut value)).join(","));
    match &Vec::from_iter(atoms.iter().map(tuple))[..] {
        [only] => only.clone(),
        tuples => format!("({})", tuples.join("|")),
    }
}

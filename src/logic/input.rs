//! A formula of a problem, with its name and role.

use super::TermId;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    /// Asserted.
    Axiom,
    /// Asserted, and marked by the input as the negation of its goal.
    NegatedConjecture,
    /// To be proved, together with all other conjectures.
    Conjecture,
}

#[derive(Clone, Debug)]
pub(crate) struct Input {
    /// The name in the input, without quotes.
    pub(crate) name: Option<Box<str>>,
    pub(crate) role: Role,
    /// Closed. A conjecture is not negated.
    pub(crate) formula: TermId,
}

impl Input {
    /// What messages call the input at this place: its name as `spell` writes it, or else its number.
    pub(crate) fn label(&self, place: usize, spell: impl FnOnce(&str) -> String) -> String {
        self.name.as_deref().map_or_else(|| format!("assertion {}", place + 1), spell)
    }
}

//! A printed model as it was read back. Nothing in it has been checked but its sorts.

use super::Definition;
use crate::logic::{SortId, TermId};
use crate::typed::StandardModel;

/// TPTP says everything by facts. SMT-LIB needs them only for what its theories leave open.
#[derive(Debug, Default)]
pub(crate) struct Interpretation {
    /// Sorts with their elements, which are constants.
    pub(crate) domains: Vec<(SortId, Vec<TermId>)>,
    pub(crate) definitions: Vec<Definition>,
    /// Closed formulas that list a domain, keep its elements apart, or give values of a function.
    pub(crate) facts: Vec<TermId>,
    /// Closed terms, whose values are worth a try for a variable that has too many.
    pub(crate) witnesses: Vec<TermId>,
    /// For a higher-order problem, in the place of all that.
    pub(crate) standard: Option<StandardModel>,
}

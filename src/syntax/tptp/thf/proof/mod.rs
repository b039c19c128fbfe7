//! Proofs of higher-order problems, as THF.
//!
//! A proof has two parts. The first lowers the statements, by the rules of `typed`. Each of its `lower` steps states a
//! formula without lambdas, and the second part refutes those by the first-order rules. Its text is THF too: an application
//! symbol is written `@`, and reading encodes it again.

mod first_order;
mod print;
mod read;
mod source;

use crate::logic::Input;
use crate::syntax::tptp::proof::legal;
pub(in crate::syntax::tptp) use print::print;
pub(in crate::syntax::tptp) use read::read;

/// The name by which a leaf cites the input at this place.
fn label(place: usize, input: &Input) -> String {
    input.name.as_deref().map_or_else(|| format!("assertion_{}", place + 1), legal)
}

/// The details that mark the higher-order kind of a definition and of a tautology.
const LIFTED: &str = "lifted";
const AXIOM: &str = "higher_order_axiom";

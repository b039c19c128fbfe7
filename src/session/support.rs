//! The proof that supports a model, where quantifiers range over the numbers and no evaluation can try them all.

use std::time::Instant;

use super::searcher::Searcher;
use crate::check;
use crate::portfolio::{Allowance, Ending};
use crate::schedule::{allowance, catalogue};
use crate::syntax::{Document, ProofFormat, smtlib};

/// What the leaf of such a proof gives as its file.
const FILE: &str = "model";

/// The problem whose refutation shows that the model makes those formulas true. `None` if there are none.
pub(super) fn obligation(
    document: &mut dyn Document,
    model: &crate::model::Interpretation,
) -> Option<impl Document + use<>> {
    check::obligation(document.problem(), model).map(|problem| smtlib::Reader::of(problem, FILE))
}

/// A refutation of it, in TSTP. The user's schedule may have been made for other work, so the built-in one runs.
pub(super) fn find(
    searcher: &mut Searcher,
    document: &dyn Document,
    model: &str,
    (steps, deadline): (Option<u64>, Option<Instant>),
) -> Option<Result<String, String>> {
    let mut document = document.duplicate();
    let model = document.read_model(model, FILE).ok()?;
    let mut obligation = obligation(&mut *document, &model)?;
    let seconds = allowance(steps, searcher.settings.time_limit, searcher.settings.portfolio.jobs);
    let slices = catalogue::built_in("unsat").slices_for(obligation.problem(), seconds);
    let allowance = Allowance { deadline, steps, log: Some(usize::MAX), saturates: false };
    let standings = searcher.portfolio.solve(&mut obligation, &slices, allowance);
    Some(match (standings.ending, standings.winner) {
        (Ending::Unsat, Some(mut winner)) => winner.proof(ProofFormat::Tstp, deadline),
        (Ending::Sat, _) => Err("the quantified formulas do not follow from the values of the constants alone".into()),
        (ending, _) => Err(format!("the search for a proof that the model is one ended first: {ending}")),
    })
}

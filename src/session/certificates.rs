//! Hands a certificate, as it was printed, to the checker.

use std::time::Duration;

use super::Answer;
use super::support::obligation;
use super::transcript::{Certificate, Claim};
use crate::check::{self, Flaw};
use crate::portfolio::Isolation;
use crate::syntax::{Document, ReadError};

/// Reads and checks a certificate that comes after so many `lines` of `file`. The document stays as it is.
pub(super) fn verify(
    document: &mut dyn Document,
    certificate: &Certificate,
    (file, lines): (&str, usize),
    isolation: Isolation<'_>,
) -> Result<(), Flaw> {
    let unreadable = |error: ReadError, lines| Flaw::Wrong(ReadError { line: error.line + lines, ..error }.to_string());
    let refute = |document: &mut dyn Document, text: &str, lines: usize| {
        let proof = document.read_proof(text.as_bytes(), file).map_err(|error| unreadable(error, lines))?;
        check::proof(document.problem(), &proof).map_err(Flaw::Wrong)
    };
    let result = isolation.run(document, |document| match certificate {
        Certificate::Proof(text) => refute(document, text, lines),
        Certificate::Model(text, support) => {
            let model = document.read_model(text, file).map_err(|error| unreadable(error, lines))?;
            let obligation = support.as_ref().and_then(|proof| Some((obligation(document, &model)?, proof)));
            let refuted = obligation.map(|(mut denial, (text, lines))| refute(&mut denial, text, *lines));
            let is_refuted = refuted.transpose()?.is_some();
            check::model(document.problem(), &model, is_refuted)?;
            if support.is_some() && !is_refuted {
                return Err(Flaw::Wrong("a proof follows the model, which calls for none".into()));
            }
            Ok(())
        }
    });
    result.unwrap_or_else(|cause| Err(Flaw::Unchecked(format!("the check was not finished: {cause}"))))
}

/// The answer that the claim's certificates establish. Each may take the time `limit`.
pub(crate) fn check_claim(
    document: &mut dyn Document,
    claim: &Claim,
    file: &str,
    (isolation, limit): (Isolation<'_>, Option<Duration>),
) -> Result<Answer, Flaw> {
    let mut established = None;
    for (certificate, lines) in &claim.certificates {
        let (answer, kind) = match certificate {
            Certificate::Proof(_) => (Answer::Unsat, "proof"),
            Certificate::Model(..) => (Answer::Sat, "model"),
        };
        let words = answer.words(document.problem().has_conjecture());
        if let Some(status) = claim.statuses.iter().find(|status| !words.contains(&status.as_str())) {
            return Err(Flaw::Wrong(format!("the status is {status}, which a {kind} of this problem does not show")));
        }
        verify(document, certificate, (file, *lines), isolation.within(limit))?;
        established = Some(answer);
    }
    established.ok_or_else(|| {
        Flaw::Unchecked(match (&claim.excuse, claim.statuses.first()) {
            (Some(excuse), _) => excuse.clone(),
            (None, Some(status)) => format!("neither a proof nor a model follows the status {status}"),
            (None, None) => format!("{file} has neither a proof nor a model"),
        })
    })
}

/// The same for all the claims of `file`, which must be one.
pub(crate) fn check_only_claim(
    document: &mut dyn Document,
    claims: &[Claim],
    file: &str,
    limits: (Isolation<'_>, Option<Duration>),
) -> Result<Answer, Flaw> {
    match claims {
        [claim] => check_claim(document, claim, file, limits),
        _ => Err(Flaw::Wrong(format!("{file} has {} answers, for one problem", claims.len()))),
    }
}

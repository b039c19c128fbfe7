//! Finds the answers and their certificates in the prover's output.

use std::borrow::Cow;

use serde::Deserialize;

use crate::syntax::language::Language;

/// The comment on a model that is printed after the answer `unknown`, and claims nothing.
pub(crate) const CANDIDATE: &str = "; only a candidate: it may not satisfy the assertions";

const UNCHECKED_SATURATION: &str = "the answer rests on a saturation, which cannot be checked";
const UNCHECKED_ALETHE: &str = "the proof is in Alethe, for a checker such as Carcara; only TSTP is checked here";

#[derive(Debug)]
pub(super) enum Certificate<'a> {
    Proof(Cow<'a, str>),
    /// With the proof that supports it, if it has one, and the number of lines before that.
    Model(Cow<'a, str>, Option<(Cow<'a, str>, usize)>),
}

/// What the output says about one problem or `check-sat`.
#[derive(Default)]
pub(crate) struct Claim<'a> {
    /// SZS values and replies to `check-sat`. A bare certificate has none.
    pub(super) statuses: Vec<String>,
    /// Each with the number of lines before it.
    pub(super) certificates: Vec<(Certificate<'a>, usize)>,
    /// Why the prover printed no certificate.
    pub(super) excuse: Option<String>,
}

impl Claim<'_> {
    /// Whether it is the reply `unknown`, which claims nothing.
    pub(crate) fn is_unknown(&self) -> bool {
        self.certificates.is_empty() && self.statuses.last().is_some_and(|status| status == "unknown")
    }
}

/// The fields of `--json` that matter here.
#[derive(Deserialize)]
struct Json {
    status: Option<String>,
    answer: Option<String>,
    proof: Option<String>,
    model: Option<String>,
    model_proof: Option<String>,
    no_proof: Option<String>,
    no_model: Option<String>,
    #[serde(default)]
    uncertified: bool,
}

/// In their order. An error starts with its line.
pub(crate) fn claims(text: &str, language: Language) -> Result<Vec<Claim<'_>>, String> {
    let mut claims: Vec<Claim> = Vec::new();
    // Each line with its number and its place in the text.
    let mut lines = (1..).zip(text.split_inclusive('\n')).scan(0, |end, (number, line)| {
        *end += line.len();
        Some((number, line.trim_end(), *end - line.len()..*end))
    });
    while let Some((number, line, span)) = lines.next() {
        let cut_off = || format!("{number}: the certificate that starts here is cut off");
        let certificate = if let Some(form) = line.strip_prefix("% SZS output start ") {
            let (.., end) = lines.find(|(_, line, _)| line.starts_with("% SZS output end ")).ok_or_else(cut_off)?;
            if first_word(form) == "Saturation" {
                claims.last_mut().into_iter().for_each(|claim| claim.excuse = Some(UNCHECKED_SATURATION.into()));
                continue;
            }
            let (body, is_model) = (text[span.start..end.start].into(), first_word(form).ends_with("Model"));
            let latest = claims.last_mut().and_then(|claim| claim.certificates.last_mut());
            if let (Some((Certificate::Model(_, support @ None), _)), "Proof") = (latest, first_word(form)) {
                *support = Some((body, number - 1));
                continue;
            }
            if is_model { Certificate::Model(body, None) } else { Certificate::Proof(body) }
        } else if line == "(" && language == Language::Smtlib {
            let (.., end) = lines.find(|&(_, line, _)| line == ")").ok_or_else(cut_off)?;
            let body = &text[span.start..end.end];
            let is_core = claims.last().is_some_and(|claim| claim.statuses.iter().any(|status| status == "unsat"));
            if is_core && !body.contains("(define-fun ") || body.contains(CANDIDATE) {
                continue;
            }
            Certificate::Model(body.into(), None)
        } else {
            if line.starts_with('{') {
                claims.push(of_json(line).map_err(|error| format!("{number}: bad JSON: {error}"))?);
            } else if let Some(status) = status(line, language) {
                claims.push(Claim { statuses: vec![status.into()], ..Claim::default() });
            } else if let Some((claim, excuse)) = claims.last_mut().zip(excuse(line)) {
                claim.excuse.get_or_insert(excuse.into());
            }
            continue;
        };
        match claims.last_mut().filter(|claim| !claim.statuses.is_empty()) {
            Some(claim) => claim.certificates.push((certificate, number - 1)),
            None => claims.push(Claim { certificates: vec![(certificate, number - 1)], ..Claim::default() }),
        }
    }
    if claims.is_empty() {
        claims.push(Claim {
            certificates: bare(text, language).map(|bare| (bare, 0)).into_iter().collect(),
            ..Claim::default()
        });
    }
    Ok(claims)
}

fn first_word(text: &str) -> &str {
    text.split(' ').next().unwrap_or_default()
}

fn status(line: &str, language: Language) -> Option<&str> {
    match line {
        "sat" | "unsat" | "unknown" if language == Language::Smtlib => Some(line),
        _ => line.strip_prefix("% SZS status ").map(first_word),
    }
}

fn excuse(line: &str) -> Option<&str> {
    if line.starts_with("(step ") || line.starts_with("(assume ") {
        return Some(UNCHECKED_ALETHE);
    }
    let comment = line.strip_prefix("% No model is printed: ").or(line.strip_prefix("% No proof is printed: "));
    comment.or(line.strip_prefix("(error \"").and_then(|rest| rest.strip_suffix("\")")))
}

fn of_json(line: &str) -> serde_json::Result<Claim<'static>> {
    let Json { status, answer, proof, model, model_proof, no_proof, no_model, uncertified } =
        serde_json::from_str(line)?;
    let proof = proof.map(|it| Certificate::Proof(it.into()));
    let model = model.map(|it| Certificate::Model(it.into(), model_proof.map(|it| (it.into(), 0))));
    Ok(Claim {
        statuses: status.into_iter().chain(answer).collect(),
        certificates: proof.into_iter().chain(model).map(|certificate| (certificate, 0)).collect(),
        excuse: uncertified.then(|| UNCHECKED_SATURATION.into()).or(no_proof).or(no_model),
    })
}

/// The whole text as one certificate. A wrong guess at its kind only has it refused.
fn bare(text: &str, language: Language) -> Option<Certificate<'_>> {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with(['%', ';']))?;
    let is_model = match language {
        Language::Smtlib => first.starts_with('('),
        Language::Tptp => text.lines().any(|line| line.split(',').nth(1).map(str::trim) == Some("interpretation")),
    };
    Some(if is_model { Certificate::Model(text.into(), None) } else { Certificate::Proof(text.into()) })
}

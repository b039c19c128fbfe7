//! Accounts of an answer for people. Nothing reads them back, and no answer rests on them.

mod chains;
mod closure;
mod effort;
mod equations;
mod instances;
mod model;
mod notation;
mod shorten;

use std::collections::BTreeSet;

use crate::logic::Role;
use crate::problem::Problem;
use crate::proof::{Inference, Proof};
use crate::syntax::Document;
pub(crate) use effort::effort;
use instances::{Definitions, Instances};
pub(crate) use model::model;
use notation::{Notation, label, name};

/// More of one fact would hide the others.
const MOST_INSTANCES: usize = 8;

/// The facts that a proof uses, and then either their instances or chains of rewrites.
pub(crate) fn refutation(Problem { terms, inputs, .. }: &mut Problem, proof: &Proof) -> String {
    let place = |inference: &Inference| if let &Inference::Input(at) = inference { Some(at as usize) } else { None };
    let used = BTreeSet::from_iter(proof.lines.iter().filter_map(|line| place(&line.inference)));
    let mut definitions = Definitions::of(terms, proof);
    let mut equations = equations::of(terms, inputs, proof, &mut definitions);
    equations.iter_mut().for_each(|equations| shorten::shorten(terms, equations));
    let equations = equations.filter(|equations| chains::are_readable(terms, equations));
    let mut instances = Instances::of_witnesses(terms, inputs, &used, proof);
    let mut notation = Notation::new(terms);
    match &equations {
        Some(equations) => notation.infix = chains::operation(terms, equations),
        None => instances.collect(terms, proof, &mut definitions),
    }

    // A witness is named after its variable, and may be a value in any fact.
    for &(place, var, witness) in &instances.witnesses {
        notation.begin(terms, inputs[place].formula);
        notation.name_witness(terms, var, witness);
    }
    let mut lines = Vec::from_iter(notation.legend(terms));
    for (title, is_goal) in [("Facts used:", false), ("Goal:", true)] {
        let places = Vec::from_iter(used.iter().filter(|&&at| (inputs[at].role == Role::Conjecture) == is_goal));
        lines.extend((!places.is_empty()).then(|| title.to_owned()));
        for &place in places {
            notation.begin(terms, inputs[place].formula);
            lines.push(format!("  {}: {}", label(inputs, place), notation.show(terms, inputs[place].formula)));
            let witnesses =
                Vec::from_iter(instances.witnesses.iter().filter(|it| it.0 == place).map(|it| (it.1, it.2)));
            let lead = match witnesses.len() {
                _ if is_goal => "suppose that it fails for",
                1 => "with the witness",
                _ => "with the witnesses",
            };
            lines.extend(
                (!witnesses.is_empty()).then(|| format!("    {lead} {}", notation.bindings(terms, &witnesses))),
            );
            let own = instances.of(terms, place);
            lines.extend(own.iter().take(MOST_INSTANCES).map(|it| format!("    {}", notation.bindings(terms, it))));
            lines.extend((own.len() > MOST_INSTANCES).then(|| format!("    and {} more", own.len() - MOST_INSTANCES)));
        }
    }
    if let Some(equations) = &equations {
        lines.extend(chains::print(terms, inputs, equations, &mut notation));
    } else if instances.are_cut_short {
        lines.push("The proof uses further instances, too many or too large to list.".into());
    }
    if proof.lines.iter().any(|line| line.inference == Inference::Induction) {
        lines.push("The proof is by induction.".into());
    }
    if lines.is_empty() { "No fact was needed.".into() } else { lines.join("\n") }
}

/// For a higher-order problem, whose instances would speak of the encoding: these inputs as they were written.
pub(crate) fn facts(document: &mut dyn Document, used: &[usize]) -> String {
    let inputs = document.problem().inputs.clone();
    let statements = document
        .statements(&Vec::from_iter(used.iter().filter_map(|&at| inputs[at].name.as_deref()).map(String::from)));
    let line = |&place: &usize| {
        let text = statements.iter().find(|[_, name, ..]| inputs[place].name.as_deref() == Some(name));
        let text = text.map(|[.., formula]| format!(": {}", Vec::from_iter(formula.split_whitespace()).join(" ")));
        format!("\n  {}{}", label(&inputs, place), notation::abridged(text.unwrap_or_default()))
    };
    format!("Formulas used:{}", String::from_iter(used.iter().map(line)))
}

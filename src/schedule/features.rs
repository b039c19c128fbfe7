//! The cheap features of a problem by which a schedule chooses a list of slices.

use std::cell::OnceCell;
use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use rustc_hash::FxHashSet;
use serde::de::Error;
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::measures::{self, Measures};
use super::shape::shapes;
use crate::logic::{Op, SortId, TermId};
use crate::problem::Problem;

/// The number of formulas from which a problem is `large`.
const LARGE: usize = 400;

/// The cheapest to compute come first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Feature {
    Large,
    Quantified,
    Arithmetic,
    PureArithmetic,
    ManySorted,
    Patterns,
    HigherOrder,
    Recursive,
    UnitEquality,
    Horn,
    FunctionFree,
}

impl Feature {
    pub(crate) const ALL: [Self; 11] = [
        Self::Large,
        Self::Quantified,
        Self::Arithmetic,
        Self::PureArithmetic,
        Self::ManySorted,
        Self::Patterns,
        Self::HigherOrder,
        Self::Recursive,
        Self::UnitEquality,
        Self::Horn,
        Self::FunctionFree,
    ];
    const NAMES: [&str; 11] = [
        "large",
        "quantified",
        "arithmetic",
        "pure-arithmetic",
        "many-sorted",
        "patterns",
        "higher-order",
        "recursive",
        "unit-equality",
        "horn",
        "function-free",
    ];

    pub(crate) fn name(self) -> &'static str {
        Self::NAMES[self as usize]
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        Self::ALL.into_iter().find(|feature| feature.name() == name)
    }

    fn holds_for(self, problem: &Problem) -> bool {
        let (terms, mut formulas) = (&problem.terms, problem.inputs.iter().map(|input| input.formula));
        match self {
            Self::Large => problem.inputs.len() >= LARGE,
            Self::Arithmetic if problem.higher.as_ref().is_some_and(|higher| higher.has_numbers()) => true,
            // The inputs of such a problem show nothing, and lowering gives it quantifiers and sorts.
            _ if problem.higher.is_some() => matches!(self, Self::HigherOrder | Self::Quantified | Self::ManySorted),
            Self::HigherOrder => false,
            Self::Recursive => {
                let axioms = FxHashSet::from_iter(problem.recursive.iter().flatten().map(|(axiom, _)| *axiom));
                !axioms.is_empty() && formulas.any(|formula| axioms.contains(&formula))
            }
            Self::Quantified => formulas.any(|formula| terms.is_quantified(formula)),
            Self::Arithmetic => has_term(problem, |term| terms.sort(term).is_numeric()),
            Self::PureArithmetic => terms.is_pure_arithmetic(formulas),
            Self::ManySorted => {
                let mut first = None;
                has_term(problem, |term| {
                    let sort = terms.sort(term);
                    sort != SortId::BOOL && sort != *first.get_or_insert(sort)
                })
            }
            Self::Patterns => has_term(problem, |term| terms.op(term) == Op::Pattern),
            Self::UnitEquality => shapes(problem).all(|shape| shape.literals <= 1 && !shape.has_predicates),
            Self::Horn => shapes(problem).all(|shape| shape.positives <= 1),
            Self::FunctionFree => shapes(problem).all(|shape| !shape.has_functions),
        }
    }

    /// The first version of the search whose tables say whether it holds.
    fn recorded_since(self) -> u32 {
        match self {
            Self::UnitEquality | Self::Horn | Self::FunctionFree => 3,
            Self::Recursive => 5,
            _ => 1,
        }
    }
}

/// Walks from the inputs, because the store also holds the terms of popped assertions.
fn has_term(problem: &Problem, mut is_wanted: impl FnMut(TermId) -> bool) -> bool {
    let mut seen = FxHashSet::default();
    let mut stack: Vec<_> = problem.inputs.iter().map(|input| input.formula).collect();
    while let Some(term) = stack.pop() {
        if is_wanted(term) {
            return true;
        }
        stack.extend(problem.terms.args(term).iter().filter(|&&arg| seen.insert(arg)));
    }
    false
}

impl Serialize for Feature {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_str(self.name())
    }
}

impl<'de> Deserialize<'de> for Feature {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let name = String::deserialize(deserializer)?;
        Self::named(&name).ok_or_else(|| D::Error::unknown_field(&name, &Self::NAMES))
    }
}

/// What conditions can be asked of: a problem, or what a table says of one.
pub(crate) trait Classified {
    fn logic(&self) -> Option<&str>;
    /// `None` if it is not known.
    fn has(&self, feature: Feature) -> Option<bool>;
    fn measure(&self, name: &str) -> Option<f64>;
}

/// A problem, of which nothing is worked out twice or before it is asked for.
pub(super) struct Examined<'a> {
    problem: &'a Problem,
    features: [OnceCell<bool>; Feature::ALL.len()],
    measures: OnceCell<Measures>,
}

impl<'a> Examined<'a> {
    pub(super) fn new(problem: &'a Problem) -> Self {
        Self { problem, features: Default::default(), measures: OnceCell::new() }
    }
}

impl Classified for Examined<'_> {
    fn logic(&self) -> Option<&str> {
        self.problem.logic.as_deref()
    }

    fn has(&self, feature: Feature) -> Option<bool> {
        Some(*self.features[feature as usize].get_or_init(|| feature.holds_for(self.problem)))
    }

    fn measure(&self, name: &str) -> Option<f64> {
        self.measures.get_or_init(|| measures::of(self.problem)).get(name).copied()
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Class {
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) logic: Option<String>,
    /// Those that hold, if they are known.
    pub(crate) features: Option<BTreeSet<Feature>>,
    #[serde(default, skip_serializing_if = "Measures::is_empty")]
    pub(crate) measures: Measures,
    /// The version of the search that recorded them, if they come from a table. Later features are not known.
    #[serde(skip)]
    pub(crate) recorded_by: Option<u32>,
}

impl Class {
    /// The measures take a pass over the whole problem, so they come only if they are wanted.
    pub(crate) fn of(problem: &Problem, is_measured: bool) -> Self {
        let measures = if is_measured { measures::of(problem) } else { Measures::new() };
        let features = Feature::ALL.into_iter().filter(|feature| feature.holds_for(problem)).collect();
        Self { logic: problem.logic.clone(), features: Some(features), measures, recorded_by: None }
    }
}

impl Classified for Class {
    fn logic(&self) -> Option<&str> {
        self.logic.as_deref()
    }

    fn has(&self, feature: Feature) -> Option<bool> {
        let is_known = self.recorded_by.is_none_or(|version| version >= feature.recorded_since());
        Some(self.features.as_ref()?.contains(&feature)).filter(|_| is_known)
    }

    fn measure(&self, name: &str) -> Option<f64> {
        self.measures.get(name).copied()
    }
}

/// When a list applies.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(expecting = "an object of conditions")]
pub(crate) struct Conditions {
    /// A bound on the time limit times the number of jobs.
    #[serde(rename = "seconds-below", skip_serializing_if = "Option::is_none")]
    pub(crate) seconds_below: Option<f64>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub(crate) logic: Option<String>,
    /// Bounds on measures. One that a problem lacks meets no bound.
    #[serde(default, skip_serializing_if = "Measures::is_empty")]
    pub(crate) below: Measures,
    #[serde(default, rename = "at-least", skip_serializing_if = "Measures::is_empty")]
    pub(crate) at_least: Measures,
    #[serde(flatten)]
    pub(crate) features: BTreeMap<Feature, bool>,
}

impl Conditions {
    pub(crate) fn is_empty(&self) -> bool {
        *self == Self::default()
    }

    pub(crate) fn hold_for(&self, problem: &impl Classified, seconds: f64) -> bool {
        self.seconds_below.is_none_or(|bound| seconds < bound)
            && self.logic.as_deref().is_none_or(|logic| problem.logic() == Some(logic))
            && self.features.iter().all(|(&feature, &wanted)| problem.has(feature) == Some(wanted))
            && self.below.iter().all(|(name, &bound)| problem.measure(name).is_some_and(|value| value < bound))
            && self.at_least.iter().all(|(name, &bound)| problem.measure(name).is_some_and(|value| value >= bound))
    }

    /// A measure that it asks about, and that this program does not take.
    pub(crate) fn foreign_measure(&self) -> Option<&str> {
        self.below.keys().chain(self.at_least.keys()).map(String::as_str).find(|name| !measures::NAMES.contains(name))
    }
}

impl fmt::Display for Conditions {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let features =
            self.features.iter().map(|(it, &wanted)| format!("{}{}", if wanted { "" } else { "not " }, it.name()));
        let time = self.seconds_below.iter().map(|bound| format!("below {bound} s"));
        let logic = self.logic.iter().map(|logic| format!("in {logic}"));
        let lower = self.at_least.iter().map(|(name, bound)| format!("{name} >= {bound}"));
        let upper = self.below.iter().map(|(name, bound)| format!("{name} < {bound}"));
        let words = Vec::from_iter(time.chain(logic).chain(features).chain(lower).chain(upper));
        if words.is_empty() { f.write_str("otherwise") } else { write!(f, "when {}", words.join(" and ")) }
    }
}

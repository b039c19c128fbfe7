//! What a schedule was built for, which its file records.

use std::num::NonZeroUsize;

use serde::{Deserialize, Serialize};

/// A level is a byte.
const MOST_LENGTHS: usize = 250;

/// What a schedule is built for.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields, expecting = "an object with budgets and jobs")]
pub(crate) struct Recipe {
    /// In seconds.
    pub(crate) budgets: Vec<f64>,
    pub(crate) jobs: NonZeroUsize,
    /// The lengths that a slice may have. If there are none, they follow from the budget.
    #[serde(default)]
    pub(crate) slices: Vec<f64>,
    /// The percentage that is added to every time.
    #[serde(default)]
    pub(crate) margin: f64,
    #[serde(default, rename = "by-class")]
    pub(crate) by_class: bool,
    /// Whether the budgets are the stages of one list, instead of having lists of their own.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) staged: bool,
    /// Whether the slices are chosen for problems like the table's, and not for just those.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) smooth: bool,
    /// Whether the slices are stretched to fill the budget. Smoothed ones always are.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) lengthen: bool,
}

impl Recipe {
    pub(crate) fn new(budget: f64, jobs: NonZeroUsize) -> Self {
        let (slices, margin, by_class, staged, smooth, lengthen) = Default::default();
        Self { budgets: vec![budget], jobs, slices, margin, by_class, staged, smooth, lengthen }
    }

    /// The same, with nothing against overfitting.
    pub(crate) fn plain(&self) -> Self {
        Self { margin: 0.0, by_class: false, smooth: false, lengthen: false, ..self.clone() }
    }

    /// Sorts the budgets, or says why nothing can be built for them.
    pub(crate) fn checked(mut self) -> Result<Self, String> {
        if let Some(seconds) = self.budgets.iter().chain(&self.slices).find(|it| !(0.001..=1e6).contains(*it)) {
            return Err(format!("a budget or slice lasts from 0.001 to 1000000 seconds, not {seconds}"));
        }
        let is_finer = |&&seconds: &&f64| (milliseconds(seconds) as f64 - seconds * 1000.0).abs() > 1e-6;
        if let Some(seconds) = self.budgets.iter().chain(&self.slices).find(is_finer) {
            return Err(format!("a budget or slice is a whole number of milliseconds, and {seconds} s is not"));
        }
        self.budgets.sort_by(f64::total_cmp);
        self.budgets.dedup();
        let least = *self.budgets.first().ok_or("there is no budget")?;
        if self.lengths(least).len() < 2 {
            Err(format!("no slice fits into the budget of {least} s"))
        } else if self.slices.len() > MOST_LENGTHS {
            Err(format!("there may be at most {MOST_LENGTHS} slice lengths"))
        } else if !(0.0..=1e4).contains(&self.margin) {
            Err(format!("the margin is from 0 to 10000 percent, not {}", self.margin))
        } else {
            Ok(self)
        }
    }

    /// What every time is multiplied by.
    pub(crate) fn factor(&self) -> f64 {
        1.0 + self.margin / 100.0
    }

    /// In milliseconds, ascending from zero.
    pub(crate) fn lengths(&self, budget: f64) -> Vec<u64> {
        self.lengths_among(&[10, 15, 20, 30, 50, 70], budget)
    }

    /// More of them, for smoothing, which has no integer program to keep small and no chance gaps to fit.
    pub(crate) fn fine_lengths(&self, budget: f64) -> Vec<u64> {
        self.lengths_among(&[10, 12, 15, 20, 25, 30, 35, 40, 50, 60, 70, 80, 90], budget)
    }

    fn lengths_among(&self, digits: &[u64], budget: f64) -> Vec<u64> {
        let budget = milliseconds(budget);
        let mut lengths = Vec::from_iter(self.slices.iter().map(|&seconds| milliseconds(seconds)));
        if lengths.is_empty() {
            let round = (0..9).flat_map(|power| digits.iter().map(move |digits| digits * 10_u64.pow(power)));
            lengths.extend(round.filter(|&length| length >= budget / 200).chain([budget]));
        }
        lengths.retain(|&length| length <= budget);
        lengths.push(0);
        lengths.sort_unstable();
        lengths.dedup();
        lengths
    }
}

pub(crate) fn milliseconds(seconds: f64) -> u64 {
    (seconds * 1000.0).round() as u64
}

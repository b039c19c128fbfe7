//! A network with one hidden layer, which turns a candidate's features into its cost.
//!
//! The features come in *parts*. A part adds to the sums of the units whatever the others are, so one that many
//! candidates share is weighed only once.

use std::sync::Arc;

use super::examples::{ABSENT, Examples};
use super::weights::{BIAS, HIDDEN, OUTPUT, Row, Rows, find};
use super::{Candidates, Features, Learning, Weights};

/// The cost of a typical candidate.
const MIDDLE: f32 = 40.0;

/// Prices candidates whose features have so many parts, and that are known by a `Key`.
#[derive(Clone)]
pub(crate) struct Network<Key, const PARTS: usize> {
    candidates: Candidates,
    weights: Option<Arc<Weights>>,
    /// What the names of each part's features begin with.
    prefixes: [&'static str; PARTS],
    /// A part's rows are looked up when it first comes, since its features say in which order they are wanted.
    inputs: [Vec<Row>; PARTS],
    bias: Row,
    output: Row,
    pub(crate) examples: Option<Examples<Key, PARTS>>,
}

/// What some parts add to each unit. A part that is left out counts as zeros.
#[derive(Clone, Copy)]
pub(crate) struct Weighed<const PARTS: usize> {
    sums: Row,
    /// Where the examples have the values of each part.
    places: [u32; PARTS],
}

impl<const PARTS: usize> Weighed<PARTS> {
    pub(crate) const NONE: Self = Self { sums: [0.0; HIDDEN], places: [ABSENT; PARTS] };

    /// The other has other parts.
    #[inline]
    pub(crate) fn add(&mut self, other: &Self) {
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, value)| *sum += value);
        self.places.iter_mut().zip(&other.places).for_each(|(place, other)| *place &= other);
    }
}

fn rows(candidates: Candidates, weights: Option<&Weights>) -> &Rows {
    weights.map_or(candidates.built_in(), |weights| weights.rows(candidates))
}

fn row(rows: &Rows, name: &str) -> Row {
    find(rows, name).map_or([0.0; HIDDEN], |row| row.1)
}

impl<Key, const PARTS: usize> Network<Key, PARTS> {
    pub(crate) fn new(candidates: Candidates, prefixes: [&'static str; PARTS], learning: &Learning) -> Self {
        let examples = learning.examples.clone().map(|folder| Examples::new(candidates, folder));
        let rows = rows(candidates, learning.weights.as_deref());
        let (inputs, bias, output) = ([const { Vec::new() }; PARTS], row(rows, BIAS), row(rows, OUTPUT));
        Self { candidates, weights: learning.weights.clone(), prefixes, inputs, bias, output, examples }
    }

    #[cold]
    fn look_up(&mut self, part: usize, names: &[&str]) {
        let names = Vec::from_iter(names.iter().map(|name| [self.prefixes[part], name].concat()));
        let built_in = self.candidates.built_in();
        let rows = rows(self.candidates, self.weights.as_deref());
        self.inputs[part] = names.iter().map(|name| row(rows, name)).collect();
        // A file is checked against the built-in weights when it is read, so those must know what the code computes.
        debug_assert!(
            names.iter().all(|name| find(built_in, name).is_some())
                && (self.inputs.iter().any(Vec::is_empty) || self.inputs.concat().len() + 2 == built_in.len()),
            "the built-in `{}` network needs a row, if only of zeros, for each of {names:?}, and for no unknown feature",
            self.candidates.name()
        );
        if let Some(examples) = &mut self.examples {
            examples.names[part] = names;
        }
    }

    #[inline]
    pub(crate) fn weigh<const N: usize>(&mut self, into: &mut Weighed<PARTS>, part: usize, features: &Features<N>) {
        if self.inputs[part].is_empty() {
            self.look_up(part, features.names);
        }
        if let Some(examples) = &mut self.examples {
            into.places[part] = examples.store(&features.values);
        }
        accumulate(&mut into.sums, &features.values, &self.inputs[part]);
    }

    /// About 15 to 60 for what was seen in training, and never negative.
    pub(crate) fn cost(&mut self, weighed: &Weighed<PARTS>, key: impl FnOnce() -> Key) -> f32 {
        // Eight sums, so that they need not wait for each other.
        let mut sums = [0.0; 8];
        for start in (0..HIDDEN).step_by(sums.len()) {
            for (at, sum) in (start..).zip(&mut sums) {
                let unit = weighed.sums[at] + self.bias[at];
                *sum += if unit > 0.0 { unit } else { 0.0 } * self.output[at];
            }
        }
        let cost = (sums.iter().sum::<f32>() + MIDDLE).clamp(0.0, 1000.0);
        if let Some(examples) = &mut self.examples {
            examples.offer(key(), cost, weighed.places);
        }
        cost
    }
}

/// Adds each row times its value. Wider registers do the same operations in the same order, so every machine gets the same sums.
#[inline]
pub(crate) fn accumulate(sums: &mut Row, values: &[f32], rows: &[Row]) {
    #[cfg(target_arch = "x86_64")]
    if is_x86_feature_detected!("avx2") {
        #[target_feature(enable = "avx2")]
        fn wide(sums: &mut Row, values: &[f32], rows: &[Row]) {
            accumulate_by::<HIDDEN>(sums, values, rows);
        }
        // SAFETY: the processor has the feature. It halves the time of this loop, which does nearly all of training.
        return unsafe { wide(sums, values, rows) };
    }
    accumulate_by::<{ HIDDEN / 2 }>(sums, values, rows);
}

/// So many sums at a time stay in registers.
#[inline(always)]
fn accumulate_by<const WIDTH: usize>(sums: &mut Row, values: &[f32], rows: &[Row]) {
    for start in (0..HIDDEN).step_by(WIDTH) {
        let mut own: [f32; WIDTH] = std::array::from_fn(|at| sums[start + at]);
        for (value, row) in values.iter().zip(rows) {
            own.iter_mut().zip(&row[start..]).for_each(|(sum, weight)| *sum += value * weight);
        }
        sums[start..start + WIDTH].copy_from_slice(&own);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_width_of_the_registers_changes_no_sum() {
        let mut random = fastrand::Rng::with_seed(1);
        let rows = Vec::from_iter((0..50).map(|_| [(); HIDDEN].map(|()| random.f32() - 0.5)));
        let (values, mut sums) = (Vec::from_iter(rows.iter().map(|_| 9.0 * random.f32())), [[0.25; HIDDEN]; 2]);
        accumulate(&mut sums[0], &values, &rows);
        accumulate_by::<1>(&mut sums[1], &values, &rows);
        assert_eq!(sums[0], sums[1]);
    }
}

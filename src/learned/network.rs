//! A network with one hidden layer, which turns a candidate's features into its cost.

use std::sync::Arc;

use super::examples::Examples;
use super::weights::{BIAS, HIDDEN, OUTPUT, Row, find};
use super::{Candidates, Features, Learning, Weights};

/// The cost of a typical candidate.
const MIDDLE: f32 = 20.0;

/// Prices candidates that have `N` features, and are known by a `Key`.
#[derive(Clone)]
pub(crate) struct Network<Key, const N: usize> {
    candidates: Candidates,
    weights: Option<Arc<Weights>>,
    /// Made for the first candidate, whose features say in which order the rows are wanted.
    layers: Option<Box<Layers<N>>>,
    pub(crate) examples: Option<Examples<Key, N>>,
}

#[derive(Clone)]
struct Layers<const N: usize> {
    inputs: [Row; N],
    bias: Row,
    output: Row,
}

impl<Key, const N: usize> Network<Key, N> {
    pub(crate) fn new(candidates: Candidates, learning: &Learning) -> Self {
        let examples = learning.examples.clone().map(|folder| Examples::new(candidates, folder));
        Self { candidates, weights: learning.weights.clone(), layers: None, examples }
    }

    /// About 0 to 40 for what was seen in training, and never negative.
    pub(crate) fn cost(&mut self, features: &Features<N>, key: impl FnOnce() -> Key) -> f32 {
        self.cost_of(&features.values, || features.names.map(String::from).into(), key)
    }

    /// The same, for features that are put together from parts.
    pub(crate) fn cost_of(
        &mut self,
        values: &[f32; N],
        names: impl FnOnce() -> Vec<String>,
        key: impl FnOnce() -> Key,
    ) -> f32 {
        let layers = self.layers.get_or_insert_with(|| {
            let names = names();
            let layers = Layers::new(self.candidates, self.weights.as_deref(), &names);
            if let Some(examples) = &mut self.examples {
                examples.names = names;
            }
            layers
        });
        if let Some(examples) = &mut self.examples {
            examples.offer(key(), *values);
        }
        layers.apply(values)
    }
}

impl<const N: usize> Layers<N> {
    #[cold]
    fn new(candidates: Candidates, weights: Option<&Weights>, names: &[String]) -> Box<Self> {
        // A file is checked against the built-in weights when it is read, so those must know what the code computes.
        let built_in = candidates.built_in();
        debug_assert!(
            built_in.len() == N + 2
                && built_in.iter().all(|(row, _)| [BIAS, OUTPUT].contains(row) || names.contains(&row.to_string())),
            "the built-in `{}` network needs a row, if only of zeros, for each of {names:?} and no other",
            candidates.name()
        );
        let rows = weights.map_or(built_in, |weights| weights.rows(candidates));
        let row = |name: &str| find(rows, name).map_or([0.0; HIDDEN], |row| row.1);
        Box::new(Self { inputs: std::array::from_fn(|at| row(&names[at])), bias: row(BIAS), output: row(OUTPUT) })
    }

    fn apply(&self, values: &[f32; N]) -> f32 {
        let mut hidden = self.bias;
        for (value, row) in values.iter().zip(&self.inputs) {
            hidden.iter_mut().zip(row).for_each(|(sum, weight)| *sum += value * weight);
        }
        // Four sums, so that they need not wait for each other.
        let mut sums = [0.0; 4];
        for (at, (value, weight)) in hidden.iter().zip(&self.output).enumerate() {
            sums[at % 4] += value.max(0.0) * weight;
        }
        (sums.iter().sum::<f32>() + MIDDLE).clamp(0.0, 1000.0)
    }
}

//! Costs that were fitted to our own proofs: of a premise, a match, a tuple and a clause.
//!
//! Each is a small network over features that no name enters. A cost only orders the search, and one more
//! stands for half the chance of being in the proof. Nothing here calls the platform's mathematics
//! library, so every machine gets the same order.

mod examples;

use examples::Examples;
pub(crate) use examples::is_collecting;

const HIDDEN: usize = 32;

/// A build for `scripts/train/fit.py` reads its weights at run time, and writes examples.
const IS_FOR_FITTING: bool = option_env!("HERBRAND_FITTING").is_some();

/// The name and the text of a file in `weights/`.
#[derive(Clone, Copy)]
pub(crate) struct Weights(&'static str, &'static str);

pub(crate) const PREMISE: Weights = Weights("premise", include_str!("../../weights/premise.txt"));
pub(crate) const MATCH: Weights = Weights("match", include_str!("../../weights/match.txt"));
pub(crate) const TUPLE: Weights = Weights("tuple", include_str!("../../weights/tuple.txt"));
pub(crate) const CLAUSE: Weights = Weights("clause", include_str!("../../weights/clause.txt"));

/// Prices candidates that have `N` features, and are known by a `Key`.
pub(crate) struct Learned<Key, const N: usize> {
    /// A row for each feature, then the biases, then the output's weights.
    rows: Vec<[f32; HIDDEN]>,
    pub(crate) examples: Option<Examples<Key, N>>,
}

impl<Key, const N: usize> Learned<Key, N> {
    pub(crate) fn new(Weights(name, text): Weights) -> Self {
        let rows = if IS_FOR_FITTING {
            let folder = std::env::var("HERBRAND_WEIGHTS").unwrap_or_default();
            let rows = rows(&std::fs::read_to_string(format!("{folder}/{name}.txt")).unwrap_or_default());
            // After a change of the features, the first examples come from a search without them.
            if rows.len() == N + 2 { rows } else { vec![[0.0; HIDDEN]; N + 2] }
        } else {
            rows(text)
        };
        assert_eq!(rows.len(), N + 2, "weights/{name}.txt was fitted to other features");
        Self { rows, examples: is_collecting().then(|| Examples::new(name)) }
    }

    /// About 0 to 40 for what was seen in fitting, and never negative.
    pub(crate) fn cost(&mut self, features: [f32; N], key: impl FnOnce() -> Key) -> f32 {
        if IS_FOR_FITTING && let Some(examples) = &mut self.examples {
            examples.offer(key(), features);
        }
        let mut hidden = self.rows[N];
        for (feature, row) in features.iter().zip(&self.rows[..N]) {
            hidden.iter_mut().zip(row).for_each(|(sum, weight)| *sum += feature * weight);
        }
        // Four sums, so that they need not wait for each other.
        let mut sums = [0.0; 4];
        for (at, (value, weight)) in hidden.iter().zip(&self.rows[N + 1]).enumerate() {
            sums[at % 4] += value.max(0.0) * weight;
        }
        (sums.iter().sum::<f32>() + MIDDLE).clamp(0.0, 1000.0)
    }
}

/// The cost of a typical candidate.
const MIDDLE: f32 = 20.0;

fn rows(text: &str) -> Vec<[f32; HIDDEN]> {
    let row = |line: &str| {
        let mut numbers = line.split_whitespace().map(str::parse);
        std::array::from_fn(|_| numbers.next().and_then(Result::ok).expect("a row of weights is whole"))
    };
    text.lines().map(row).collect()
}

/// The binary logarithm of a positive number, by straight lines between the powers of two.
#[inline]
pub(crate) fn log2(value: f32) -> f32 {
    (value.to_bits() as i32 - 1f32.to_bits() as i32) as f32 / (1 << 23) as f32
}

/// How a count enters a network.
#[inline]
pub(crate) fn log(count: impl TryInto<u32>) -> f32 {
    log2(1.0 + count.try_into().unwrap_or(u32::MAX) as f32)
}

#[inline]
pub(crate) fn flag(value: bool) -> f32 {
    f32::from(u8::from(value))
}

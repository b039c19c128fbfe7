//! Trains one network to put the needed candidates ahead of those that waited beside them.
//!
//! By Adam, from the weights that it has. It is drawn back towards those, so that a few proofs only adjust what
//! thousands have taught. With thousands it may start from random ones, and is drawn towards zero.

use fastrand::Rng;
use rayon::prelude::*;

use super::examples::Search;
use crate::learned::{HIDDEN, Row, accumulate};
use crate::portfolio::interrupt;

const BATCH: usize = 8;
const RATE: f32 = 0.004;
const DECAY: f32 = 0.12;

/// So many steps are taken for each problem, within these bounds.
const STEPS_PER_PROBLEM: usize = 2;
const STEPS: [usize; 2] = [150, 30_000];

/// A short search succeeds in any order. One with fewer rivals than two to this power is drawn less often.
const TELLING_BITS: f32 = 13.0;

/// The rate rises over this part of the steps, and then falls to nothing.
const WARM_UP: f32 = 0.05;

/// A feature that hardly varies is not blown up.
const LEAST_SPREAD: f32 = 0.05;

/// The loss depends only on differences of costs, but a cost must not drift out of its range. This pulls their mean back.
const ANCHOR: f32 = 0.002;

/// A difference of costs is cut off here, where its power of two still fits.
const WIDEST: f32 = 40.0;

/// A row for each feature, then the bias, then the output.
pub(super) type Layers = Vec<Row>;

fn add(sum: &mut Row, factor: f32, row: &Row) {
    sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
}

/// About the binary logarithm of the needed candidates' places in the queue. Its gradient is added to `slopes`.
///
/// A proof waits for its latest candidate, so the mean is of the places' square roots, and not of their logarithms.
pub(super) fn loss(layers: &[Row], search: &Search, slopes: Option<&mut [Row]>) -> f32 {
    let [inputs @ .., bias, output] = layers else { unreachable!("there is a bias and an output") };
    let features = search.features();
    let rows = || features.chunks_exact(inputs.len());
    let hidden = Vec::from_iter(rows().map(|features| {
        let mut sum = *bias;
        accumulate(&mut sum, features, inputs);
        sum.map(|unit| unit.max(0.0))
    }));
    let costs = Vec::from_iter(hidden.iter().map(|units| units.iter().zip(output).map(|(a, b)| a * b).sum::<f32>()));
    let mean = costs.iter().sum::<f32>() / costs.len() as f32;
    let chances = Vec::from_iter(costs.iter().map(|cost| (mean - cost).clamp(-WIDEST, WIDEST).exp2()));

    // How the loss changes with each cost.
    let (mut roots, mut changes) = (0.0, vec![0.0; costs.len()]);
    for own in 0..search.needed {
        let rivals = || {
            let others = (search.needed..costs.len()).filter(|&other| search.waits[own].overlaps(search.waits[other]));
            others.map(|other| (other, search.waits[other].weight * chances[other]))
        };
        let total = chances[own] + rivals().map(|(_, chance)| chance).sum::<f32>();
        let root = (total / chances[own]).sqrt();
        roots += root;
        changes[own] = root * (1.0 - chances[own] / total);
        rivals().for_each(|(other, chance)| changes[other] -= root * chance / total);
    }
    changes.iter_mut().for_each(|change| *change = *change / roots + ANCHOR * mean / costs.len() as f32);
    if let Some([input_slopes @ .., bias_slopes, output_slopes]) = slopes {
        let back = |(units, change): (&Row, &f32)| {
            std::array::from_fn(|at| if units[at] > 0.0 { change * output[at] } else { 0.0 })
        };
        let backs: Vec<Row> = hidden.iter().zip(&changes).map(back).collect();
        for (feature, slopes) in input_slopes.iter_mut().enumerate() {
            accumulate(slopes, &Vec::from_iter(rows().map(|row| row[feature])), &backs);
        }
        accumulate(bias_slopes, &vec![1.0; backs.len()], &backs);
        accumulate(output_slopes, &changes, &hidden);
    }
    2.0 * (roots / search.needed as f32).log2()
}

/// Each problem has its searches, and is drawn as often however many those are.
pub(super) fn fit(start: Option<&Layers>, rows: usize, problems: &[&[Search]]) -> Layers {
    let (scale, mut random, zero) = (Scale::of(problems, rows - 2), Rng::with_seed(0), vec![[0.0; HIDDEN]; rows]);
    let first = start.map_or_else(|| zero.clone(), |start| scale.standardised(start));
    let mut layers = first.clone();
    if start.is_none() {
        // Each unit's sum then varies about as much as one feature.
        let width = (12.0 / rows as f32).sqrt();
        layers.iter_mut().flatten().for_each(|weight| *weight = width * (random.f32() - 0.5));
    }
    let (mut means, mut squares) = (zero.clone(), zero.clone());
    let steps = (STEPS_PER_PROBLEM * problems.len()).clamp(STEPS[0], STEPS[1]);
    for step in (1..=steps).take_while(|_| interrupt::pending().is_none()) {
        let batch = [(); BATCH].map(|()| {
            loop {
                let searches = problems[random.usize(..problems.len())];
                let search = &searches[random.usize(..searches.len())];
                if random.f32() < ((2.0 + search.rivals()).log2() / TELLING_BITS).powi(2) {
                    break search;
                }
            }
        });
        let plain = scale.plain(&layers);
        let slopes = |search: &&Search| {
            let mut slopes = zero.clone();
            loss(&plain, search, Some(&mut slopes));
            slopes
        };
        let mut slope = zero.clone();
        for part in batch.par_iter().map(slopes).collect::<Vec<_>>() {
            slope.iter_mut().zip(&part).for_each(|(sum, row)| add(sum, 1.0 / BATCH as f32, row));
        }
        let (slope, done) = (scale.standardised_slopes(slope), step as f32 / steps as f32);
        let rate = RATE * (done / WARM_UP).min(1.0 - done);
        // The running means start at zero, which these correct for.
        let [mean_part, square_part] = [0.9_f32, 0.99].map(|kept| 1.0 - kept.powi(step as i32));
        for (row, unit) in (0..layers.len()).flat_map(|row| (0..HIDDEN).map(move |unit| (row, unit))) {
            let (mean, square, slope) = (&mut means[row][unit], &mut squares[row][unit], slope[row][unit]);
            *mean += 0.1 * (slope - *mean);
            *square += 0.01 * (slope * slope - *square);
            let direction = *mean / mean_part / ((*square / square_part).sqrt() + 1e-6);
            layers[row][unit] -= rate * (direction + DECAY * (layers[row][unit] - first[row][unit]));
        }
    }
    // More digits would only make the file longer.
    scale.plain(&layers).into_iter().map(|row| row.map(|weight| (weight * 1e4).round() / 1e4)).collect()
}

/// The mean and the spread of each feature. Steps are taken as if those were 0 and 1, so that one rate suits all.
struct Scale(Vec<(f32, f32)>);

impl Scale {
    fn of(problems: &[&[Search]], width: usize) -> Self {
        let sample = problems.iter().step_by(problems.len().div_ceil(500)).zip(0..);
        // A problem's searches may be of different kinds, as the two rankings of its premises are.
        let features = Vec::from_iter(sample.flat_map(|(searches, at)| searches[at % searches.len()].features()));
        let (mut sums, mut count) = (vec![(0.0, 0.0); width], 0.0);
        for row in features.chunks_exact(width) {
            count += 1.0;
            sums.iter_mut()
                .zip(row)
                .for_each(|(sums, &it)| *sums = (sums.0 + f64::from(it), sums.1 + f64::from(it * it)));
        }
        let moments = |(sum, squares): (f64, f64)| {
            let mean = sum / count;
            (mean as f32, (squares / count - mean * mean).max(0.0).sqrt() as f32 + LEAST_SPREAD)
        };
        Self(sums.into_iter().map(moments).collect())
    }

    /// Changes the row of each feature and the bias, given the feature's mean and spread.
    fn each(&self, mut layers: Layers, change: impl Fn(&mut Row, &mut Row, f32, f32)) -> Layers {
        let (inputs, rest) = layers.split_at_mut(self.0.len());
        inputs.iter_mut().zip(&self.0).for_each(|(row, &(mean, spread))| change(row, &mut rest[0], mean, spread));
        layers
    }

    fn standardised(&self, plain: &Layers) -> Layers {
        self.each(plain.clone(), |row, bias, mean, spread| {
            add(bias, mean, row);
            *row = row.map(|weight| weight * spread);
        })
    }

    fn plain(&self, standardised: &Layers) -> Layers {
        self.each(standardised.clone(), |row, bias, mean, spread| {
            *row = row.map(|weight| weight / spread);
            add(bias, -mean, row);
        })
    }

    fn standardised_slopes(&self, plain: Layers) -> Layers {
        self.each(plain, |row, bias, mean, spread| {
            add(row, -mean, bias);
            *row = row.map(|slope| slope / spread);
        })
    }
}

//! Trains one network to put the needed candidates ahead of those that waited beside them.
//!
//! By Adam, from the weights that it has. It is drawn back towards those, so that a few proofs only adjust what
//! thousands have taught.

use fastrand::Rng;
use rayon::prelude::*;

use super::examples::Search;
use crate::learned::{HIDDEN, Row};
use crate::portfolio::interrupt;

const BATCH: usize = 8;
const RATE: f32 = 0.006;
const DECAY: f32 = 0.3;

/// So many steps are taken for each problem, within these bounds.
const STEPS_PER_PROBLEM: usize = 4;
const STEPS: [usize; 2] = [100, 4000];

/// The rate rises over this part of the steps, and then falls to nothing.
const WARM_UP: f32 = 0.05;

/// A feature that hardly varies is not blown up.
const LEAST_SPREAD: f32 = 0.05;

/// A difference of costs is cut off here, where its power of two still fits.
const WIDEST: f32 = 40.0;

/// A row for each feature, then the bias, then the output.
pub(super) type Layers = Vec<Row>;

fn add(sum: &mut Row, factor: f32, row: &Row) {
    sum.iter_mut().zip(row).for_each(|(sum, value)| *sum += factor * value);
}

/// About the binary logarithm of a needed candidate's place in the queue. Its gradient is added to `slopes`.
pub(super) fn loss(layers: &[Row], search: &Search, slopes: Option<&mut [Row]>) -> f32 {
    let [inputs @ .., bias, output] = layers else { unreachable!("there is a bias and an output") };
    let rows = || search.features.chunks_exact(inputs.len());
    let hidden = Vec::from_iter(rows().map(|features| {
        let mut sum = *bias;
        features.iter().zip(inputs).for_each(|(&value, row)| add(&mut sum, value, row));
        sum.map(|unit| unit.max(0.0))
    }));
    let costs = Vec::from_iter(hidden.iter().map(|units| units.iter().zip(output).map(|(a, b)| a * b).sum::<f32>()));
    let mean = costs.iter().sum::<f32>() / costs.len() as f32;
    let chances = Vec::from_iter(costs.iter().map(|cost| (mean - cost).clamp(-WIDEST, WIDEST).exp2()));

    // How the loss changes with each cost.
    let (mut loss, mut changes, share) = (0.0, vec![0.0; costs.len()], 1.0 / search.needed as f32);
    for own in 0..search.needed {
        let rivals = || {
            let others = (search.needed..costs.len()).filter(|&other| search.waits[own].overlaps(search.waits[other]));
            others.map(|other| (other, search.waits[other].weight * chances[other]))
        };
        let total = chances[own] + rivals().map(|(_, chance)| chance).sum::<f32>();
        loss += share * (total / chances[own]).log2();
        changes[own] = share * (1.0 - chances[own] / total);
        rivals().for_each(|(other, chance)| changes[other] -= share * chance / total);
    }
    if let Some([input_slopes @ .., bias_slopes, output_slopes]) = slopes {
        for ((features, units), &change) in rows().zip(&hidden).zip(&changes) {
            let back: Row = std::array::from_fn(|at| if units[at] > 0.0 { change * output[at] } else { 0.0 });
            features.iter().zip(&mut *input_slopes).for_each(|(&value, slopes)| add(slopes, value, &back));
            add(bias_slopes, 1.0, &back);
            add(output_slopes, change, units);
        }
    }
    loss
}

/// Each problem has its searches, and is drawn as often however many those are.
pub(super) fn fit(start: &Layers, problems: &[&[Search]]) -> Layers {
    let (scale, mut random) = (Scale::of(problems, start.len() - 2), Rng::with_seed(0));
    let first = scale.standardised(start);
    let (mut layers, zero) = (first.clone(), vec![[0.0; HIDDEN]; start.len()]);
    let (mut means, mut squares) = (zero.clone(), zero.clone());
    let steps = (STEPS_PER_PROBLEM * problems.len()).clamp(STEPS[0], STEPS[1]);
    for step in (1..=steps).take_while(|_| interrupt::pending().is_none()) {
        let batch = [(); BATCH].map(|()| {
            let searches = problems[random.usize(..problems.len())];
            &searches[random.usize(..searches.len())]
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
        let rows = problems.iter().flat_map(|searches| searches[0].features.chunks_exact(width).step_by(10));
        let (mut sums, mut count) = (vec![(0.0, 0.0); width], 0.0);
        for row in rows {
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

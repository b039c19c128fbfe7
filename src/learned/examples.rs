//! What `scripts/train/fit.py` learns from: the candidates of a search that succeeded, and which of them it needed.

use std::fs;

use super::IS_FOR_FITTING;

/// Of the candidates that were not needed, about so many are written.
const SAMPLE: usize = 1000;

/// The start of the names of the files to write.
fn prefix() -> Option<String> {
    IS_FOR_FITTING.then(|| std::env::var("HERBRAND_EXAMPLES").ok()).flatten()
}

pub(crate) fn is_collecting() -> bool {
    prefix().is_some()
}

pub(crate) struct Examples<Key, const N: usize> {
    name: &'static str,
    offered: Vec<(Key, u32, [f32; N])>,
    /// The time, in any unit. Candidates compete only if they wait at the same time.
    pub(crate) now: u32,
}

impl<Key, const N: usize> Examples<Key, N> {
    pub(super) fn new(name: &'static str) -> Self {
        Self { name, offered: Vec::new(), now: 0 }
    }

    pub(super) fn offer(&mut self, key: Key, features: [f32; N]) {
        self.offered.push((key, self.now, features));
    }

    /// `fate` tells whether a candidate was needed, and for how long it waited; or that it is to be left out.
    ///
    /// A line has 1 or 0 for that, how many candidates it stands for, when its wait began and ended, and the features.
    pub(crate) fn write(&self, mut fate: impl FnMut(&Key, u32) -> Option<(bool, u32)>) {
        let (stride, mut text) = (self.offered.len().div_ceil(SAMPLE), String::new());
        let mut random = fastrand::Rng::with_seed(0);
        for (key, start, features) in &self.offered {
            let Some((is_needed, end)) = fate(key, *start) else { continue };
            if is_needed || random.usize(..stride) == 0 {
                let (label, count) = if is_needed { (1, 1) } else { (0, stride) };
                let features = features.map(|feature| format!("{feature:.3}")).join(" ");
                text += &format!("{label} {count} {start} {end} {features}\n");
            }
        }
        let path = format!("{}.{}", prefix().unwrap_or_default(), self.name);
        fs::write(path, text).expect("HERBRAND_EXAMPLES names a place to write");
    }
}

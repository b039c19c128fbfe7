//! Tuples of positions in the variables' domains, in stages.
//!
//! A stage holds the tuples of one maximum, or of one sum, in lexicographic order. They are made
//! prefix by prefix, so a prefix that fails rules out every tuple that would fail for its reason.

use std::ops::ControlFlow;

use crate::logic::deep;

/// What to do after a prefix.
pub(super) enum Next {
    Extend,
    Skip,
    Stop,
}

/// Shows `visit` every prefix of every tuple below `sizes`, as its length less one and its last
/// position. Breaks if `visit` stops.
pub(super) fn walk(sizes: &[usize], by_sum: bool, visit: &mut impl FnMut(usize, usize) -> Next) -> ControlFlow<()> {
    if sizes.contains(&0) {
        return ControlFlow::Continue(());
    }
    // The greatest maximum or sum that the positions from each on can reach.
    let mut reach = vec![0; sizes.len() + 1];
    for at in (0..sizes.len()).rev() {
        reach[at] = if by_sum { reach[at + 1] + sizes[at] - 1 } else { reach[at + 1].max(sizes[at] - 1) };
    }
    (0..=reach[0]).try_for_each(|stage| Stage { sizes, reach: &reach, by_sum, stage }.extend(0, stage, visit))
}

struct Stage<'a> {
    sizes: &'a [usize],
    reach: &'a [usize],
    by_sum: bool,
    stage: usize,
}

impl Stage<'_> {
    /// `owed` is the maximum or sum that the positions from `at` on must still reach.
    fn extend(&self, at: usize, owed: usize, visit: &mut impl FnMut(usize, usize) -> Next) -> ControlFlow<()> {
        let Some(&size) = self.sizes.get(at) else { return ControlFlow::Continue(()) };
        let (least, most) = match self.by_sum {
            true => (owed.saturating_sub(self.reach[at + 1]), owed),
            false => (if owed > self.reach[at + 1] { owed } else { 0 }, self.stage),
        };
        for position in least..size.min(most + 1) {
            let rest = if self.by_sum || position == owed { owed - position } else { owed };
            match visit(at, position) {
                Next::Extend if at % 64 == 63 => deep(|| self.extend(at + 1, rest, visit))?,
                Next::Extend => self.extend(at + 1, rest, visit)?,
                Next::Skip => {}
                Next::Stop => return ControlFlow::Break(()),
            }
        }
        ControlFlow::Continue(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn tuples(sizes: &[usize], by_sum: bool, skip: &str) -> Vec<String> {
        let (mut prefix, mut found) = (String::new(), Vec::new());
        let _ = walk(sizes, by_sum, &mut |at, position| {
            prefix.truncate(at);
            prefix.push((b'a' + position as u8) as char);
            if prefix.len() == sizes.len() {
                found.push(prefix.clone());
            }
            if prefix == skip { Next::Skip } else { Next::Extend }
        });
        found
    }

    #[test]
    fn by_maximum_is_the_order_of_section_4_1() {
        assert_eq!(tuples(&[3, 3], false, "").join(" "), "aa ab ba bb ac bc ca cb cc");
    }

    #[test]
    fn by_sum_goes_along_diagonals() {
        assert_eq!(tuples(&[3, 3], true, "").join(" "), "aa ab ba ac bb ca bc cb cc");
    }

    #[test]
    fn a_failed_prefix_rules_out_its_tuples() {
        assert_eq!(tuples(&[3, 3], false, "b").join(" "), "aa ab ac ca cb cc");
    }

    #[test]
    fn every_tuple_comes_once_whatever_the_sizes() {
        let mut rng = fastrand::Rng::with_seed(1);
        for _ in 0..500 {
            let sizes: Vec<usize> = (0..rng.usize(1..5)).map(|_| rng.usize(0..5)).collect();
            let mut all = tuples(&sizes, rng.bool(), "");
            assert_eq!(all.len(), sizes.iter().product::<usize>());
            all.sort();
            assert!(all.windows(2).all(|pair| pair[0] != pair[1]));
        }
    }
}

//! The time limits of single runs, each twice the one before, and which of them to use next.
//!
//! Most of what a strategy solves, it solves at once, so short runs teach most until they have found all they can.
//! The next limit is the one that has lately gained most for its time. While none gains, all get equal time.

/// What each turn leaves of the memory of those before.
const MEMORY: f64 = 0.98;

/// The runs that a limit is taken to have had in the beginning, for one gain. So the low ones go first.
const PRIOR_RUNS: f64 = 30.0;

struct Rung {
    limit: f64,
    gained: f64,
    spent: f64,
}

/// Ascending.
pub(super) struct Ladder(Vec<Rung>);

impl Ladder {
    /// The highest limit, and its halves that are no lower than the least.
    pub(super) fn new(least: f64, highest: f64) -> Self {
        let limits = std::iter::successors(Some(highest), |limit| Some(limit / 2.0).filter(|&half| half >= least));
        let mut rungs = Vec::from_iter(limits.map(|limit| Rung { limit, gained: 0.0, spent: 0.0 }));
        rungs.reverse();
        Self(rungs)
    }

    pub(super) fn lowest(&self) -> f64 {
        self.0[0].limit
    }

    /// The lowest limit of at least so many seconds, or else the highest.
    pub(super) fn above(&self, seconds: f64) -> f64 {
        self.0.iter().find(|rung| rung.limit >= seconds).or(self.0.last()).expect("there is a rung").limit
    }

    pub(super) fn next(&self) -> f64 {
        let rate = |rung: &&Rung| (rung.gained + 1.0) / (rung.spent + PRIOR_RUNS * rung.limit);
        self.0.iter().max_by(|one, other| rate(one).total_cmp(&rate(other))).expect("there is a rung").limit
    }

    pub(super) fn note(&mut self, limit: f64, gained: f64, spent: f64) {
        for rung in &mut self.0 {
            let [gained, spent] = if rung.limit == limit { [gained, spent] } else { [0.0; 2] };
            (rung.gained, rung.spent) = (MEMORY * rung.gained + gained, MEMORY * rung.spent + spent);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_limit_doubles_once_the_lower_ones_gain_nothing() {
        let (mut ladder, mut limits) = (Ladder::new(0.2, 1.0), Vec::new());
        for _ in 0..30 {
            limits.push(ladder.next());
            ladder.note(ladder.next(), 0.0, 10.0 * ladder.next());
        }
        let first = [0.25, 0.5, 1.0].map(|limit| limits.iter().position(|&it| it == limit).unwrap());
        assert!(first.is_sorted() && first[0] == 0, "{limits:?}");
    }
}

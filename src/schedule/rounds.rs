//! The order of turns: a list's slices, then the same with doubled lengths, and so on.

use super::Slice;

/// Doubling stops here, long before a length overflows a clock.
const LONGEST_SECONDS: f64 = 1e9;

/// No turn is shortened below this, since most of it would go to starting and preprocessing.
const SHORTEST_SECONDS: f64 = 0.05;

/// What rounding may add to a sum of seconds.
pub(crate) const ROUNDING: f64 = 1e-7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Turn {
    /// The first slice of the list that has this turn's strategy. Equal strategies share it.
    pub(crate) runner: usize,
    pub(crate) seconds: f64,
    stage: u32,
}

/// Never ends, unless every runner is retired.
#[derive(Clone, Debug)]
pub(crate) struct Rounds {
    /// The turns of the current round, of which `taken` are past.
    round: Vec<Turn>,
    taken: usize,
}

impl Rounds {
    pub(crate) fn new<S: PartialEq>(slices: &[Slice<S>]) -> Self {
        let turn = |(at, slice): (usize, &Slice<S>)| {
            let is_same = |earlier: &Slice<S>| earlier.variation.is_none() && earlier.strategy == slice.strategy;
            let first = slice.variation.is_none().then(|| slices.iter().position(is_same)).flatten();
            Turn { runner: first.unwrap_or(at), seconds: slice.seconds, stage: slice.stage }
        };
        Self { round: slices.iter().enumerate().map(turn).collect(), taken: 0 }
    }

    /// Gives this runner no more turns.
    pub(crate) fn retire(&mut self, runner: usize) {
        self.taken -= self.round[..self.taken].iter().filter(|turn| turn.runner == runner).count();
        self.round.retain(|turn| turn.runner != runner);
    }

    /// All turns of the current round, past ones included.
    pub(crate) fn round(&self) -> &[Turn] {
        &self.round
    }

    /// The seconds of the latest turn with the rest of its stage, and those of the stage after that.
    pub(super) fn ahead(&self) -> [f64; 2] {
        let total = |turns: &[Turn]| turns.iter().map(|turn| turn.seconds).sum::<f64>();
        let stages = |from: usize| self.round[from..].chunk_by(|one, other| one.stage == other.stage).map(total);
        let mut ahead = stages(self.taken - 1).chain(stages(0).map(|seconds| 2.0 * seconds));
        [(); 2].map(|()| ahead.next().expect("a turn was taken"))
    }

    /// The next turn, shortened so that the rest of its stage fits into `room`, the seconds that all jobs have left.
    pub(crate) fn next_within(&mut self, room: f64) -> Option<Turn> {
        let turn = self.next()?;
        let [wanted, _] = self.ahead();
        let share = if wanted <= room + ROUNDING { turn.seconds } else { turn.seconds * room / wanted };
        Some(Turn { seconds: share.max(SHORTEST_SECONDS).min(turn.seconds), ..turn })
    }
}

impl Iterator for Rounds {
    type Item = Turn;

    fn next(&mut self) -> Option<Turn> {
        if self.taken == self.round.len() {
            self.taken = 0;
            for turn in &mut self.round {
                turn.seconds = LONGEST_SECONDS.min(2.0 * turn.seconds);
            }
        }
        let turn = *self.round.get(self.taken)?;
        self.taken += 1;
        Some(turn)
    }
}

#[cfg(test)]
pub(super) mod tests {
    use super::*;

    pub(in crate::schedule) fn slices(list: &[(f64, &str)]) -> Vec<Slice> {
        list.iter().map(|&(seconds, spec)| Slice::new(seconds, spec.parse().unwrap())).collect()
    }

    fn take(rounds: &mut Rounds, count: usize) -> Vec<(usize, f64)> {
        rounds.take(count).map(|turn| (turn.runner, turn.seconds)).collect()
    }

    #[test]
    fn a_round_that_does_not_fit_is_scaled_down() {
        let mut rounds = Rounds::new(&slices(&[(1.0, "e"), (3.0, "u")]));
        let seconds = [6.0, 5.0, 2.0, 0.001].map(|room| rounds.next_within(room).unwrap().seconds);
        assert_eq!(seconds, [1.0, 3.0, 0.5, SHORTEST_SECONDS]);
    }

    #[test]
    fn only_the_stage_at_hand_is_scaled_down() {
        let mut list = slices(&[(1.0, "e"), (3.0, "u"), (2.0, "e"), (6.0, "m")]);
        list[2..].iter_mut().for_each(|slice| slice.stage = 2);
        let mut rounds = Rounds::new(&list);
        assert_eq!([8.0, 7.0, 4.0, 3.0].map(|room| rounds.next_within(room).unwrap().seconds), [1.0, 3.0, 1.0, 3.0]);
    }

    #[test]
    fn rounds_double_and_leave_out_the_retired() {
        let mut rounds = Rounds::new(&slices(&[(1.0, "e"), (3.0, "u"), (5.0, "e")]));
        assert_eq!(take(&mut rounds, 4), [(0, 1.0), (1, 3.0), (0, 5.0), (0, 2.0)]);
        rounds.retire(0);
        assert_eq!(take(&mut rounds, 2), [(1, 6.0), (1, 12.0)]);
        rounds.retire(1);
        assert_eq!(take(&mut rounds, 1), []);
    }
}

//! Variable activities (VSIDS) and the heap that orders variables by them.

use super::Var;
use crate::logic::IdVec;

const ABSENT: u32 = u32::MAX;
const DECAY: f64 = 0.9;

#[derive(educe::Educe)]
#[educe(Clone)]
pub(super) struct Activity {
    score: IdVec<Var, f64>,
    position: IdVec<Var, u32>,
    heap: Vec<Var>,
    increment: f64,
    pub(super) decay: f64,
}

impl Default for Activity {
    fn default() -> Self {
        Self { score: IdVec::default(), position: IdVec::default(), heap: Vec::new(), increment: 1.0, decay: DECAY }
    }
}

impl Activity {
    pub(super) fn add_var(&mut self) {
        self.score.push(0.0);
        self.position.push(ABSENT);
    }

    /// Whether the variable took part in one of the last hundred or so conflicts.
    #[inline]
    pub(super) fn is_recent(&self, var: Var) -> bool {
        self.score[var] > self.increment * 1e-6
    }

    pub(super) fn bump(&mut self, var: Var) {
        self.score[var] += self.increment;
        if self.position[var] != ABSENT {
            self.sift_up(self.position[var] as usize, var);
        }
    }

    pub(super) fn decay(&mut self) {
        self.increment /= self.decay;
        if self.increment > 1e150 {
            self.score.iter_mut().for_each(|score| *score *= 1e-150);
            self.increment *= 1e-150;
        }
    }

    #[inline]
    pub(super) fn insert(&mut self, var: Var) {
        if self.position[var] == ABSENT {
            self.heap.push(var);
            self.sift_up(self.heap.len() - 1, var);
        }
    }

    pub(super) fn pop(&mut self) -> Option<Var> {
        let top = *self.heap.first()?;
        let last = self.heap.pop()?;
        self.position[top] = ABSENT;
        if top != last {
            self.sift_down(last);
        }
        Some(top)
    }

    pub(super) fn check_heap(&self) {
        assert_eq!(self.position.iter().filter(|&&at| at != ABSENT).count(), self.heap.len());
        for (at, &var) in self.heap.iter().enumerate() {
            assert_eq!(self.position[var] as usize, at);
            assert!(self.score[var] <= self.score[self.heap[at.saturating_sub(1) / 2]], "the heap is ordered");
        }
    }

    fn place(&mut self, at: usize, var: Var) {
        self.heap[at] = var;
        self.position[var] = at as u32;
    }

    fn sift_up(&mut self, mut at: usize, var: Var) {
        while at > 0 && self.score[self.heap[(at - 1) / 2]] < self.score[var] {
            self.place(at, self.heap[(at - 1) / 2]);
            at = (at - 1) / 2;
        }
        self.place(at, var);
    }

    fn sift_down(&mut self, var: Var) {
        let mut at = 0;
        while 2 * at + 1 < self.heap.len() {
            let mut child = 2 * at + 1;
            if child + 1 < self.heap.len() && self.score[self.heap[child + 1]] > self.score[self.heap[child]] {
                child += 1;
            }
            if self.score[self.heap[child]] <= self.score[var] {
                break;
            }
            self.place(at, self.heap[child]);
            at = child;
        }
        self.place(at, var);
    }
}

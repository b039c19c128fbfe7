//! Random terms and formulas, over so few symbols that they often meet.

use fastrand::Rng;

pub(super) struct Generator {
    pub(super) rng: Rng,
    /// What terms are built from, and which formulas have no arguments.
    pub(super) leaves: Vec<&'static str>,
    pub(super) flags: Vec<&'static str>,
    /// Whether terms may hold formulas.
    pub(super) mixed: bool,
}

impl Generator {
    /// For ground terms, with values among them for every other seed.
    pub(super) fn new(seed: u64) -> Self {
        let leaves = if seed.is_multiple_of(2) { vec!["a", "b", "c", "d"] } else { vec!["a", "b", "0", "1"] };
        Self { rng: Rng::with_seed(seed), leaves, flags: vec!["on"], mixed: false }
    }

    pub(super) fn term(&mut self, depth: u32) -> String {
        match self.rng.u32(..if self.mixed { 11 } else { 8 }) {
            choice if choice < 4 || depth == 0 => self.leaves[self.rng.usize(..self.leaves.len())].into(),
            4..8 => self.application(depth),
            8 => format!("(pick {})", self.formula(depth - 1)),
            _ => format!("(ite {} {} {})", self.atom(0), self.term(depth - 1), self.term(depth - 1)),
        }
    }

    pub(super) fn application(&mut self, depth: u32) -> String {
        match self.rng.u32(..4) {
            0 => format!("(pair {} {})", self.term(depth - 1), self.term(depth - 1)),
            1 => format!("(g {})", self.term(depth - 1)),
            _ => format!("(f {})", self.term(depth - 1)),
        }
    }

    pub(super) fn predicate(&mut self, depth: u32) -> String {
        match self.rng.bool() {
            true => format!("(p {})", self.term(depth)),
            false => format!("(rel {} {})", self.term(depth), self.term(depth)),
        }
    }

    fn atom(&mut self, depth: u32) -> String {
        match self.rng.u32(..12) {
            0 => self.flags[self.rng.usize(..self.flags.len())].into(),
            1 => format!("(= (other {}) (other {}))", self.term(depth), self.term(depth)),
            2..6 => self.predicate(depth),
            _ => format!("(= {} {})", self.term(depth), self.term(depth)),
        }
    }

    pub(super) fn literal(&mut self, depth: u32) -> String {
        if self.rng.u32(..5) < 2 { format!("(not {})", self.atom(depth)) } else { self.atom(depth) }
    }

    pub(super) fn formula(&mut self, depth: u32) -> String {
        let (connective, arity) = match self.rng.u32(..10) {
            choice if choice < 3 || depth == 0 => return self.literal(depth.max(1)),
            3..6 => ("and", 2),
            6 => ("or", 2),
            7 => ("=", 2),
            8 => ("ite", 3),
            _ => ("not", 1),
        };
        let args: Vec<String> = (0..arity).map(|_| self.formula(depth - 1)).collect();
        format!("({connective} {})", args.join(" "))
    }

    /// Runs `make` with these variables among the leaves, and likelier than the others.
    pub(super) fn over<T>(&mut self, vars: &[&'static str], make: impl FnOnce(&mut Self) -> T) -> T {
        let ground = self.leaves.len();
        self.leaves.extend(vars.iter().cycle().take(12));
        let made = make(self);
        self.leaves.truncate(ground);
        made
    }

    /// `(hit id x y)`, with a trigger of one or two terms.
    pub(super) fn triggered_axiom(&mut self, id: usize) -> String {
        loop {
            let part = |this: &mut Self| if this.rng.bool() { this.application(2) } else { this.predicate(1) };
            let parts: Vec<String> = (0..self.rng.usize(1..3)).map(|_| self.over(&["x", "y"], part)).collect();
            let trigger = parts.join(" ");
            if parts.iter().all(|part| part.contains(['x', 'y'])) && trigger.contains('x') {
                let (vars, second) = if trigger.contains('y') { ("(x Int) (y Int)", "y") } else { ("(x Int)", "x") };
                return format!("(forall ({vars}) (! (hit {} x {second}) :pattern ({trigger})))", 100 + id);
            }
        }
    }
}

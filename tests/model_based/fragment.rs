//! Random problems of the almost uninterpreted fragment, with finitely many relevant terms.
//!
//! A variable is only an argument of a free symbol, or else is compared in a guard. Only `top` and
//! `mark` are applied to the results of other symbols on variables, and never to a variable.

use fastrand::Rng;

pub struct Problem {
    pub declarations: String,
    pub formula: String,
}

struct Generator {
    rng: Rng,
    is_integer: bool,
    /// Whether variables are in scope.
    is_open: bool,
}

impl Generator {
    fn pick(&mut self, choices: &[&str]) -> String {
        choices[self.rng.usize(..choices.len())].into()
    }

    fn ground(&mut self) -> String {
        match self.rng.u32(..8) {
            0..=2 => format!("{}{}", self.rng.u32(..6), if self.is_integer { "" } else { ".5" }),
            3 => self.pick(&["(+ a b)", "(- a)", "(f a)", "(g b)"]),
            _ => self.pick(&["a", "b", "c"]),
        }
    }

    fn argument(&mut self) -> String {
        if self.is_open && self.rng.u32(..6) > 0 { self.pick(&["x", "x", "y"]) } else { self.ground() }
    }

    fn element(&mut self) -> String {
        match self.rng.u32(..4) {
            0 => self.pick(&["d", "e"]),
            1 => format!("(k {} {})", if self.is_open { "z" } else { "d" }, self.argument()),
            _ => format!("(at {})", self.argument()),
        }
    }

    fn application(&mut self) -> String {
        match self.rng.u32(..8) {
            0 => format!("(w {} {})", self.argument(), self.argument()),
            1 => format!("(top (f {}))", self.argument()),
            _ => format!("({} {})", self.pick(&["f", "f", "g"]), self.argument()),
        }
    }

    fn literal(&mut self) -> String {
        let relation = self.pick(&["<=", "<", "="]);
        let atom = match self.rng.u32(..10) {
            0 => format!("(p {})", self.argument()),
            1 => format!("(mark {})", self.element()),
            2 => format!("(= {} {})", self.element(), self.element()),
            3 => format!("({relation} (+ {} {}) {})", self.application(), self.application(), self.ground()),
            4..=6 => format!("({relation} {} {})", self.application(), self.ground()),
            _ => format!("({relation} {} {})", self.application(), self.application()),
        };
        if self.rng.bool() { atom } else { format!("(not {atom})") }
    }

    fn guard(&mut self) -> String {
        let relations = ["<=", ">=", "=", "<", ">", "distinct"];
        let relation = self.pick(&relations[..if self.is_integer { 6 } else { 3 }]);
        match self.rng.u32(..3) {
            0 => "(<= x y)".into(),
            _ => format!("({relation} {} {})", self.pick(&["x", "y"]), self.ground()),
        }
    }

    fn list(&mut self, counts: std::ops::Range<usize>, item: fn(&mut Self) -> String) -> String {
        (0..self.rng.usize(counts)).map(|_| item(self)).collect::<Vec<_>>().join(" ")
    }

    fn quantifier(&mut self) -> String {
        let (guards, literals) = (self.list(0..3, Self::guard), self.list(1..3, Self::literal));
        format!("(forall ((x N) (y N) (z U)) (=> (and true {guards}) (or false {literals})))")
    }
}

/// Over the reals for every third seed, and else over the integers. The one declared sort is `U`.
pub fn problem(seed: u64) -> Problem {
    let mut generator = Generator { rng: Rng::with_seed(seed), is_integer: !seed.is_multiple_of(3), is_open: false };
    let facts = generator.list(3..9, Generator::literal);
    generator.is_open = true;
    let quantifiers = generator.list(3..7, Generator::quantifier);
    let declarations = "(declare-const a N) (declare-const b N) (declare-const c N)
        (declare-const d U) (declare-const e U) (declare-fun at (N) U) (declare-fun k (U N) U)
        (declare-fun f (N) N) (declare-fun g (N) N) (declare-fun w (N N) N) (declare-fun p (N) Bool)
        (declare-fun top (N) N) (declare-fun mark (U) Bool)";
    let sort = if generator.is_integer { "Int" } else { "Real" };
    Problem {
        declarations: declarations.replace('N', sort),
        formula: format!("(and {facts} {quantifiers})").replace('N', sort),
    }
}

impl Problem {
    pub fn script(&self) -> String {
        format!("(declare-sort U 0) {} (assert {}) (check-sat)\n", self.declarations, self.formula)
    }
}

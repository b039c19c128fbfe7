//! Small random scripts that give the passes work: near copies of asserted formulas, definitions,
//! bounds on the domain, and symbols that seldom meet.

use fastrand::Rng;

pub const DECLARATIONS: &str = "(declare-sort U 0) (declare-const a U) (declare-const b U) (declare-const c U)
(declare-fun f (U) U) (declare-fun h (U) U) (declare-const q Bool) (declare-fun p (U) Bool) (declare-fun s (U) Bool)
(declare-fun n (U) Bool) (declare-fun r (U U) Bool) (declare-fun k (Bool) Bool)\n";

/// The shape of a formula and its terms have generators of their own, so that a shape can be repeated.
struct Generator {
    shape: Rng,
    terms: Rng,
    /// The variables in scope are `x0` and so on, below this.
    scope: usize,
}

impl Generator {
    fn term(&mut self) -> String {
        match self.terms.u32(..24) {
            0 => format!("(f {})", self.term()),
            1 => format!("(h {})", self.term()),
            2..18 if self.scope > 0 => format!("x{}", self.terms.usize(..self.scope)),
            _ => self.terms.choice(["a", "b", "c"]).unwrap().into(),
        }
    }

    fn bind(&mut self, word: &str, count: usize, body: impl FnOnce(&mut Self) -> String) -> String {
        let vars: String = (self.scope..self.scope + count).map(|var| format!("(x{var} U)")).collect();
        self.scope += count;
        let body = body(self);
        self.scope -= count;
        format!("({word} ({vars}) {body})")
    }

    fn formula(&mut self, depth: u32) -> String {
        match self.shape.u32(..if depth == 0 { 6 } else { 16 }) {
            0 | 1 => format!("(r {} {})", self.term(), self.term()),
            2 => format!("(= {} {})", self.term(), self.term()),
            3..6 => format!("({} {})", self.shape.choice(["p", "p", "s", "n"]).unwrap(), self.term()),
            6 => "q".into(),
            7 => self.bind("exists", 1, |it| it.formula(depth - 1)),
            8 | 9 => self.bind("forall", 1, |it| it.formula(depth - 1)),
            _ => {
                let inner = self.formula(depth - 1);
                self.context(&inner, depth - 1)
            }
        }
    }

    /// The formula below one connective, with either polarity or both.
    fn context(&mut self, inner: &str, depth: u32) -> String {
        match self.shape.u32(..12) {
            0 | 1 => format!("(not {inner})"),
            2 | 3 => format!("(=> {inner} {})", self.formula(depth)),
            4 | 5 => format!("(or {inner} {})", self.formula(depth)),
            6 | 7 => format!("(and {inner} {})", self.formula(depth)),
            8 => format!("(= {inner} {})", self.formula(depth)),
            9 => format!("(ite {inner} {} {})", self.formula(depth), self.formula(depth)),
            10 => format!("(ite {} {inner} {})", self.formula(depth), self.formula(depth)),
            _ => format!("(k {inner})"),
        }
    }

    /// A formula of the shape that `seed` gives, or its negation.
    fn matrix(&mut self, seed: u64) -> String {
        let shape = std::mem::replace(&mut self.shape, Rng::with_seed(seed));
        let depth = self.shape.u32(..3);
        let matrix = self.formula(depth);
        self.shape = shape;
        if self.shape.bool() { matrix } else { format!("(not {matrix})") }
    }
}

/// Two universal assertions. The second holds a quantified formula of the same shape as the first.
pub fn premises(rng: &mut Rng) -> String {
    let mut generator = Generator { shape: rng.fork(), terms: rng.fork(), scope: 0 };
    let (seed, word) = (rng.u64(..), rng.choice(["forall", "exists"]).unwrap());
    let unit = generator.bind("forall", rng.usize(1..3), |it| it.matrix(seed));
    let other = generator.bind("forall", rng.usize(1..3), |it| {
        let target = it.bind(word, 1, |it| it.matrix(seed));
        (0..rng.u32(1..3)).fold(target, |inner, _| it.context(&inner, 0))
    });
    format!("(assert {unit})\n(assert {other})\n")
}

/// Declarations, assertions and a check.
pub fn script(seed: u64) -> String {
    let rng = &mut Rng::with_seed(seed);
    let mut generator = Generator { shape: rng.fork(), terms: rng.fork(), scope: 0 };
    let optional = [
        generator.bind("forall", 1, |it| format!("(= (n x0) {})", it.formula(2))),
        generator.bind("forall", 1, |it| format!("(= (h x0) {})", it.term())),
        format!("(= q {})", generator.formula(2)),
        format!("(exists ((x0 U)) (= {} (forall ((x1 U)) (r x0 x1))))", generator.formula(0)),
        "(forall ((x0 U)) (or (= x0 a) (= x0 b)))".into(),
        "(exists ((x0 U) (x1 U) (x2 U)) (distinct x0 x1 x2))".into(),
    ];
    let mut formulas: Vec<String> = optional.into_iter().filter(|_| rng.u32(..3) == 0).collect();
    formulas.extend((0..rng.u32(1..4)).map(|_| generator.formula(2)));
    let assertions: String = formulas.iter().map(|formula| format!("(assert {formula})\n")).collect();
    format!("{DECLARATIONS}{assertions}{}(check-sat)\n", premises(rng))
}

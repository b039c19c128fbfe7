//! Random ground formulas in SMT-LIB, a function of their theory and seed.

use fastrand::Rng;

/// Every formula is over these sorts. `Unit` has one value; `Color`, `Flags` and `Table` have a few.
pub const SORTS: &str = "(set-logic ALL) (declare-sort U 0)
(declare-datatypes ((Color 0) (Unit 0) (Flags 0) (Maybe 0) (Nat 0) (Chain 0) (Tree 0) (Forest 0))
  (((red) (green) (blue)) ((unit)) ((flags (up Bool) (hue Color))) ((none) (some (it U))) ((succ (pred Nat)) (zero))
   ((nil) (cons (head Int) (tail Chain))) ((node (mark Bool) (kids Forest))) ((bare) (grove (first Tree) (rest Forest)))))
(define-sort Map () (Array U U)) (define-sort Group () (Array U Bool)) (define-sort Heap () (Array U Map))
(define-sort Bits () (Array Bool Bool)) (define-sort Table () (Array Color Bool)) (define-sort Power () (Array Bits U))
(define-sort Row () (Array Int Int)) (define-sort Grid () (Array Int Row)) (define-sort Chains () (Array Nat Chain))
(define-sort Blank () (Array Nat Unit))
(declare-datatypes ((Buffer 0)) (((buffer (cells Row) (length Int)))))
";

/// Each array sort, with its index and its element.
const ARRAYS: &[[&str; 3]] = &[
    ["Map", "U", "U"],
    ["Group", "U", "Bool"],
    ["Heap", "U", "Map"],
    ["Bits", "Bool", "Bool"],
    ["Table", "Color", "Bool"],
    ["Power", "Bits", "U"],
    ["Row", "Int", "Int"],
    ["Grid", "Int", "Row"],
    ["Chains", "Nat", "Chain"],
    ["Blank", "Nat", "Unit"],
];

/// Each constructor, with its sort, and its selectors with theirs.
const CONSTRUCTORS: &[(&str, &str, &[[&str; 2]])] = &[
    ("red", "Color", &[]),
    ("green", "Color", &[]),
    ("blue", "Color", &[]),
    ("unit", "Unit", &[]),
    ("flags", "Flags", &[["up", "Bool"], ["hue", "Color"]]),
    ("none", "Maybe", &[]),
    ("some", "Maybe", &[["it", "U"]]),
    ("succ", "Nat", &[["pred", "Nat"]]),
    ("zero", "Nat", &[]),
    ("nil", "Chain", &[]),
    ("cons", "Chain", &[["head", "Int"], ["tail", "Chain"]]),
    ("node", "Tree", &[["mark", "Bool"], ["kids", "Forest"]]),
    ("bare", "Forest", &[]),
    ("grove", "Forest", &[["first", "Tree"], ["rest", "Forest"]]),
    ("buffer", "Buffer", &[["cells", "Row"], ["length", "Int"]]),
];

pub struct Theory {
    pub name: &'static str,
    /// A formula uses the sorts of one of these lists, and `Bool`.
    sorts: &'static [&'static str],
    functions: bool,
    pub nonlinear: bool,
    /// The mean number of assertions, chosen so that about half of the formulas are satisfiable.
    assertions: usize,
}

const fn theory(name: &'static str, sorts: &'static [&'static str], functions: bool, assertions: usize) -> Theory {
    Theory { name, sorts, functions, nonlinear: false, assertions }
}

pub const THEORIES: &[Theory] = &[
    theory("functions", &["U"], true, 20),
    theory("integers", &["Int"], false, 8),
    theory("reals", &["Real"], false, 8),
    theory("integers and reals", &["Int Real"], false, 12),
    Theory { nonlinear: true, ..theory("non-linear", &["Int", "Real", "Int Real"], false, 9) },
    theory("arrays", &["U Map", "U Group", "U Map Heap", "Bits", "U Bits Power"], false, 13),
    theory("datatypes", &["Nat", "Color Flags Unit", "U Maybe", "Tree Forest"], false, 6),
    theory("functions and numbers", &["Int", "Real", "U Int Real"], true, 14),
    theory("arrays and functions", &["U Map", "U Group", "Bits", "Color Table", "Nat Unit Blank"], true, 18),
    theory("arrays and numbers", &["Int Row", "Int Row Grid"], true, 19),
    theory("datatypes and functions", &["Nat", "Color Flags", "U Maybe", "Tree Forest", "Int Chain"], true, 12),
    theory("everything", &["Int Row Buffer", "Int Nat Chain Chains", "U Maybe Group Int Real Row"], true, 16),
];

/// An operator as its opening text, and the sorts of its arguments.
struct Operator {
    text: String,
    args: Vec<&'static str>,
    result: &'static str,
}

struct Generator {
    rng: Rng,
    sorts: Vec<&'static str>,
    operators: Vec<Operator>,
    constants: usize,
}

/// Declarations and assertions.
pub fn formula(theory: &Theory, seed: u64) -> String {
    let mut rng = Rng::with_seed(seed);
    let sorts = rng.choice(theory.sorts).unwrap().split(' ').collect();
    let mut generator = Generator { constants: rng.usize(2..=4), rng, sorts, operators: Vec::new() };
    let mut script = generator.declare(theory);
    generator.add_structures();
    generator.add_arithmetic(theory.nonlinear);
    for _ in 0..generator.rng.usize(theory.assertions / 2..=theory.assertions * 3 / 2) {
        let literals: Vec<String> = (0..generator.rng.usize(1..=2)).map(|_| generator.literal(3)).collect();
        script += &format!("(assert (or {} false))\n", literals.join(" "));
    }
    script
}

impl Generator {
    fn add(&mut self, text: impl Into<String>, args: &[&'static str], result: &'static str) {
        if args.iter().chain([&result]).all(|sort| *sort == "Bool" || self.sorts.contains(sort)) {
            self.operators.push(Operator { text: text.into(), args: args.into(), result });
        }
    }

    fn declare(&mut self, theory: &Theory) -> String {
        let mut script = String::new();
        for sort in self.sorts.clone().into_iter().chain(["Bool"]) {
            script.extend((0..self.constants).map(|n| format!("(declare-const {sort}{n} {sort})")));
            for n in 0..if theory.functions { 2 } else { 0 } {
                let args: Vec<_> = (0..=n).map(|_| self.sort()).collect();
                script += &format!("(declare-fun f{sort}{n} ({}) {sort})", args.join(" "));
                self.add(format!("f{sort}{n}"), &args, sort);
            }
        }
        script + "\n"
    }

    fn add_structures(&mut self) {
        let with_constant_arrays = self.rng.bool();
        for &[array, index, element] in ARRAYS {
            for _ in 0..2 {
                self.add("select", &[array, index], element);
                self.add("store", &[array, index, element], array);
            }
            if with_constant_arrays {
                self.add(format!("(as const {array})"), &[element], array);
            }
        }
        for &(constructor, sort, fields) in CONSTRUCTORS {
            self.add(constructor, &fields.iter().map(|field| field[1]).collect::<Vec<_>>(), sort);
            self.add(format!("(_ is {constructor})"), &[sort], "Bool");
            fields.iter().for_each(|&[selector, result]| self.add(selector, &[sort], result));
        }
    }

    fn add_arithmetic(&mut self, nonlinear: bool) {
        for sort in ["Int", "Real"] {
            ["<", "<=", ">", ">="].into_iter().for_each(|relation| self.add(relation, &[sort, sort], "Bool"));
            ["+", "+", "-"].into_iter().for_each(|operator| self.add(operator, &[sort, sort], sort));
            for _ in 0..2 {
                let factor = self.numeral(sort);
                self.add(format!("* {factor}"), &[sort], sort);
            }
            if nonlinear {
                ["*", "*"].into_iter().for_each(|operator| self.add(operator, &[sort, sort], sort));
            }
        }
        self.add("to_real", &["Int"], "Real");
        self.add("to_int", &["Real"], "Int");
        if self.sorts.contains(&"Int") {
            self.add("is_int", &["Real"], "Bool");
        }
        for (operator, sort) in [("abs", "Int"), ("div", "Int"), ("mod", "Int"), ("/", "Real")] {
            if self.rng.bool() {
                self.add(operator, &[sort, sort][..if nonlinear && operator != "abs" { 2 } else { 1 }], sort);
            }
        }
    }

    fn sort(&mut self) -> &'static str {
        if self.rng.u8(..12) == 0 { "Bool" } else { self.sorts[self.rng.usize(..self.sorts.len())] }
    }

    fn numeral(&mut self, sort: &str) -> String {
        let size = if self.rng.u8(..8) == 0 { self.rng.u32(..40) } else { self.rng.u32(..5) };
        let text = if sort == "Int" { size.to_string() } else { format!("{size}.{}", 5 * self.rng.u8(..2)) };
        if self.rng.u8(..3) == 0 { format!("(- {text})") } else { text }
    }

    fn literal(&mut self, depth: u32) -> String {
        let has_predicate = self.operators.iter().any(|operator| operator.result == "Bool");
        let atom = if has_predicate && self.rng.u8(..5) < 2 {
            self.application("Bool", depth).unwrap()
        } else {
            let (sort, is_distinct) = (self.sort(), self.rng.u8(..10) == 0);
            let sides = self.terms(&vec![sort; if is_distinct { 3 } else { 2 }], depth);
            format!("({} {sides})", if is_distinct { "distinct" } else { "=" })
        };
        if self.rng.u8(..5) < 2 { format!("(not {atom})") } else { atom }
    }

    fn terms(&mut self, sorts: &[&'static str], depth: u32) -> String {
        let term = |&sort: &&'static str| {
            let depth = self.rng.u32(..depth.max(1));
            self.term(sort, depth)
        };
        sorts.iter().map(term).collect::<Vec<_>>().join(" ")
    }

    fn term(&mut self, sort: &'static str, depth: u32) -> String {
        let compound = match self.rng.u8(..12) {
            _ if depth == 0 => None,
            0 => Some(format!("(ite {} {})", self.literal(depth), self.terms(&[sort, sort], depth))),
            _ if sort == "Bool" => Some(self.literal(depth)),
            _ => self.application(sort, depth + 1),
        };
        compound.unwrap_or_else(|| match (sort, self.rng.u8(..4)) {
            ("Int" | "Real", 0) => self.numeral(sort),
            ("Bool", 0) => self.rng.bool().to_string(),
            _ => format!("{sort}{}", self.rng.usize(..self.constants)),
        })
    }

    fn application(&mut self, sort: &str, depth: u32) -> Option<String> {
        let fitting: Vec<_> = self.operators.iter().filter(|operator| operator.result == sort).collect();
        let Operator { text, args, result } = self.rng.choice(fitting)?;
        let (text, args, result) = (text.clone(), args.clone(), *result);
        // Arguments mostly shrink, and a bound on depth alone would make every term flat.
        let terms = self.terms(&args, depth - u32::from(args.len() > 1));
        Some(match (text.as_str(), args.len()) {
            (_, 0) => text,
            ("div" | "mod" | "/", 1) => format!("({text} {terms} {})", self.numeral(result)),
            _ => format!("({text} {terms})"),
        })
    }
}

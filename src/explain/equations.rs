//! A proof from equations alone, as lemmas that are each shown by a chain of rewrites.

use rustc_hash::{FxHashMap, FxHashSet};

use super::closure::Closure;
use super::instances::{Definitions, MOST_VISITS, premises};
use crate::logic::{Input, Op, Role, SortId, TermId, Terms};
use crate::proof::{Bindings, Inference, LineId, Proof};

/// Nobody would read more, and finding the chains takes quadratic time.
const MOST_LEMMAS: usize = 500;
const MOST_INSTANCES: usize = 1_000;
const LARGEST_SIDE: u32 = 1_000;

/// One use of the equation with the number `by`, at one place and in either direction.
#[derive(Clone, Copy)]
pub(super) struct Rewrite {
    pub(super) to: TermId,
    pub(super) by: usize,
}

pub(super) type Chain = Vec<Rewrite>;

/// In a list, each follows from those before it, and the last is the goal.
pub(super) struct Equation {
    pub(super) sides: [TermId; 2],
    /// The place of the input that states it. Any other has a chain from its left side to its right.
    pub(super) input: Option<usize>,
    pub(super) chain: Chain,
}

/// Where and how an equation is applied.
pub(super) struct Redex {
    pub(super) path: Vec<usize>,
    pub(super) values: Bindings,
    pub(super) is_forward: bool,
}

pub(super) fn matches(terms: &Terms, pattern: TermId, term: TermId, values: &mut Bindings) -> bool {
    match (terms.op(pattern), values.iter().find(|it| it.0 == pattern)) {
        (_, Some(&(_, value))) => value == term,
        (Op::Var(_), None) => {
            values.push((pattern, term));
            terms.sort(pattern) == terms.sort(term)
        }
        (op, None) => {
            let (patterns, args) = (terms.args(pattern), terms.args(term));
            op == terms.op(term)
                && patterns.len() == args.len()
                && patterns.iter().zip(args).all(|(&pattern, &arg)| matches(terms, pattern, arg, values))
        }
    }
}

impl Equation {
    /// How it turns the one term into the other in one step.
    pub(super) fn redex(&self, terms: &Terms, [mut from, mut to]: [TermId; 2]) -> Option<Redex> {
        let mut path = Vec::new();
        loop {
            for (is_forward, pair) in [(true, [from, to]), (false, [to, from])] {
                let mut values = Bindings::new();
                if self.sides.iter().zip(pair).all(|(&side, term)| matches(terms, side, term, &mut values)) {
                    return Some(Redex { path, values, is_forward });
                }
            }
            let pairs = terms.args(from).iter().zip(terms.args(to)).enumerate();
            let &[(at, (&one, &other))] = &Vec::from_iter(pairs.filter(|(_, (one, other))| one != other))[..] else {
                return None;
            };
            (from, to) = Some((one, other)).filter(|_| terms.op(from) == terms.op(to))?;
            path.push(at);
        }
    }
}

/// Without the stretches that come back to a term.
pub(super) fn without_loops(from: TermId, chain: Chain) -> Chain {
    let mut kept = Chain::new();
    for rewrite in chain {
        match kept.iter().position(|it| it.to == rewrite.to) {
            _ if rewrite.to == from => kept.clear(),
            Some(at) => kept.truncate(at + 1),
            None => kept.push(rewrite),
        }
    }
    kept
}

/// The sides of a universal equation or disequation between small terms, and which of the two it is.
fn literal(terms: &Terms, formula: TermId) -> Option<([TermId; 2], bool)> {
    let (atom, is_positive) = terms.atom(terms.matrix(formula));
    let (Op::Eq, &[left, right]) = (terms.op(atom), terms.args(atom)) else { return None };
    let is_plain = terms.sort(left) != SortId::BOOL && !terms.is_quantified(atom) && terms.size(atom) < LARGEST_SIDE;
    is_plain.then_some(([left, right], is_positive))
}

#[derive(Clone, Copy)]
enum Meaning {
    /// With the number of an equation that gives it in one step, unless its sides are the same.
    Equal([TermId; 2], Option<usize>),
    /// What the negated goal says before any equation is used.
    Unequal([TermId; 2]),
}

struct Reader<'a> {
    terms: &'a mut Terms,
    proof: &'a Proof,
    definitions: &'a mut Definitions,
    meanings: FxHashMap<LineId, Meaning>,
    equations: Vec<Equation>,
    visits: usize,
}

/// `None` unless all the facts but one are equations, and that one denies an equation.
pub(super) fn of(
    terms: &mut Terms,
    inputs: &[Input],
    proof: &Proof,
    definitions: &mut Definitions,
) -> Option<Vec<Equation>> {
    let mut reader = Reader { terms, proof, definitions, meanings: Default::default(), equations: vec![], visits: 0 };
    let (mut goals, mut with_equations) = (FxHashSet::default(), FxHashSet::default());
    for (id, line) in proof.lines.ids().zip(proof.lines.iter()) {
        let literal = literal(reader.terms, line.formula).map(|(sides, sign)| (reader.unfold(sides), sign));
        if line.parents.iter().any(|parent| with_equations.contains(parent)) {
            with_equations.insert(id);
        }
        let meaning = match (&line.inference, literal) {
            (&Inference::Input(place), Some((sides, true))) if inputs[place as usize].role != Role::Conjecture => {
                with_equations.insert(id);
                reader.equations.push(Equation { sides, input: Some(place as usize), chain: Chain::new() });
                Meaning::Equal(sides, Some(reader.equations.len() - 1))
            }
            (&Inference::Input(place), literal) => {
                goals.insert(place);
                match literal.filter(|_| inputs[place as usize].role != Role::Conjecture) {
                    Some((sides, _)) => Meaning::Unequal(sides),
                    None => continue,
                }
            }
            (_, Some((sides, true))) => Meaning::Equal(sides, reader.lemma(id, sides)?),
            (_, Some((sides, false))) if !with_equations.contains(&id) => Meaning::Unequal(sides),
            _ => continue,
        };
        reader.meanings.insert(id, meaning);
    }
    let (closure, denied) = reader.closure(proof.lines.ids().next_back().filter(|_| goals.len() == 1)?, None)?;
    let goal = denied.into_iter().find_map(|mut sides| {
        sides.sort_by_key(|&side| std::cmp::Reverse(reader.terms.size(side)));
        let chain = without_loops(sides[0], closure.chain(reader.terms, sides)?);
        Some(Equation { sides, input: None, chain })
    });
    reader.equations.push(goal.filter(|goal| !goal.chain.is_empty())?);
    Some(reader.equations)
}

impl Reader<'_> {
    fn unfold(&mut self, sides: [TermId; 2]) -> [TermId; 2] {
        sides.map(|side| self.definitions.unfold(self.terms, side))
    }

    /// The equation that gives a line in one step. It is a new one if none does so far.
    fn lemma(&mut self, line: LineId, mut sides: [TermId; 2]) -> Option<Option<usize>> {
        if sides[0] == sides[1] {
            return Some(None);
        }
        sides.sort_by_key(|&side| std::cmp::Reverse(self.terms.size(side)));
        if let Some(known) = self.equations.iter().position(|it| it.redex(self.terms, sides).is_some()) {
            return Some(Some(known));
        }
        let chain = without_loops(sides[0], self.closure(line, Some(sides))?.0.chain(self.terms, sides)?);
        self.equations.push(Equation { sides, input: None, chain });
        (self.equations.len() <= MOST_LEMMAS).then_some(Some(self.equations.len() - 1))
    }

    /// Of the instances of equations that a line rests on. Beside it are the pairs that the goal says to differ.
    fn closure(&mut self, line: LineId, goal: Option<[TermId; 2]>) -> Option<(Closure, Vec<[TermId; 2]>)> {
        let (mut instances, mut goals, mut seen) = (Vec::new(), Vec::from_iter(goal), FxHashSet::default());
        let mut waiting = premises(self.terms, self.proof, &self.proof.lines[line], &Bindings::new());
        while let Some((line, values)) = waiting.pop() {
            self.visits += 1;
            if self.visits > MOST_VISITS || instances.len() > MOST_INSTANCES {
                return None;
            } else if !seen.insert((line, values.clone())) {
                continue;
            }
            let meaning = self.meanings.get(&line).copied();
            let mut instance = |sides: [TermId; 2]| {
                let sides = sides.map(|side| self.terms.bind(side, &values));
                Some(self.unfold(sides)).filter(|sides| sides.iter().all(|&side| self.terms.size(side) < LARGEST_SIDE))
            };
            match meaning {
                Some(Meaning::Equal(_, None)) => {}
                Some(Meaning::Equal(sides, Some(by))) => instances.push((instance(sides)?, by)),
                Some(Meaning::Unequal(sides)) => goals.push(instance(sides)?),
                None => waiting.extend(premises(self.terms, self.proof, &self.proof.lines[line], &values)),
            }
        }
        Some((Closure::new(self.terms, &instances, &goals), goals))
    }
}

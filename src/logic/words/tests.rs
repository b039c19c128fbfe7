//! The simplifier, the circuits and the other axioms against each other, on all inputs of up to four bits.

use dashu_int::UBig;

use super::WordOp::*;
use super::*;
use crate::logic::Memo;

fn basic_operators(width: u32) -> Vec<(WordOp, usize)> {
    let binary = [And, Or, Xor, Add, Sub, Mul, Udiv, Urem, Shl, Lshr, Ashr, Ult, Slt, Concat].map(|op| (op, 2));
    let slices = (0..width).flat_map(|high| (0..=high).map(move |low| Extract(high, low)));
    let unary = [Not, SignExtend(0), SignExtend(2), ToNatural].into_iter().chain(slices).chain((0..width).map(Bit));
    binary.into_iter().chain(unary.map(|op| (op, 1))).collect()
}

#[test]
fn every_axiom_is_true_of_all_small_words() {
    let mut checked = 0;
    for width in 1..=4 {
        let mut terms = Terms::default();
        let sort = terms.sorts.words(width);
        let vars = [terms.fresh_var(sort), terms.fresh_var(sort)];
        let applications = basic_operators(width).into_iter().map(|(op, arity)| terms.word_op(op, &vars[..arity]));
        let mut subjects = Vec::from_iter(applications);
        subjects.extend([terms.make(Op::Eq, &vars), terms.small_word(5, width)]);
        for (subject, aspect) in subjects.into_iter().flat_map(|it| Aspect::ALL.map(|aspect| (it, aspect))) {
            let Some(axiom) = terms.word_axiom(subject, aspect) else { continue };
            for pair in 0..1 << (2 * width) {
                let values = [pair, pair >> width].map(|value| terms.small_word(value, width));
                let instance = terms.substitute(axiom, &vars, &values);
                let op = terms.as_word_op(subject);
                assert_eq!(
                    terms.simplify(instance, &mut Memo::default()),
                    TermId::TRUE,
                    "{aspect:?} of {op:?}, {pair}"
                );
                checked += 1;
            }
        }
    }
    assert!(checked > 20_000, "{checked}");
}

fn random(terms: &mut Terms, vars: &[TermId], width: u32, depth: u32, rng: &mut fastrand::Rng) -> TermId {
    let inner = rng.u32(1..=4);
    let mut below = |terms: &mut Terms, width| random(terms, vars, width, depth - 1, &mut rng.fork());
    let (op, args) = match fastrand::Rng::with_seed(u64::from(inner) + terms.symbol_ids().count() as u64).u8(..8) {
        _ if depth == 0 => match rng.u8(..3) {
            0 => return terms.small_word(rng.u32(..), width),
            _ => return vars[2 * (width as usize - 1) + rng.usize(..2)],
        },
        0 if inner < width => (Concat, vec![below(terms, inner), below(terms, width - inner)]),
        1 if inner <= width => (SignExtend(width - inner), vec![below(terms, inner)]),
        2 if inner >= width => (Extract(inner - 1, inner - width), vec![below(terms, inner)]),
        3 => (Extract(width - 1, 0), vec![below(terms, 4)]),
        4 => (Not, vec![below(terms, width)]),
        _ => {
            let args = vec![below(terms, width), random(terms, vars, width, rng.u32(..depth), rng)];
            (rng.choice([And, Or, Xor, Add, Add, Sub, Sub, Mul, Mul, Udiv, Urem, Shl, Lshr, Ashr]).unwrap(), args)
        }
    };
    terms.word_op(op, &args)
}

#[test]
fn simplifying_keeps_the_value() {
    for seed in 0..6000 {
        let (mut terms, mut rng) = (Terms::default(), fastrand::Rng::with_seed(seed));
        let sorts = [1, 1, 2, 2, 3, 3, 4, 4].map(|width| terms.sorts.words(width));
        let (vars, width) = (sorts.map(|sort| terms.fresh_var(sort)), rng.u32(1..=4));
        let sides = [4, rng.u32(..4)].map(|depth| random(&mut terms, &vars, width, depth, &mut rng));
        for term in [sides[0], terms.make(Op::Eq, &sides), terms.word_op(Ult, &sides), terms.word_op(Slt, &sides)] {
            let simple = terms.simplify(term, &mut Memo::default());
            for _ in 0..4 {
                let values = vars.map(|var| terms.word(UBig::from(rng.u8(..)), terms.width(var)));
                let [before, after] = [term, simple].map(|term| {
                    let instance = terms.substitute(term, &vars, &values);
                    terms.simplify(instance, &mut Memo::default())
                });
                assert!(before == after && terms.args(before).is_empty(), "seed {seed}");
            }
        }
    }
}

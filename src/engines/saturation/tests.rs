//! The orders against their laws, and the indexes against a scan, on random terms.

use fastrand::Rng;

use super::ac::Ac;
use super::active::{Active, symbols};
use super::bank::{Bank, Head, HeadInfo, Meaning, Term};
use super::clause::{ClauseId, Clauses, Descent, Literal, State};
use super::index::{Entry, Index};
use super::order::Instances;
use super::rules::{Rule, Rules};
use super::subsume::{Summary, include};
use super::unify::{Matcher, Unifier};
use crate::logic::{Id, Op, SortId, SymbolId};
use crate::proof::Calculus;
use crate::strategy::Strategy;

const ARITIES: [usize; 6] = [0, 0, 1, 1, 2, 2];
const VARS: usize = 3;
const ORDERS: [&str; 8] = [
    "",
    "symbol-weights=arity precedence=age",
    "symbol-weights=rarity precedence=unary",
    "ordering=lpo",
    "ordering=lpo precedence=arity",
    "ordering=lpo precedence=unary",
    "right-to-left=on precedence=random",
    "ordering=lpo right-to-left=on",
];

struct Signature {
    bank: Bank,
    heads: Vec<Head>,
    random: Rng,
}

impl Signature {
    fn new(order: &str, seed: u64) -> Self {
        let options = format!("s {order}").parse::<Strategy>().unwrap().options;
        let mut bank = Bank::new(1, options.saturation.ordering);
        let head = |(at, &arity)| {
            let meaning = Meaning::Op(Op::App(SymbolId::new(at)), arity, SortId::INT);
            bank.head(HeadInfo::new(meaning, SortId::INT, 1))
        };
        let heads = ARITIES.iter().enumerate().map(head).collect();
        let mut signature = Self { bank, heads, random: Rng::with_seed(seed) };
        let input =
            [(); 4].map(|()| Literal { left: signature.term(3, 0), right: signature.term(3, 0), positive: true });
        signature.bank.set_order(input.into_iter(), &options);
        signature
    }

    fn term(&mut self, depth: u32, vars: usize) -> Term {
        if vars > 0 && self.random.u32(..=depth) == 0 && self.random.u8(..4) > 0 {
            return self.bank.var(self.random.usize(..vars), SortId::INT);
        }
        let at = self.random.usize(..if depth == 0 { 2 } else { ARITIES.len() });
        let args = Vec::from_iter((0..ARITIES[at]).map(|_| self.term(depth - 1, vars)));
        self.bank.make(self.heads[at], &args)
    }

    fn instances(&mut self, terms: [Term; 2], values: &[Term]) -> [Term; 2] {
        let mut matcher = Matcher::default();
        for (number, &value) in values.iter().enumerate() {
            let var = self.bank.var(number, SortId::INT);
            assert!(matcher.extend(&self.bank, var, value));
        }
        terms.map(|term| matcher.apply(&mut self.bank, term))
    }
}

fn for_each_order(mut test: impl FnMut(&mut Signature) -> bool) {
    for order in ORDERS {
        let mut telling = 0;
        for seed in 0..20 {
            let mut signature = Signature::new(order, seed);
            telling += (0..300).filter(|_| test(&mut signature)).count();
        }
        assert!(telling > 300, "{order}: {telling}");
    }
}

#[test]
fn ground_terms_are_totally_ordered_and_above_their_arguments() {
    for_each_order(|it| {
        let ([a, b, c], bank) = ([(); 3].map(|()| it.term(3, 0)), &it.bank);
        assert_eq!(u8::from(a == b) + u8::from(bank.exceeds(a, b)) + u8::from(bank.exceeds(b, a)), 1);
        assert!(bank.args(a).iter().all(|&arg| bank.exceeds(a, arg)));
        (bank.exceeds(a, b) && bank.exceeds(b, c)).then(|| assert!(bank.exceeds(a, c))).is_some()
    });
}

#[test]
fn an_order_is_stable_under_substitution_and_in_contexts() {
    for_each_order(|it| {
        let (pair, values) = ([(); 2].map(|()| it.term(3, VARS)), [(); VARS].map(|()| it.term(2, VARS)));
        if !it.bank.exceeds(pair[0], pair[1]) {
            return false;
        }
        let [greater, less] = it.instances(pair, &values);
        let [around_greater, around_less] = pair.map(|term| it.bank.make(it.heads[5], &[values[0], term]));
        assert!(it.bank.exceeds(greater, less) && it.bank.exceeds(around_greater, around_less));
        true
    });
}

#[test]
fn a_comparison_for_ascending_variables_holds_for_ascending_values() {
    for_each_order(|it| {
        let (pair, values) = ([(); 2].map(|()| it.term(2, VARS)), [0, 1, 3].map(|depth| it.term(depth, 0)));
        let is_ascending = values.is_sorted_by(|&less, &greater| it.bank.exceeds(greater, less));
        if !is_ascending || !it.bank.exceeds_in(Instances::Ascending, pair[0], pair[1]) {
            return false;
        }
        let [greater, less] = it.instances(pair, &values);
        assert!(it.bank.exceeds(greater, less));
        true
    });
}

#[test]
fn only_permutations_of_a_sum_are_ac_tautologies() {
    let Signature { mut bank, heads, mut random } = Signature::new("", 1);
    let [x, y, z, w] = [0, 1, 2, 3].map(|number| bank.var(number, SortId::INT));
    let mut sum = |bank: &mut Bank, mut parts: Vec<Term>| {
        while parts.len() > 1 {
            random.shuffle(&mut parts);
            let pair = parts.split_off(parts.len() - 2);
            parts.push(bank.make(heads[4], &pair));
        }
        parts[0]
    };
    let equation = |left, right| Literal { left, right, positive: true };
    let [xy, yx, yz] = [[x, y], [y, x], [y, z]].map(|args| bank.make(heads[4], &args));
    let [xy_z, x_yz] = [[xy, z], [x, yz]].map(|args| bank.make(heads[4], &args));
    let (mut ac, [left, right]) = (Ac::default(), [(); 2].map(|()| sum(&mut bank, vec![x, y, z, w])));
    ac.note(&bank, equation(xy, yx));
    assert!(!ac.is_tautology(&bank, &[equation(left, right)]));
    ac.note(&bank, equation(x_yz, xy_z));
    assert!(!ac.is_tautology(&bank, &[equation(x_yz, xy_z)]));
    let [of_xy, of_yx] = [xy, yx].map(|arg| bank.make(heads[2], &[arg]));
    for _ in 0..100 {
        let [one, same, other] =
            [[x, x, y, of_xy], [x, x, y, of_yx], [x, y, y, of_xy]].map(|it| sum(&mut bank, it.into()));
        assert!(ac.is_tautology(&bank, &[equation(one, same)]) && !ac.is_tautology(&bank, &[equation(one, other)]));
    }
}

#[test]
fn the_first_swap_of_a_permutation_decides_its_instances() {
    let mut decided = 0;
    for seed in 0..3000 {
        let mut it = Signature::new("symbol-weights=arity", seed);
        let (left, mut vars) = (it.term(3, VARS), [0, 1, 2].map(|number| it.bank.var(number, SortId::INT)));
        it.random.shuffle(&mut vars);
        let ([right, _], values) = (it.instances([left; 2], &vars), [(); VARS].map(|()| it.term(2, VARS)));
        let swapped = it.bank.first_swap(left, right).map(|swap| swap.map(|var| values[usize::from(var)]));
        let Some([one, other]) = swapped.filter(|[one, other]| one != other && left != right) else { continue };
        let [left, right] = it.instances([left, right], &values);
        assert!(it.bank.exceeds(one, other) || !it.bank.exceeds(left, right), "seed {seed}");
        decided += 1;
    }
    assert!(decided > 30, "{decided}");
}

/// Clauses of one or two equations, of which every fifth is no longer active.
fn random_clauses(it: &mut Signature) -> Clauses {
    let mut clauses = Clauses::default();
    for at in 0..100 {
        let literals = [(); 2].map(|()| Literal { left: it.term(2, VARS), right: it.term(1, VARS), positive: true });
        let id = clauses.finish(&it.bank, &literals[at % 2..], Descent::default(), Calculus::Clausification);
        clauses.states[id] = if at % 5 == 0 { State::Retired } else { State::Active };
    }
    clauses
}

#[test]
fn the_term_indexes_miss_no_partner() {
    let mut partners = 0;
    for seed in 0..30 {
        let (mut it, mut rules, mut index) = (Signature::new("", seed), Rules::default(), Index::default());
        let clauses = random_clauses(&mut it);
        let left = |clause: ClauseId| clauses.literals(clause)[0].left;
        for clause in clauses.all.ids() {
            rules.insert(&it.bank, Rule { clause, term: left(clause), is_oriented: true, swaps: None });
            index.insert(&it.bank, Entry { clause, term: left(clause), literal: 0, is_oriented: true });
        }
        for _ in 0..50 {
            let (query, mut offered, mut found) = (it.term(3, VARS), Vec::new(), Vec::new());
            rules.any(&mut it.bank, &clauses, (query, 0), |_, rule| {
                offered.push(rule.clause);
                false
            });
            index.find(&it.bank, &clauses, (query, usize::MAX), &mut found);
            for id in clauses.all.ids() {
                let matches = clauses.is_active(id) && Matcher::default().matches(&it.bank, left(id), query);
                let unifies = clauses.is_active(id) && Unifier::default().unify(&it.bank, (left(id), 0), (query, 1));
                assert_eq!(offered.contains(&id), matches, "seed {seed}");
                assert!(!unifies || found.iter().any(|entry| entry.clause == id), "seed {seed}");
                partners += u32::from(matches && it.bank.as_var(left(id)).is_none());
            }
        }
    }
    assert!(partners > 1000, "{partners}");
}

#[test]
fn the_index_of_clauses_misses_no_subsumption() {
    let mut pairs = 0;
    for seed in 0..20 {
        let (mut it, mut active) = (Signature::new("", seed), Active::default());
        let (clauses, bank) = (random_clauses(&mut it), &it.bank);
        let key = |id| {
            (
                symbols(bank, clauses.literals(id).iter().flat_map(Literal::sides)),
                Summary::of(bank, id, clauses.literals(id)),
            )
        };
        let subsumes = |general, special| {
            include(bank, &mut Matcher::default(), clauses.literals(general), clauses.literals(special)).is_some()
        };
        for id in clauses.all.ids() {
            let (symbols, own) = key(id);
            let general = active.generalizations(bank, &clauses, &symbols, &own);
            let special = active.instances(bank, &clauses, &symbols, |other| own.may_subsume(other));
            for other in active.all(&clauses) {
                assert!(general.contains(&other) || !subsumes(other, id), "seed {seed}");
                assert!(special.contains(&other) || !subsumes(id, other), "seed {seed}");
                pairs += u32::from(subsumes(id, other));
            }
            active.insert(own, &symbols, true);
        }
    }
    assert!(pairs > 200, "{pairs}");
}

//! The simplex against Fourier-Motzkin elimination, under random asserting and backtracking.

use super::{Col, Delta, Side, Simplex, Sum};
use crate::logic::Rational;

const UNKNOWNS: usize = 3;

/// The coefficients of the unknowns and then a constant, whose sum is negative or, unless strict, zero.
type Inequality = ([i128; UNKNOWNS + 1], bool);

fn is_feasible(mut system: Vec<Inequality>) -> bool {
    for unknown in 0..UNKNOWNS {
        let mut rest: Vec<_> = system.iter().copied().filter(|row| row.0[unknown] == 0).collect();
        for (upper, strict) in system.iter().filter(|row| row.0[unknown] > 0) {
            for (lower, other) in system.iter().filter(|row| row.0[unknown] < 0) {
                let sum = std::array::from_fn(|at| lower[at] * upper[unknown] - upper[at] * lower[unknown]);
                rest.push((sum, strict | other));
            }
        }
        system = rest;
    }
    system.iter().all(|&(row, strict)| row[UNKNOWNS] < 0 || row[UNKNOWNS] == 0 && !strict)
}

/// The unknowns, then some slacks, each with its coefficients.
fn columns(simplex: &mut Simplex<usize>, integer: bool, rng: &mut fastrand::Rng) -> Vec<(Col, [i64; UNKNOWNS])> {
    let unit = |at| std::array::from_fn(|other| i64::from(other == at));
    let mut columns: Vec<_> = (0..UNKNOWNS).map(|at| (simplex.add_unknown(integer), unit(at))).collect();
    while columns.len() < 10 {
        let factors: [i64; UNKNOWNS] = std::array::from_fn(|_| rng.i64(-3..=3));
        let sum: Sum = (0..UNKNOWNS).map(|at| (columns[at].0, factors[at].into())).collect();
        if sum.len() > 1 {
            columns.push((simplex.add_slack(sum), factors));
        }
    }
    columns
}

fn assert_solution(simplex: &Simplex<usize>) {
    simplex.check_invariants();
    for bound in simplex.bounds() {
        let value = simplex.evaluate(&simplex.expanded(bound.col));
        assert_eq!(value, simplex.value(bound.col));
        assert!(!bound.side.excludes(&bound.limit, &value));
    }
}

#[test]
fn solutions_and_conflicts_agree_with_elimination() {
    let (mut solutions, mut conflicts) = (0, 0);
    for seed in 0..300 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut simplex = Simplex::default();
        let columns = columns(&mut simplex, false, &mut rng);
        let (mut system, mut marks) = (Vec::<Inequality>::new(), Vec::new());
        for _ in 0..60 {
            let (col, factors) = columns[rng.usize(..columns.len())];
            let (side, limit, strict) = (Side::BOTH[rng.usize(..2)], rng.i64(-6..=6), rng.bool());
            let sign = if side == Side::Upper { 1 } else { -1 };
            system.push((std::array::from_fn(|at| (sign * factors.get(at).unwrap_or(&-limit)).into()), strict));
            marks.push(simplex.bounds().len());
            let limit = Delta { real: limit.into(), tiny: Rational::from(-sign * i64::from(strict)) };
            let outcome = simplex.assert(col, side, limit, system.len() - 1).and_then(|()| simplex.check(u64::MAX));
            if let Err(premises) = &outcome {
                conflicts += 1;
                assert!(!is_feasible(premises.iter().map(|&at| system[at]).collect()), "seed {seed}");
            } else {
                solutions += 1;
                assert_solution(&simplex);
                simplex.make_concrete();
                assert!(columns[..UNKNOWNS].iter().all(|column| simplex.value(column.0).tiny.is_zero()));
                simplex.stir(columns[rng.usize(..UNKNOWNS)].0, |_| false, &mut rng);
                assert_solution(&simplex);
            }
            if outcome.is_err() || system.len() > 10 {
                let kept = rng.usize(..system.len());
                simplex.backtrack(marks[kept]);
                simplex.check_invariants();
                system.truncate(kept);
                marks.truncate(kept);
            }
        }
    }
    assert!(solutions > 1000 && conflicts > 1000);
}

#[test]
fn moves_keep_the_bounds_and_the_whole_values() {
    let (mut patched, mut stirred) = (0, 0);
    for seed in 0..2000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let mut simplex = Simplex::default();
        let columns = columns(&mut simplex, true, &mut rng);
        let feasible = (0..4).all(|premise| {
            let (col, limit) = (columns[rng.usize(..columns.len())].0, Rational::from(rng.i64(-9..=9)));
            simplex.assert(col, Side::BOTH[rng.usize(..2)], limit.into(), premise).is_ok()
        });
        if !feasible || simplex.check(u64::MAX).is_err() {
            continue;
        }
        let unknowns = || columns[..UNKNOWNS].iter().map(|column| column.0);
        for col in unknowns() {
            let mut whole: Vec<Col> = unknowns().filter(|&col| simplex.value(col).is_integer()).collect();
            if whole.contains(&col) {
                stirred += u32::from(simplex.stir(col, |_| false, &mut rng));
            } else if simplex.patch(col) {
                patched += 1;
                whole.push(col);
            }
            assert_solution(&simplex);
            assert!(whole.iter().all(|&col| simplex.value(col).is_integer()), "seed {seed}");
        }
    }
    assert!(patched > 100 && stirred > 100);
}

//! The solver against brute force.

use super::{Lit, Sat, Var};

/// Searches until the assignment is full, or after `decisions` decisions. False if refuted.
fn search(sat: &mut Sat, mut decisions: usize) -> bool {
    loop {
        if sat.propagate().is_err() {
            let Some(level) = sat.analyze(&mut |_, _| unreachable!()) else { return false };
            sat.backtrack(level);
            sat.learn();
        } else if sat.should_restart() {
            sat.backtrack(0);
        } else if decisions > 0
            && let Some(lit) = sat.most_active(|_| true)
        {
            sat.reduce();
            sat.decide(lit);
            decisions -= 1;
        } else {
            sat.check_invariants();
            return true;
        }
    }
}

fn solver(vars: usize) -> (Sat, Vec<Var>) {
    let mut sat = Sat::new(true);
    let vars = (0..vars).map(|_| sat.new_var()).collect();
    sat.offer_all();
    (sat, vars)
}

#[test]
fn clauses_added_during_search_give_the_brute_force_answer() {
    let mut answers = [0, 0];
    for seed in 0..3000 {
        let mut rng = fastrand::Rng::with_seed(seed);
        let count = rng.usize(3..11);
        let (mut sat, vars) = solver(count);
        let mut models: Vec<u32> = (0..1 << count).collect();
        let mut clauses: Vec<Vec<Lit>> = Vec::new();
        let mut alive = true;
        while alive && clauses.len() < 4 * count {
            for _ in 0..rng.usize(1..6) {
                let len = if rng.u8(..) < 15 { 1 } else { rng.usize(2..5) };
                let picks: Vec<_> = (0..len).map(|_| (rng.usize(..count), rng.bool())).collect();
                models.retain(|model| picks.iter().any(|&(var, sign)| (model >> var & 1 == 1) == sign));
                clauses.push(picks.iter().map(|&(var, sign)| vars[var].lit(sign)).collect());
                sat.add_clause(clauses.last().unwrap());
            }
            alive = search(&mut sat, rng.usize(..8));
        }
        let satisfiable = alive && search(&mut sat, usize::MAX);
        assert_eq!(satisfiable, !models.is_empty(), "seed {seed}");
        let holds = |clause: &Vec<Lit>| clause.iter().any(|&lit| sat.value(lit) == Some(true));
        assert!(!satisfiable || clauses.iter().all(holds), "seed {seed}");
        answers[usize::from(satisfiable)] += 1;
    }
    assert!(answers.iter().all(|&count| count > 300), "{answers:?}");
}

#[test]
fn nine_pigeons_do_not_fit_eight_holes_even_as_clauses_are_deleted() {
    let (mut sat, vars) = solver(72);
    for pigeon in 0..9 {
        sat.add_clause(&vars[8 * pigeon..][..8].iter().map(|var| var.lit(true)).collect::<Vec<_>>());
        for (other, hole) in (0..pigeon).flat_map(|other| (0..8).map(move |hole| (other, hole))) {
            sat.add_clause(&[vars[8 * pigeon + hole].lit(false), vars[8 * other + hole].lit(false)]);
        }
    }
    assert!(!search(&mut sat, usize::MAX));
    assert!(sat.conflicts > 2000, "too easy to reach a reduction");
}

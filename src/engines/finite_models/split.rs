//! Splitting clauses, since the instances of one are exponential in its variables.
//!
//! The literals of a variable with few neighbours are cut off, and a fresh predicate of the variables
//! that both halves have links them. Equal halves share their predicate, which names common subterms.

use rustc_hash::FxHashMap;

use super::clause::{Clause, Flat, Literal, Relation, Table, TableId, Tuple};
use crate::engines::Unfinished;

/// A set of a clause's variables.
type Vars = u128;

#[derive(Default)]
pub(super) struct Splitter {
    /// By the half that was cut off, and the variables that it shares.
    links: FxHashMap<(Clause, Tuple), TableId>,
    pub(super) steps: u64,
}

impl Splitter {
    /// Adds the pieces of a clause to the problem.
    pub(super) fn add(&mut self, Clause { sorts, mut literals }: Clause, flat: &mut Flat) -> Result<(), Unfinished> {
        if sorts.len() > Vars::BITS as usize {
            return Err(Unfinished::GaveUp("a clause has too many terms for the flat encoding".into()));
        }
        loop {
            self.steps += 10 + 4 * literals.len() as u64;
            let Some(cut) = smallest_neighbourhood(&literals, sorts.len()) else { break };
            let is_inside = |literal: &mut Literal| !literal.args.is_empty() && vars(literal) & !cut == 0;
            let (mut half, old) = Clause::normal(literals.extract_if(.., is_inside).collect(), &sorts);
            let outside = literals.iter().fold(0, |all, literal| all | vars(literal));
            let shared: Tuple = (0..old.len()).filter(|&var| outside >> old[var] & 1 == 1).collect();
            let link = *self.links.entry((half.clone(), shared.clone())).or_insert_with(|| {
                let columns = shared.iter().map(|&var| half.sorts[var]).collect();
                let link = flat.tables.push(Table { symbol: None, columns, is_function: false });
                half.literals.push(Literal { relation: Relation::Table(link), args: shared.clone(), positive: true });
                half.literals.sort_by_key(Literal::depth);
                flat.clauses.push(half);
                link
            });
            let args = shared.iter().map(|&var| old[var]).collect();
            literals.push(Literal { relation: Relation::Table(link), args, positive: false });
        }
        flat.clauses.push(Clause::normal(literals, &sorts).0);
        Ok(())
    }
}

fn vars(literal: &Literal) -> Vars {
    literal.args.iter().fold(0, |set, var| set | 1 << var)
}

/// The fewest variables that hold all the literals of one of them, unless that takes all.
fn smallest_neighbourhood(literals: &[Literal], count: usize) -> Option<Vars> {
    let (mut neighbourhoods, mut all) = (vec![0; count], 0);
    for literal in literals {
        let set = vars(literal);
        literal.args.iter().for_each(|&var| neighbourhoods[var] |= set);
        all |= set;
    }
    neighbourhoods.into_iter().filter(|&set| set != 0 && set != all).min_by_key(|set: &Vars| set.count_ones())
}

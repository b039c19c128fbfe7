//! Z3's special relations, such as `(_ partial-order 0)`. Each of them is at least a partial order.

use super::Script;
use crate::logic::{Input, Op, Role, SymbolId, TermId, Terms};

/// A relation that the script has named.
#[derive(Clone)]
pub(super) struct Order {
    symbol: SymbolId,
    axioms: [TermId; 3],
}

/// Reflexivity, antisymmetry and transitivity.
fn axioms(terms: &mut Terms, symbol: SymbolId) -> [TermId; 3] {
    let [x, y, z] = [terms.symbol(symbol).args[0]; 3].map(|sort| terms.fresh_var(sort));
    let [xx, xy, yx, yz, xz] = [[x, x], [x, y], [y, x], [y, z], [x, z]].map(|args| terms.app(symbol, &args));
    let (reflexive, equal) = (terms.quantify(true, &[x], xx, &[]), terms.make(Op::Eq, &[x, y]));
    let mut rule = |vars: &[TermId], premises: [TermId; 2], conclusion| {
        let clause = [terms.not(premises[0]), terms.not(premises[1]), conclusion];
        let (body, pattern) = (terms.make(Op::Or, &clause), terms.make(Op::Pattern, &premises));
        terms.quantify(true, vars, body, &[pattern])
    };
    [reflexive, rule(&[x, y], [xy, yx], equal), rule(&[x, y, z], [xy, yz], xz)]
}

impl Script {
    /// Notes that `atom` applies an order.
    pub(super) fn note_order(&mut self, atom: TermId) {
        if let Op::App(symbol) = self.terms().op(atom)
            && self.orders.iter().all(|order| order.symbol != symbol)
        {
            let axioms = axioms(self.terms(), symbol);
            self.orders.push(Order { symbol, axioms });
        }
    }

    /// Puts the axioms of the orders that the problem uses before its inputs. They belong to no
    /// level, since a definition may carry an order past a `pop`.
    pub(super) fn add_order_axioms(&mut self) {
        if self.orders.is_empty() {
            return;
        }
        let (terms, inputs) = (&self.problem.terms, &mut self.problem.inputs);
        let subterms = terms.subterms(inputs.iter().map(|input| input.formula), |_| true);
        let used = self.orders.iter().filter(|order| subterms.iter().any(|&it| terms.op(it) == Op::App(order.symbol)));
        let axioms =
            used.flat_map(|order| order.axioms).map(|formula| Input { name: None, role: Role::Axiom, formula });
        inputs.splice(..0, axioms);
        self.problem.stack = Default::default();
    }
}

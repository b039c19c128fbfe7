//! The e-graph of a full assignment, read as a model.

use super::Solver;
use crate::evidence::Model;
use crate::logic::{Op, SortId};

impl Solver {
    /// Each class is an element, named by its root's term, which is its value if it has one.
    pub(crate) fn model(&self) -> Model {
        let mut model = Model::default();
        let element = |node| self.egraph.info(self.egraph.root(node)).term;
        for &node in self.egraph.attached() {
            let info = self.egraph.info(node);
            if self.egraph.root(node) == node && info.sort != SortId::BOOL {
                model.domains.entry(info.sort).or_default().push(info.term);
            }
            if let Op::App(symbol) = self.terms.op(info.term) {
                let args = self.egraph.args(node).iter().map(|&arg| element(arg)).collect();
                model.tables.insert((symbol, args), element(node));
            }
        }
        model
    }
}

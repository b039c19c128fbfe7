//! Selection, on the example of the overview paper (Reynolds, 2017) and on its variants.

use super::implicant::Implicant;
use super::select::Projection;
use super::valuation::Valuation;
use crate::logic::{Rational, SortId, TermId, Terms};
use crate::strategy::options::Selection;

/// The term selected for `x` in `x > a or x < b or x - c < 3`, where `a = 5`, `c = 0` and `x = 4`, as
/// the coefficients of `a`, `b`, `c` and one, each doubled.
fn selects(sort: SortId, b_value: i64, selection: Selection, doubled: [i64; 4]) -> bool {
    let terms = &mut Terms::default();
    let [a, b, c, x] = [(); 4].map(|()| terms.fresh_var(sort));
    let [one, three] = [1, 3].map(|number| terms.number(number.into(), sort));
    let difference = terms.sum([(x, Rational::ONE), (c, Rational::MINUS_ONE)], sort);
    // A second upper bound, so that the lower ones are not the more numerous.
    let far = terms.sum([(a, Rational::ONE), (three, Rational::ONE)], sort);
    let literals = [terms.less(a, x), terms.less(far, x), terms.less(x, b), terms.less(difference, three)];
    let body = terms.or(&literals);
    let mut values =
        Valuation::new([(a, 5), (b, b_value), (c, 0), (x, 4)].map(|(t, n)| (t, n.into())).into_iter().collect());
    let mut implicant = Implicant::new(terms, &[x]);
    implicant.explain(terms, &mut values, body);
    let selected: TermId = Projection::new(terms, &mut values, implicant, selection).instance(&[x])[0];
    selected == terms.sum([a, b, c, one].into_iter().zip(doubled.map(|n| &Rational::from(n) / &2.into())), sort)
}

#[test]
fn the_greatest_lower_bound_is_selected() {
    for sort in [SortId::REAL, SortId::INT] {
        assert!(selects(sort, 0, Selection::Bound, [0, 0, 2, 6]));
        assert!(selects(sort, 4, Selection::Bound, [0, 2, 0, 0]));
    }
}

#[test]
fn the_midpoint_lies_between_the_tightest_bounds() {
    assert!(selects(SortId::REAL, 0, Selection::Midpoint, [1, 0, 1, 3]));
}

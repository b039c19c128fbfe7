//! The terms that a context makes, each checked for its sorts at once.

use std::fmt::Display;

use dashu_ratio::RBig;

use super::{Context, FunctionRef, SortRef, TermRef};
use crate::api::{Error, ErrorKind};
use crate::logic::{Args, Op, SortId, SortKind, TermId};

/// Checks of sorts.
impl Context {
    fn mismatch(&self, place: impl Display, expected: impl Display, found: SortId) -> Error {
        ErrorKind::Type.error(format!("{place}: expected {expected}, found {}", self.builder.borrow().spell(found)))
    }

    pub(super) fn expect(&self, term: TermRef, sort: SortId, place: impl Display) -> Result<TermId, Error> {
        match self.sort_of(term)?.1 {
            found if found == sort => Ok(term.1),
            found => Err(self.mismatch(place, format!("the sort {}", self.builder.borrow().spell(sort)), found)),
        }
    }

    fn arguments(&self, name: &str, args: &[TermRef], sort_at: impl Fn(usize) -> SortId) -> Result<Args, Error> {
        let check = |(at, &arg)| self.expect(arg, sort_at(at), format_args!("argument {} of `{name}`", at + 1));
        args.iter().enumerate().map(check).collect()
    }

    fn first_sort(&self, name: &str, args: &[TermRef]) -> Result<SortId, Error> {
        let first = args.first().ok_or_else(|| ErrorKind::Type.error(format!("`{name}` needs an argument")))?;
        Ok(self.sort_of(*first)?.1)
    }

    /// Applies SMT-LIB's `operator`, which the caller knows by `name`.
    fn operate(
        &self,
        name: &str,
        operator: &str,
        args: &[TermRef],
        sort_at: impl Fn(usize) -> SortId,
    ) -> Result<TermRef, Error> {
        let mut args = self.arguments(name, args, sort_at)?;
        let term = self.builder.borrow_mut().operate(operator, &mut args, None);
        Ok(self.handle(term.expect("the sorts were checked")))
    }

    /// The same on arguments of any one sort.
    fn on_alike(&self, name: &str, operator: &str, args: &[TermRef]) -> Result<TermRef, Error> {
        let sort = self.first_sort(name, args)?;
        self.operate(name, operator, args, |_| sort)
    }

    /// The same on integers alone, or on reals alone.
    fn on_numbers(&self, name: &str, operator: &str, args: &[TermRef]) -> Result<TermRef, Error> {
        match self.first_sort(name, args)? {
            sort if sort.is_numeric() => self.operate(name, operator, args, |_| sort),
            found => Err(self.mismatch(format_args!("argument 1 of `{name}`"), "the sort Int or Real", found)),
        }
    }

    /// This sort, and its index and element sorts.
    fn array_parts(&self, sort: SortId, place: impl Display) -> Result<[SortId; 3], Error> {
        if let SortKind::Array { index, element } = *self.builder.borrow_mut().terms().sorts.kind(sort) {
            return Ok([sort, index, element]);
        }
        Err(self.mismatch(place, "an array sort", sort))
    }
}

/// Logic.
impl Context {
    /// A function on its arguments.
    pub fn apply(&self, function: FunctionRef, arguments: &[TermRef]) -> Result<TermRef, Error> {
        let id = self.own(function.0, function.1, "function")?;
        let symbol = self.builder.borrow_mut().terms().symbol(id).clone();
        let (name, expected, found) = (&symbol.name, symbol.args.len(), arguments.len());
        if expected != found {
            return Err(ErrorKind::Type.error(format!("`{name}` has arity {expected}, not {found}")));
        }
        let args = self.arguments(name, arguments, |at| symbol.args[at])?;
        Ok(self.handle(self.builder.borrow_mut().terms().app(id, &args)))
    }

    /// A new variable, for any number of quantifiers to bind.
    pub fn variable(&self, sort: SortRef) -> Result<TermRef, Error> {
        Ok(self.handle(self.builder.borrow_mut().terms().fresh_var(self.own_sort(sort)?)))
    }

    /// True or false.
    pub fn bool(&self, value: bool) -> TermRef {
        self.handle(TermId::of_bool(value))
    }

    /// Negation.
    pub fn not(&self, formula: TermRef) -> Result<TermRef, Error> {
        self.operate("not", "not", &[formula], |_| SortId::BOOL)
    }

    /// Conjunction, which of no formulas is true.
    pub fn and(&self, formulas: &[TermRef]) -> Result<TermRef, Error> {
        self.operate("and", "and", formulas, |_| SortId::BOOL)
    }

    /// Disjunction, which of no formulas is false.
    pub fn or(&self, formulas: &[TermRef]) -> Result<TermRef, Error> {
        self.operate("or", "or", formulas, |_| SortId::BOOL)
    }

    /// Implication.
    pub fn implies(&self, premise: TermRef, conclusion: TermRef) -> Result<TermRef, Error> {
        self.operate("implies", "=>", &[premise, conclusion], |_| SortId::BOOL)
    }

    /// Equality, which for formulas is equivalence.
    pub fn equals(&self, left: TermRef, right: TermRef) -> Result<TermRef, Error> {
        self.on_alike("equals", "=", &[left, right])
    }

    /// That no two of these terms are equal.
    pub fn distinct(&self, terms: &[TermRef]) -> Result<TermRef, Error> {
        if terms.is_empty() { Ok(self.bool(true)) } else { self.on_alike("distinct", "distinct", terms) }
    }

    /// One of two terms of the same sort, as the condition holds or not.
    pub fn ite(&self, condition: TermRef, then: TermRef, otherwise: TermRef) -> Result<TermRef, Error> {
        let sort = self.sort_of(then)?.1;
        self.operate("ite", "ite", &[condition, then, otherwise], |at| if at == 0 { SortId::BOOL } else { sort })
    }

    /// The body for all values of the [variables](Self::variable).
    pub fn forall(&self, variables: &[TermRef], body: TermRef) -> Result<TermRef, Error> {
        self.quantify(true, variables, body, &[])
    }

    /// The same with triggers, as SMT-LIB's `:pattern` gives them. A trigger is a list of terms, and E-matching makes
    /// an instance when the search has met instances of them all.
    pub fn forall_with_triggers(
        &self,
        variables: &[TermRef],
        body: TermRef,
        triggers: &[&[TermRef]],
    ) -> Result<TermRef, Error> {
        self.quantify(true, variables, body, triggers)
    }

    /// The body for some values of the [variables](Self::variable).
    pub fn exists(&self, variables: &[TermRef], body: TermRef) -> Result<TermRef, Error> {
        self.quantify(false, variables, body, &[])
    }

    fn quantify(
        &self,
        universal: bool,
        variables: &[TermRef],
        body: TermRef,
        triggers: &[&[TermRef]],
    ) -> Result<TermRef, Error> {
        let own = |list: &[TermRef]| list.iter().map(|&term| self.own_term(term)).collect::<Result<Args, _>>();
        let (vars, body) = (own(variables)?, self.expect(body, SortId::BOOL, "the body of a quantifier")?);
        let triggers: Vec<Args> = triggers.iter().map(|trigger| own(trigger)).collect::<Result<_, _>>()?;
        let mut builder = self.builder.borrow_mut();
        let terms = builder.terms();
        for (at, var) in vars.iter().enumerate() {
            if !matches!(terms.op(*var), Op::Var(_)) || vars[..at].contains(var) {
                return Err(ErrorKind::Input
                    .error(format!("term {} of a quantifier is no variable, or a repeated one", at + 1)));
            }
        }
        let hints = triggers.iter().filter(|trigger| !trigger.is_empty()).map(|it| terms.make(Op::Pattern, it));
        let parts = Vec::from_iter([body].into_iter().chain(hints));
        // Each quantifier binds variables of its own, as it does when it is read.
        let mut known = self.quantified.borrow_mut();
        let formula = *known.entry((universal, terms.quantify(true, &vars, body, &parts[1..]))).or_insert_with(|| {
            let fresh: Args = vars.iter().map(|&var| terms.fresh_var(terms.sort(var))).collect();
            let parts: Args = parts.iter().map(|&part| terms.substitute(part, &vars, &fresh)).collect();
            terms.quantify(universal, &fresh, parts[0], &parts[1..])
        });
        Ok(self.handle(formula))
    }
}

/// Arithmetic. The arguments of one operation are all integers or all reals.
impl Context {
    /// An integer.
    pub fn int(&self, value: i128) -> TermRef {
        self.handle(self.builder.borrow_mut().terms().number(RBig::from(value).into(), SortId::INT))
    }

    /// The real that is this fraction.
    pub fn ratio(&self, numerator: i128, denominator: i128) -> Result<TermRef, Error> {
        if denominator == 0 {
            return Err(ErrorKind::Input.error("the denominator of a ratio is 0"));
        }
        let value = RBig::from(numerator) / RBig::from(denominator);
        Ok(self.handle(self.builder.borrow_mut().terms().number(value.into(), SortId::REAL)))
    }

    /// The sum of one or more numbers.
    pub fn sum(&self, terms: &[TermRef]) -> Result<TermRef, Error> {
        self.on_numbers("sum", "+", terms)
    }

    /// The product of one or more numbers.
    pub fn product(&self, terms: &[TermRef]) -> Result<TermRef, Error> {
        self.on_numbers("product", "*", terms)
    }

    /// Subtraction.
    pub fn difference(&self, left: TermRef, right: TermRef) -> Result<TermRef, Error> {
        self.on_numbers("difference", "-", &[left, right])
    }

    /// The number with the other sign.
    pub fn negative(&self, term: TermRef) -> Result<TermRef, Error> {
        self.on_numbers("negative", "-", &[term])
    }

    /// Division: exact on reals, and on integers such that the remainder is not negative. By zero, it is unspecified.
    pub fn quotient(&self, dividend: TermRef, divisor: TermRef) -> Result<TermRef, Error> {
        let operator = if self.sort_of(dividend)?.1 == SortId::INT { "div" } else { "/" };
        self.on_numbers("quotient", operator, &[dividend, divisor])
    }

    /// What the [quotient](Self::quotient) of two integers leaves.
    pub fn remainder(&self, dividend: TermRef, divisor: TermRef) -> Result<TermRef, Error> {
        self.operate("remainder", "mod", &[dividend, divisor], |_| SortId::INT)
    }

    /// The strict order.
    pub fn less(&self, left: TermRef, right: TermRef) -> Result<TermRef, Error> {
        self.on_numbers("less", "<", &[left, right])
    }

    /// Less or equal.
    pub fn at_most(&self, left: TermRef, right: TermRef) -> Result<TermRef, Error> {
        self.on_numbers("at_most", "<=", &[left, right])
    }

    /// An integer as a real.
    pub fn to_real(&self, integer: TermRef) -> Result<TermRef, Error> {
        self.operate("to_real", "to_real", &[integer], |_| SortId::INT)
    }

    /// The greatest integer that is not above a real.
    pub fn floor(&self, real: TermRef) -> Result<TermRef, Error> {
        self.operate("floor", "to_int", &[real], |_| SortId::REAL)
    }
}

/// Arrays.
impl Context {
    /// The element at an index.
    pub fn select(&self, array: TermRef, index: TermRef) -> Result<TermRef, Error> {
        let sorts = self.array_parts(self.sort_of(array)?.1, "argument 1 of `select`")?;
        self.operate("select", "select", &[array, index], |at| sorts[at])
    }

    /// The array that has this element at the index, and is the same elsewhere.
    pub fn store(&self, array: TermRef, index: TermRef, element: TermRef) -> Result<TermRef, Error> {
        let sorts = self.array_parts(self.sort_of(array)?.1, "argument 1 of `store`")?;
        self.operate("store", "store", &[array, index, element], |at| sorts[at])
    }

    /// The array of this sort that has the element everywhere.
    pub fn const_array(&self, sort: SortRef, element: TermRef) -> Result<TermRef, Error> {
        let [sort, _, element_sort] = self.array_parts(self.own_sort(sort)?, "argument 1 of `const_array`")?;
        let element = self.expect(element, element_sort, "argument 2 of `const_array`")?;
        let term = self.builder.borrow_mut().operate("const", &mut [element], Some(sort));
        Ok(self.handle(term.expect("the sorts were checked")))
    }
}

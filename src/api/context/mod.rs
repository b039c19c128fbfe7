//! Making a problem from typed handles. Here are the handles, the declarations and the assertion stack.

mod incremental;
mod terms;

use std::cell::{Cell, RefCell};
use std::fmt;
use std::sync::atomic::{AtomicU64, Ordering};

use rustc_hash::FxHashMap;

use super::{Error, ErrorKind, Problem};
use crate::logic::{Input, Role, SortId, SymbolId, TermId};
use crate::syntax::smtlib::Builder;

/// Tells contexts apart, so that none takes another's handle for its own.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct ContextId(u64);

/// A sort of a [`Context`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct SortRef(ContextId, SortId);

/// A function or predicate of a [`Context`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FunctionRef(ContextId, SymbolId);

/// A term or formula of a [`Context`]. Terms that were made in the same way are equal.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct TermRef(ContextId, TermId);

/// The functions that come with one constructor of a [datatype](Context::declare_datatype).
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Constructor {
    /// Makes a value of its fields.
    pub function: FunctionRef,
    /// Tells whether a value was made by it.
    pub tester: FunctionRef,
    /// Each gives one field.
    pub selectors: Vec<FunctionRef>,
}

pub use incremental::Incremental;

/// Makes sorts, functions and terms, and collects formulas into a [`Problem`].
///
/// Sorts are checked where a term is made, and never converted in silence:
///
/// ```
/// use herbrand::{Answer, Context, Prover};
///
/// let context = Context::new();
/// let node = context.declare_sort("node")?;
/// let parent = context.declare_function("parent", &[node], node)?;
/// let depth = context.declare_function("depth", &[node], context.int_sort())?;
///
/// let x = context.variable(node)?;
/// let above = context.apply(parent, &[x])?;
/// let rises = context.less(context.apply(depth, &[above])?, context.apply(depth, &[x])?)?;
/// context.axiom("rises", context.forall(&[x], rises)?)?;
/// context.conjecture("no loop", context.forall(&[x], context.distinct(&[above, x])?)?)?;
/// assert_eq!(Prover::new().prove(&mut context.problem()).answer(), &Answer::Unsat);
///
/// let error = context.apply(depth, &[context.int(0)]).unwrap_err();
/// assert_eq!(error.to_string(), "argument 1 of `depth`: expected the sort node, found Int");
/// # Ok::<(), herbrand::Error>(())
/// ```
///
/// A term is stored once however often it is used, and a handle is a number. This term has 2^200 leaves:
///
/// ```
/// # use herbrand::{Answer, Context, Prover};
/// let context = Context::new();
/// let sort = context.declare_sort("tree")?;
/// let pair = context.declare_function("pair", &[sort, sort], sort)?;
/// let (a, b) = (context.declare_const("a", sort)?, context.declare_const("b", sort)?);
/// let tower = |leaf| (0..200).try_fold(leaf, |below, _| context.apply(pair, &[below, below]));
/// assert_eq!(tower(a)?, tower(a)?);
///
/// context.axiom("same", context.equals(a, b)?)?;
/// context.conjecture("same towers", context.equals(tower(a)?, tower(b)?)?)?;
/// assert_eq!(Prover::new().prove(&mut context.problem()).answer(), &Answer::Unsat);
/// # Ok::<(), herbrand::Error>(())
/// ```
///
/// A name is any text without `|`, `\` or a control character that does not start with `@`. It is declared once, and
/// not as one of SMT-LIB's operators or sorts, since a model is written in that language.
pub struct Context {
    id: ContextId,
    /// In cells, so that one call can be an argument of another.
    builder: RefCell<Builder>,
    stack: RefCell<Stack>,
    /// Each quantified formula, by whether it is universal and by its form over the caller's variables.
    quantified: RefCell<FxHashMap<(bool, TermId), TermId>>,
    /// The newest term that has a handle.
    newest: Cell<TermId>,
}

#[derive(Default)]
struct Stack {
    inputs: Vec<Input>,
    shape: crate::problem::Stack,
    /// How many inputs were ever added.
    count: u64,
}

/// The terms of a context that a problem has a copy of.
#[derive(Clone, Copy)]
pub(super) struct Snapshot(ContextId, TermId);

impl Snapshot {
    pub(super) fn find(snapshot: Option<Self>, TermRef(context, term): TermRef) -> Result<TermId, Error> {
        match snapshot.filter(|snapshot| snapshot.0 == context) {
            Some(Self(_, newest)) if term <= newest => Ok(term),
            Some(_) => Err(Error::usage("the term was made after the problem")),
            None => Err(Error::usage("the problem does not come from the context of this term")),
        }
    }
}

impl fmt::Debug for Context {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Context").field("id", &self.id.0).finish_non_exhaustive()
    }
}

impl Default for Context {
    fn default() -> Self {
        Self::new()
    }
}

fn bad_declaration(cause: String) -> Error {
    ErrorKind::Input.error(cause)
}

impl Context {
    /// A context with nothing declared.
    pub fn new() -> Self {
        static COUNT: AtomicU64 = AtomicU64::new(0);
        Self {
            id: ContextId(COUNT.fetch_add(1, Ordering::Relaxed)),
            builder: Builder::new("<context>").into(),
            stack: RefCell::default(),
            quantified: RefCell::default(),
            newest: TermId::FALSE.into(),
        }
    }

    fn own<T>(&self, context: ContextId, id: T, what: &str) -> Result<T, Error> {
        if context == self.id { Ok(id) } else { Err(Error::usage(format!("the {what} belongs to another context"))) }
    }

    fn own_sort(&self, SortRef(context, sort): SortRef) -> Result<SortId, Error> {
        self.own(context, sort, "sort")
    }

    fn own_term(&self, TermRef(context, term): TermRef) -> Result<TermId, Error> {
        self.own(context, term, "term")
    }

    fn handle(&self, term: TermId) -> TermRef {
        self.newest.set(self.newest.get().max(term));
        TermRef(self.id, term)
    }

    /// The sort of formulas.
    pub fn bool_sort(&self) -> SortRef {
        SortRef(self.id, SortId::BOOL)
    }

    /// The integers.
    pub fn int_sort(&self) -> SortRef {
        SortRef(self.id, SortId::INT)
    }

    /// The reals.
    pub fn real_sort(&self) -> SortRef {
        SortRef(self.id, SortId::REAL)
    }

    /// The arrays that have an element at each index.
    pub fn array_sort(&self, index: SortRef, element: SortRef) -> Result<SortRef, Error> {
        Ok(SortRef(self.id, self.builder.borrow_mut().array_sort(self.own_sort(index)?, self.own_sort(element)?)))
    }

    /// Declares a sort, which is not empty.
    pub fn declare_sort(&self, name: &str) -> Result<SortRef, Error> {
        Ok(SortRef(self.id, self.builder.borrow_mut().declare_sort(name).map_err(bad_declaration)?))
    }

    /// Declares a function, or with the result [`Self::bool_sort`] a predicate.
    pub fn declare_function(&self, name: &str, arguments: &[SortRef], result: SortRef) -> Result<FunctionRef, Error> {
        let arguments: Vec<_> = arguments.iter().map(|&sort| self.own_sort(sort)).collect::<Result<_, _>>()?;
        let symbol = self.builder.borrow_mut().declare_function(name, &arguments, self.own_sort(result)?);
        Ok(FunctionRef(self.id, symbol.map_err(bad_declaration)?))
    }

    /// Declares a function without arguments, and gives its one term.
    pub fn declare_const(&self, name: &str, sort: SortRef) -> Result<TermRef, Error> {
        self.apply(self.declare_function(name, &[], sort)?, &[])
    }

    /// Declares a datatype by its constructors. Each has a name and fields, and each field a name and a sort, where
    /// `None` is the datatype itself.
    ///
    /// ```
    /// # use herbrand::{Answer, Context, Prover};
    /// let context = Context::new();
    /// let fields = [("head", Some(context.int_sort())), ("tail", None)];
    /// let (list, constructors) = context.declare_datatype("list", &[("nil", &[]), ("cons", &fields)])?;
    /// let xs = context.declare_const("xs", list)?;
    /// let longer = context.apply(constructors[1].function, &[context.int(1), xs])?;
    /// context.conjecture("no cycle", context.distinct(&[xs, longer])?)?;
    /// assert_eq!(Prover::new().prove(&mut context.problem()).answer(), &Answer::Unsat);
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    #[expect(clippy::type_complexity, reason = "a literal of this type reads as the declaration does")]
    pub fn declare_datatype(
        &self,
        name: &str,
        constructors: &[(&str, &[(&str, Option<SortRef>)])],
    ) -> Result<(SortRef, Vec<Constructor>), Error> {
        let mut drafts = Vec::new();
        for &(constructor, fields) in constructors {
            let fields = fields.iter().map(|&(name, sort)| Ok((name, sort.map(|it| self.own_sort(it)).transpose()?)));
            drafts.push((constructor, fields.collect::<Result<_, Error>>()?));
        }
        let mut builder = self.builder.borrow_mut();
        let sort = builder.declare_datatype(name, &drafts).map_err(bad_declaration)?;
        let function = |&symbol| FunctionRef(self.id, symbol);
        let constructors = builder.terms().sorts.constructors(sort).iter().map(|made| Constructor {
            function: function(&made.symbol),
            tester: function(&made.tester),
            selectors: made.selectors.iter().map(function).collect(),
        });
        Ok((SortRef(self.id, sort), constructors.collect()))
    }

    /// The sort of a term.
    pub fn sort_of(&self, term: TermRef) -> Result<SortRef, Error> {
        Ok(SortRef(self.id, self.builder.borrow_mut().terms().sort(self.own_term(term)?)))
    }

    /// Asserts a closed formula. A core and a proof cite it by this name.
    pub fn axiom(&self, name: &str, formula: TermRef) -> Result<(), Error> {
        self.add(name, Role::Axiom, formula)
    }

    /// Adds a closed formula that is to be proved, together with any others.
    pub fn conjecture(&self, name: &str, formula: TermRef) -> Result<(), Error> {
        self.add(name, Role::Conjecture, formula)
    }

    fn add(&self, name: &str, role: Role, formula: TermRef) -> Result<(), Error> {
        let (input, stack) = (self.input(name, role, formula)?, &mut *self.stack.borrow_mut());
        stack.count += 1;
        stack.inputs.push(input);
        stack.shape.serials.push(stack.count);
        Ok(())
    }

    fn input(&self, name: &str, role: Role, formula: TermRef) -> Result<Input, Error> {
        let formula = self.expect(formula, SortId::BOOL, format_args!("`{name}`"))?;
        if !self.builder.borrow_mut().terms().is_closed(formula) {
            return Err(ErrorKind::Input.error(format!("`{name}` has a variable that is not bound")));
        }
        Ok(Input { name: Some(name.into()), role, formula })
    }

    /// Marks the axioms and conjectures so far, for [`Self::pop`] to return to.
    ///
    /// ```
    /// # use herbrand::{Answer, Context, Prover};
    /// let context = Context::new();
    /// let x = context.declare_const("x", context.int_sort())?;
    /// context.axiom("large", context.less(context.int(5), x)?)?;
    /// for (bound, answer) in [(3, Answer::Unsat), (9, Answer::Sat)] {
    ///     context.push();
    ///     context.conjecture("goal", context.less(context.int(bound), x)?)?;
    ///     assert_eq!(Prover::new().prove(&mut context.problem()).answer(), &answer);
    ///     context.pop()?;
    /// }
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn push(&self) {
        let Stack { inputs, shape, .. } = &mut *self.stack.borrow_mut();
        shape.pushes.push(inputs.len());
    }

    /// Takes back the axioms and conjectures since the latest [`Self::push`]. Declarations and handles stay good.
    pub fn pop(&self) -> Result<(), Error> {
        let Stack { inputs, shape, .. } = &mut *self.stack.borrow_mut();
        inputs.truncate(shape.pushes.pop().ok_or_else(|| Error::usage("there is no push to return to"))?);
        shape.serials.truncate(inputs.len());
        Ok(())
    }

    /// The problem as it stands. It is a copy, which later calls do not change.
    pub fn problem(&self) -> Problem {
        let document = self.builder.borrow().document(self.stack.borrow().inputs.clone());
        Problem { document, snapshot: Some(Snapshot(self.id, self.newest.get())) }
    }
}

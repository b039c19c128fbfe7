//! Bounded monomorphisation: each formula with type variables is replaced by some of its instances.
//!
//! An instance can only help if it shares symbols with the rest, so the types come from matching
//! a formula's polymorphic symbols against the ground ones seen so far, in rounds that spread from
//! the goal. Instances that stay near the goal and bring in little that is new come first.

use std::cmp::Reverse;
use std::hash::Hash;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::logic::deep;

/// The instances of one formula in one round.
const PER_FORMULA: usize = 4;
/// What an instance costs for each earlier one of its formula, in hundredths of a round.
const REPEAT_COST: u32 = 10;
/// The size of a type variable's value, unless the input has larger types.
const TYPE_SIZE: u32 = 8;
/// How many matches of a pattern, and how many partial choices of types, are followed.
const BREADTH: usize = 48;
/// The rounds and the instances for the formulas about type classes, which have no term variables.
const CLASS_ROUNDS: usize = 16;
const CLASS_INSTANCES: usize = 10_000;

pub(crate) type Arguments<T> = SmallVec<[T; 4]>;
/// The number of a polymorphic symbol with its type arguments.
type Symbol<T> = (usize, Arguments<T>);
/// The same or, with no head, a type by itself.
type Use<T> = (Option<usize>, Arguments<T>);
/// A value for some of a template's variables.
type Choice<T> = SmallVec<[Option<T>; 4]>;
/// Type variables with their values.
type Bindings<T> = Arguments<(T, T)>;
/// A formula without type variables, and the value that each of those got.
pub(crate) type Instance<S> = (<S as Store>::Formula, Bindings<<S as Store>::Type>);

/// A store of formulas whose types may have variables.
pub(crate) trait Store {
    type Type: Copy + Eq + Hash;
    type Formula: Copy;

    /// The polymorphic symbols of a formula, and the types that it speaks of.
    fn survey(&self, formula: Self::Formula) -> (Vec<Symbol<Self::Type>>, Vec<Self::Type>);
    /// Whether it has only connectives and atoms without terms.
    fn is_propositional(&self, formula: Self::Formula) -> bool;
    /// Whether this symbol is a predicate on types alone.
    fn is_class(&self, symbol: usize) -> bool;
    fn is_ground(&self, ty: Self::Type) -> bool;
    fn size(&self, ty: Self::Type) -> u32;
    fn parts(&self, ty: Self::Type) -> &[Self::Type];
    /// Whether one constructor makes both.
    fn have_one_former(&self, left: Self::Type, right: Self::Type) -> bool;
    /// The instance of a type, if it has been made before.
    fn find(&self, ty: Self::Type, bindings: &[(Self::Type, Self::Type)]) -> Option<Self::Type>;
    /// The value for a variable of which nothing is known.
    fn any_type(&self) -> Self::Type;
    fn instance(&mut self, formula: Self::Formula, bindings: &[(Self::Type, Self::Type)]) -> Self::Formula;
}

#[derive(Clone, Copy)]
pub(crate) struct Limits {
    pub(crate) rounds: u32,
    /// The instances in one round, beyond the first of each formula.
    pub(crate) per_round: usize,
}

/// A formula with type variables.
struct Template<S: Store> {
    /// Its place among the formulas.
    input: usize,
    formula: S::Formula,
    variables: Arguments<S::Type>,
    /// The uses with variables, most specific first.
    symbols: Vec<Use<S::Type>>,
    types: Vec<Use<S::Type>>,
    /// Says only which types are in which classes, as in `order(A) => order(list(A))`.
    about_classes: bool,
    taken: FxHashSet<Choice<S::Type>>,
}

struct Monomorphiser<'s, S: Store> {
    store: &'s mut S,
    limits: Limits,
    /// For each formula, what stands for it so far.
    instances: Vec<Vec<Instance<S>>>,
    /// The ground uses, each with its round: 0 for the goal, 1 for the axioms, then those of instances.
    rounds: FxHashMap<Use<S::Type>, u32>,
    /// The same by head, oldest first.
    by_head: FxHashMap<Option<usize>, Vec<Arguments<S::Type>>>,
}

/// The instances of each formula, which comes with whether it belongs to the goal. One without variables is its own.
pub(crate) fn instances<S: Store>(
    store: &mut S,
    formulas: &[(S::Formula, bool)],
    limits: Limits,
) -> Vec<Vec<Instance<S>>> {
    let (instances, rounds, by_head) = (vec![Vec::new(); formulas.len()], FxHashMap::default(), FxHashMap::default());
    let mut monomorphiser = Monomorphiser { store, limits, instances, rounds, by_head };
    let (mut templates, mut axioms) = (Vec::new(), Vec::new());
    for (place, &(formula, is_goal)) in formulas.iter().enumerate() {
        let uses = uses(monomorphiser.store, formula);
        match Template::new(&*monomorphiser.store, place, formula, &uses) {
            Some(template) => templates.push(template),
            None => monomorphiser.instances[place].push((formula, Arguments::new())),
        }
        if is_goal { monomorphiser.note(uses, 0) } else { axioms.extend(uses) }
    }
    monomorphiser.note(axioms, 1);
    let (mut classes, mut others): (Vec<_>, Vec<_>) = templates.into_iter().partition(|it| it.about_classes);
    monomorphiser.spread(&mut others);
    monomorphiser.close_classes(&mut classes);
    monomorphiser.instances
}

/// The polymorphic symbols of a formula, and the types that it speaks of with their parts.
fn uses<S: Store>(store: &S, formula: S::Formula) -> Vec<Use<S::Type>> {
    let ((symbols, mut types), mut seen) = (store.survey(formula), FxHashSet::default());
    let symbols = symbols.into_iter().map(|(symbol, args)| (Some(symbol), args));
    let mut uses = Vec::from_iter(symbols.filter(|it| seen.insert(it.clone())));
    while let Some(ty) = types.pop() {
        if seen.insert((None, smallvec![ty])) {
            uses.push((None, smallvec![ty]));
            types.extend(store.parts(ty));
        }
    }
    uses
}

/// Extends `values`, which belong to `variables`, so that `pattern` becomes `ground`.
fn matches<S: Store>(
    store: &S,
    pattern: S::Type,
    ground: S::Type,
    variables: &[S::Type],
    values: &mut [Option<S::Type>],
) -> bool {
    if store.is_ground(pattern) {
        return pattern == ground;
    }
    if let Some(place) = variables.iter().position(|&variable| variable == pattern) {
        return *values[place].get_or_insert(ground) == ground;
    }
    let mut pairs = store.parts(pattern).iter().zip(store.parts(ground));
    store.have_one_former(pattern, ground)
        && deep(|| pairs.all(|(&part, &other)| matches(store, part, other, variables, values)))
}

impl<S: Store> Template<S> {
    /// `None` for a formula without type variables.
    fn new(store: &S, input: usize, formula: S::Formula, uses: &[Use<S::Type>]) -> Option<Self> {
        let mut open: Vec<Use<S::Type>> =
            uses.iter().filter(|(_, args)| !args.iter().all(|&arg| store.is_ground(arg))).cloned().collect();
        if open.is_empty() {
            return None;
        }
        open.sort_by_key(|(_, args)| Reverse(args.iter().map(|&arg| u64::from(store.size(arg))).sum::<u64>()));
        let (types, mut symbols): (Vec<_>, Vec<_>) = open.into_iter().partition(|(head, _)| head.is_none());
        let variables = types.iter().map(|(_, args)| args[0]).filter(|&ty| store.parts(ty).is_empty()).collect();
        let is_class = |(head, _): &Use<S::Type>| head.is_some_and(|head| store.is_class(head));
        let about_classes = store.is_propositional(formula) && symbols.iter().all(is_class);
        // That a type is in a class is no sign that its operations matter.
        if !symbols.iter().all(is_class) {
            symbols.retain(|it| !is_class(it));
        }
        Some(Self { input, formula, variables, symbols, types, about_classes, taken: FxHashSet::default() })
    }

    fn bindings(&self, choice: &Choice<S::Type>) -> Bindings<S::Type> {
        self.variables.iter().zip(choice).filter_map(|(&variable, &value)| Some((variable, value?))).collect()
    }
}

fn is_complete<T>(choice: &Choice<T>) -> bool {
    choice.iter().all(Option::is_some)
}

fn merge<T: Copy + Eq>(left: &Choice<T>, right: &Choice<T>) -> Option<Choice<T>> {
    let agree = left.iter().zip(right).all(|(left, right)| left.is_none() || right.is_none() || left == right);
    agree.then(|| left.iter().zip(right).map(|(left, right)| left.or(*right)).collect())
}

impl<S: Store> Monomorphiser<'_, S> {
    fn note(&mut self, uses: Vec<Use<S::Type>>, round: u32) {
        for (head, args) in uses {
            if args.iter().all(|&arg| self.store.is_ground(arg)) {
                self.rounds.entry((head, args)).or_insert_with_key(|(_, args)| {
                    self.by_head.entry(head).or_default().push(args.clone());
                    round
                });
            }
        }
    }

    fn take(&mut self, template: &mut Template<S>, choice: Choice<S::Type>, round: u32) {
        let bindings = template.bindings(&choice);
        let instance = self.store.instance(template.formula, &bindings);
        self.note(uses(self.store, instance), round);
        self.instances[template.input].push((instance, bindings));
        template.taken.insert(choice);
    }

    fn spread(&mut self, templates: &mut [Template<S>]) {
        let largest = self.rounds.keys().flat_map(|(_, args)| args).map(|&ty| self.store.size(ty)).max();
        let size_limit = largest.unwrap_or(0).max(TYPE_SIZE);
        for round in 1..=self.limits.rounds {
            let mut candidates = Vec::new();
            for (place, template) in templates.iter().enumerate() {
                // A guess comes late enough for matching to go first, and early enough to be matched.
                let guess = template.taken.is_empty() && round + 1 >= self.limits.rounds;
                let mut choices = self.choices(template, guess);
                choices.retain(|choice| {
                    !template.taken.contains(choice)
                        && choice.iter().flatten().all(|&ty| self.store.size(ty) <= size_limit)
                });
                let mut costed: Vec<_> = choices.into_iter().map(|it| (self.cost(template, &it), it)).collect();
                costed.sort_by_key(|&(cost, _)| cost);
                for (rank, (cost, choice)) in costed.into_iter().take(PER_FORMULA).enumerate() {
                    let before = template.taken.len() + rank;
                    candidates.push((before > 0, cost + before as u32 * REPEAT_COST, place, choice));
                }
            }
            candidates.sort_by_key(|&(is_extra, cost, ..)| (is_extra, cost));
            candidates.truncate(candidates.partition_point(|&(is_extra, ..)| !is_extra) + self.limits.per_round);
            candidates.sort_by_key(|&(_, cost, ..)| cost);
            for (_, _, place, choice) in candidates {
                self.take(&mut templates[place], choice, round + 1);
            }
        }
    }

    /// Instantiates the formulas about classes for the atoms that were seen, making no new type.
    fn close_classes(&mut self, templates: &mut [Template<S>]) {
        let mut left = CLASS_INSTANCES;
        for round in 0..CLASS_ROUNDS {
            let before = left;
            for template in templates.iter_mut() {
                let mut choices: Vec<_> = template.symbols.iter().flat_map(|it| self.matches(template, it)).collect();
                choices.retain(|choice| {
                    is_complete(choice) && template.types.iter().all(|it| self.round_of(template, it, choice).is_some())
                });
                if round == 0 && choices.is_empty() {
                    choices.extend(self.choices(template, true).into_iter().take(PER_FORMULA));
                }
                for choice in choices {
                    if left > 0 && !template.taken.contains(&choice) {
                        self.take(template, choice, self.limits.rounds);
                        left -= 1;
                    }
                }
            }
            if left == before {
                break;
            }
        }
    }

    fn matches(
        &self,
        template: &Template<S>,
        (head, patterns): &Use<S::Type>,
    ) -> impl Iterator<Item = Choice<S::Type>> {
        self.by_head.get(head).into_iter().flatten().filter_map(move |ground| {
            let mut choice: Choice<S::Type> = smallvec![None; template.variables.len()];
            let mut pairs = patterns.iter().zip(ground);
            pairs
                .all(|(&pattern, &ty)| matches(self.store, pattern, ty, &template.variables, &mut choice))
                .then_some(choice)
        })
    }

    /// Adds to the partial `choices` what a match of one of `patterns` makes of them.
    fn extend(&self, template: &Template<S>, patterns: &[Use<S::Type>], choices: &mut Vec<Choice<S::Type>>) {
        let mut seen: FxHashSet<Choice<S::Type>> = choices.iter().cloned().collect();
        for pattern in patterns {
            let matches: Vec<Choice<S::Type>> = self.matches(template, pattern).take(BREADTH).collect();
            let partial = choices.iter().filter(|choice| !is_complete(choice)).take(BREADTH);
            let merged = partial.flat_map(|choice| matches.iter().filter_map(|other| merge(choice, other)));
            let new: Vec<Choice<S::Type>> =
                merged.filter(|choice| seen.insert(choice.clone())).take(4 * BREADTH).collect();
            choices.extend(new);
        }
    }

    /// Values for all variables: from symbols if that is enough, else from the types that were seen.
    /// Without `guess`, there are none for a formula whose symbols all fail to match.
    fn choices(&self, template: &Template<S>, guess: bool) -> Vec<Choice<S::Type>> {
        let mut choices: Vec<Choice<S::Type>> = vec![smallvec![None; template.variables.len()]];
        self.extend(template, &template.symbols, &mut choices);
        if !choices.iter().any(is_complete) && (guess || choices.len() > 1 || template.symbols.is_empty()) {
            choices.sort_by_key(|choice| Reverse(choice.iter().flatten().count()));
            self.extend(template, &template.types, &mut choices);
        }
        if guess && !choices.iter().any(is_complete) {
            return vec![choices[0].iter().map(|value| value.or(Some(self.store.any_type()))).collect()];
        }
        choices.retain(|choice| choice.iter().all(Option::is_some));
        choices
    }

    fn round_of(
        &self,
        template: &Template<S>,
        (head, patterns): &Use<S::Type>,
        choice: &Choice<S::Type>,
    ) -> Option<u32> {
        let bindings = template.bindings(choice);
        let args = patterns.iter().map(|&pattern| self.store.find(pattern, &bindings)).collect::<Option<_>>()?;
        self.rounds.get(&(*head, args)).copied()
    }

    /// In hundredths, the mean round of what an instance uses. What is new counts as late.
    fn cost(&self, template: &Template<S>, choice: &Choice<S::Type>) -> u32 {
        let uses = template.symbols.iter().chain(&template.types);
        let total: u32 =
            uses.clone().map(|it| self.round_of(template, it, choice).unwrap_or(self.limits.rounds + 2)).sum();
        100 * total / uses.count() as u32
    }
}

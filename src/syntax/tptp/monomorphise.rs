//! Bounded monomorphisation: each formula with type variables is replaced by some of its instances.
//!
//! An instance can only help if it shares symbols with the rest, so the types come from matching
//! a formula's polymorphic symbols against the ground ones seen so far, in rounds that spread from
//! the goal. Instances that stay near the goal and bring in little that is new come first.

use std::cmp::Reverse;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use super::signature::Signature;
use super::sources::Descent;
use super::types::{SchemeId, SortList, Types};
use super::unquantify::unquantify;
use crate::logic::{Input, Op, Role, SortId, TermId};

const ROUNDS: u32 = 4;
/// The instances of one formula in one round.
const PER_FORMULA: usize = 4;
/// The instances in one round, beyond the first of each formula.
const PER_ROUND: usize = 100;
/// What an instance costs for each earlier one of its formula, in hundredths of a round.
const REPEAT_COST: u32 = 10;
/// The size of a type variable's value, unless the input has larger types.
const TYPE_SIZE: u32 = 8;
/// How many matches of a pattern, and how many partial choices of types, are followed.
const BREADTH: usize = 48;
/// The rounds and the instances for the formulas about type classes, which have no term variables.
const CLASS_ROUNDS: usize = 16;
const CLASS_INSTANCES: usize = 10_000;

/// A symbol with its type arguments or, with no head, a type by itself.
type Use = (Option<SchemeId>, SortList);
/// A value for some of a template's variables.
type Choice = SmallVec<[Option<SortId>; 4]>;

/// A formula with type variables.
struct Template {
    /// Its place among the inputs.
    input: usize,
    formula: TermId,
    variables: SortList,
    /// The uses with variables, most specific first.
    symbols: Vec<Use>,
    types: Vec<Use>,
    /// Says only which types are in which classes, as in `order(A) => order(list(A))`.
    about_classes: bool,
    taken: FxHashSet<Choice>,
}

struct Monomorphiser<'s> {
    signature: &'s mut Signature,
    /// For each input, what stands for it so far.
    instances: Vec<Vec<TermId>>,
    /// The ground uses, each with its round: 0 for the goal, 1 for the axioms, then those of instances.
    rounds: FxHashMap<Use, u32>,
    /// The same by head, oldest first.
    by_head: FxHashMap<Option<SchemeId>, Vec<SortList>>,
}

/// Replaces the inputs that quantify over types. A refutation of the result is one of `inputs`.
pub(super) fn monomorphise(signature: &mut Signature, inputs: &[Input]) -> (Vec<Input>, Vec<Descent>) {
    let instances = vec![Vec::new(); inputs.len()];
    let mut monomorphiser =
        Monomorphiser { signature, instances, rounds: FxHashMap::default(), by_head: FxHashMap::default() };
    let (mut templates, mut axioms, mut skolemized) = (Vec::new(), Vec::new(), Vec::new());
    for (place, input) in inputs.iter().enumerate() {
        let formers = monomorphiser.signature.types.former_count();
        let formula = unquantify(monomorphiser.signature, input.formula, input.role != Role::Conjecture);
        skolemized.push(monomorphiser.signature.types.former_count() > formers);
        let uses = uses(monomorphiser.signature, formula);
        match Template::new(monomorphiser.signature, place, formula, &uses) {
            Some(template) => templates.push(template),
            None => monomorphiser.instances[place].push(formula),
        }
        if input.role == Role::Axiom { axioms.extend(uses) } else { monomorphiser.note(uses, 0) }
    }
    monomorphiser.note(axioms, 1);
    let (mut classes, mut others): (Vec<_>, Vec<_>) = templates.into_iter().partition(|it| it.about_classes);
    monomorphiser.spread(&mut others);
    monomorphiser.close_classes(&mut classes);

    let (mut result, mut descents) = (Vec::new(), Vec::new());
    for (place, (input, mut instances)) in inputs.iter().zip(monomorphiser.instances).enumerate() {
        if input.role == Role::Conjecture && instances.len() != 1 {
            // Proving any one instance is enough.
            instances = vec![signature.terms.or(&instances)];
        }
        result.extend(instances.into_iter().map(|formula| Input { formula, ..input.clone() }));
        descents.resize(result.len(), Descent { statement: place, skolemized: skolemized[place] });
    }
    (result, descents)
}

/// The polymorphic symbols of a formula, and the types that it speaks of with their parts.
fn uses(signature: &Signature, formula: TermId) -> Vec<Use> {
    let (mut uses, mut sorts) = (Vec::new(), Vec::new());
    for term in signature.terms.subterms([formula], |_| true) {
        if let Some((scheme, args)) = signature.types.instance(signature.terms.op(term)) {
            uses.push((Some(*scheme), args.clone()));
            sorts.extend_from_slice(args);
        }
        sorts.extend(Some(signature.terms.sort(term)).filter(|&sort| sort != SortId::BOOL));
    }
    let mut seen = FxHashSet::default();
    uses.retain(|it| seen.insert(it.clone()));
    while let Some(sort) = sorts.pop() {
        if seen.insert((None, smallvec![sort])) {
            uses.push((None, smallvec![sort]));
            sorts.extend(signature.types.parts(sort));
        }
    }
    uses
}

/// Whether this is a predicate on types alone.
fn is_class(types: &Types, head: Option<SchemeId>) -> bool {
    head.map(|head| types.scheme(head)).is_some_and(|scheme| scheme.args.is_empty() && scheme.result == SortId::BOOL)
}

impl Template {
    /// `None` for a formula without type variables.
    fn new(signature: &Signature, input: usize, formula: TermId, uses: &[Use]) -> Option<Self> {
        let Signature { terms, types: table, .. } = signature;
        let mut open: Vec<Use> =
            uses.iter().filter(|(_, args)| !args.iter().all(|&arg| table.is_ground(arg))).cloned().collect();
        if open.is_empty() {
            return None;
        }
        open.sort_by_key(|(_, args)| Reverse(args.iter().map(|&arg| u64::from(table.size(arg))).sum::<u64>()));
        let (types, mut symbols): (Vec<Use>, Vec<Use>) = open.into_iter().partition(|(head, _)| head.is_none());
        let variables = types.iter().map(|(_, args)| args[0]).filter(|&sort| table.parts(sort).is_empty()).collect();
        let is_propositional =
            |&term: &TermId| terms.sort(term) == SortId::BOOL && !matches!(terms.op(term), Op::Var(_));
        let about_classes = terms.subterms([formula], |_| true).iter().all(is_propositional)
            && symbols.iter().all(|(head, _)| is_class(table, *head));
        // That a type is in a class is no sign that its operations matter.
        if symbols.iter().any(|(head, _)| !is_class(table, *head)) {
            symbols.retain(|(head, _)| !is_class(table, *head));
        }
        Some(Self { input, formula, variables, symbols, types, about_classes, taken: FxHashSet::default() })
    }

    fn bindings(&self, choice: &Choice) -> SmallVec<[(SortId, SortId); 4]> {
        self.variables.iter().zip(choice).filter_map(|(&variable, &value)| Some((variable, value?))).collect()
    }
}

fn is_complete(choice: &Choice) -> bool {
    choice.iter().all(Option::is_some)
}

fn merge(left: &Choice, right: &Choice) -> Option<Choice> {
    let agree = left.iter().zip(right).all(|(left, right)| left.is_none() || right.is_none() || left == right);
    agree.then(|| left.iter().zip(right).map(|(left, right)| left.or(*right)).collect())
}

impl Monomorphiser<'_> {
    fn note(&mut self, uses: Vec<Use>, round: u32) {
        for (head, args) in uses {
            if args.iter().all(|&arg| self.signature.types.is_ground(arg)) {
                self.rounds.entry((head, args)).or_insert_with_key(|(_, args)| {
                    self.by_head.entry(head).or_default().push(args.clone());
                    round
                });
            }
        }
    }

    fn take(&mut self, template: &mut Template, choice: Choice, round: u32) {
        let instance = self.signature.formula_at(template.formula, &template.bindings(&choice));
        self.note(uses(self.signature, instance), round);
        self.instances[template.input].push(instance);
        template.taken.insert(choice);
    }

    fn spread(&mut self, templates: &mut [Template]) {
        let largest = self.rounds.keys().flat_map(|(_, args)| args).map(|&sort| self.signature.types.size(sort)).max();
        let size_limit = largest.unwrap_or(0).max(TYPE_SIZE);
        for round in 1..=ROUNDS {
            let mut candidates = Vec::new();
            for (place, template) in templates.iter().enumerate() {
                // A guess comes late enough for matching to go first, and early enough to be matched.
                let guess = template.taken.is_empty() && round + 1 >= ROUNDS;
                let mut choices = self.choices(template, guess);
                choices.retain(|choice| {
                    !template.taken.contains(choice)
                        && choice.iter().flatten().all(|&sort| self.signature.types.size(sort) <= size_limit)
                });
                let mut costed: Vec<_> = choices.into_iter().map(|it| (self.cost(template, &it), it)).collect();
                costed.sort_by_key(|&(cost, _)| cost);
                for (rank, (cost, choice)) in costed.into_iter().take(PER_FORMULA).enumerate() {
                    let before = template.taken.len() + rank;
                    candidates.push((before > 0, cost + before as u32 * REPEAT_COST, place, choice));
                }
            }
            candidates.sort_by_key(|&(is_extra, cost, ..)| (is_extra, cost));
            candidates.truncate(candidates.partition_point(|&(is_extra, ..)| !is_extra) + PER_ROUND);
            candidates.sort_by_key(|&(_, cost, ..)| cost);
            for (_, _, place, choice) in candidates {
                self.take(&mut templates[place], choice, round + 1);
            }
        }
    }

    /// Instantiates the formulas about classes for the atoms that were seen, making no new type.
    fn close_classes(&mut self, templates: &mut [Template]) {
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
                        self.take(template, choice, ROUNDS);
                        left -= 1;
                    }
                }
            }
            if left == before {
                break;
            }
        }
    }

    fn matches(&self, template: &Template, (head, patterns): &Use) -> impl Iterator<Item = Choice> {
        self.by_head.get(head).into_iter().flatten().filter_map(move |ground| {
            let mut choice: Choice = smallvec![None; template.variables.len()];
            let mut pairs = patterns.iter().zip(ground);
            let types = &self.signature.types;
            pairs
                .all(|(&pattern, &sort)| types.matches(pattern, sort, &template.variables, &mut choice))
                .then_some(choice)
        })
    }

    /// Adds to the partial `choices` what a match of one of `patterns` makes of them.
    fn extend(&self, template: &Template, patterns: &[Use], choices: &mut Vec<Choice>) {
        let mut seen: FxHashSet<Choice> = choices.iter().cloned().collect();
        for pattern in patterns {
            let matches: Vec<Choice> = self.matches(template, pattern).take(BREADTH).collect();
            let partial = choices.iter().filter(|choice| !is_complete(choice)).take(BREADTH);
            let merged = partial.flat_map(|choice| matches.iter().filter_map(|other| merge(choice, other)));
            let new: Vec<Choice> = merged.filter(|choice| seen.insert(choice.clone())).take(4 * BREADTH).collect();
            choices.extend(new);
        }
    }

    /// Values for all variables: from symbols if that is enough, else from the types that were seen.
    /// Without `guess`, there are none for a formula whose symbols all fail to match.
    fn choices(&self, template: &Template, guess: bool) -> Vec<Choice> {
        let mut choices: Vec<Choice> = vec![smallvec![None; template.variables.len()]];
        self.extend(template, &template.symbols, &mut choices);
        if !choices.iter().any(is_complete) && (guess || choices.len() > 1 || template.symbols.is_empty()) {
            choices.sort_by_key(|choice| Reverse(choice.iter().flatten().count()));
            self.extend(template, &template.types, &mut choices);
        }
        if guess && !choices.iter().any(is_complete) {
            return vec![choices[0].iter().map(|value| value.or(Some(self.signature.individual))).collect()];
        }
        choices.retain(|choice| choice.iter().all(Option::is_some));
        choices
    }

    fn round_of(&self, template: &Template, (head, patterns): &Use, choice: &Choice) -> Option<u32> {
        let bindings = template.bindings(choice);
        let args =
            patterns.iter().map(|&pattern| self.signature.types.find(pattern, &bindings)).collect::<Option<_>>()?;
        self.rounds.get(&(*head, args)).copied()
    }

    /// In hundredths, the mean round of what an instance uses. What is new counts as late.
    fn cost(&self, template: &Template, choice: &Choice) -> u32 {
        let uses = template.symbols.iter().chain(&template.types);
        let total: u32 = uses.clone().map(|it| self.round_of(template, it, choice).unwrap_or(ROUNDS + 2)).sum();
        100 * total / uses.count() as u32
    }
}

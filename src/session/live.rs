//! When the live engine gets a check, for how long, and what can be asked of it afterwards.

use std::time::Instant;

use super::{Check, Searcher};
use crate::budget::{Budget, Limit};
use crate::engines::{Live, Verdict};
use crate::logic::Op;
use crate::portfolio::{Ending, SliceRecord, Standings};
use crate::smt::evaluator;
use crate::strategy::Strategy;
use crate::syntax::{Document, Question};

/// It keeps each formula whole, as a verifier's patterns were written for that.
const STRATEGY: &str = "e split=off prenex=off clausify=1 eliminate=off records=off guards=off applications=off \
    relational=off patterns=trust eager=10 cost-distance=0";

/// The steps after which the portfolio takes over. Without quantifiers that would only do the same again.
const STEPS_WITH_QUANTIFIERS: u64 = 1_000_000;
const STEPS_WITHOUT: u64 = 20_000_000;
/// The steps between two looks at signals and memory.
const STEPS_PER_LOOK: u64 = 200_000;
/// The latest generation of an instance, unless the caller names one. It is Z3's.
pub(crate) const USUAL_DEPTH: u32 = 20;

const NO_CANDIDATE: &str = "no candidate for a model was found";

/// How a check uses the live engine.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Turn {
    #[default]
    None,
    /// It comes before the portfolio.
    First,
    /// The caller wants its patterns and nothing else, up to this generation.
    Only(u32),
}

#[derive(Default)]
pub(super) struct LiveEngine {
    /// With the generation that it was made for.
    engine: Option<(u32, Live)>,
    /// Whether it has searched for the latest check, and whether it gave the answer.
    has_searched: bool,
    pub(super) has_answered: bool,
}

impl LiveEngine {
    fn start(&mut self, document: &mut dyn Document, turn: Turn) -> &mut Live {
        let depth = if let Turn::Only(depth) = turn { depth } else { USUAL_DEPTH };
        self.engine.take_if(|engine| engine.0 != depth);
        let strategy = || format!("{STRATEGY} deepest={depth}").parse::<Strategy>().expect("it is a SPEC");
        let (_, live) = self.engine.get_or_insert_with(|| (depth, Live::new(strategy())));
        while let Some(inputs) = live.prepare(document.problem()) {
            document.keep_terms(inputs);
        }
        live
    }

    /// The standings are final if the engine has answered or the check is for it alone.
    pub(super) fn check(&mut self, searcher: &Searcher, document: &mut dyn Document, check: Check) -> Standings {
        let (began, deadline) = (Instant::now(), searcher.deadline_within(check.limit));
        let live = self.start(document, check.live);
        let (problem, settings) = (document.problem(), &searcher.settings.portfolio);
        let mark = problem.terms.mark();
        live.start(problem);
        let own = match check.live {
            Turn::Only(_) => u64::MAX,
            _ if live.has_quantifiers() => STEPS_WITH_QUANTIFIERS,
            _ => STEPS_WITHOUT,
        };
        let end = Limit { steps: searcher.steps_for(check).map_or(own, |steps| steps.min(own)), time: deadline };
        let mut budget = settings.cancel.iter().cloned().fold(Budget::new(end), Budget::with_cancel);
        let ending = loop {
            budget.renew(Limit::steps(end.steps.min(budget.spent() + STEPS_PER_LOOK)), end);
            match live.run(problem, &mut budget, true) {
                Verdict::OutOfSteps => {}
                verdict => break verdict.into(),
            }
            let is_spent = || (budget.left() == 0).then_some(Ending::OutOfSteps);
            if let Some(ending) =
                settings.interruption(deadline).or_else(|| settings.own_memory_out()).or_else(is_spent)
            {
                break ending;
            }
        };
        let (strategy, stats) = (live.strategy.clone(), Some(live.stats(budget.spent())));
        let record = SliceRecord { strategy, continued: false, time: began.elapsed(), ending: ending.clone(), stats };
        let is_kept = ending == Ending::Sat || matches!(check.live, Turn::Only(_)) && live.labels().is_some();
        if !is_kept {
            live.finish();
            problem.terms.truncate(mark);
        }
        (self.has_searched, self.has_answered) = (is_kept, ending.is_answer());
        Standings { ending, slices: vec![record], winner: None }
    }

    /// The engine at a full assignment. If the check has left none, it searches for one, with few instances.
    fn assigned(&mut self, searcher: &Searcher, document: &mut dyn Document) -> Result<&mut Live, String> {
        if !std::mem::replace(&mut self.has_searched, true) && document.problem().higher.is_none() {
            let live = self.start(document, self.engine.as_ref().map_or(Turn::First, |engine| Turn::Only(engine.0)));
            live.start(document.problem());
            // The time of the check is over, so that only steps can limit this.
            let (end, cancel) = (Limit::steps(STEPS_WITHOUT), searcher.settings.portfolio.cancel.iter().cloned());
            let mut budget = cancel.fold(Budget::new(end), Budget::with_cancel);
            budget.renew(Limit::steps(STEPS_WITH_QUANTIFIERS), end);
            if live.run(document.problem(), &mut budget, true) == Verdict::OutOfSteps && !budget.has_ended() {
                budget.renew(end, end);
                live.run(document.problem(), &mut budget, false);
            }
        }
        self.engine
            .as_mut()
            .map(|engine| &mut engine.1)
            .filter(|live| live.labels().is_some())
            .ok_or(NO_CANDIDATE.into())
    }

    /// About the model behind its own `sat`, or else about a candidate.
    pub(super) fn describe(
        &mut self,
        searcher: &Searcher,
        document: &mut dyn Document,
        question: &Question,
    ) -> Result<String, String> {
        let model = self.assigned(searcher, document)?.model(&mut document.problem().terms).ok_or(NO_CANDIDATE)?;
        document.describe(&mut evaluator(model), question)
    }

    pub(super) fn labels(&mut self, searcher: &Searcher, document: &mut dyn Document) -> Result<Vec<String>, String> {
        let atoms = self.assigned(searcher, document)?.labels().ok_or(NO_CANDIDATE)?;
        let terms = &document.problem().terms;
        let name = |&atom| {
            if let Op::App(symbol) = terms.op(atom) { Some(terms.symbol(symbol).name.to_string()) } else { None }
        };
        Ok(atoms.iter().filter_map(name).collect())
    }

    pub(super) fn forget(&mut self) {
        (self.has_searched, self.has_answered) = (false, false);
        self.engine.iter_mut().for_each(|engine| engine.1.finish());
    }
}

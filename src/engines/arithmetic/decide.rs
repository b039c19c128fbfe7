//! Decides pure linear arithmetic, with any nesting of quantifiers.
//!
//! Asked about values of its free symbols, a block replies with a truth value and a reason. For "false"
//! this is an unsatisfiable core, and for "true" it comes from selection. A block believes its solver only
//! once the inner blocks confirm the proxies; otherwise their reasons become its lemmas.
//!
//! The open questions are on a stack of our own, so that the search can pause at any depth.

use super::block::{Block, Reply};
use super::implicant::Implicant;
use super::select::Projection;
use super::subsolver::Subsolver;
use super::trace::{AnswerId, BlockId, Justification, Justified};
use super::valuation::Valuation;
use crate::budget::Budget;
use crate::engines::Unfinished;
use crate::logic::{Args, IdVec, Op, Rational, SortId, TermId, Terms};
use crate::sat::EntryId;
use crate::smt::Assumed;
use crate::strategy::Options;

pub(super) struct Decider {
    options: Options,
    /// The outermost first.
    pub(super) blocks: IdVec<BlockId, Block>,
    /// Each is asked by the one before it, about the values of that one's candidate.
    questions: Vec<Question>,
    pub(super) lemmas: u64,
    /// The bytes that the log of each solver may take, while there are logs.
    pub(super) log_limit: Option<usize>,
    pub(super) answers: IdVec<AnswerId, Justified<EntryId>>,
}

struct Question {
    block: BlockId,
    assumptions: Vec<TermId>,
    /// `None` while the block's solver searches for one.
    candidate: Option<Candidate>,
}

/// Values that make a block's body true, if the inner blocks agree with the proxies that this needs.
struct Candidate {
    values: Valuation,
    implicant: Implicant,
    /// How many of the implicant's switches have been looked at, and what the inner blocks said of them.
    confirmed: usize,
    replies: Vec<Reply>,
}

/// What is to be done next about the last question.
enum Next {
    Solve,
    /// Ask about the candidate's next proxy.
    Confirm,
    /// Take in an inner block's reply about that proxy.
    Hear(Reply),
    /// The block has found this reply.
    Reply(Reply),
    /// The outermost block has this truth value.
    Done(bool),
}

impl Decider {
    pub(super) fn new(options: &Options, log_limit: Option<usize>) -> Self {
        let (blocks, questions, answers) = Default::default();
        Self { options: options.clone(), blocks, questions, lemmas: 0, log_limit, answers }
    }

    /// Whether the conjunction of closed and simplified formulas of pure linear arithmetic is satisfiable.
    /// If so, the outermost block's solver has the values. A later call goes on from a pause.
    pub(super) fn decide(
        &mut self,
        terms: &mut Terms,
        formulas: &[TermId],
        budget: &mut Budget,
    ) -> Result<bool, Unfinished> {
        let mut next = Next::Solve;
        if self.questions.is_empty() {
            let block = self.add_block(terms, formulas, budget);
            next = self.ask(terms, block);
        }
        loop {
            next = match next {
                Next::Solve => self.solve(terms, budget)?,
                Next::Confirm => self.confirm(terms, budget)?,
                Next::Hear(reply) => self.hear(terms, reply, budget),
                Next::Reply(reply) => self.reply(terms, reply)?,
                Next::Done(truth) => return Ok(truth),
            };
        }
    }

    fn add_block(&mut self, terms: &mut Terms, formulas: &[TermId], budget: &mut Budget) -> BlockId {
        let mut subsolver = Subsolver::new(terms, &self.options.smt);
        self.log_limit.into_iter().for_each(|limit| subsolver.solver.keep_log(limit));
        self.blocks.push(Block::new(terms, formulas, subsolver, budget))
    }

    fn pop(&mut self) -> Question {
        self.questions.pop().expect("a question is open")
    }

    /// Has a block's solver search under the values of the last question's candidate, if there is one.
    fn ask(&mut self, terms: &mut Terms, id: BlockId) -> Next {
        let (block, mut assumptions) = (&mut self.blocks[id], Vec::new());
        if let Some(outer) = candidate(&mut self.questions) {
            for &formula in &block.outer {
                let truth = outer.values.holds(terms, formula);
                assumptions.push(terms.signed(formula, truth));
            }
        }
        block.subsolver.assume(terms, &assumptions);
        self.questions.push(Question { block: id, assumptions, candidate: None });
        Next::Solve
    }

    fn solve(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Next, Unfinished> {
        let (question, outer) = self.questions.split_last_mut().expect("a question is open");
        let (id, block) = (question.block, &mut self.blocks[question.block]);
        match block.subsolver.solve(terms, budget) {
            Assumed::Paused => Err(Unfinished::at(budget)),
            Assumed::Unsat(core) => {
                let core: Args = core.into_iter().map(|at| question.assumptions[at]).collect();
                let refuted = block.subsolver.solver.conclusion().map(Justification::Refuted);
                Ok(Next::Reply(self.justified(id, terms.and(&core), false, refuted)))
            }
            Assumed::Sat => {
                let mut values =
                    Valuation::new(candidate(outer).map(|it| it.values.leaves.clone()).unwrap_or_default());
                values.leaves.extend(block.subsolver.values());
                let is_fraction =
                    |(&leaf, value): (&TermId, &Rational)| terms.sort(leaf) == SortId::INT && !value.is_integer();
                if values.leaves.iter().any(is_fraction) || !values.holds(terms, block.body) {
                    return Err(if budget.has_ended() { Unfinished::Cut } else { stuck() });
                }
                let mut implicant = Implicant::new(terms, &block.vars);
                implicant.explain(terms, &mut values, block.body);
                question.candidate = Some(Candidate { values, implicant, confirmed: 0, replies: Vec::new() });
                Ok(Next::Confirm)
            }
        }
    }

    fn confirm(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Next, Unfinished> {
        let id = self.questions.last().expect("a question is open").block;
        let own = candidate(&mut self.questions).expect("there is a candidate to confirm");
        let Some(&proxy) = own.implicant.switches.get(own.confirmed) else { return self.accept(terms, budget) };
        own.confirmed += 1;
        let Some(inner) = self.blocks[id].inner.get(&proxy) else { return Ok(Next::Confirm) };
        let (formula, known) = (inner.formula, inner.block);
        let inner = known.unwrap_or_else(|| self.add_block(terms, &[formula], budget));
        self.blocks[id].inner.entry(proxy).and_modify(|it| it.block = Some(inner));

        let (own, replies) = (candidate(&mut self.questions).expect("it is still there"), &self.blocks[inner].replies);
        budget.spend(replies.len() as u64);
        Ok(match replies.iter().rev().find(|reply| own.values.holds(terms, reply.reason)) {
            Some(&reply) => Next::Hear(reply),
            None => self.ask(terms, inner),
        })
    }

    /// A reply that contradicts its proxy becomes a lemma, and the search starts over.
    fn hear(&mut self, terms: &mut Terms, reply: Reply, budget: &mut Budget) -> Next {
        let own = candidate(&mut self.questions).expect("only a candidate asks");
        let proxy = own.implicant.switches[own.confirmed - 1];
        if reply.truth == own.values.holds(terms, proxy) {
            own.replies.push(reply);
            return Next::Confirm;
        }
        let clause = [terms.not(reply.reason), terms.signed(proxy, reply.truth)];
        let lemma = terms.or(&clause);
        budget.spend(own.values.steps() + own.implicant.steps());
        let id = self.pop().block;
        self.lemmas += 1;
        self.blocks[id].outline.lemmas.insert(lemma, reply.id);
        self.blocks[id].assert(terms, lemma);
        self.ask(terms, id)
    }

    /// For a confirmed candidate, finds a formula without the block's variables that the values satisfy,
    /// and that implies the block.
    fn accept(&mut self, terms: &mut Terms, budget: &mut Budget) -> Result<Next, Unfinished> {
        let question = self.questions.last_mut().expect("a question is open");
        let (id, own) = (question.block, question.candidate.take());
        let Candidate { mut values, mut implicant, replies, .. } = own.expect("there is a candidate to accept");
        budget.spend(values.steps() + implicant.steps());
        replies.iter().for_each(|reply| implicant.explain(terms, &mut values, reply.reason));
        if implicant.is_partial {
            return Err(stuck());
        }
        if self.questions.len() == 1 {
            return Ok(Next::Done(true));
        }
        let block = &self.blocks[id];
        let mut projection = Projection::new(terms, &mut values, implicant, self.options.cegqi.selection);
        let is_whole = self.options.cegqi.whole_instances && block.inner.is_empty();
        let (literals, instance) = (projection.formula(), is_whole.then(|| projection.instance(&block.vars)));
        let (steps, mut plan) = (projection.steps, self.log_limit.map(|_| projection.plan(&block.vars, false)));
        budget.spend(steps + if is_whole { 20 * block.seen.len() as u64 } else { 0 });
        let instance = instance.map(|instance| terms.instantiate(block.body, &block.vars, &instance));
        let mut reasons = instance.into_iter().chain([literals]);
        let reason = reasons.find(|&reason| values.holds(terms, reason)).ok_or_else(stuck)?;
        plan.iter_mut().for_each(|plan| plan.is_whole = Some(reason) == instance);
        let satisfied = plan.map(|plan| Justification::Satisfied(plan, replies.iter().map(|it| it.id).collect()));
        Ok(Next::Reply(self.justified(id, reason, true, satisfied)))
    }

    fn reply(&mut self, terms: &mut Terms, reply: Reply) -> Result<Next, Unfinished> {
        let question = self.pop();
        let Some(outer) = candidate(&mut self.questions) else { return Ok(Next::Done(reply.truth)) };
        let block = &mut self.blocks[question.block];
        block.replies.push(reply);
        if outer.values.holds(terms, reply.reason) {
            return Ok(Next::Hear(reply));
        }
        // The solver's values agree with the outer ones only on the assumptions, so it needs more.
        terms.operands(Op::And, reply.reason).into_iter().for_each(|conjunct| block.watch(terms, conjunct));
        if block.outer.len() == question.assumptions.len() { Err(stuck()) } else { Ok(self.ask(terms, question.block)) }
    }

    fn justified(&mut self, block: BlockId, reason: TermId, truth: bool, by: Option<Justification<EntryId>>) -> Reply {
        // A solver that has dropped its log leaves a gap, so nothing more is worth keeping.
        self.log_limit = self.log_limit.filter(|_| by.is_some());
        let justified = self.log_limit.and(by).map(|by| Justified { block, reason, by });
        Reply { truth, reason, id: justified.map(|it| self.answers.push(it)).unwrap_or_default() }
    }
}

/// That of the last question.
fn candidate(questions: &mut [Question]) -> Option<&mut Candidate> {
    questions.last_mut()?.candidate.as_mut()
}

/// A ground solver gave values that do not satisfy its formulas.
fn stuck() -> Unfinished {
    Unfinished::GaveUp("arithmetic found no value for a term".into())
}

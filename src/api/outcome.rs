//! What a caller may read of an outcome.

use super::{Answer, Error, Outcome, SliceRecord};

impl Outcome {
    /// What the search found out.
    pub fn answer(&self) -> &Answer {
        &self.answer
    }

    /// The answer as the command line words it for TPTP, such as `Theorem`, `Satisfiable` or `Timeout`.
    pub fn szs_status(&self) -> &'static str {
        self.answer.words(self.has_conjecture)[0]
    }

    /// Whether the refutation uses a conjecture or a negated one. If not, the axioms contradict each other.
    ///
    /// `None` if there is no refutation or no conjecture, or if the search outgrew its [log](crate::Prover::log_limit).
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let text = "fof(a, axiom, open). fof(b, axiom, ~open). fof(goal, conjecture, cheese).";
    /// let outcome = Prover::new().prove(&mut Problem::from_tptp(text)?);
    /// assert_eq!((outcome.szs_status(), outcome.uses_conjecture()), ("Theorem", Some(false)));
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn uses_conjecture(&self) -> Option<bool> {
        self.uses_conjecture
    }

    /// The names of the formulas that the refutation uses, in the problem's order. It may use unnamed ones too.
    pub fn core(&self) -> Result<&[String], Error> {
        self.evidence(&self.core, "core", &Answer::Unsat).map(|core| &core.inputs[..])
    }

    /// The part of the [core](Self::core) that is assumptions of `check-sat-assuming`, as they were written.
    pub fn core_assumptions(&self) -> Result<&[String], Error> {
        self.evidence(&self.core, "core", &Answer::Unsat).map(|core| &core.assumptions[..])
    }

    /// The refutation in TSTP, as `herbrand check` reads it.
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let mut problem = Problem::from_smtlib("(declare-const x Int) (assert (< x x))")?;
    /// let outcome = Prover::new().proof(true).prove(&mut problem);
    /// assert!(outcome.proof()?.contains("$false"));
    /// assert!(outcome.model().is_err());
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn proof(&self) -> Result<&str, Error> {
        self.evidence(&self.proof, "proof", &Answer::Unsat).map(String::as_str)
    }

    /// The model, in the problem's language. That is TPTP for a [`Builder`](crate::Builder), and SMT-LIB for a
    /// [`Context`](crate::Context).
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let mut problem = Problem::from_smtlib("(declare-const x Int) (assert (= (* 2 x) 14))")?;
    /// let outcome = Prover::new().model(true).prove(&mut problem);
    /// assert!(outcome.model()?.contains("(define-fun x () Int 7)"));
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn model(&self) -> Result<&str, Error> {
        self.evidence(&self.model, "model", &Answer::Sat).map(String::as_str)
    }

    /// The clauses of a [saturation](Self::is_saturation), in TPTP, if a proof or a model was asked for.
    pub fn saturation(&self) -> Result<&str, Error> {
        if self.answer == Answer::Sat && !self.is_saturation() {
            return Err(Error::unavailable("the answer rests on a model, not on a saturation"));
        }
        self.evidence(&self.saturation, "saturation", &Answer::Sat).map(String::as_str)
    }

    /// The values that prove a TPTP `question`, as the line `SZS answers` has them.
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let text = "fof(a, axiom, capital(norway, oslo)). fof(q, question, ?[X]: capital(norway, X)).";
    /// assert_eq!(Prover::new().prove(&mut Problem::from_tptp(text)?).answer_tuple()?, "[oslo]");
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn answer_tuple(&self) -> Result<&str, Error> {
        self.evidence(&self.answers, "answer to a question", &Answer::Unsat).map(String::as_str)
    }

    /// The statistics of each slice that this call ran, in the order in which they ended.
    ///
    /// ```
    /// # use herbrand::{Problem, Prover};
    /// let mut problem = Problem::from_file("examples/ancestors.p")?;
    /// let outcome = Prover::new().strategy("e;u")?.prove(&mut problem);
    /// let [slice] = outcome.slices() else { panic!("one strategy needs one slice") };
    /// assert_eq!(outcome.strategy(), Some(slice.strategy()));
    /// assert!(slice.steps() > 0 && slice.to_string().contains("outcome: unsat"));
    /// # Ok::<(), herbrand::Error>(())
    /// ```
    pub fn slices(&self) -> &[SliceRecord] {
        &self.slices
    }

    fn evidence<'a, T>(
        &self,
        part: &'a Option<Result<T, String>>,
        what: &str,
        fitting: &Answer,
    ) -> Result<&'a T, Error> {
        match part {
            Some(part) => part.as_ref().map_err(Error::unavailable),
            None if self.answer == *fitting => Err(Error::unavailable(format!("no {what} was asked for"))),
            None => Err(Error::unavailable(format!("the answer {:?} has no {what}", self.answer))),
        }
    }
}

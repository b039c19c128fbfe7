//! Runs one command, and contains the damage when it is rejected.
//!
//! The script goes on as if a rejected command had worked. So that no answer is wrong for it, `sat`
//! is withheld while something may be missing, and nothing is kept that it may have meant to replace.

use super::datatype::declared_sorts;
use super::scope::Level;
use super::sexp::{Items, Kind, Names, Result, Sexp};
use super::{Command, Script};
use crate::logic::{Input, Role};
use crate::syntax::{ErrorKind, Question, UnsatQuery};

/// Whether this is a standard option whose value is `true` or `false`.
pub(crate) fn is_switch(keyword: &str) -> bool {
    matches!(keyword, ":print-success" | ":global-declarations" | ":global-decls" | ":interactive-mode")
        || matches!(
            keyword.strip_prefix(":produce-"),
            Some("assertions" | "assignments" | "models" | "proofs" | "unsat-assumptions" | "unsat-cores")
        )
}

/// Whether a command only asks for output. The last three are Z3's.
fn is_query(command: &str) -> bool {
    command.starts_with("get-") || matches!(command, "eval" | "labels" | "simplify")
}

impl Script {
    pub(super) fn run(&mut self, command: Sexp, names: &Names) -> Result<Command> {
        let head = command.items().next().map_or("", Sexp::text);
        if !is_query(head) && !matches!(head, "echo" | "exit" | "set-info" | "set-option") {
            self.checked = false;
            self.release_check();
        }
        self.dispatch(command, names).inspect_err(|_| self.contain(command))
    }

    fn dispatch(&mut self, command: Sexp, names: &Names) -> Result<Command> {
        let mut items = command.list("a command")?;
        let head = items.expect("a command")?;
        match head.text() {
            "assert" => {
                let [formula] = items.exactly("(assert TERM)")?;
                self.assert(formula, names)?;
            }
            "assert-not" => self.assert_not(items.exactly::<1>("(assert-not TERM)")?[0], names)?,
            "declare-fun" => {
                let [symbol, args, result] = items.exactly("(declare-fun NAME (SORT ...) SORT)")?;
                self.declare_function(symbol, args.list("a list of sorts")?, result)?;
            }
            "declare-const" => {
                let [symbol, result] = items.exactly("(declare-const NAME SORT)")?;
                self.declare_function(symbol, None, result)?;
            }
            "define-fun" => {
                let [symbol, parameters, result, body] =
                    items.exactly("(define-fun NAME (PARAMETER ...) SORT TERM)")?;
                self.define_function(symbol, Some(parameters), result, body, names)?;
            }
            "define-const" => {
                let [symbol, result, body] = items.exactly("(define-const NAME SORT TERM)")?;
                self.define_function(symbol, None, result, body, names)?;
            }
            "define-fun-rec" => {
                let [symbol, parameters, result, body] =
                    items.exactly("(define-fun-rec NAME (PARAMETER ...) SORT TERM)")?;
                self.define_recursive(&[([symbol, parameters, result], body)], names)?;
            }
            "define-funs-rec" => self.define_mutually_recursive(items, names)?,
            "declare-sort" => self.declare_sort(items)?,
            "declare-sort-parameter" => self.declare_sort_parameter(items)?,
            "define-sort" => self.define_sort(items)?,
            "declare-datatype" | "declare-codatatype" => self.declare_datatype(items, head.text().contains("-co"))?,
            "declare-datatypes" | "declare-codatatypes" => {
                self.declare_datatypes(items, head.text().contains("-co"))?
            }
            "push" => {
                let count = level_count(items)?;
                self.pushes.extend((count > 0).then(|| self.checkpoint(names.len())));
                self.assertions.set_depth(self.assertions.level().depth() + count);
            }
            "pop" => self.pop(command, level_count(items)?)?,
            "reset-assertions" => {
                let [] = items.exactly("(reset-assertions)")?;
                self.assertions.set_depth(0);
                self.pushes.clear();
                self.forget_above(Level::GLOBAL);
            }
            "set-logic" => {
                let [logic] = items.exactly("(set-logic NAME)")?;
                logic.name()?;
                self.real_numerals = ["LRA", "NRA", "RDL"].iter().any(|reals| logic.spelling().ends_with(reals));
                self.problem.logic = Some(logic.spelling().into());
            }
            "set-info" => {
                items.expect("(set-info KEYWORD VALUE)")?.keyword()?;
                expect_one_value(items)?;
            }
            _ => return self.request(head, items, names),
        }
        Ok(Command::Done)
    }

    /// The commands that the caller has a part in.
    fn request(&mut self, head: Sexp, mut items: Items, names: &Names) -> Result<Command> {
        Ok(match head.text() {
            // Z3 takes assumptions here too.
            "check-sat" => self.check_sat(items, names)?,
            "check-sat-assuming" => {
                let [assumptions] = items.exactly("(check-sat-assuming (TERM ...))")?;
                self.check_sat(assumptions.list("a list of assumptions")?, names)?
            }
            "echo" => match items.exactly("(echo STRING)")? {
                [text] if text.kind() == Kind::String => Command::Echo(text.text().into()),
                [other] => return Err(other.expected("a string")),
            },
            "get-info" => Command::GetInfo(items.exactly::<1>("(get-info KEYWORD)")?[0].keyword()?.into()),
            "get-option" => Command::GetOption(items.exactly::<1>("(get-option KEYWORD)")?[0].keyword()?.into()),
            "set-option" => {
                let keyword = items.expect("(set-option KEYWORD VALUE)")?.keyword()?;
                self.set_option(keyword, items)?
            }
            "reset" => {
                let [] = items.exactly("(reset)")?;
                *self = Self { keeps_texts: self.keeps_texts, ..Self::default() };
                Command::Reset
            }
            "exit" => items.exactly("(exit)").map(|[]| Command::Exit)?,
            "get-model" => items.exactly("(get-model)").map(|[]| Command::Ask(Question::Model))?,
            "get-assignment" => items.exactly("(get-assignment)").map(|[]| Command::Ask(Question::Assignment))?,
            "get-proof" => items.exactly("(get-proof)").map(|[]| Command::Justify(UnsatQuery::Proof))?,
            "get-unsat-core" => items.exactly("(get-unsat-core)").map(|[]| Command::Justify(UnsatQuery::Core))?,
            "get-unsat-assumptions" => {
                items.exactly("(get-unsat-assumptions)").map(|[]| Command::Justify(UnsatQuery::Assumptions))?
            }
            "get-value" => {
                let [terms] = items.exactly("(get-value (TERM ...))")?;
                self.read_question(terms.list("a list of terms")?, names)?;
                Command::Ask(Question::Values(terms.text().into()))
            }
            // Z3's, whose attributes all ask for what we do anyway.
            "eval" => {
                let term = items.expect("(eval TERM)")?;
                self.read_question([term], names)?;
                Command::Ask(Question::Value(term.text().into()))
            }
            "labels" => items.exactly("(labels)").map(|[]| Command::Labels)?,
            "get-assertions" => {
                let [] = items.exactly("(get-assertions)")?;
                let list = Vec::from_iter(self.assertions.texts()).join("\n ");
                Command::Assertions(self.keeps_assertions.then(|| format!("({list})")))
            }
            query if is_query(query) => Command::Query(query.into()),
            _ if head.name().is_err() => return Err(head.expected("the name of a command")),
            _ => return Err(head.syntax_error(format!("unknown command {head}"))),
        })
    }

    fn read_question<'t>(&mut self, terms: impl IntoIterator<Item = Sexp<'t>>, names: &Names) -> Result<()> {
        self.elements = Some(Vec::new());
        terms.into_iter().try_for_each(|term| self.term(term, names).map(drop))?;
        self.elements = None;
        Ok(())
    }

    fn assert(&mut self, formula: Sexp, names: &Names) -> Result<()> {
        self.carriers = Some(Default::default());
        let mut input = self.input(formula, names)?;
        let labelled = self.with_labels(input.formula, Some(true));
        input.formula = self.with_labels(input.formula, None);
        self.problem.labelled.extend((labelled != input.formula).then_some((input.formula, labelled)));
        self.carriers = None;
        let level = self.assertions.level();
        self.assertions.add(level, input);
        if self.keeps_assertions || self.keeps_texts {
            self.assertions.keep_text(formula.text());
        }
        Ok(())
    }

    pub(super) fn input(&mut self, formula: Sexp, names: &Names) -> Result<Input> {
        let name = outer_name(formula).map(Box::from);
        Ok(Input { name, role: Role::Axiom, formula: self.formula(formula, names)? })
    }

    fn check_sat(&mut self, assumptions: Items, names: &Names) -> Result<Command> {
        self.check = Some((self.checkpoint(names.len()), self.functions.len()));
        self.assumptions = assumptions.map(|formula| self.input(formula, names)).collect::<Result<_>>()?;
        self.written_assumptions = assumptions.map(|formula| formula.text().into()).collect();
        self.checked = true;
        Ok(Command::CheckSat)
    }

    fn set_option(&mut self, keyword: &str, values: Items) -> Result<Command> {
        expect_one_value(values)?;
        let keyword = &*keyword.to_ascii_lowercase();
        let value = values.peek().map_or("", Sexp::text);
        if is_switch(keyword) {
            let [switch] = values.exactly("(set-option KEYWORD VALUE)")?;
            if !matches!(value, "true" | "false") {
                return Err(switch.expected("true or false"));
            }
        }
        if keyword == ":timeout" {
            let [limit] = values.exactly("(set-option :timeout MILLISECONDS)")?;
            if limit.kind() != Kind::Numeral {
                return Err(limit.expected("a whole number of milliseconds"));
            }
        }
        let keyword = if keyword == ":global-decls" { ":global-declarations" } else { keyword };
        if keyword == ":global-declarations" {
            self.global_declarations = value == "true";
        }
        if matches!(keyword, ":produce-assertions" | ":interactive-mode") {
            self.keeps_assertions = value == "true";
        }
        Ok(Command::SetOption { keyword: keyword.into(), value: value.into() })
    }

    fn pop(&mut self, command: Sexp, count: u64) -> Result<()> {
        let depth = self.assertions.level().depth();
        if count > depth {
            return Err(command.error(ErrorKind::Input, format!("cannot pop {count} of {depth} pushed levels")));
        }
        self.assertions.set_depth(depth - count);
        self.forget_above(self.assertions.level());
        self.release_levels();
        Ok(())
    }

    fn forget_above(&mut self, kept: Level) {
        self.assertions.forget_above(kept);
        self.sorts.forget_above(kept);
        self.functions.forget_above(kept);
        self.labels.forget_above(kept);
    }

    fn contain(&mut self, command: Sexp) {
        self.locals.unbind(0);
        self.operands.clear();
        (self.carriers, self.elements, self.macros.defers) = (None, None, false);
        let mut items = command.items();
        let head = items.next().map_or("", Sexp::text);
        let (level, scope) = (self.assertions.level(), self.declaration_level());
        if items.flat_map(Sexp::descendants).any(|inner| inner.after("assert").or(inner.after("assert-not")).is_some())
        {
            self.assertions.note_gap(level, "an assertion stands inside another command");
        }
        match head {
            "declare-fun" | "declare-const" | "define-fun" | "define-const" => {
                items.take(1).for_each(|symbol| self.functions.reject(symbol, scope));
            }
            "define-fun-rec" | "define-funs-rec" => {
                let several = items.take(1).flat_map(Sexp::items).filter_map(|signature| signature.items().next());
                items.take(1).chain(several).for_each(|symbol| self.functions.reject(symbol, scope));
                self.assertions.note_gap(scope, "a recursive definition was rejected");
            }
            "declare-sort" | "declare-sort-parameter" | "define-sort" => {
                items.take(1).for_each(|symbol| self.sorts.reject(symbol, scope))
            }
            "declare-datatype" | "declare-codatatype" | "declare-datatypes" | "declare-codatatypes" => {
                declared_sorts(items).for_each(|symbol| self.sorts.reject(symbol, scope));
                items.flat_map(Sexp::descendants).for_each(|symbol| self.functions.reject(symbol, scope));
            }
            // The matching `pop` will remove too much.
            "push" => self.assertions.note_gap(Level::at_depth(0), "a push was rejected"),
            "pop" | "reset" | "reset-assertions" => self.assertions.distrust("a pop or reset was rejected"),
            "assert" | "assert-not" => self.assertions.note_gap(level, "an assertion was rejected"),
            "check-sat" | "check-sat-assuming" | "echo" | "exit" | "set-info" | "set-logic" | "set-option" => {}
            query if is_query(query) => {}
            _ => self.assertions.note_gap(level, "a command was not understood"),
        }
    }
}

/// Bare words may follow, as they do in real files. A list there is a command, behind a missing parenthesis.
fn expect_one_value(values: Items) -> Result<()> {
    let surplus = values.enumerate().find(|(place, value)| match place {
        0 => value.after("assert").or(value.after("assert-not")).is_some(),
        _ => value.items().next().is_some(),
    });
    surplus.map_or(Ok(()), |(_, list)| Err(list.expected("the end of the command")))
}

fn level_count(items: Items) -> Result<u64> {
    match items.peek() {
        None => Ok(1),
        Some(_) => Ok(items.exactly::<1>("(push NUMERAL) or (pop NUMERAL)")?[0].numeral()?.into()),
    }
}

/// The name that the annotations around a whole term give it.
fn outer_name(mut term: Sexp<'_>) -> Option<&str> {
    loop {
        let mut items = term.after("!")?;
        term = items.next()?;
        if items.any(|item| item.text() == ":named") {
            return items.next().map(Sexp::spelling);
        }
    }
}

//! Reads terms: literals, binders and annotations. Applications are resolved in `apply`.

use super::Script;
use super::scope::Function;
use super::sexp::{Items, Kind, Names, Result, Sexp};
use crate::logic::{Args, Op, Rational, SortId, TermId, deep};

impl Script {
    pub(super) fn formula(&mut self, sexp: Sexp, names: &Names) -> Result<TermId> {
        let term = self.term(sexp, names)?;
        self.expect_sort(sexp, term, SortId::BOOL)
    }

    /// `term`, which was read from `sexp`, as a term of `sort`.
    pub(super) fn expect_sort(&mut self, sexp: Sexp, term: TermId, sort: SortId) -> Result<TermId> {
        self.coerce(term, sort).ok_or_else(|| {
            let (found, wanted) = (self.sort_name(self.sort_of(term)), self.sort_name(sort));
            sexp.type_error(format!("{sexp} has the sort {found}, where {wanted} is expected"))
        })
    }

    #[inline]
    pub(super) fn term(&mut self, sexp: Sexp, names: &Names) -> Result<TermId> {
        self.hinted_term(sexp, names, None)
    }

    /// `hints` is given if the term is the body of a quantifier, under nothing but `let` and `!`.
    fn hinted_term(&mut self, sexp: Sexp, names: &Names, hints: Option<&mut Args>) -> Result<TermId> {
        match sexp.kind() {
            Kind::List => deep(|| self.compound(sexp, names, hints)),
            Kind::Symbol(name) => match self.locals.get(name) {
                Some(value) => Ok(value),
                None => self.apply(sexp, &mut [], names),
            },
            Kind::Numeral | Kind::Decimal => self.number(sexp.text()).ok_or_else(|| sexp.expected("a number")),
            Kind::Bits => self.bits(sexp),
            Kind::String => Ok(self.string(sexp.text())),
            Kind::Keyword | Kind::Invalid => Err(sexp.expected("a term")),
        }
    }

    pub(super) fn number(&mut self, text: &str) -> Option<TermId> {
        let sort = if self.real_numerals || text.contains('.') { SortId::REAL } else { SortId::INT };
        Some(self.terms().number(Rational::parse(text)?, sort))
    }

    fn compound(&mut self, sexp: Sexp, names: &Names, hints: Option<&mut Args>) -> Result<TermId> {
        let mut items = sexp.items();
        let head = items.expect("a term")?;
        // Words reserved after the first scripts were written are free to be declared.
        let is_free = || head.name().is_ok_and(|name| self.functions.meanings(name).next().is_none());
        match head.text() {
            "let" => self.let_term(items, names, hints),
            "forall" => self.quantified(true, items, names),
            "exists" => self.quantified(false, items, names),
            "!" => self.annotated(items, names, hints),
            "_" if self.types.has_maps && items.peek().is_some_and(|first| self.yields_map(first)) => {
                self.map_application(items, names)
            }
            "_" | "as" => self.apply(sexp, &mut [], names),
            "match" if is_free() => self.match_term(items, names),
            "lambda" if is_free() => self.lambda_term(items, names),
            "@" if is_free() => self.map_application(items, names),
            _ if (head.is_list() || self.types.has_maps) && self.is_map(head) && items.peek().is_some() => {
                self.map_application(sexp.items(), names)
            }
            word => {
                if self.real_numerals && matches!(word, "div" | "mod" | "to_int") {
                    self.real_numerals = false;
                }
                self.application(head, items, names)
            }
        }
    }

    fn application(&mut self, head: Sexp, items: Items, names: &Names) -> Result<TermId> {
        let start = self.operands.len();
        for item in items {
            let operand = self.term(item, names)?;
            self.operands.push(operand);
        }
        let mut args = Args::from_slice(&self.operands[start..]);
        self.operands.truncate(start);
        self.apply(head, &mut args, names)
    }

    fn let_term(&mut self, items: Items, names: &Names, hints: Option<&mut Args>) -> Result<TermId> {
        let [bindings, body] = items.exactly("(let ((NAME TERM) ...) TERM)")?;
        let (start, mark) = (self.operands.len(), self.locals.mark());
        for binding in bindings.list("a list of bindings")? {
            let [_, value] = binding.tuple("(NAME TERM)")?;
            let value = self.term(value, names)?;
            self.operands.push(value);
        }
        let symbols = bindings.items().filter_map(|binding| binding.items().next());
        for (symbol, value) in symbols.zip(self.operands.drain(start..)) {
            self.locals.bind(symbol, value, mark)?;
        }
        let body = self.hinted_term(body, names, hints)?;
        self.locals.unbind(mark);
        Ok(body)
    }

    /// Binds a fresh variable to each name of `((NAME SORT) ...)`. A later one hides an earlier one of its name.
    pub(super) fn bind_variables(&mut self, list: Sexp) -> Result<Args> {
        let mut vars = Args::new();
        for item in list.list("a list of variables")? {
            let [symbol, sort] = item.tuple("(NAME SORT)")?;
            let sort = self.sort(sort)?;
            let var = self.terms().fresh_var(sort);
            self.locals.shadow(symbol.name()?, var);
            vars.push(var);
        }
        Ok(vars)
    }

    fn quantified(&mut self, universal: bool, items: Items, names: &Names) -> Result<TermId> {
        let [variables, body] = items.exactly("(QUANTIFIER ((NAME SORT) ...) TERM)")?;
        let (mark, mut hints) = (self.locals.mark(), Args::new());
        let vars = self.bind_variables(variables)?;
        let formula = self.hinted_term(body, names, Some(&mut hints))?;
        let formula = self.expect_sort(body, formula, SortId::BOOL)?;
        self.locals.unbind(mark);
        Ok(self.terms().quantify(universal, &vars, formula, &hints))
    }

    fn annotated(&mut self, mut items: Items, names: &Names, mut hints: Option<&mut Args>) -> Result<TermId> {
        let mut term = self.hinted_term(items.expect("(! TERM ATTRIBUTE ...)")?, names, hints.as_deref_mut())?;
        while let Some(attribute) = items.next() {
            let keyword = attribute.keyword()?;
            let value = items.peek().filter(|value| value.kind() != Kind::Keyword).and_then(|_| items.next());
            let value = || value.ok_or_else(|| attribute.syntax_error(format!("{attribute} needs a value")));
            match (keyword, hints.as_deref_mut()) {
                (":named", _) => self.name_term(value()?, term)?,
                (":lblpos" | ":lblneg", _) => term = self.label(value()?, term, keyword == ":lblpos")?,
                (":pattern", Some(hints)) => hints.extend(self.pattern(value()?, names)?),
                (":no-pattern", Some(hints)) => self.no_patterns(value()?, names, hints)?,
                (":weight", Some(hints)) => {
                    // Other solvers have other ideas of a weight, and a hint is not worth an error.
                    hints.extend(value()?.numeral().ok().map(|weight| self.terms().make(Op::Weight(weight), &[])));
                }
                _ => {}
            }
        }
        Ok(term)
    }

    fn name_term(&mut self, symbol: Sexp, term: TermId) -> Result<()> {
        let term = self.with_labels(term, None);
        let term = self.expanded(term);
        if !self.terms().is_closed(term) {
            return Err(symbol.type_error(format!("the term named {symbol} has a free variable")));
        }
        self.add_function(symbol, Function::Defined { parameters: Box::default(), body: term })?;
        self.labels.declare(symbol.name()?, self.declaration_level(), term);
        Ok(())
    }

    fn pattern(&mut self, list: Sexp, names: &Names) -> Result<Option<TermId>> {
        let terms: Args = list.list("a list of terms")?.map(|term| self.term(term, names)).collect::<Result<_>>()?;
        Ok((!terms.is_empty()).then(|| self.terms().make(Op::Pattern, &terms)))
    }

    /// The value is one term, or a list of applications as after `:pattern`.
    fn no_patterns(&mut self, value: Sexp, names: &Names, hints: &mut Args) -> Result<()> {
        let is_application = |first: Sexp| first.is_list() && first.after("_").or(first.after("as")).is_none();
        let terms =
            if value.items().next().is_some_and(is_application) { value.items().collect() } else { vec![value] };
        for term in terms {
            let term = self.term(term, names)?;
            hints.push(self.terms().make(Op::NoPattern, &[term]));
        }
        Ok(())
    }
}

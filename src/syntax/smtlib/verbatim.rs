//! Reads an assertion again, and this time keeps its operators and its `let`s. An Alethe proof has to start from those.

use super::Script;
use super::scope::Function;
use super::sexp::{Items, Kind, Names, Sexp, Tree};
use crate::logic::{Args, Builtin, Rational, SortId, TermId, deep};
use crate::proof::alethe::{Assertion, Notation, Sign};

/// The steps that remove a `let` each repeat its body. This bounds the product of their number and the text's length.
const MOST_REPEATED: usize = 50_000_000;

struct Verbatim<'a> {
    script: &'a mut Script,
    names: &'a Names,
    notation: &'a mut Notation,
}

impl Script {
    /// The input at this place in the latest problem, unless the reader has made it up.
    pub(super) fn assertion(&mut self, place: usize, names: &mut Names, notation: &mut Notation) -> Option<Assertion> {
        let serials = &self.problem.stack.serials;
        let text = match serials.get(place) {
            Some(&serial) => self.assertions.text(serial)?,
            None => self.written_assumptions.get(place - serials.len())?,
        };
        let mut tree = Tree::default();
        tree.text = text.into();
        let sexp = tree.parse(names)?;
        let lets = sexp.descendants().filter(|it| it.after("let").is_some()).count();
        let is_modest = lets * sexp.text().len() <= MOST_REPEATED;
        let term = is_modest.then(|| Verbatim { script: self, names, notation }.term(sexp)).flatten();
        self.locals.unbind(0);
        let assumed = term.filter(|&term| !self.problem.terms.is_quantified(term)).unwrap_or_else(|| {
            let mut text = String::new();
            quote(sexp, self.real_numerals, &mut text);
            notation.quote(&mut self.problem.terms, &text)
        });
        Some(Assertion { name: self.problem.inputs[place].name.clone(), assumed, term })
    }
}

/// On one line and without annotations. A proof has no logic by which a numeral could be a real.
fn quote(sexp: Sexp, real_numerals: bool, out: &mut String) {
    if let Some(term) = sexp.after("!").and_then(Items::peek) {
        return deep(|| quote(term, real_numerals, out));
    }
    if !sexp.is_list() {
        return out.extend([sexp.text(), if real_numerals && sexp.kind() == Kind::Numeral { ".0" } else { "" }]);
    }
    out.push('(');
    for (at, item) in sexp.items().enumerate() {
        *out += if at == 0 { "" } else { " " };
        deep(|| quote(item, real_numerals && sexp.after("_").is_none(), out));
    }
    out.push(')');
}

impl Verbatim<'_> {
    /// `None` for what would not be printed as it was written.
    fn term(&mut self, sexp: Sexp) -> Option<TermId> {
        let mut items = sexp.items();
        let Some(head) = items.next() else {
            return match sexp.kind() {
                Kind::Symbol(name) => self.script.locals.get(name).or_else(|| self.application(sexp, &[])),
                _ => self.script.term(sexp, self.names).ok(),
            };
        };
        deep(|| match head.text() {
            "!" => self.term(items.next()?),
            word @ ("forall" | "exists") => {
                let mark = self.script.locals.mark();
                let vars = self.script.bind_variables(items.next()?).ok()?;
                let body = self.term(items.next()?)?;
                self.script.locals.unbind(mark);
                Some(self.script.terms().quantify(word == "forall", &vars, body, &[]))
            }
            "let" => self.local(items),
            _ => {
                let args: Args = items.map(|item| self.term(item)).collect::<Option<_>>()?;
                self.application(head, &args)
            }
        })
    }

    fn local(&mut self, mut items: Items) -> Option<TermId> {
        let (bindings, mark, mut vars) = (items.next()?.items(), self.script.locals.mark(), Args::new());
        let mut args: Args = bindings.map(|binding| self.term(binding.items().nth(1)?)).collect::<Option<_>>()?;
        for (binding, &value) in bindings.zip(&args) {
            let sort = self.script.sort_of(value);
            vars.push(self.script.terms().fresh_var(sort));
            self.script.locals.shadow(binding.items().next()?.name().ok()?, *vars.last()?);
        }
        let body = self.term(items.next()?).filter(|_| !vars.is_empty())?;
        self.script.locals.unbind(mark);
        let (sort, terms) = (self.script.sort_of(body), self.script.terms());
        args.push(terms.quantify(true, &vars, body, &[]));
        Some(self.notation.apply(terms, Sign::Let, &args, sort))
    }

    fn application(&mut self, head: Sexp, args: &[TermId]) -> Option<TermId> {
        let meanings = Vec::from_iter(head.name().into_iter().flat_map(|name| self.script.functions.meanings(name)));
        if meanings.len() > 1 || matches!(meanings[..], [Function::Defined { .. }]) {
            return None;
        }
        let (is_operator, mut taken) = (meanings.is_empty(), Args::from(args));
        let read = self.script.apply(head, &mut taken, self.names).ok()?;
        let (sort, terms) = (self.script.sort_of(read), self.script.terms());
        let is_uniform = args.iter().all(|&arg| terms.sort(arg) == terms.sort(args[0]));
        let numerals = Vec::from_iter(args.iter().filter_map(|&arg| terms.as_number(arg)));
        let sign = match (head.text(), args, &numerals[..]) {
            _ if !is_operator || !is_uniform => None,
            ("-", [_], [number]) if **number > Rational::ZERO => return Some(read),
            ("/", [_, _], _) if terms.sort(args[0]) == SortId::REAL => {
                return Some(terms.builtin(Builtin::Divide, args, sort));
            }
            // A fraction in its lowest terms.
            ("/", [_, _], &[above, below]) if *above > Rational::ZERO && *below > Rational::ONE => {
                return (above.gcd(below) == Rational::ONE).then_some(read);
            }
            ("-", ..) => Some(Sign::Minus),
            ("=>", [_, _], _) => Some(Sign::Implies),
            ("xor", [_, _], _) => Some(Sign::Xor),
            (">=", [_, _], _) => Some(Sign::AtLeast),
            (">", [_, _], _) => Some(Sign::Greater),
            _ => None,
        };
        if let Some(sign) = sign {
            return Some(self.notation.apply(terms, sign, args, sort));
        }
        let is_kept = terms.args(read) == args && self.script.head(read).trim_matches('|') == head.spelling();
        is_kept.then_some(read)
    }
}

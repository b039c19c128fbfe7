//! Reads back the reply to `get-model`, in the scope of the script that it is about.
//!
//! The standard has no place for the elements of a sort, nor for the values that a theory leaves open or that
//! decide a quantifier, so those are read from the comments that `model` prints.

use super::scope::Function;
use super::sexp::{Fault, Names, Result, Sexp, Tree};
use super::source::{Ending, Source};
use super::{Reader, Script};
use crate::logic::{SortId, SymbolKind, TermId};
use crate::model::{Definition, Interpretation};
use crate::syntax::{ErrorKind, ReadError};

/// Then a sort, a colon and its elements.
pub(super) const ELEMENTS: &str = "; the elements of ";
/// Then an equation.
pub(super) const CHOICE: &str = "; by choice: ";
/// Then a value that decides a quantifier.
pub(super) const WITNESS: &str = "; a witness: ";

/// A comment ends with its line, so it cannot hold every character of a name. No symbol has a backslash.
pub(super) fn escaped(comment: &str) -> String {
    let escape = |c: char| if c.is_control() { format!("\\x{:02x}", u32::from(c)) } else { c.into() };
    comment.chars().map(escape).collect()
}

fn unescaped(comment: &str) -> String {
    let mut pieces = comment.split("\\x");
    let restore = |piece: &str| match piece.get(..2).and_then(|hex| u8::from_str_radix(hex, 16).ok()) {
        Some(code) => format!("{}{}", char::from(code), &piece[2..]),
        None => format!("\\x{piece}"),
    };
    pieces.next().map(String::from).into_iter().chain(pieces.map(restore)).collect()
}

impl<R> Reader<R> {
    pub(super) fn interpretation(&mut self, text: &str, file: &str) -> std::result::Result<Interpretation, ReadError> {
        let mut model = Interpretation::default();
        for (lines, line) in text.lines().map(str::trim).enumerate() {
            let mut read = |list: String, each: &mut dyn FnMut(&mut Script, Sexp, &Names) -> Result<()>| {
                self.read_list(&unescaped(&list), file, each).map_err(|error| ReadError {
                    line: lines + 1,
                    column: 1,
                    ..error
                })
            };
            if let Some((sort, elements)) = line.strip_prefix(ELEMENTS).and_then(|rest| rest.rsplit_once(':')) {
                read(format!("({sort} {elements})"), &mut |script, list, _| {
                    script.domain(list).map(|domain| model.domains.push(domain))
                })?;
            } else if let Some(value) = line.strip_prefix(WITNESS) {
                read(format!("({value})"), &mut |script, list, names| {
                    list.items().try_for_each(|value| script.term(value, names).map(|it| model.witnesses.push(it)))
                })?;
            } else if let Some(equation) = line.strip_prefix(CHOICE) {
                read(equation.into(), &mut |script, equation, names| {
                    script.formula(equation, names).map(|fact| model.facts.push(fact))
                })?;
            }
        }
        self.read_list(text, file, &mut |script, list, names| {
            let definitions = list.list("a model")?.map(|item| script.model_definition(item, names));
            definitions.collect::<Result<_>>().map(|definitions| model.definitions = definitions)
        })?;
        if self.script.raised.is_some() {
            let (kind, cause) = (ErrorKind::Input, "the model has a `distinct` with too many arguments".into());
            let error = || ReadError { kind, file: file.into(), line: 1, column: 1, cause };
            model.standard = Some(self.script.standard_model(&model).ok_or_else(error)?);
        }
        Ok(model)
    }

    /// Hands over the one expression that `text` must be.
    pub(super) fn read_list(
        &mut self,
        text: &str,
        file: &str,
        consume: &mut dyn FnMut(&mut Script, Sexp, &Names) -> Result<()>,
    ) -> std::result::Result<(), ReadError> {
        let (mut source, mut tree, mut is_first) = (Source::new(text.as_bytes()), Tree::default(), true);
        while let Some(ending) = source.read(&mut tree.text).expect("memory can be read") {
            let outcome = if let Ending::Unreadable(cause) = ending {
                Err(Fault::new(ErrorKind::Input, 0, cause.into()))
            } else {
                let Some(list) = tree.parse(&mut self.names) else { continue };
                match ending {
                    Ending::CutOff(what) => Err(list.syntax_error(format!("the text ends before {what}"))),
                    _ if !std::mem::take(&mut is_first) => Err(list.expected("the end of the text")),
                    _ => consume(&mut self.script, list, &self.names),
                }
            };
            if let Err(fault) = outcome {
                let (line, column) = source.position(&tree.text[..fault.offset]);
                return Err(ReadError { kind: fault.kind, file: file.into(), line, column, cause: fault.cause });
            }
        }
        Ok(())
    }
}

impl Script {
    /// Declares the elements in `(SORT ELEMENT ...)`.
    fn domain(&mut self, list: Sexp) -> Result<(SortId, Vec<TermId>)> {
        let mut items = list.items();
        let sort = self.sort(items.expect("a sort")?)?;
        let declare = |element: Sexp| {
            let symbol = self.terms().declare(element.spelling(), &[], sort, SymbolKind::Value);
            self.add_function(element, Function::Declared(symbol))?;
            Ok(self.terms().app(symbol, &[]))
        };
        Ok((sort, items.map(declare).collect::<Result<_>>()?))
    }

    fn model_definition(&mut self, item: Sexp, names: &Names) -> Result<Definition> {
        let items = item.after("define-fun").ok_or_else(|| item.expected("a define-fun"))?;
        let [name, parameters, result, body] = items.exactly("(define-fun NAME (PARAMETER ...) SORT TERM)")?;
        let (vars, body) = self.definition(Some(parameters), result, body, names)?;
        let terms = &self.problem.terms;
        let symbol = self.functions.meanings(name.name()?).find_map(|function| {
            let &Function::Declared(symbol) = function else { return None };
            let takes_them = terms.symbol(symbol).args.iter().copied().eq(vars.iter().map(|&var| terms.sort(var)));
            (takes_them && terms.symbol(symbol).result == terms.sort(body)).then_some(symbol)
        });
        let symbol = symbol.ok_or_else(|| name.type_error(format!("the problem declares no {name} of these sorts")))?;
        Ok(Definition { symbol, vars, body })
    }
}

//! Types and expressions as text that reads back as the very same. Asking for a name the first time declares it.
//!
//! The text is THF, unless the problem is first-order but for its type variables. Then it is TFF, as the problem was.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::logic::{Id, Rational, SortId, deep};
use crate::syntax::namespace::Namespace;
use crate::syntax::tptp::print::{number, operator};
use crate::typed::{ConstantId, ExprId, Exprs, Former, FormerId, HigherOrder, Meaning, Op, TypeId, Types};

/// Expressions are written as trees, which can be exponentially larger than the store's graph.
pub(super) const MOST_BYTES: usize = 1 << 28;
const LONGEST_SHOWN: usize = 400;

pub(super) struct Writer<'a> {
    pub(super) exprs: &'a Exprs,
    pub(super) out: String,
    /// Past this length of `out`, writing stops.
    limit: usize,
    /// How many constants and constructors keep their names. The later ones get a number.
    known: (usize, usize),
    fresh: Namespace,
    constants: FxHashMap<ConstantId, String>,
    formers: FxHashMap<FormerId, String>,
    /// The names of the outermost type variables, if they have any.
    type_variables: Vec<String>,
    /// The `type` formulas, each with its line break.
    pub(super) declarations: String,
    declared: usize,
    /// How many binders are open, of variables and of type variables.
    depths: (u32, u32),
    pub(super) is_first_order: bool,
}

impl<'a> Writer<'a> {
    pub(super) fn new(higher: &'a HigherOrder, fresh: Namespace) -> Self {
        let (known, is_first_order) = ((higher.constants, higher.formers), higher.is_first_order);
        Self { limit: MOST_BYTES, known, fresh, is_first_order, ..Self::plain(&higher.exprs) }
    }

    /// For a message, in which everything keeps its name.
    fn plain(exprs: &'a Exprs) -> Self {
        let (out, constants, formers, type_variables, declarations, declared, depths, is_first_order) =
            Default::default();
        let (limit, known, fresh) = (LONGEST_SHOWN, (usize::MAX, usize::MAX), Namespace::new(|_| false));
        Self {
            exprs,
            out,
            limit,
            known,
            fresh,
            constants,
            formers,
            type_variables,
            declarations,
            declared,
            depths,
            is_first_order,
        }
    }

    pub(super) fn language(&self) -> &'static str {
        if self.is_first_order { "tff" } else { "thf" }
    }

    /// A term or a type within an annotation. FOF's grammar, which `$fot` has, knows no formula in a term.
    pub(super) fn quotation(&self, text: &str) -> String {
        let is_plain = self.is_first_order && !text.contains(['~', '&', '|', '=', '!', '?']);
        format!("${}({text})", if is_plain { "fot" } else { self.language() })
    }

    /// Comes before an argument, when so many have been written.
    pub(super) fn separate(&mut self, count: &mut usize) {
        self.out += match (self.is_first_order, *count) {
            (false, _) => " @ ",
            (true, 0) => "(",
            (true, _) => ",",
        };
        *count += 1;
    }

    /// Comes after all the arguments.
    pub(super) fn close(&mut self, count: usize) {
        self.out += if self.is_first_order && count > 0 { ")" } else { "" };
    }

    /// The type of a function, or with `$tType` for all of them that of a type constructor.
    fn signature(&self, domains: &[String], result: &str) -> String {
        match domains {
            [] => result.into(),
            [_, _, ..] if self.is_first_order => format!("({}) > {result}", domains.join(" * ")),
            _ => format!("{} > {result}", domains.join(" > ")),
        }
    }

    fn function_type(&mut self, domains: &[TypeId], result: TypeId) -> String {
        let mut texts = Vec::from_iter(domains.iter().chain([&result]).map(|&ty| self.apart(|it| it.ty(ty))));
        let result = texts.pop().expect("it was put last");
        self.signature(&texts, &result)
    }

    /// A type for a message.
    pub(super) fn show(exprs: &'a Exprs, ty: TypeId, type_variables: Vec<String>) -> String {
        let mut writer = Self { type_variables, ..Self::plain(exprs) };
        writer.bare_type(ty);
        writer.out
    }

    pub(super) fn is_full(&self) -> bool {
        self.out.len() + self.declarations.len() > self.limit.max(MOST_BYTES) || self.out.len() > self.limit
    }

    /// What `write` adds, apart from the rest.
    pub(super) fn apart(&mut self, write: impl FnOnce(&mut Self)) -> String {
        let start = self.out.len();
        write(self);
        self.out.split_off(start)
    }

    fn declare(&mut self, name: &str, declared: &str) {
        self.declared += 1;
        _ = writeln!(self.declarations, "{}(t{}, type, {name}: {declared}).", self.language(), self.declared);
    }

    /// Names and declares a function that is not in the store.
    pub(super) fn fresh_function(&mut self, stem: &str, domains: &[TypeId], result: TypeId) -> String {
        let declared = self.function_type(domains, result);
        let name = self.fresh.numbered(stem);
        self.declare(&name, &declared);
        name
    }

    /// With brackets, if it is more than a word.
    pub(super) fn ty(&mut self, ty: TypeId) {
        let is_word = self.is_first_order || self.exprs.types.parts(ty).is_empty();
        self.out += if is_word { "" } else { "(" };
        deep(|| self.bare_type(ty));
        self.out += if is_word { "" } else { ")" };
    }

    fn bare_type(&mut self, mut ty: TypeId) {
        let types = &self.exprs.types;
        match types.former(ty) {
            _ if self.is_full() => self.out += "...",
            Former::Variable(level) => match self.type_variables.get(level as usize) {
                Some(name) => self.out += name,
                None => _ = write!(self.out, "T{}", level + 1),
            },
            Former::Arrow => {
                while let Some((domain, range)) = types.as_arrow(ty).filter(|_| !self.is_full()) {
                    self.ty(domain);
                    self.out += " > ";
                    ty = range;
                }
                self.ty(ty);
            }
            Former::Named(former) => {
                self.former(former);
                let count = self.type_arguments(ty);
                self.close(count);
            }
            Former::Tuple => unreachable!("no expression has such a type"),
        }
    }

    /// Writes the parts of a type as arguments, and counts them.
    fn type_arguments(&mut self, ty: TypeId) -> usize {
        let mut count = 0;
        for &part in self.exprs.types.parts(ty) {
            self.separate(&mut count);
            self.ty(part);
        }
        count
    }

    fn former(&mut self, former: FormerId) {
        if !self.formers.contains_key(&former) {
            let own = self.exprs.types.name(former);
            let name = if former.index() < self.known.1 { own.into() } else { self.fresh.numbered(own) };
            if !Types::is_defined(former) {
                let kinds = vec!["$tType".into(); self.exprs.types.arity(former)];
                self.declare(&name, &self.signature(&kinds, "$tType"));
            }
            self.formers.insert(former, name);
        }
        self.out += &self.formers[&former];
    }

    fn constant(&mut self, id: ConstantId) {
        if !self.constants.contains_key(&id) {
            let constant = self.exprs.constant(id);
            let is_known = id.index() < self.known.0;
            let name = if is_known { constant.name.to_string() } else { self.fresh.numbered(&constant.name) };
            if matches!(constant.meaning, Meaning::Free | Meaning::Native(_)) && !name.starts_with('"') {
                let variables = Vec::from_iter((1..=constant.parameters).map(|number| format!("T{number}: $tType")));
                let (domains, result) = self.exprs.types.split(constant.ty, usize::MAX);
                let declared = match (self.function_type(&domains, result), &variables[..]) {
                    (ty, []) => ty,
                    (ty, _) if domains.is_empty() => format!("!>[{}]: {ty}", variables.join(", ")),
                    (ty, _) => format!("!>[{}]: ({ty})", variables.join(", ")),
                };
                self.declare(&name, &declared);
            }
            self.constants.insert(id, name);
        }
        self.out += &self.constants[&id];
    }

    pub(super) fn number(&mut self, value: &Rational, sort: SortId) {
        // A quotient would be read as a division.
        self.out += &match (sort == SortId::REAL && !value.is_integer(), self.is_first_order) {
            (true, true) => format!("$to_real({value})"),
            (true, false) => format!("($to_real @ {value})"),
            (false, _) => number(value, sort),
        };
    }

    /// Declares what a formula uses, without writing it.
    pub(super) fn declare_all(&mut self, formula: ExprId) {
        for expr in self.exprs.subexprs([formula]) {
            match self.exprs.op(expr) {
                Op::Constant(..) => drop(self.apart(|writer| writer.expr(expr))),
                op => op.bound_type().into_iter().for_each(|ty| drop(self.apart(|writer| writer.ty(ty)))),
            }
        }
    }

    /// A function, with the type arguments of a constant, which it counts.
    pub(super) fn head(&mut self, expr: ExprId) -> usize {
        match (self.exprs.op(expr), self.exprs.meaning(expr)) {
            (_, Some(Meaning::Number(value))) => self.number(value, sort_of(self.exprs.ty(expr))),
            (Op::Constant(constant, types), _) => {
                self.constant(constant);
                return self.type_arguments(types);
            }
            _ => self.expr(expr),
        }
        0
    }

    /// The rest of an application that has so many arguments already.
    fn arguments(&mut self, mut count: usize, args: &[ExprId]) {
        for &arg in args {
            self.separate(&mut count);
            self.expr(arg);
        }
        self.close(count);
    }

    /// With brackets, if it is more than a word.
    pub(super) fn expr(&mut self, expr: ExprId) {
        let is_word = match self.exprs.op(expr) {
            Op::Constant(..) | Op::Apply | Op::Builtin(_) if self.is_first_order => true,
            Op::Constant(_, types) => self.exprs.types.parts(types).is_empty(),
            op => matches!(op, Op::Bound(_) | Op::True | Op::False | Op::Ite),
        };
        self.out += if is_word { "" } else { "(" };
        deep(|| self.bare(expr));
        self.out += if is_word { "" } else { ")" };
    }

    pub(super) fn bare(&mut self, expr: ExprId) {
        let (exprs, args) = (self.exprs, self.exprs.args(expr));
        match exprs.op(expr) {
            _ if self.is_full() => {}
            Op::Bound(index) => _ = write!(self.out, "Y{}", self.depths.0 - index),
            Op::Constant(..) | Op::Apply => {
                let (head, args) = exprs.spine(expr);
                let count = self.head(head);
                self.arguments(count, args);
            }
            Op::Lambda(_) => self.binder('^', expr),
            Op::Forall(_) | Op::ForallType => self.binder('!', expr),
            Op::Exists(_) | Op::ExistsType => self.binder('?', expr),
            Op::True => self.out += "$true",
            Op::False => self.out += "$false",
            Op::Not => {
                self.out += "~ ";
                self.expr(args[0]);
            }
            Op::And => self.joined(args, " & "),
            Op::Or if args.len() == 2 && exprs.op(args[0]) == Op::Not => {
                self.joined(&[exprs.args(args[0])[0], args[1]], " => ")
            }
            Op::Or => self.joined(args, " | "),
            Op::Eq => self.joined(args, if exprs.ty(args[0]) == TypeId::BOOL { " <=> " } else { " = " }),
            Op::Ite => {
                self.out += "$ite(";
                self.joined(args, ", ");
                self.out.push(')');
            }
            Op::Builtin(builtin) => {
                self.out += operator(builtin, sort_of(exprs.ty(expr)));
                self.arguments(0, args);
            }
        }
    }

    fn joined(&mut self, args: &[ExprId], separator: &str) {
        for (at, &arg) in args.iter().enumerate() {
            self.out += if at == 0 { "" } else { separator };
            self.expr(arg);
        }
    }

    /// Writes a run of binders of one sign as one.
    fn binder(&mut self, sign: char, mut expr: ExprId) {
        let outer = self.depths;
        self.out.extend([sign, '[']);
        while let ('^', Op::Lambda(_)) | ('!', Op::Forall(_) | Op::ForallType) | ('?', Op::Exists(_) | Op::ExistsType) =
            (sign, self.exprs.op(expr))
        {
            self.out += if self.depths == outer { "" } else { ", " };
            if let Some(ty) = self.exprs.op(expr).bound_type() {
                self.depths.0 += 1;
                _ = write!(self.out, "Y{}: ", self.depths.0);
                self.bare_type(ty);
            } else {
                self.depths.1 += 1;
                _ = write!(self.out, "T{}: $tType", self.depths.1);
            }
            expr = self.exprs.args(expr)[0];
        }
        self.out += "]: ";
        self.expr(expr);
        self.depths = outer;
    }
}

/// For a number or a formula.
fn sort_of(ty: TypeId) -> SortId {
    ty.sort().expect("arithmetic has only these types")
}

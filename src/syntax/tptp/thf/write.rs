//! Types and expressions as text that reads back as the very same. Asking for a name the first time declares it.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use crate::logic::{Builtin, Id, Rational, SortId, deep};
use crate::syntax::namespace::Namespace;
use crate::syntax::tptp::print::{number, operator};
use crate::typed::{ConstantId, ExprId, Exprs, Former, FormerId, Meaning, Op, TypeId, Types};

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
}

impl<'a> Writer<'a> {
    pub(super) fn new(exprs: &'a Exprs, known: (usize, usize), fresh: Namespace) -> Self {
        let (out, constants, formers, type_variables, declarations, declared, depths) = Default::default();
        let limit = MOST_BYTES;
        Self { exprs, out, limit, known, fresh, constants, formers, type_variables, declarations, declared, depths }
    }

    /// A type for a message.
    pub(super) fn show(exprs: &'a Exprs, ty: TypeId, type_variables: Vec<String>) -> String {
        let plain = Self::new(exprs, (usize::MAX, usize::MAX), Namespace::new(|_| false));
        let mut writer = Self { limit: LONGEST_SHOWN, type_variables, ..plain };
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
        _ = writeln!(self.declarations, "thf(t{}, type, {name}: {declared}).", self.declared);
    }

    /// Names and declares a function that is not in the store.
    pub(super) fn fresh_function(&mut self, stem: &str, domains: &[TypeId], result: TypeId) -> String {
        let declared = self.apart(|writer| {
            for &domain in domains {
                writer.ty(domain);
                writer.out += " > ";
            }
            writer.ty(result);
        });
        let name = self.fresh.numbered(stem);
        self.declare(&name, &declared);
        name
    }

    /// With brackets, if it is more than a word.
    pub(super) fn ty(&mut self, ty: TypeId) {
        let is_word = self.exprs.types.parts(ty).is_empty();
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
            former => {
                if let Former::Named(former) = former {
                    self.former(former);
                }
                for &part in types.parts(ty) {
                    self.out += " @ ";
                    self.ty(part);
                }
            }
        }
    }

    fn former(&mut self, former: FormerId) {
        if !self.formers.contains_key(&former) {
            let own = self.exprs.types.name(former);
            let name = if former.index() < self.known.1 { own.into() } else { self.fresh.numbered(own) };
            if !Types::is_defined(former) {
                self.declare(&name, &("$tType > ".repeat(self.exprs.types.arity(former)) + "$tType"));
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
            if constant.meaning == Meaning::Free && !name.starts_with('"') {
                let variables = Vec::from_iter((1..=constant.parameters).map(|number| format!("T{number}: $tType")));
                let declared = match &variables[..] {
                    [] => self.apart(|writer| writer.bare_type(constant.ty)),
                    _ => format!("!>[{}]: {}", variables.join(", "), self.apart(|writer| writer.ty(constant.ty))),
                };
                self.declare(&name, &declared);
            }
            self.constants.insert(id, name);
        }
        self.out += &self.constants[&id];
    }

    pub(super) fn number(&mut self, value: &Rational, sort: SortId) {
        // A quotient would be read as a division.
        if sort == SortId::REAL && !value.is_integer() {
            _ = write!(self.out, "($to_real @ {value})");
        } else {
            self.out += &number(value, sort);
        }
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

    /// A constant with its type arguments, and no brackets around them.
    pub(super) fn head(&mut self, expr: ExprId) {
        let Op::Constant(constant, types) = self.exprs.op(expr) else { return self.expr(expr) };
        if let Meaning::Number(value) = &self.exprs.constant(constant).meaning {
            return self.number(value, sort_of(self.exprs.ty(expr)));
        }
        self.constant(constant);
        self.bare_type(types);
    }

    /// With brackets, if it is more than a word.
    pub(super) fn expr(&mut self, expr: ExprId) {
        let is_word = match self.exprs.op(expr) {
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
            Op::Constant(..) => self.head(expr),
            Op::Apply => {
                self.head(args[0]);
                self.out += " @ ";
                self.joined(&args[1..], " @ ");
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
                self.builtin(builtin, sort_of(exprs.ty(expr)));
                self.joined(args, " @ ");
            }
        }
    }

    /// Up to its first argument.
    pub(super) fn builtin(&mut self, builtin: Builtin, result: SortId) {
        self.out.extend([operator(builtin, result), " @ "]);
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
    TypeId::SORTS.iter().find(|it| it.0 == ty).expect("arithmetic has only these types").1
}

//! Checks the trees that are terms or formulas: scopes, binders and applications.

use super::lex::Class;
use super::parse::{Formula, Shape, Tree};
use super::scope::{Binding, Scope};
use super::types::is_kind;
use super::vocabulary::{Vocabulary, spelling};
use super::write::Writer;
use crate::logic::{Rational, deep};
use crate::syntax::ErrorKind;
use crate::syntax::tptp::fault::{Fault, Result, fault, unsupported};
use crate::typed::{Constant, ConstantId, ExprId, ExprList, Exprs, Meaning, Op, TypeId, TypeList};

/// Builds one formula or declaration.
pub(super) struct Elaborator<'s, 'a> {
    pub(super) vocabulary: &'s mut Vocabulary,
    pub(super) exprs: &'s mut Exprs,
    pub(super) scope: Scope<'a>,
    depth: u32,
    /// Whether variables and undeclared symbols have the types that the first-order languages give them.
    has_defaults: bool,
}

/// A number's value and type.
pub(super) fn number(word: &str) -> Result<(Rational, TypeId)> {
    let value = Rational::parse(word).ok_or_else(|| fault(ErrorKind::Input, word, "this exponent is too large"))?;
    let ty = match word.chars().find(|c| "/.eE".contains(*c)) {
        None => TypeId::INT,
        Some('/') => TypeId::RAT,
        Some(_) => TypeId::REAL,
    };
    Ok((value, ty))
}

impl<'s, 'a> Elaborator<'s, 'a> {
    pub(super) fn new(vocabulary: &'s mut Vocabulary, exprs: &'s mut Exprs) -> Self {
        Self { vocabulary, exprs, scope: Scope::default(), depth: 0, has_defaults: false }
    }

    /// Builds a statement whose role is not `type`.
    pub(super) fn statement(mut self, formula: &Formula<'a>) -> Result<ExprId> {
        self.has_defaults = formula.language != "thf";
        let mut unvisited = Vec::from_iter((formula.language == "cnf").then_some(&formula.body));
        while let Some(tree) = unvisited.pop() {
            if tree.shape == Shape::Leaf(Class::Variable) && self.scope.get(tree.word).is_none() {
                self.bind(tree.word, TypeId::INDIVIDUAL);
            }
            unvisited.extend(tree.parts.iter().rev());
        }
        let body = self.checked(&formula.body, TypeId::BOOL)?;
        Ok(self.exprs.bind(Op::Forall, &vec![TypeId::INDIVIDUAL; self.depth as usize], body))
    }

    fn bind(&mut self, name: &'a str, ty: TypeId) {
        self.scope.push(name.into(), Binding::Variable { depth: self.depth, ty });
        self.depth += 1;
    }

    /// A type in the words of the input.
    pub(super) fn shown(&self, ty: TypeId) -> String {
        Writer::show(self.exprs, ty, self.scope.type_variables.iter().map(|name| name.to_string()).collect())
    }

    pub(super) fn mismatch(&self, tree: &Tree, expected: &str, found: TypeId) -> Box<Fault> {
        fault(ErrorKind::Type, tree.start(), format!("expected {expected}, found {}", self.shown(found)))
    }

    pub(super) fn checked(&mut self, tree: &Tree<'a>, ty: TypeId) -> Result<ExprId> {
        let expr = self.expr(tree, Some(ty))?;
        if self.exprs.ty(expr) == ty {
            return Ok(expr);
        }
        Err(self.mismatch(tree, &format!("the type {}", self.shown(ty)), self.exprs.ty(expr)))
    }

    /// Refuses an expression that a substitution may move, if it quantifies over types.
    pub(super) fn movable(&self, tree: &Tree, expr: ExprId) -> Result<ExprId> {
        let refusal = || unsupported(tree.start(), "quantifiers over types within a term");
        if self.exprs.has_type_quantifier(expr) { Err(refusal()) } else { Ok(expr) }
    }

    /// `hint` is the type that it should have, which settles that of an overloaded operator.
    pub(super) fn expr(&mut self, tree: &Tree<'a>, hint: Option<TypeId>) -> Result<ExprId> {
        deep(|| match (tree.shape, tree.word) {
            (Shape::Infix, "&" | "|") => {
                let args =
                    tree.parts.iter().map(|part| self.checked(part, TypeId::BOOL)).collect::<Result<ExprList>>()?;
                Ok(self.exprs.connect(if tree.word == "&" { Op::And } else { Op::Or }, &args))
            }
            (Shape::Infix, ">" | "*" | "+") | (Shape::Binder, "!>" | "?*") => {
                Err(fault(ErrorKind::Type, tree.start(), "expected a term, found a type"))
            }
            (Shape::Infix, ":") => Err(fault(ErrorKind::Syntax, tree.word, "a declaration needs the role `type`")),
            (Shape::Infix, ":=" | "==") => Err(unsupported(tree.word, "definitions by `:=` or `==`")),
            (Shape::Infix, "<<") => Err(unsupported(tree.word, "subtypes")),
            (Shape::List, _) => Err(unsupported(tree.word, "tuples")),
            (Shape::Infix | Shape::Not, _) => self.operator(tree.word, &Vec::from_iter(&tree.parts), None),
            (Shape::Binder, _) => self.binder(tree, hint),
            (Shape::Leaf(_) | Shape::Apply, _) => self.application(tree, hint),
        })
    }

    /// The name of a variable that is being bound, and its type if it has one.
    pub(super) fn variable<'t>(tree: &'t Tree<'a>) -> Result<(&'a str, Option<&'t Tree<'a>>)> {
        let (name, ty) = tree.sides(":").map_or((tree, None), |(name, ty)| (name, Some(ty)));
        if name.shape == Shape::Leaf(Class::Variable) {
            return Ok((name.word, ty));
        }
        Err(fault(ErrorKind::Syntax, name.start(), "expected a variable, which starts with a capital"))
    }

    fn binder(&mut self, tree: &Tree<'a>, mut hint: Option<TypeId>) -> Result<ExprId> {
        let (body, variables) = tree.parts.split_last().expect("a binder has a body");
        let (sign, outer, depth) = (tree.word, self.scope.len(), self.depth);
        for variable in variables {
            match Self::variable(variable)? {
                (name, Some(kind)) if is_kind(kind) && matches!(sign, "!" | "?") => self.bind_type(name),
                (name, Some(kind)) if is_kind(kind) => return Err(unsupported(name, "functions of types")),
                (name, Some(ty)) => {
                    let ty = self.ty(ty)?;
                    self.bind(name, ty);
                }
                (name, None) if self.has_defaults => self.bind(name, TypeId::INDIVIDUAL),
                (name, None) => return Err(fault(ErrorKind::Type, name, format!("in `thf`, `{name}` needs a type"))),
            }
            hint = hint.and_then(|ty| self.exprs.types.as_arrow(ty)).map(|(_, range)| range);
        }
        if sign.starts_with('@') && variables.len() > 1 {
            return Err(fault(ErrorKind::Syntax, variables[1].start(), format!("`{sign}` binds one variable")));
        }
        let mut expr = if sign == "^" { self.expr(body, hint)? } else { self.checked(body, TypeId::BOOL)? };
        if !matches!(sign, "!" | "?") {
            self.movable(body, expr)?;
        }
        self.depth = depth;
        for binding in self.scope.leave(outer) {
            expr = match (binding, sign) {
                (Binding::Variable { ty, .. }, "!") => self.exprs.bind(Op::Forall, &[ty], expr),
                (Binding::Variable { ty, .. }, "?") => self.exprs.bind(Op::Exists, &[ty], expr),
                (Binding::Variable { ty, .. }, "^") => self.exprs.bind(Op::Lambda, &[ty], expr),
                (Binding::Variable { ty, .. }, _) => {
                    let predicate = self.exprs.bind(Op::Lambda, &[ty], expr);
                    self.chosen(sign, ty, predicate)
                }
                _ => self.exprs.connect(if sign == "!" { Op::ForallType } else { Op::ExistsType }, &[expr]),
            };
        }
        Ok(expr)
    }

    /// Applies the operator of choice if the sign ends in `+`, and else that of description.
    pub(super) fn chosen(&mut self, sign: &str, ty: TypeId, predicate: ExprId) -> ExprId {
        let operator = if sign.ends_with('+') { ConstantId::CHOICE } else { ConstantId::DESCRIPTION };
        let operator = self.exprs.instance(operator, &[ty]);
        self.exprs.apply(operator, &[predicate])
    }

    fn application(&mut self, tree: &Tree<'a>, hint: Option<TypeId>) -> Result<ExprId> {
        let (head, args) = tree.spine();
        let (word, mut args) = (head.word, &args[..]);
        let function = match head.shape {
            Shape::Leaf(Class::Word | Class::Variable) => match self.scope.get(&spelling(word)) {
                Some(Binding::Variable { depth, ty }) => self.exprs.bound(self.depth - 1 - depth, ty),
                Some(Binding::Local { depth, value }) => self.exprs.shift(value, self.depth - depth),
                Some(Binding::Type(_)) => {
                    return Err(fault(
                        ErrorKind::Type,
                        word,
                        format!("expected a term, found the type variable `{word}`"),
                    ));
                }
                None if head.shape == Shape::Leaf(Class::Word) => self.constant(word, &mut args, hint)?,
                None => return Err(fault(ErrorKind::Input, word, format!("the variable `{word}` is not bound"))),
            },
            Shape::Leaf(Class::Number) => {
                let (value, ty) = number(word)?;
                self.exprs.number(value, ty)
            }
            Shape::Leaf(Class::Object) => {
                let meaning = if self.vocabulary.has_free_objects { Meaning::Free } else { Meaning::Object };
                let object = self.vocabulary.constants.get(word).copied();
                let object = object.unwrap_or_else(|| self.enter(word, TypeId::INDIVIDUAL, meaning));
                self.exprs.instance(object, &[])
            }
            Shape::Leaf(_) if word == "$let" => return self.local(word, args, hint),
            Shape::Leaf(_) => return self.operator(word, args, hint),
            _ => {
                let function = self.expr(head, None)?;
                self.movable(head, function)?
            }
        };
        self.applied(function, args)
    }

    fn enter(&mut self, name: &str, ty: TypeId, meaning: Meaning) -> ConstantId {
        let constant = self.exprs.declare(Constant { name: name.into(), parameters: 0, ty, meaning });
        *self.vocabulary.constants.entry(name.into()).or_insert(constant)
    }

    /// The instance of a constant for its first arguments, which it takes away.
    pub(super) fn constant(&mut self, word: &str, args: &mut &[&Tree<'a>], hint: Option<TypeId>) -> Result<ExprId> {
        let (name, wrong) = (spelling(word), |cause: String| Err(fault(ErrorKind::Type, word, cause)));
        let constant = match self.vocabulary.constants.get(&*name) {
            Some(&constant) => constant,
            None if self.vocabulary.formers.contains_key(&*name) && !self.has_defaults => {
                return wrong(format!("expected a term, found the type `{word}`"));
            }
            None if self.has_defaults => {
                let result = hint.filter(|&ty| ty == TypeId::BOOL).unwrap_or(TypeId::INDIVIDUAL);
                let ty = self.exprs.types.arrows(&vec![TypeId::INDIVIDUAL; args.len()], result);
                self.enter(&name, ty, Meaning::Free)
            }
            None => return wrong(format!("`{word}` is not declared, as every symbol in `thf` must be")),
        };
        let count = self.exprs.constant(constant).parameters;
        let Some((types, rest)) = args.split_at_checked(count) else {
            return wrong(format!("`{word}` takes {count} types first, and has {}", args.len()));
        };
        *args = rest;
        let types = types.iter().map(|tree| self.ty(tree)).collect::<Result<TypeList>>()?;
        Ok(self.exprs.instance(constant, &types))
    }

    pub(super) fn applied(&mut self, function: ExprId, trees: &[&Tree<'a>]) -> Result<ExprId> {
        let (mut ty, mut args) = (self.exprs.ty(function), ExprList::new());
        for tree in trees {
            let Some((domain, range)) = self.exprs.types.as_arrow(ty) else {
                let cause =
                    format!("this argument is one too many: expected a function before it, found {}", self.shown(ty));
                return Err(fault(ErrorKind::Type, tree.start(), cause));
            };
            let arg = self.checked(tree, domain)?;
            args.push(self.movable(tree, arg)?);
            ty = range;
        }
        Ok(self.exprs.apply(function, &args))
    }

    /// `$let(declarations, definitions, body)`. A definition sees neither itself nor those beside it.
    fn local(&mut self, word: &str, args: &[&Tree<'a>], hint: Option<TypeId>) -> Result<ExprId> {
        let [typings, definitions, body, rest @ ..] = args else {
            return Err(fault(ErrorKind::Syntax, word, "`$let` takes declarations, definitions and a body"));
        };
        let mut declared = Vec::new();
        for typing in typings.members() {
            let (name, ty) = Self::typing(typing)?;
            declared.push((spelling(name), self.ty(ty)?));
        }
        let (outer, depth, mut locals) = (self.scope.len(), self.depth, Vec::new());
        for definition in definitions.members() {
            let wrong = |at: &Tree, cause: &str| fault(ErrorKind::Type, at.start(), cause);
            let (left, right) = definition.sides(":=").ok_or_else(|| wrong(definition, "expected `name := value`"))?;
            let (head, parameters) = left.spine();
            if head.shape == Shape::List {
                return Err(unsupported(head.word, "tuples"));
            }
            let place = declared.iter().position(|(name, _)| *name == spelling(head.word));
            let (name, ty) =
                declared.remove(place.ok_or_else(|| wrong(head, "this is not declared here, or defined twice"))?);
            let (domains, result) = self.exprs.types.split(ty, parameters.len());
            for (place, parameter) in parameters.iter().enumerate() {
                let domain = *domains.get(place).ok_or_else(|| wrong(parameter, "this argument is one too many"))?;
                if parameter.shape != Shape::Leaf(Class::Variable)
                    || parameters[..place].iter().any(|it| it.word == parameter.word)
                {
                    return Err(wrong(parameter, "expected a variable that differs from those before it"));
                }
                self.bind(parameter.word, domain);
            }
            let value = self.checked(right, result)?;
            let value = self.exprs.bind(Op::Lambda, &domains, self.movable(right, value)?);
            locals.push((name, Binding::Local { depth, value }));
            self.scope.leave(outer);
            self.depth = depth;
        }
        if let Some((name, _)) = declared.first() {
            return Err(fault(ErrorKind::Type, word, format!("this `$let` declares `{name}`, and does not define it")));
        }
        locals.into_iter().for_each(|(name, binding)| self.scope.push(name, binding));
        let expr = self.expr(body, hint.filter(|_| rest.is_empty()))?;
        self.scope.leave(outer);
        self.applied(expr, rest)
    }
}

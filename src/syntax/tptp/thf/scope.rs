//! The names that the binders around a tree have bound.

use std::borrow::Cow;

use rustc_hash::FxHashMap;

use crate::typed::{ExprId, TypeId};

/// Each `depth` is the number of binders that were open before the name was bound.
#[derive(Clone, Copy)]
pub(super) enum Binding {
    Variable {
        depth: u32,
        ty: TypeId,
    },
    Type(TypeId),
    /// By `$let`.
    Local {
        depth: u32,
        value: ExprId,
    },
}

#[derive(Default)]
pub(super) struct Scope<'a> {
    /// Innermost last, each with the place of the binding that it hides.
    entries: Vec<(Cow<'a, str>, Binding, Option<usize>)>,
    innermost: FxHashMap<Cow<'a, str>, Option<usize>>,
    /// The names of the type variables, by level.
    pub(super) type_variables: Vec<Cow<'a, str>>,
}

impl<'a> Scope<'a> {
    pub(super) fn len(&self) -> usize {
        self.entries.len()
    }

    pub(super) fn get(&self, name: &str) -> Option<Binding> {
        Some(self.entries[(*self.innermost.get(name)?)?].1)
    }

    pub(super) fn push(&mut self, name: Cow<'a, str>, binding: Binding) {
        self.type_variables.extend(matches!(binding, Binding::Type(_)).then(|| name.clone()));
        let hidden = self.innermost.insert(name.clone(), Some(self.entries.len())).flatten();
        self.entries.push((name, binding, hidden));
    }

    /// Keeps so many bindings, and returns the others, innermost first.
    pub(super) fn leave(&mut self, kept: usize) -> Vec<Binding> {
        let end = |(name, binding, hidden)| {
            self.innermost.insert(name, hidden);
            self.type_variables.pop_if(|_| matches!(binding, Binding::Type(_)));
            binding
        };
        self.entries.drain(kept..).rev().map(end).collect()
    }
}

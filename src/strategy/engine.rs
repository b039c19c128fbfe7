//! Which engine a strategy names.

use super::options::Finite;
use super::{Strategy, Technique};

/// A procedure that takes a problem from its input to an answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EngineKind {
    Instantiation,
    Saturation,
    FiniteModels,
    Arithmetic,
}

impl EngineKind {
    pub(crate) const ALL: [Self; 4] = [Self::Instantiation, Self::Saturation, Self::FiniteModels, Self::Arithmetic];

    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Instantiation => "instantiation",
            Self::Saturation => "saturation",
            Self::FiniteModels => "finite-models",
            Self::Arithmetic => "arithmetic",
        }
    }

    pub(crate) fn help(self) -> &'static str {
        match self {
            Self::Instantiation => {
                "a ground solver, and techniques that give it instances; the techniques alone name it too"
            }
            Self::Saturation => "superposition; also written `s`",
            Self::FiniteModels => "finite models by a propositional encoding; also written `u finite=flat`",
            Self::Arithmetic => "decides pure linear arithmetic, and else instantiates by `g`; also written `g`",
        }
    }

    /// The one technique and the value of `finite` that say the same as its name.
    pub(super) fn in_techniques(self) -> Option<(Technique, Finite)> {
        match self {
            Self::Instantiation => None,
            Self::Saturation => Some((Technique::Saturate, Finite::Off)),
            Self::FiniteModels => Some((Technique::Enumerate, Finite::Flat)),
            Self::Arithmetic => Some((Technique::Cegqi, Finite::Off)),
        }
    }
}

impl Strategy {
    /// Its engine. Whichever that is, a strategy with `g` hands pure arithmetic to the arithmetic engine.
    pub(crate) fn engine(&self) -> EngineKind {
        match (self.options.engine.finite, &self.composition.concat()[..]) {
            (Finite::Flat, _) => EngineKind::FiniteModels,
            (Finite::Off, [Technique::Saturate]) if self.options.instantiation.ackermann == 0 => EngineKind::Saturation,
            (Finite::Off, [Technique::Cegqi]) => EngineKind::Arithmetic,
            _ => EngineKind::Instantiation,
        }
    }
}

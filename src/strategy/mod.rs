//! The table of options, the strategy language and strategy files.

mod engine;
pub(crate) mod file;
mod mutate;
pub(crate) mod options;
mod spec;
mod value;

pub(crate) use engine::EngineKind;
pub(crate) use options::Options;
pub(crate) use spec::{Strategy, Technique};
pub(crate) use value::OptionInfo;

//! The table of options, the strategy language, strategy files and outside commands.

mod command;
mod engine;
pub(crate) mod file;
mod mutate;
pub(crate) mod options;
mod spec;
mod value;

pub(crate) use command::{Command, as_operand};
pub(crate) use engine::EngineKind;
pub(crate) use options::Options;
pub(crate) use spec::{Strategy, Technique};
pub(crate) use value::OptionInfo;

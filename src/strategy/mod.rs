//! The table of options, the strategy language and strategy files.

pub(crate) mod file;
mod mutate;
pub(crate) mod options;
mod spec;
mod value;

pub(crate) use options::Options;
pub(crate) use spec::{Strategy, Technique};
pub(crate) use value::OptionInfo;

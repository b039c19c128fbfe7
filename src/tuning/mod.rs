//! Running many problems, here or on a cluster; result tables; building and tuning schedules; training weights; reports.

pub(crate) mod bench;
pub(crate) mod build;
pub(crate) mod held_out;
mod output;
pub(crate) mod report;
pub(crate) mod simulate;
pub(crate) mod table;
pub(crate) mod train;
pub(crate) mod tune;
mod versions;

pub(crate) use output::{printable, save, tell, warn};

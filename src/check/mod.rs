//! Checks certificates against the problem as it was read. Nothing here searches, and nothing here
//! calls the simplifier, preprocessing or a solver.

pub(crate) mod proof;

pub(crate) use proof::proof;

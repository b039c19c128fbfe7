//! The TPTP reader.

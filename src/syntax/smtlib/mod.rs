//! The SMT-LIB reader.

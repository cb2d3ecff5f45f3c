//! A Ruby type analyzer that finds real bugs in unannotated code.

fn main() {}

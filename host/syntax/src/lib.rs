//! Ruby source, parsed by Prism and lowered into a compact tree.

mod tree;

pub use tree::*;

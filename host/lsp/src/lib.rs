//! The language server of rbkind.

//! The registry of type constructors in rbkind, its payload grammar and reducer.

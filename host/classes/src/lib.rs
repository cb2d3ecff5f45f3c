//! Ruby declarations and RBS merged into rbkind's frozen environment.

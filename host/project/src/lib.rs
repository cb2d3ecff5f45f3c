//! Configuration, discovery and the checking pipeline of rbkind.

//! Flow typing, dispatch and the rules of rbkind.

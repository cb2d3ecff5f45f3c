//! RBS loaded into rbkind's class tables.

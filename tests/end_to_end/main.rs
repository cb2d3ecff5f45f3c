//! Tests of the binary that Markdown cases cannot express: bytes, processes and other programs.

mod activesupport;
mod calls;
mod child;
mod commands;
mod core_signatures;
mod dependencies;
mod editor;
mod formats;
mod gem_sources;
mod generated;
mod git;
mod graphql;
mod input;
mod large_bodies;
mod large_signatures;
mod limits;
mod plugin_interface;
mod plugins;
mod protocol;
mod rails;
mod released;
mod saved_results;
mod support;
mod system;
mod type_examples;
mod watch;

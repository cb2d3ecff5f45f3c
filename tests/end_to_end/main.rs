//! Tests of the binary that Markdown cases cannot express: bytes, processes and other programs.

mod activesupport;
mod commands;
mod dependencies;
mod editor;
mod formats;
mod generated;
mod input;
mod support;
mod type_examples;
mod watch;

//! `check --watch`.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::{Command, Stdio};
use std::sync::mpsc::channel;

use crate::child::{DEADLINE, Running};
use crate::support::{BINARY, Project};

/// The running command, and a function that waits for a line of its standard error.
fn watch(command: &mut Command) -> (Running, impl Fn(&str) + use<>) {
    let mut watcher = Running::start(command.stdout(Stdio::null()));
    let (sender, lines) = channel();
    let stderr = BufReader::new(watcher.0.stderr.take().expect("a pipe"));
    std::thread::spawn(move || {
        stderr.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
    });
    (watcher, move |text: &str| while !lines.recv_timeout(DEADLINE).expect(text).contains(text) {})
}

#[test]
fn each_kind_of_change_is_checked_again_until_an_interrupt() {
    let project = Project::new(&[("a.rb", "Shop.name_of(1).each_pair if defined?(Shop)\n")]);
    let (watcher, expect) = watch(&mut project.interruptible(&["check", "--watch"]));

    expect("No problems in 1 file");
    project.write("sig/shop.rbs", "module Shop\n  def self.name_of: (Integer) -> String\nend\n");
    expect("1 error in 1 file");
    project.write("lib/deep/b.rb", "1.abz\n");
    expect("2 errors in 2 files");
    project.write("rbkind.toml", "disabel = ['call']");
    expect("did you mean `disable`");
    project.write("rbkind.toml", "disable = ['call']");
    expect("No problems in 2 files");
    project.write("rbkind.toml", "[[plugins]]\nname = 'graphql'");
    expect("2 errors in 2 files");
    // No plugin has read these files, but one has searched for their kind.
    project.write("lib/schema.graphql", "type Query { size: Int }");
    project.write("lib/size.graphql", "{ size(of: 1) }");
    expect("2 errors, 1 warning");

    watcher.interrupt();
    assert_eq!(watcher.finish().status.signal(), Some(2));
}

#[test]
fn a_path_gem_outside_the_project_is_watched() {
    let jar = |methods: &str| format!("module Pantry\n  class Jar\n    {methods}\n  end\nend\n");
    let project = Project::new(&[
        ("app/Gemfile", "gem 'pantry', path: '../pantry'"),
        ("app/a.rb", "Pantry::Jar.new.wipe\nPantry::Jar.new.seal\n"),
        ("pantry/pantry.gemspec", "Gem::Specification.new { |it| it.name = 'pantry' }"),
        ("pantry/lib/pantry/jar.rb", &jar("")),
    ]);
    let mut command = project.command(BINARY, &["check", "--watch"]);
    let (_watcher, expect) = watch(command.current_dir(project.path("app")));

    expect("2 errors in 1 file");
    project.write("pantry/lib/pantry/jar.rb", jar("def wipe = 1"));
    expect("1 error in 1 file");
    project.write("pantry/lib/pantry/jar/lid.rb", jar("def seal = 1"));
    expect("No problems in 1 file");
    project.write("pantry/lib/pantry/jar/lid.rb", jar(""));
    expect("1 error in 1 file");
}

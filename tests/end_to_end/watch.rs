//! `check --watch`.
#![cfg(unix)]

use std::io::{BufRead, BufReader};
use std::os::unix::process::ExitStatusExt;
use std::process::Stdio;
use std::sync::mpsc::channel;

use crate::child::{DEADLINE, Running};
use crate::support::Project;

#[test]
fn each_kind_of_change_is_checked_again_until_an_interrupt() {
    let project = Project::new(&[("a.rb", "Shop.name_of(1).each_pair if defined?(Shop)\n")]);
    let mut command = project.interruptible(&["check", "--watch"]);
    let mut watcher = Running::start(command.stdout(Stdio::null()));
    let (sender, lines) = channel();
    let stderr = BufReader::new(watcher.0.stderr.take().unwrap());
    std::thread::spawn(move || {
        stderr.lines().map_while(Result::ok).try_for_each(|it| sender.send(it))
    });
    let expect = |text: &str| {
        while !lines.recv_timeout(DEADLINE).expect(text).contains(text) {}
    };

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

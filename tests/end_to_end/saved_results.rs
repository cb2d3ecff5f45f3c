//! A run reuses the last one's results only if every input is the same.

use std::fs;
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use crate::support::{BINARY, Project, run};

const JAR: &str = "home/gems/pantry-1.0.0/lib/pantry.rb";
const LOCK: &str = "GEM\n  specs:\n    pantry (1.0.0)\n    rails (7.2.0)\n";
const SCHEMA: &str = "ActiveRecord::Schema.define do\n  create_table :books do |t|\n    t.string :title\n  end\nend\n";
const PLUGIN: &str = "[plugin]\nid = 'units'\nversion = '0.1.0'\napi = '^0.2'\n\n\
    [[return_overrides]]\nreceiver = 'Integer'\nmethods = ['abs']\ntype = 'String'\n";
const USES: &str = "class Book < ActiveRecord::Base; end
class BooksController < ActionController::Base; end
dump_type(Shop.size)
dump_type(Till.total)
dump_type(Pantry.stock)
dump_type(Book.new.title)
dump_type(rand(3).abs)
";

fn project() -> Project {
    Project::new(&[
        ("app/rbkind.toml", "[[plugins]]\npath = 'units'\n"),
        ("app/Gemfile.lock", LOCK),
        ("app/uses.rb", USES),
        ("app/shop.rb", "class Shop\n  def self.size = 1\nend\n"),
        ("app/sig/till.rbs", "class Till\n  def self.total: () -> Symbol\nend\n"),
        ("app/db/schema.rb", SCHEMA),
        ("app/app/views/books/show.html.erb", "<% dump_type(1) %>\n"),
        ("app/units/plugin.toml", PLUGIN),
        (JAR, "module Pantry\n  def self.stock = 1\nend\n"),
    ])
}

fn check(project: &Project, flags: &[&str]) -> String {
    let mut command = project.command(BINARY, &["check", "--format", "json"]);
    command.args(flags).current_dir(project.path("app")).env("GEM_HOME", project.path("home"));
    run(command.env("RBKIND_CACHE_DIR", project.path("cache"))).stdout
}

fn entry(project: &Project) -> PathBuf {
    let mut entries = fs::read_dir(project.path("cache/results")).expect("saved results");
    entries.next().expect("one entry").expect("a readable cache").path()
}

#[test]
fn a_second_run_reads_what_the_first_saved() {
    let project = project();
    let first = check(&project, &[]);
    let inode = || entry(&project).metadata().unwrap().ino();
    let saved = inode();
    assert_eq!(check(&project, &[]), first);
    assert_eq!(inode(), saved, "it was written again");
    assert_eq!(check(&project, &["--no-cache"]), first);
}

#[test]
fn a_change_to_any_input_shows_though_the_files_time_is_the_same() {
    let project = project();
    let changes = [
        ("app/shop.rb", "= 1", "= 2"),
        ("app/sig/till.rbs", "Symbol", "String"),
        (JAR, "= 1", "= 2"),
        ("app/db/schema.rb", "t.string", "t.float "),
        ("app/app/views/books/show.html.erb", "(1)", "(2)"),
        ("app/units/plugin.toml", "'String'", "'Symbol'"),
        ("app/Gemfile.lock", "pantry", "larder"),
        ("app/rbkind.toml", "[[plugins]]\npath = 'units'", ""),
    ];
    let mut before = check(&project, &[]);
    for (file, old, new) in changes {
        let path = project.path(file);
        let modified = path.metadata().unwrap().modified().unwrap();
        fs::write(&path, fs::read_to_string(&path).unwrap().replace(old, new)).unwrap();
        fs::File::open(&path).unwrap().set_modified(modified).unwrap();
        let after = check(&project, &[]);
        assert_ne!(after, before, "{file}");
        assert_eq!(after, check(&project, &["--no-cache"]), "{file}");
        before = after;
    }
}

#[test]
fn other_targets_and_flags_get_their_own_findings() {
    let project = project();
    for flags in [&[][..], &["shop.rb"], &["uses.rb"], &["--profile", "strict"], &[]] {
        assert_eq!(check(&project, flags), check(&project, &[flags, &["--no-cache"]].concat()));
    }
}

#[test]
fn a_damaged_entry_changes_nothing() {
    let project = project();
    let first = check(&project, &[]);
    let intact = fs::read(entry(&project)).unwrap();
    let mut flipped = intact.clone();
    flipped[intact.len() - 5] ^= 1;
    for damaged in [Vec::new(), intact[..intact.len() / 2].to_vec(), flipped] {
        fs::write(entry(&project), damaged).unwrap();
        assert_eq!(check(&project, &[]), first);
        assert_eq!(fs::read(entry(&project)).unwrap(), intact);
    }
}

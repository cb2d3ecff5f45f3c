//! Gems that are read as source: their cache, and their files that cannot be read.

use std::fs;
use std::path::PathBuf;
use std::process::Command;

use crate::support::{BINARY, Project, run};

const JAR: &str = "home/gems/pantry-1.0.0/lib/pantry/jar.rb";
const MISTAKE: [&str; 1] = ["a.rb:2:17 error call.undefined-method"];

/// With the project in `app/`, its gem in `home/` and the cache in `cache/`.
fn project() -> Project {
    Project::new(&[
        ("app/Gemfile.lock", "GEM\n  specs:\n    pantry (1.0.0)\n"),
        ("app/a.rb", "Pantry::Jar.new.wipe\nPantry::Jar.new.shut\n"),
        ("home/gems/pantry-1.0.0/lib/pantry.rb", "module Pantry\nend\n"),
        (JAR, "module Pantry\n  class Jar\n    def wipe = 1\n  end\nend\n"),
    ])
}

fn check(project: &Project) -> Command {
    // With saved results, no tree would be read.
    fs::remove_dir_all(project.path("cache/results")).ok();
    let mut command = project.command(BINARY, &["check"]);
    command.current_dir(project.path("app")).env("GEM_HOME", project.path("home"));
    command.env("RBKIND_CACHE_DIR", project.path("cache"));
    command
}

fn findings(project: &Project) -> Vec<String> {
    run(&mut check(project)).findings()
}

/// Without the small entries that only point to them.
fn archives(project: &Project) -> Vec<PathBuf> {
    let entries = fs::read_dir(project.path("cache/gems"))
        .expect("a readable cache")
        .map(|it| it.expect("a readable cache").path());
    let mut archives: Vec<_> =
        entries.filter(|it| it.metadata().expect("a readable cache").len() > 16).collect();
    archives.sort();
    archives
}

#[test]
fn a_damaged_cache_changes_nothing_and_is_rebuilt() {
    let project = project();
    assert_eq!(run(check(&project).arg("--no-cache")).findings(), MISTAKE);
    assert!(!project.path("cache/gems").exists());
    assert_eq!(findings(&project), MISTAKE);
    let [archive] = &archives(&project)[..] else { panic!("one gem has one archive") };
    let intact = fs::read(archive).unwrap();

    let flipped = |at: usize| {
        let mut bytes = intact.clone();
        bytes[at] ^= 0x55;
        bytes
    };
    let cut = intact[..intact.len() / 2].to_vec();
    for damaged in [Vec::new(), cut, flipped(7), flipped(20), flipped(intact.len() - 9)] {
        fs::write(archive, damaged).unwrap();
        assert_eq!([findings(&project), findings(&project)], [MISTAKE; 2]);
        assert_eq!(fs::read(archive).unwrap(), intact);
    }
}

#[test]
fn an_edited_gem_is_read_again_though_its_size_and_time_are_the_same() {
    let project = project();
    assert_eq!(findings(&project), MISTAKE);
    let path = project.path(JAR);
    let modified = path.metadata().unwrap().modified().unwrap();
    project.write(JAR, fs::read_to_string(&path).unwrap().replace("wipe", "shut"));
    fs::File::options().write(true).open(&path).unwrap().set_modified(modified).unwrap();
    assert_eq!(findings(&project), ["a.rb:1:17 error call.undefined-method"]);
}

#[test]
fn projects_share_the_archive_of_a_gem_wherever_it_is_installed() {
    let (first, second) = (project(), project());
    assert_eq!(findings(&first), MISTAKE);
    let before = archives(&first);
    let shared = run(check(&second).env("RBKIND_CACHE_DIR", first.path("cache")));
    assert_eq!(shared.findings(), MISTAKE);
    assert_eq!(archives(&first), before);
}

#[test]
fn runs_that_fill_the_cache_at_once_agree() {
    let project = project();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(findings(&project), MISTAKE));
        }
    });
    assert_eq!(archives(&project).len(), 1);
}

#[test]
fn a_file_that_cannot_be_read_silently_opens_what_it_may_define() {
    let project = project();
    let lib = "home/gems/pantry-1.0.0/lib";
    let huge = format!("class Crate\n  def nail = 1\nend\n{}", "# padding\n".repeat(2 << 20));
    project.write(format!("{lib}/pantry/tables.rb"), huge);
    project.write(format!("{lib}/pantry/tin.rb"), b"\xff\xfec\0l\0a\0s\0s\0");
    #[cfg(unix)]
    for (target, link) in [("nowhere", "sack.rb"), ("..", "loop")] {
        std::os::unix::fs::symlink(target, project.path(&format!("{lib}/pantry/{link}"))).unwrap();
    }
    project.write("app/b.rb", "Crate.new.nail\nPantry::Tin.new.dent\nPantry::Sack.new.tie\n");
    let report = run(&mut check(&project));
    assert_eq!(report.findings(), MISTAKE);
    assert!(!report.stderr.contains("pantry"), "{}", report.stderr);
}

#[test]
fn a_compiled_extension_may_give_core_classes_the_names_that_it_holds() {
    let project = project();
    project.write("home/gems/pantry-1.0.0/lib/stemmer.so", b"\x7fELF\0stemmed\0each\0Stemmer\0");
    project.write("app/a.rb", "'a'.stemmed\n'a'.each\nStemmer.new\n");
    assert_eq!(findings(&project), ["a.rb:2:5 error call.undefined-method"]);
}

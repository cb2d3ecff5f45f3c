//! Which files are checked, held against git itself.

use crate::support::{BINARY, Project, TYPO, run};

const IGNORE_FILES: [(&str, &str); 4] = [
    (".gitignore", "build/\n*_gen.rb\n/top.rb\n!build/back.rb\n"),
    ("lib/.gitignore", "!kept_gen.rb\n"),
    (".git/info/exclude", "scratch.rb\n"),
    (".home/.config/git/ignore", "mine.rb\n"),
];
const TRACKED: [&str; 4] = ["a_gen.rb", "build/deep/tracked.rb", "lib/plain.rb", "top.rb"];
const UNTRACKED: [&str; 9] = [
    "b_gen.rb",
    "build/back.rb",
    "build/deep/other.rb",
    "lib/kept_gen.rb",
    "lib/mine.rb",
    "lib/other_gen.rb",
    "lib/top.rb",
    "new.rb",
    "scratch.rb",
];

#[test]
fn the_files_are_those_that_git_lists_for_every_kind_of_index() {
    let variants = [
        ("init", "status"),
        ("init", "update-index --index-version 4"),
        ("init", "update-index --skip-worktree a_gen.rb"),
        ("init", "update-index --split-index"),
        ("init --object-format=sha256", "status"),
    ];
    for (init, change) in variants {
        let project = Project::new(&[]);
        let output = |program, folder, arguments: &str| {
            let mut command = project.command(program, &Vec::from_iter(arguments.split(' ')));
            command.current_dir(project.path(folder)).env("HOME", project.path(".home"));
            run(command.env_remove("XDG_CONFIG_HOME"))
        };
        let git = |arguments: &str| assert_eq!(output("git", "", arguments).code, 0, "{arguments}");
        git(init);
        IGNORE_FILES.iter().for_each(|(name, text)| project.write(name, text));
        TRACKED.iter().chain(&UNTRACKED).for_each(|name| project.write(name, TYPO));
        git(&format!("add --force {}", TRACKED.join(" ")));
        git(change);

        for (folder, count) in [("", 7), ("lib", 3)] {
            let listed =
                output("git", folder, "ls-files --cached --others --exclude-standard *.rb");
            let mut expected = Vec::from_iter(listed.stdout.lines());
            expected.sort_unstable();
            let report = output(BINARY, folder, "check --no-cache").stdout;
            let checked = Vec::from_iter(report.lines().filter_map(|it| it.split(':').next()));
            assert_eq!((checked, count), (expected.clone(), expected.len()), "{init}, {change}");
        }
    }
}

//! Files as people save them.

use crate::support::{BINARY, Project, TYPO, run};

#[test]
fn every_way_of_saving_gives_the_same_finding() {
    let forms: [&[u8]; 7] = [
        b"# plain\n'\xc3\xa9'.upcaze\n",
        b"\xef\xbb\xbf# mark\n'\xc3\xa9'.upcaze\n",
        b"# windows\r\n'\xc3\xa9'.upcaze\r\n",
        b"# no newline\n'\xc3\xa9'.upcaze",
        b"# encoding: ISO-8859-1\n'\xe9'.upcaze\n",
        b"# -*- coding: Shift_JIS -*-\n'\x95\x5c'.upcaze\n",
        b"# stray \xff\n'\xc3\xa9'.upcaze\n__END__\n\xff\x00 def",
    ];
    let project = Project::new(&[]);
    forms.iter().enumerate().for_each(|(index, it)| project.write(format!("{index} 名.rb"), it));
    let expected = (0..forms.len()).map(|it| format!("{it} 名.rb:2:5 error call.undefined-method"));
    assert_eq!(project.rbkind("check").findings(), Vec::from_iter(expected));
}

#[test]
fn configuration_and_signatures_may_have_a_mark_and_crlf() {
    let project = Project::new(&[
        ("sig/a.rbs", "\u{feff}module A\r\n  def self.a: () -> String\r\nend\r\n"),
        ("a.rb", "A.a.upcaze\n"),
        (".rigor.yml", "\u{feff}severity_overrides:\r\n  call: info\r\n"),
    ]);
    assert_eq!(project.rbkind("check").findings(), ["a.rb:1:5 info call.undefined-method"]);
    project.write("rbkind.toml", "\u{feff}[severity_overrides]\r\ncall = 'warning'\r\n");
    assert_eq!(project.rbkind("check").findings(), ["a.rb:1:5 warning call.undefined-method"]);
}

#[test]
fn a_file_that_is_not_source_costs_only_itself() {
    let project = Project::new(&[("ok.rb", TYPO)]);
    project.write("huge.rb", "#".repeat((16 << 20) + 1));
    project.write("junk.rb", Vec::from_iter((0..4096u32).map(|it| (it * it / 7 + 200) as u8)));
    project.write("wide.rb", b"\xff\xfe1\0");
    let report = project.rbkind("check");
    let lines = Vec::from_iter(report.stdout.lines());
    for (line, cause) in lines.iter().zip(["16 MiB", "binary data", "upcaze", "UTF-16"]) {
        assert!(line.contains(cause), "{report:?}");
    }
    assert_eq!((lines.len(), report.code), (4, 1));
}

#[test]
fn lines_that_end_in_cr_alone_are_named_as_the_cause() {
    let project = Project::new(&[
        ("a.rb", "# Ruby reads all this as one comment\rraise\r"),
        ("b.rb", "1\r2\r"),
        ("sig/c.rbs", "# So does RBS\rclass C\rend\r"),
    ]);
    assert_eq!(project.ruby("load './a.rb'; print 'ran'"), "ran");
    let report = project.rbkind("check");
    let expected = [
        "a.rb:1:1 error syntax.error",
        "b.rb:1:1 error syntax.error",
        "sig/c.rbs:1:1 error rbs.syntax-error",
    ];
    assert_eq!(report.findings(), expected);
    assert_eq!(report.stdout.matches("CR alone").count(), 3);
}

#[test]
fn an_extension_may_be_in_upper_case() {
    let project = Project::new(&[
        ("A.RB", "A.a.upcaze\n"),
        ("sig/A.RBS", "module A\n  def self.a: () -> String\nend\n"),
        ("OTHER.YML", "severity_overrides: { call: info }"),
    ]);
    for arguments in ["check", "check A.RB", "check A.RB sig/A.RBS"] {
        assert_eq!(project.rbkind(arguments).findings(), ["A.RB:1:5 error call.undefined-method"]);
    }
    let configured = project.rbkind("check --config OTHER.YML");
    assert_eq!(configured.findings(), ["A.RB:1:5 info call.undefined-method"]);
}

#[test]
fn a_command_without_findings_says_which_file_it_could_not_read() {
    let project = Project::new(&[("ok.rb", TYPO)]);
    project.write("wide.rb", b"\xff\xfe1\0");
    project.write("Gemfile.lock", b"\xff\xfeG\0");
    for arguments in ["coverage", "sig-gen", "annotate wide.rb", "type-of wide.rb:1:1"] {
        let said = project.rbkind(arguments).stderr;
        for file in ["wide.rb", "Gemfile.lock"] {
            assert!(said.lines().any(|it| it.contains(file) && it.contains("UTF-16")), "{said}");
        }
    }
}

#[test]
fn output_is_the_same_for_any_workers_and_cache() {
    let project = Project::new(&[("uses.rb", "require 'yaml'\n1.to_yaml.upcaze\n")]);
    for index in 0..40 {
        let next = (index + 1) % 40;
        let class = format!(
            "class C{index}\n  def a(n) = n.zero? ? {index} : C{next}.new.a(n - 1)\n  def b = :b\nend\n\
             dump_type(C{index}.new.a(3))\nC{next}.new.b.lenght\n"
        );
        project.write(format!("c{index}.rb"), class);
    }
    let cache = Project::new(&[]);
    let check = |arguments: &[&str]| {
        let mut command = project.command(BINARY, &[&["check"], arguments].concat());
        run(command.env("RBKIND_CACHE_DIR", cache.path("")))
    };
    let cold = check(&["--workers", "1"]);
    assert!(cold.findings().len() >= 80);
    assert_eq!(check(&[]), cold);
    std::fs::remove_dir_all(cache.path("results")).unwrap();
    assert_eq!(check(&["--workers", "2"]), cold);
    assert_eq!(check(&["--workers", "8", "--no-cache"]), cold);
    assert_eq!(check(&["--workers", "100000"]), cold);
}

#[test]
fn a_folder_in_which_hardly_a_file_parses_holds_samples() {
    let project = Project::new(&[("lib/broken.rb", "def\n"), ("inputs/fine.rb", "1\n")]);
    let add = |index| project.write(format!("inputs/{index}/case.rb"), "def a: () -> void\n");
    let reported = || {
        let findings = project.rbkind("check").findings();
        ["inputs/", "lib/"].map(|folder| findings.iter().any(|it| it.starts_with(folder)))
    };
    (0..19).for_each(add);
    assert_eq!(reported(), [true, true]);
    add(19);
    assert_eq!(reported(), [false, true]);
}

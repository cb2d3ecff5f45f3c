//! Files as people save them, and files that are far beyond real use.

use std::io::Read;
use std::process::Stdio;

use crate::support::{BINARY, Project, run};

const TYPO: &str = "'a'.upcaze\n";
const FOUND: &str = "ok.rb:1:5 error call.undefined-method";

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

#[cfg(target_os = "linux")]
#[test]
fn special_files_and_odd_names_do_no_harm() {
    use std::os::unix::ffi::OsStrExt;

    let project = Project::new(&[("ok.rb", TYPO)]);
    project.write(std::ffi::OsStr::from_bytes(b"\xff.rb"), TYPO);
    std::os::unix::fs::symlink(".", project.path("loop")).unwrap();
    assert_eq!(run(&mut project.command("mkfifo", &["pipe.rb"])).code, 0);
    assert_eq!(project.rbkind("check").findings(), [FOUND, &FOUND.replace("ok", "\u{fffd}")]);
    assert!(project.rbkind("check pipe.rb").stdout.contains("not a regular file"));
}

#[test]
fn nesting_beyond_the_limits_is_one_finding_a_file() {
    let nested = |open: &str| format!("{}1{}", open.repeat(100_000), "]".repeat(100_000));
    let project = Project::new(&[
        ("ok.rb", TYPO),
        ("deep.rb", &nested("[")),
        ("sum.rb", &format!("1{}", " + 1".repeat(200_000))),
        ("chain.rb", &format!("a{}", ".b".repeat(200_000))),
        ("sig/deep.rbs", &format!("type t = {}", nested("Array["))),
    ]);
    let findings = project.rbkind("check").findings();
    let files = Vec::from_iter(findings.iter().filter_map(|it| it.split(':').next()));
    assert_eq!(files, ["chain.rb", "deep.rb", "ok.rb", "sig/deep.rbs", "sum.rb"]);

    for (name, prefix) in [(".rigor.yml", "paths: "), ("rbkind.toml", "paths = ")] {
        project.write(name, format!("{prefix}{}", nested("[")));
        let refusal = project.rbkind("check");
        assert_eq!(refusal.code, 64);
        assert!(refusal.stderr.contains(&format!("{name}:1:")) && refusal.stderr.len() < 300);
    }
}

#[test]
fn very_long_code_is_still_checked() {
    let each =
        |count: usize, line: &dyn Fn(usize) -> String| String::from_iter((0..count).map(line));
    let project = Project::new(&[
        ("array.rb", &format!("[{}].lenght", each(100_000, &|it| format!("{it},")))),
        ("hash.rb", &format!("{{{}}}.lenght", each(100_000, &|it| format!("k{it}: {it},")))),
        (
            "ifs.rb",
            &format!("x = 0\n{}x.abz", each(2000, &|it| format!("x = {it} if rand > 0.5\n"))),
        ),
        ("union.rb", "Wide.any.lenght"),
        (
            "sig/wide.rbs",
            &format!(
                "module Wide\n def self.any: () -> (:s{})\nend",
                each(5000, &|it| format!("| :s{it}"))
            ),
        ),
        (
            "methods.rb",
            &format!(
                "class Chain\n{}def m10000 = 1\nend\nChain.new.m0\nChain.new.m9999.abz",
                each(10_000, &|it| format!("def m{it} = m{}\n", it + 1))
            ),
        ),
    ]);
    let findings = project.rbkind("check").findings();
    let files = Vec::from_iter(findings.iter().filter_map(|it| it.split(':').next()));
    assert_eq!(files, ["array.rb", "hash.rb", "ifs.rb", "methods.rb", "union.rb"]);
}

#[test]
fn a_closed_pipe_is_quiet() {
    let project = Project::new(&[("a.rb", &TYPO.repeat(3000))]);
    let mut command = project.command(BINARY, &["check", "--format", "json"]);
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), &output.stderr[..]), (Some(1), &[][..]));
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
    assert_eq!(check(&["--workers", "2"]), cold);
    assert_eq!(check(&["--workers", "8", "--no-cache"]), cold);
}

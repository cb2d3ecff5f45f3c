//! Types through calls: held against Ruby, and bounded on programs of any shape.

use crate::support::{BINARY, Project, Run, repository, run};

fn trace(project: &Project) -> Run {
    let script = repository().join("scripts/trace-types");
    let script = script.to_str().expect("a path in UTF-8");
    run(project.command("ruby", &[script, ".", "ruby", "main.rb"]).env("RBKIND", BINARY))
}

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

#[test]
fn a_run_contradicts_no_verified_type() {
    let traced = trace(&Project::new(&[("main.rb", include_str!("traced_program.rb"))]));
    assert_eq!(traced.code, 0, "{}{}", traced.stdout, traced.stderr);
    let counts: Vec<usize> = traced.stdout.split(' ').filter_map(|it| it.parse().ok()).collect();
    let [methods, parameters, calls, 0] = counts[..] else { panic!("{}", traced.stdout) };
    assert!(methods >= 10 && parameters >= 5 && calls >= 15, "{}", traced.stdout);
}

#[test]
fn the_trace_notices_a_caller_that_was_out_of_sight() {
    let main = "class Till\n  def open = add(1)\n\n  private\n\n  def add(cents) = cents\nend\n\
                Till.new.open\nload 'plugin.txt'\n";
    let project = Project::new(&[("main.rb", main), ("plugin.txt", "Till.new.send(:add, 'a')")]);
    let traced = trace(&project);
    assert_eq!(traced.code, 1);
    let contradiction = "main.rb:6: add(cents): verified as Integer, but is String";
    assert_eq!(traced.stdout.lines().next(), Some(contradiction), "{}", traced.stderr);
}

#[test]
fn a_very_deep_chain_of_private_methods_ends() {
    let chain = lines(10_000, |it| format!("def step{it}(value) = step{}(value)", it + 1));
    let code = format!(
        "class Chain\ndef run = step0(1)\nprivate\n{chain}def step10000(value) = value.upcase\nend"
    );
    let report = Project::new(&[("a.rb", &code)]).rbkind("check --format json").json();
    assert_eq!(
        (&report["error_count"], &report["diagnostics"][0]["line"]),
        (&1.into(), &10_004.into())
    );
}

#[test]
fn a_method_with_very_many_callers_is_no_longer_typed_by_each() {
    let classes = lines(10_000, |it| format!("class C{it}; def go = relay(self); end"));
    let body = "value.inspect\n".repeat(50);
    let code = format!(
        "def relay(value)\n{body}value\nend\n{classes}assert_type('untyped', relay(1))\n\
         def echo(value) = value\nassert_type('Integer', echo(1))"
    );
    assert_eq!(Project::new(&[("a.rb", &code)]).rbkind("check").code, 0);
}

#[test]
fn recursion_that_grows_its_argument_ends() {
    let code = "class Nest\ndef initialize(inner) = @next = Nest.new([inner]).next\n\
                attr_reader :next\ndef run = wrap(1)\nprivate\n\
                def wrap(value) = rand > 0.5 ? value : [wrap([value]), wrap({ a: value })]\nend\n\
                assert_type('untyped', Nest.new(1).next)\nNest.new(1).run.inspect";
    assert_eq!(Project::new(&[("a.rb", code)]).rbkind("check").code, 0);
}

#[test]
fn types_are_the_same_for_any_number_of_workers() {
    const FILES: usize = 24;
    let project = Project::new(&[]);
    for index in 0..FILES {
        let (next, far) = ((index + 1) % FILES, (index * 7 + 3) % FILES);
        let code = format!(
            "class Ring\ndef enter{index} = turn{index}({index}.0, :a)\nprivate\n\
             def turn{index}(a, b) = rand > 0.5 ? pair{far}(a, b) : turn{next}(b, a)\n\
             def pair{index}(a, b) = [a, b, leaf{next}({index})]\ndef leaf{index}(c) = c\nend"
        );
        project.write(format!("lib/{index}.rb"), code);
    }
    let listing =
        |workers| project.rbkind(&format!("coverage --methods --workers {workers}")).stdout;
    let alone = listing(1);
    assert!(alone.contains("leaf3(Integer c)"), "{alone}");
    assert_eq!([listing(3), listing(8)], [alone.clone(), alone]);
}

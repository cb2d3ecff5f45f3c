//! Bodies whose types, locals or rounds would grow without bound.

use crate::support::Project;

fn lines(count: usize, line: impl Fn(usize) -> String) -> String {
    (0..count).map(|index| line(index) + "\n").collect()
}

/// The types that the `dump_type` calls of `code` report, which must be its only findings.
fn dumped(signatures: &str, code: &str) -> Vec<String> {
    let report = Project::new(&[("sig/a.rbs", signatures), ("a.rb", code)]).rbkind("check");
    let ty = |line: &str| Some(line.split_once("info: ")?.1.strip_suffix(" [dump.type]")?.into());
    report.stdout.lines().map(|line| ty(line).unwrap_or_else(|| line.to_owned())).collect()
}

#[test]
fn among_many_locals_the_longest_used_are_kept_and_none_becomes_nil() {
    let writes = lines(1000, |it| format!("x{it} = {it} if rand > 0.5"));
    let reads = lines(1000, |it| format!("x{it}.abs if x{it}"));
    let code = format!("kept = 1\nlost = 1\n{writes}dump_type(lost += 1)\n{reads}dump_type(kept)");
    assert_eq!(dumped("", &code), ["Dynamic[top]", "1"]);
}

#[test]
fn a_shape_stops_growing() {
    let stores = lines(1000, |it| format!("h[:k{it}] = {it}"));
    let code = format!("h = {{}}\n{stores}dump_type(h)");
    assert_eq!(dumped("", &code), ["Hash[Dynamic[top], Dynamic[top]]"]);
}

#[test]
fn a_deep_pattern_over_a_recursive_union_ends() {
    let signatures = "type t = [t] | Array[t] | Array[t | Integer] | Integer\n\
                      module Tree\n def self.any: () -> t\nend";
    let code = format!("Tree.any in {}a{}\ndump_type(1 + 1)", "[".repeat(40), "]".repeat(40));
    assert_eq!(dumped(signatures, &code), ["2"]);
}

#[test]
fn nested_loops_past_the_budget_are_still_checked_once() {
    let opened = lines(40, |it| format!("x{it} = 0\nwhile rand > 0.5\nx{it} = [x{it}]"));
    let code = format!("{opened}dump_type(1 + 1)\nx0.size\n{}", "end\n".repeat(40));
    assert_eq!(dumped("", &code), ["2"]);
}

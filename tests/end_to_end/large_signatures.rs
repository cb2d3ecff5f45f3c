//! Calls of methods whose signatures are far larger than any real one.

use crate::support::Project;

fn alternatives(numbers: std::ops::Range<usize>, form: &str) -> String {
    Vec::from_iter(numbers.map(|it| form.replace("$0", &it.to_string()))).join(" | ")
}

#[test]
fn ten_thousand_overloads_are_told_apart() {
    let overloads = alternatives(0..10_000, "(:s$0) -> $0");
    let project = Project::new(&[
        ("sig/a.rbs", &format!("module A def self.pick: {overloads} end")),
        ("a.rb", "assert_type('9999', A.pick(:s9999))\nA.pick(:none)\n"),
    ]);
    assert_eq!(project.rbkind("check").findings(), ["a.rb:2:8 error call.argument-type-mismatch"]);
}

#[test]
fn unions_of_five_thousand_arms_are_passed_and_returned() {
    let [low, high] = [0..5_000, 5_000..10_000].map(|it| alternatives(it, ":s$0"));
    let signature = format!(
        "module A
           %a{{rigor:v1:return: {low}}} def self.low: () -> untyped
           def self.same: [T] (T) -> T
           def self.take_low: ({low}) -> void
           def self.take_high: ({high}) -> void
         end"
    );
    let ruby = "A.take_low(A.same(A.low))\nA.take_high(A.low)\n";
    let project = Project::new(&[("sig/a.rbs", &signature), ("a.rb", ruby)]);
    assert_eq!(project.rbkind("check").findings(), ["a.rb:2:13 error call.argument-type-mismatch"]);
}

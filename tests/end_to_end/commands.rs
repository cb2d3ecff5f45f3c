//! Commands that write files or depend on the folder that they run in.

use crate::support::{BINARY, Project, run};

#[test]
fn a_given_path_is_checked_against_the_whole_project() {
    let project = Project::new(&[
        ("Gemfile", ""),
        ("lib/shop.rb", "class Shop\n  def name = 'a'.strip\nend\n1.unrelated\n"),
        ("test/a.rb", "Shop.new.name.upcaze\n"),
    ]);
    assert_eq!(
        project.rbkind("check test").findings(),
        ["test/a.rb:1:15 error call.undefined-method"]
    );
    let from_inside =
        run(project.command(BINARY, &["check", "../test/a.rb"]).current_dir(project.path("lib")));
    assert_eq!(from_inside.findings(), ["../test/a.rb:1:15 error call.undefined-method"]);
}

#[test]
fn an_unsaved_copy_stands_in_for_its_file() {
    let project = Project::new(&[("a.rb", "1\n"), ("b.rb", "1.other\n"), ("copy", "\n1.abz\n")]);
    for name in ["a.rb", "new.rb"] {
        let report = project.rbkind(&format!("check --tmp-file copy --instead-of {name}"));
        assert_eq!(report.findings(), [format!("{name}:2:3 error call.undefined-method")]);
    }
    let refusal = project.rbkind("check --tmp-file gone --instead-of a.rb");
    assert_eq!((refusal.code, refusal.stderr.matches("os error").count()), (64, 1));
}

#[test]
fn a_baseline_hides_a_group_until_it_grows_and_prunes_what_is_mended() {
    let project = Project::new(&[
        ("rbkind.toml", "baseline = 'known.yml'"),
        ("a: #b.rb", "1.one\n1.two\n"),
        ("c.rb", "1.three\n"),
    ]);
    assert_eq!(project.rbkind("check").code, 64);
    assert_eq!(project.rbkind("baseline generate").stdout, "Accepted 3 findings in known.yml\n");
    assert_eq!(project.rbkind("check").code, 0);
    assert_eq!(project.rbkind("check --no-baseline").findings().len(), 3);

    project.write("a: #b.rb", "1.one\n");
    project.write("c.rb", "1.three\n1.four\n");
    assert_eq!(project.rbkind("check").findings().len(), 2);
    project.rbkind("baseline prune");
    let entries =
        project.ruby("require 'yaml'; p YAML.load_file('known.yml')['ignored'].map(&:values)");
    let expected =
        r#"[["a: #b.rb", "call.undefined-method", 1], ["c.rb", "call.undefined-method", 1]]"#;
    assert_eq!(entries.trim(), expected);
}

#[test]
fn init_writes_a_working_file_once() {
    let project = Project::new(&[("lib/a.rb", "1.abz"), ("script.rb", "1.abz")]);
    assert_eq!(project.rbkind("init").code, 0);
    assert_eq!(project.rbkind("check").findings(), ["lib/a.rb:1:3 error call.undefined-method"]);
    project.write("rbkind.toml", "# mine");
    assert_eq!((project.rbkind("init").code, project.read("rbkind.toml")), (64, "# mine".into()));
}

const SHOP: &str = r#"
module Shop
  class Basket < Array
    class String; end

    include Comparable
    LIMIT = 10
    attr_accessor :owner

    def initialize(owner, *rest, size: 1, **options) = @owner = owner
    def self.empty = new(nil)
    def label = "basket"
    def <=>(other) = 0
    def größe = 1.5
    def each_name(&) = nil
    def coupon = rand > 0.5 ? "code" : nil
    def note = rand > 0.5 ? "text" : nil
    def shout = coupon.upcase
    def visit(&block) = block.call
    def full? = rand > 0.5

    private

    def secret(...) = :secret
  end
end
"#;

#[test]
fn generated_signatures_parse_add_no_error_and_keep_what_was_written() {
    let written =
        "# Mine.\r\nclass Shop::Basket < Array[untyped]\r\n  def label: () -> ::String\r\nend";
    let project = Project::new(&[("lib/shop.rb", SHOP), ("sig/shop.rbs", written)]);
    let before = project.rbkind("check");
    assert!(project.rbkind("sig-gen --diff").stdout.contains("+  LIMIT: Integer"));
    assert_eq!(project.read("sig/shop.rbs"), written);

    assert_eq!(project.rbkind("sig-gen --write").stdout, "Wrote sig/shop.rbs\n");
    let signatures = project.read("sig/shop.rbs");
    assert!(signatures.starts_with(written), "{signatures}");
    assert_eq!(signatures.matches("def label").count(), 1);
    for line in [
        "def note: () -> (::String | nil)",
        "def coupon: () -> untyped",
        "def full?: () -> bool",
        "def `größe`: () -> Float",
    ] {
        assert!(signatures.contains(&format!("  {line}\r\n")), "{signatures}");
    }
    project.ruby(
        "require 'rbs'; RBS::Parser.parse_signature(File.read('sig/shop.rbs').delete(\"\r\"))",
    );
    assert_eq!(project.rbkind("check"), before);

    project.rbkind("sig-gen --write");
    assert_eq!(project.read("sig/shop.rbs"), signatures);
}

const AWKWARD_LINES: &str = r#"
def twice(n)
  text = <<~A
    #{n}
  A
  text * 2
end
x = 1 + 2 # sum
puts twice(x), "a #=> b"
puts %q(a #=> b)
puts "it's" # a note
"#;

#[test]
fn annotated_source_is_still_the_same_program() {
    let project = Project::new(&[("a.rb", AWKWARD_LINES)]);
    let annotated = project.rbkind("annotate a.rb").stdout;
    assert!(annotated.lines().any(|it| it.starts_with("x = 1 + 2 # sum") && it.ends_with("#=> 3")));
    project.write("b.rb", &annotated);
    assert_eq!(project.ruby("load './b.rb'"), project.ruby("load './a.rb'"));
    assert_eq!(project.rbkind("annotate b.rb").stdout, annotated);
    project.write("b.rb", annotated.replace('\n', "\r\n"));
    assert_eq!(project.rbkind("annotate b.rb").stdout, annotated);
}

#[test]
fn the_readme_shows_what_its_example_gives() {
    let block = |language: &str| {
        let (_, rest) = include_str!("../../README.md").split_once(language).unwrap();
        rest.split_once("```").unwrap().0
    };
    let run = Project::new(&[("scanner.rb", block("```ruby\n"))]).rbkind("check --format full");
    assert_eq!(run.stdout.trim_end(), block("```text\n").trim_end());
}

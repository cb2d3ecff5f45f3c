use rbkind_diagnostics::FileId;

use crate::{Node, NodeId, STACK_SIZE, SourceFile, Tree};

fn parse(text: &str) -> SourceFile {
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_SIZE);
        let parse = || SourceFile::parse(FileId::new("a.rb"), text);
        worker.spawn_scoped(scope, parse).unwrap().join().unwrap()
    })
}

/// An s-expression of the tree.
fn show(tree: &Tree, node: NodeId) -> String {
    let head = match tree[node] {
        Node::Integer(value) => value.to_string(),
        Node::String(text) => format!("{:?}", text.as_str()),
        Node::Symbol(name) => format!(":{name}"),
        Node::Local(local) => tree[local].to_string(),
        Node::InstanceOf(class) => format!("<{class}>"),
        Node::InstanceVariable(name) | Node::Global(name) | Node::Constant(_, name) => {
            name.to_string()
        }
        Node::Update { operator, .. } => format!("{operator}="),
        Node::Call(call) => format!(".{}", tree[call].name().map_or("super", |it| it.as_str())),
        other => {
            let debug = format!("{other:?}");
            let kind = debug.strip_prefix("Pattern(").unwrap_or(&debug);
            kind.chars().take_while(char::is_ascii_alphabetic).collect()
        }
    };
    let mut parts = vec![head];
    tree.for_each_child(node, |child| {
        assert!(child < node, "children come first");
        parts.push(show(tree, child));
    });
    if parts.len() == 1 { parts.remove(0) } else { format!("({})", parts.join(" ")) }
}

fn rules(text: &str) -> Vec<String> {
    parse(text).diagnostics.iter().map(|found| found.rule.to_string()).collect()
}

#[test]
fn lowers_each_family_of_nodes() {
    for (text, expected) in [
        (
            "[-5_000_000_000, 2**70, 99999999999999999999, 1r]",
            "(Array -5000000000 (.** 2 70) <Integer> <Rational>)",
        ),
        ("'a' \"b\"", "\"ab\""),
        ("<<~X\n  a\n  b\nX", "\"a\\nb\\n\""),
        ("\"a#{1}b\" 'c'", "(Interpolated \"a\" 1 \"bc\")"),
        ("\"\\xff\"", "<String>"),
        ("f(*a, k: 1, &b)", "(.f (Splat .a) (Keywords (Pair :k 1)) (BlockPass .b))"),
        ("x = 1; {x:}", "(Sequence (Assign 1 x) (Hash (Pair :x x)))"),
        ("a.b ||= 1", "(||= (.b .a) 1)"),
        ("a[1] += 2", "(+= (.[] .a 1) 2)"),
        ("a, (@b, c.d), *e = 1", "(Assign 1 (Destructure a (Destructure @b (.d .c)) (Splat e)))"),
        ("A::B = $1", "(Assign $1 (B A))"),
        ("unless 1 then 2 else 3 end", "(If 1 3 2)"),
        ("a rescue 1", "(Begin .a 1)"),
        ("def f(a = 1) = (return 1, 2)", "(Def 1 (Jump (Array 1 2)))"),
        (
            "case 1\nin [_b, *] | [_b] unless _b then 2\nend",
            "(CaseIn 1 (Either (Array Bind Splat) (Array Bind)) (.! _b) 2)",
        ),
        (
            "1 in {a:, b: (Integer => c), **nil}",
            "(Match 1 (Hash (Pair :a Bind) (Pair :b (Bind Integer)) (DoubleSplat Nil)))",
        ),
        ("f { it }", "(.f (Block it))"),
        ("class A < B; alias c d; end", "(Namespace A B (Alias :c :d))"),
    ] {
        let file = parse(text);
        assert_eq!(file.diagnostics, [], "{text}");
        assert_eq!(show(&file.tree, file.tree.root().unwrap()), expected, "{text}");
    }
}

#[test]
fn blocks_know_what_they_capture() {
    let tree = parse("a = b = c = 1\nf { |c| g { a = b; c = 2 } }").tree;
    let names = |locals: &[crate::LocalId]| {
        locals.iter().map(|&local| tree[local].as_str()).collect::<Vec<_>>().join(" ")
    };
    let captures: Vec<_> =
        tree.blocks.iter().map(|block| (names(&block.assigns), names(&block.reads))).collect();
    assert_eq!(captures, [("a c".into(), "b".into()), ("a".into(), "b".into())]);
    assert_eq!(tree.local_count(), 4);
}

#[test]
fn a_magic_comment_does_not_mislead() {
    let file = parse("# encoding: Shift_JIS\n\"あ\"");
    assert_eq!(show(&file.tree, file.tree.root().unwrap()), "\"あ\"");
    assert_eq!(rules("# encoding: binary\n/\\xff/"), [""; 0]);
}

#[test]
fn long_code_parses_and_absurd_code_is_one_diagnostic() {
    let sum = |terms| vec!["1"; terms].join(" + ");
    assert_eq!(rules(&sum(2_000)), [""; 0]);
    assert_eq!(rules(&format!("if a\n{}end", "elsif b\n".repeat(2_000))), [""; 0]);
    for absurd in [sum(200_000), format!("a{}", ".b".repeat(200_000))] {
        assert_eq!(rules(&absurd), ["input.too-deep"]);
    }
}

#[test]
fn every_form_nested_absurdly_is_one_diagnostic() {
    const LEVELS: usize = 100_000;
    let expressions = [
        ("(", ")"),
        ("[", "]"),
        ("[*", "]"),
        ("{1=>", "}"),
        ("f(", ")"),
        ("f ", ""),
        ("", "[0]"),
        ("", "::A"),
        ("f{", "}"),
        ("f do\n", "\nend"),
        ("->{", "}"),
        ("->(a=", "){}"),
        ("\"#{", "}\""),
        ("/#{", "}/"),
        ("<<A\n#{", "\n}\nA\n"),
        ("<<~A\n #{", "\n}\nA\n"),
        ("if a\n", "\nend"),
        ("", " if a"),
        ("a ? 1 : ", ""),
        ("while a\n", "\nend"),
        ("case a\nwhen 1\n", "\nend"),
        ("begin\n", "\nend"),
        ("", " rescue a"),
        ("def f\n", "\nend"),
        ("def f = ", ""),
        ("class A\n", "\nend"),
        ("!", ""),
        ("not ", ""),
        ("- ", ""),
        ("defined? ", ""),
        ("a**", ""),
        ("a&&", ""),
        ("a=", ""),
        ("(", ""),
        ("if a\n", ""),
    ];
    let patterns = [("[", "]"), ("{a: ", "}"), ("A(", ")"), ("1|", ""), ("", " => _a")];
    for (start, forms) in [("", &expressions[..]), ("x in ", &patterns)] {
        for (open, close) in forms {
            let text = format!("{start}{}1{}", open.repeat(LEVELS), close.repeat(LEVELS));
            assert_eq!(rules(&text), ["input.too-deep"], "{start}{open}");
        }
    }
}

#[test]
fn a_large_file_is_read_to_its_end() {
    let file = parse(&format!("def f\n{}end\nclass Last; end", "g('é')\n".repeat(20_000)));
    assert_eq!(file.diagnostics, []);
    assert_eq!(file.declarations.classes, ["Last".into()]);
}

#[test]
fn few_syntax_errors_are_shown() {
    assert_eq!(rules(&"1 + )\n".repeat(50)), ["syntax.error"; 3]);
}

#[test]
fn gathers_what_the_file_says_of_itself() {
    let file = parse(
        "# frozen_string_literal: true\nrequire 'set' # rigor:disable all\n\
         module M; class A::B; end; C = Struct.new(:a); end",
    );
    assert!(file.frozen_string_literal);
    assert_eq!(file.requires, ["set".into()]);
    assert_eq!(&*file.comments[0].text, "disable all");
    assert_eq!(file.declarations.classes, ["M", "A::B", "M::A::B", "M::C"].map(Into::into));
}

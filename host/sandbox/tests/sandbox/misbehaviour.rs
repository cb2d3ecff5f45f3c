//! Each misdeed gives one diagnostic, and the plugin's other calls still work.

use rbkind_hooks::{CallOpinion, Declaration, Plugins};
use rbkind_sandbox::PluginHost;
use rbkind_types::{Name, Type};

use crate::support::{Project, TestOracle, call_site, component, messages};

/// Low enough that an endless loop ends quickly.
const LIMITS: &str = "limits = { fuel = 100_000_000, memory_mib = 64 }";
const ESCAPED: &str = r"\u{1b}[2J\u{9b}31m\u{202e}\r\nforged.rb:1:1: error";

fn unruly(keys: &str) -> PluginHost {
    Project::with_guest("unruly").load("unruly", keys)
}

fn reduce(host: &PluginHost, misdeed: &str, number: i64) -> Option<Type> {
    TestOracle::new(host).apply("unruly::act", &[Type::symbol(misdeed), Type::integer(number)])
}

fn call(host: &PluginHost, misdeed: &str) -> Option<CallOpinion> {
    let call = call_site("act", &[Type::symbol(misdeed)]);
    host.call(Name::new("unruly"), &call, &mut TestOracle::new(host))
}

#[test]
fn in_a_body_callback() {
    let fuel = "ran out of fuel (see `limits.fuel`)";
    let output = "gave too much output (see `limits.output_mib`)";
    let cases = [
        ("spin", fuel),
        ("flood_calls", fuel),
        ("flood_logs", fuel),
        ("recurse", "overflowed its stack"),
        (
            "recurse_with_frames",
            "trapped: an access outside its memory, most likely a stack overflow",
        ),
        ("grow", "ran out of memory (see `limits.memory_mib`)"),
        ("trap", "trapped: wasm `unreachable` instruction executed"),
        ("empty_type", "gave an empty type"),
        ("cyclic_type", "gave a cyclic or dangling type: node 0 refers to node 0"),
        ("dangling_type", "gave a cyclic or dangling type: node 1 refers to node 4294967295"),
        ("dangling_question", "gave a cyclic or dangling type: node 0 refers to node 7"),
        ("doubling_type", "gave a type of over 100000 nodes"),
        ("deep_type", "gave a type nested over 256 deep"),
        ("long_type", output),
        ("huge_output", output),
        ("twin_keys", "gave a shape with the key nil twice"),
        ("escapes_in_name", &format!("gave an invalid name: \"{ESCAPED}\"")),
        ("escapes_in_error", &format!("reported an error: {ESCAPED}")),
        ("escapes_in_panic", &format!("panicked: {ESCAPED}")),
    ];
    let host = unruly(LIMITS);
    for (misdeed, cause) in cases {
        host.start_run();
        assert_eq!(reduce(&host, misdeed, 0), None, "{misdeed}");
        let expected = format!("plugin `unruly`: its body callback for `unruly::act` {cause}");
        assert_eq!(messages(&host), [expected], "{misdeed}");
        assert_eq!(reduce(&host, "behave", 0), Some(Type::NIL));
    }
}

#[test]
fn what_questions_make_the_host_keep_counts_as_output() {
    let host = unruly("limits = { output_mib = 1 }");
    assert_eq!(reduce(&host, "flood_names", 0), None);
    assert!(messages(&host)[0].ends_with("gave too much output (see `limits.output_mib`)"));
}

#[test]
fn in_a_return_callback() {
    let cases = [
        ("flood_diagnostics", "gave over 100 diagnostics at once"),
        ("no_such_argument", "gave argument 99, which the call lacks"),
        ("escapes_in_rule", &format!("gave an invalid rule name: \"{ESCAPED}\"")),
    ];
    let host = unruly("");
    for (misdeed, cause) in cases {
        host.start_run();
        assert_eq!(call(&host, misdeed), None);
        assert_eq!(
            messages(&host),
            [format!("plugin `unruly`: its return callback for `act` {cause}")]
        );
    }
    assert_eq!(call(&host, "escapes_in_message").unwrap().findings[0].message, ESCAPED);
}

#[test]
fn in_a_declaration_callback() {
    let declaration = Declaration {
        class: Name::new("User"),
        receiver: None,
        method: Name::new("declare"),
        arguments: Vec::new(),
        keywords: Vec::new(),
        mixed_in: None,
        details: Default::default(),
    };
    let host = unruly("");
    assert_eq!(
        host.declaration(Name::new("unruly"), &declaration, &mut rbkind_hooks::EarlyOracle(None)),
        None
    );
    assert!(messages(&host)[0].ends_with("gave the method `added` a type that is no proc"));
}

#[test]
fn in_the_prepare_hook() {
    let cases = [
        ("spin", "ran out of fuel (see `limits.fuel`)"),
        ("flood_diagnostics", "gave over 100 diagnostics at once"),
        ("escapes_in_rbs", "gave source text with control characters"),
    ];
    for (misdeed, cause) in cases {
        let project = Project::with_guest("unruly");
        let host = project
            .load("unruly", &format!("limits.fuel = 9_000_000\nconfig.misdeed = {misdeed:?}"));
        let expected =
            format!("rbkind.toml:1: plugin.failed: plugin `unruly`: its prepare hook {cause}");
        assert_eq!(project.report(&host), [expected]);
        assert_eq!(reduce(&host, "behave", 0), Some(Type::NIL));
    }
}

#[test]
fn no_state_survives_a_call() {
    let host = unruly("");
    assert_eq!([0, 1, 2].map(|n| reduce(&host, "count", n)), [Some(Type::integer(0)); 3]);
}

#[test]
fn reducing_its_own_uri_for_ever_ends() {
    let host = unruly("");
    reduce(&host, "reduce_itself", 0);
    let cause = "was switched off because it nested its reductions more than 32 deep";
    assert_eq!(messages(&host), [format!("plugin `unruly`: its body callback {cause}")]);
    assert!(host.must_redo());
}

#[test]
fn the_clock_stops_what_fuel_would_allow() {
    let host = unruly("limits = { fuel = 800_000_000, seconds = 0 }");
    // A call may end for want of fuel before the clock's next tick, but not all of these can.
    for number in 0..4 {
        assert_eq!(reduce(&host, "spin", number), None);
    }
    assert!(messages(&host)[0].ends_with("ran out of time (see `limits.seconds`)"));
}

#[test]
fn thousands_of_costly_calls_switch_the_callback_off_in_any_order() {
    let cause = "was switched off because it used up the fuel and memory that one run allows it";
    for (misdeed, threads) in [("spin", 1), ("spin", 4), ("grow", 2), ("dawdle", 2)] {
        let host = unruly("limits = { fuel = 20_000_000, memory_mib = 32 }");
        std::thread::scope(|scope| {
            for first in 0..threads {
                let numbers = (first..5000).step_by(threads as usize);
                scope.spawn(|| numbers.for_each(|number| _ = reduce(&host, misdeed, number)));
            }
        });
        assert!(host.must_redo());
        host.start_run();
        assert_eq!(reduce(&host, "behave", 0), None);
        assert!(call(&host, "behave").is_some(), "the other callbacks stay on");
        assert!(!host.must_redo());
        let expected = format!("plugin `unruly`: its body callback {cause} (see `limits.fuel`)");
        assert_eq!(messages(&host), [expected]);
    }
}

#[test]
fn a_long_literal_earns_the_fuel_to_parse_it() {
    let host = unruly("limits.fuel = 10_000_000");
    let dawdle_over = |text: &str| {
        let arguments = [Type::symbol("dawdle"), Type::string(text)];
        TestOracle::new(&host).apply("unruly::act", &arguments)
    };
    assert_eq!(dawdle_over("short"), None);
    assert!(dawdle_over(&"long".repeat(2000)).is_some());
}

#[test]
fn one_endless_call_repeated_is_paid_for_once() {
    let host = unruly(LIMITS);
    assert!((0..5000).all(|_| reduce(&host, "spin", 0).is_none()));
    assert!(!host.must_redo());
}

fn section(id: u8, contents: &[u8]) -> Vec<u8> {
    [&[id, contents.len() as u8], contents].concat()
}

/// The guest, made to instantiate one more core module with these sections whenever it starts.
fn with_stowaway(sections: &[u8]) -> PluginHost {
    let module = [b"\0asm\x01\0\0\0", sections].concat();
    let instantiate_first = [1, 0, 0, 0];
    let inner = [b"\0asm\x0d\0\x01\0".into(), section(1, &module), section(2, &instantiate_first)];
    let outer = [component("unruly"), section(4, &inner.concat()), section(5, &instantiate_first)];
    let project = Project::with_guest("unruly");
    project.write("unruly/plugin.wasm", outer.concat());
    project.load("unruly", "limits.fuel = 1_000_000")
}

#[test]
fn while_starting() {
    let huge_table = section(4, &[1, 0x70, 0, 0xff, 0xff, 0xff, 0x03]);
    let huge_memory = section(5, &[1, 0, 0xff, 0xff, 0x03]);
    let endless_start = [
        section(1, &[1, 0x60, 0, 0]),
        section(3, &[1, 0]),
        section(8, &[0]),
        section(10, &[1, 7, 0, 0x03, 0x40, 0x0c, 0, 0x0b, 0x0b]),
    ];
    let cases = [
        (huge_table, "grew a table beyond its limit"),
        (huge_memory, "ran out of memory (see `limits.memory_mib`)"),
        (endless_start.concat(), "ran out of fuel (see `limits.fuel`)"),
    ];
    for (sections, cause) in cases {
        let host = with_stowaway(&sections);
        assert_eq!(messages(&host), [format!("plugin `unruly`: its prepare hook {cause}")]);
    }
}

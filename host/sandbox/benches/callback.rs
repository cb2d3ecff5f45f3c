//! What plugins cost: `cargo bench --package rbkind-sandbox`. Each figure is a median.

use std::error::Error;
use std::hint::black_box;
use std::path::Path;
use std::time::{Duration, Instant};

use rbkind_hooks::{CallSite, Enclosing, Oracle, Plugins};
use rbkind_sandbox::{LoadOptions, PluginHost, PluginRequest};
use rbkind_types::{Field, Name, Type, Verdict};

struct Unasked;

impl Oracle for Unasked {
    fn subtype(&mut self, _: Type, _: Type) -> Verdict {
        Verdict::Maybe
    }

    fn reduce(&mut self, ty: Type) -> Type {
        ty
    }
}

fn main() -> Result<(), Box<dyn Error>> {
    let (root, cache) = (tempfile::tempdir()?, tempfile::tempdir()?);
    let bare = LoadOptions {
        root: root.path().to_owned(),
        cache_dir: Some(cache.path().to_owned()),
        ..LoadOptions::default()
    };
    let sampler = Path::new(env!("CARGO_MANIFEST_DIR")).join("../../tests/guests/sampler");
    let request = PluginRequest { path: sampler.to_str().map(Into::into), ..Default::default() };
    let with_sampler = LoadOptions { requests: vec![request], ..bare.clone() };

    let load = |options: &LoadOptions| PluginHost::load(options.clone()).ok();
    report("load: builtins and the always-on plugins", 200, |_| load(&bare));
    report("load: plus a component, compiled", 1, |_| load(&with_sampler));
    report("load: plus a component, cached", 200, |_| load(&with_sampler));

    let host = PluginHost::load(with_sampler)?;
    let (shapes, pick) = (Name::new("shapes"), Name::new("shapes::pick"));
    let body = |number| {
        let fields = [("id", Type::integer(number)), ("name", Type::STRING), ("bio", Type::NIL)];
        let shape =
            Type::shape(&fields.map(|(key, ty)| Field::required(Type::symbol(key), ty)), false);
        host.body(shapes, pick, &[shape, Type::symbol("id")], &mut Unasked)
    };
    report("body callback, unmemoised", 20_000, body);
    report("body callback, memoised", 20_000, body);

    let sampler = Name::new("sampler");
    report("return callback, unmemoised", 20_000, |number| {
        let call = CallSite {
            receiver: Type::OBJECT,
            method: Name::YIELD,
            arguments: vec![Type::array(Type::integer(number))],
            keywords: Vec::new(),
            has_splat: false,
            block_result: None,
            declared_result: Type::UNTYPED,
            enclosing: Enclosing { class: Some(Name::OBJECT), ..Enclosing::default() },
            details: Default::default(),
        };
        host.call(sampler, &call, &mut Unasked)
    });
    Ok(())
}

fn report<T>(label: &str, runs: i64, work: impl Fn(i64) -> Option<T>) {
    let time = |number| {
        let started = Instant::now();
        assert!(black_box(work(number)).is_some(), "{label} failed");
        started.elapsed()
    };
    let mut times: Vec<Duration> = (0..runs).map(time).collect();
    times.sort_unstable();
    println!("{label:44}{:>10.1?}", times[times.len() / 2]);
}

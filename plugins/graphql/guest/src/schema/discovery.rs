//! Finding the project's dump by its contents.

use std::collections::BTreeMap;

use rbkind_sdk::Host;

use super::load::{is_graphql_file, load_files};
use super::{Definitions, Fault, is_builtin};
use crate::names::is_test_path;
use crate::syntax;

/// A project has much JSON, so at first only files whose paths have one of these words are read.
const TELLING_WORDS: [&str; 4] = ["schema", "graphql", "gql", "introspection"];
/// Failing that, the files in these folders are.
const USUAL_FOLDERS: [&str; 4] = ["", "config", "db", "lib"];
const MAX_JSON_FILES: usize = 200;
/// A dump names `__schema` or its query type within this many bytes.
const SNIFFED_BYTES: usize = 512;

pub enum Discovery {
    None,
    /// With its file or folder.
    One(String, Definitions),
    Differing(Vec<String>),
    Broken(String, Fault),
}

/// A file or a folder, and what it holds.
type Candidate = (String, Result<Definitions, Fault>);

/// Dumps among tests and vendored code count only if there is no other.
pub fn discover(host: &dyn Host, files: &[String]) -> Discovery {
    let is_aside = |path: &&String| is_test_path(path) || path.split('/').any(|it| it == "vendor");
    let (aside, own): (Vec<_>, Vec<_>) = files.iter().partition(is_aside);
    let searches = [(&own, is_telling as fn(&str) -> bool), (&own, is_usual), (&aside, is_telling)];
    let mut found = searches.into_iter().map(|(files, is_likely)| {
        let mut candidates = sdl_candidates(host, files);
        candidates.extend(json_candidates(host, files, is_likely));
        candidates
    });
    found.find(|it| !it.is_empty()).map_or(Discovery::None, choose)
}

fn is_telling(path: &str) -> bool {
    let path = path.to_ascii_lowercase();
    TELLING_WORDS.iter().any(|word| path.contains(word))
}

fn is_usual(path: &str) -> bool {
    USUAL_FOLDERS.contains(&folder_of(path))
}

fn choose(candidates: Vec<Candidate>) -> Discovery {
    let (mut valid, mut broken) = (Vec::new(), Discovery::None);
    for (path, loaded) in candidates {
        match loaded {
            Ok(schema) => valid.push((path, schema)),
            Err(fault) => broken = Discovery::Broken(path, fault),
        }
    }
    if valid.windows(2).any(|pair| outline(&pair[0].1).ne(outline(&pair[1].1))) {
        return Discovery::Differing(valid.into_iter().map(|(path, _)| path).collect());
    }
    // SDL comes first, and has the deprecated arguments that JSON may lack.
    valid.into_iter().next().map_or(broken, |(path, schema)| Discovery::One(path, schema))
}

/// The SDL files of one folder are one schema if they fit together, and otherwise one each.
fn sdl_candidates(host: &dyn Host, files: &[&String]) -> Vec<Candidate> {
    let mut folders: BTreeMap<&str, Vec<(String, bool)>> = BTreeMap::new();
    for path in files.iter().filter(|path| is_graphql_file(path)) {
        let bytes = host.read(path).unwrap_or_default();
        let text = String::from_utf8_lossy(&bytes);
        if !syntax::starts_as_query(&text) {
            folders.entry(folder_of(path)).or_default().push(((*path).clone(), names_root(&text)));
        }
    }
    let mut candidates = Vec::new();
    for (&folder, files) in &folders {
        let with_root: Vec<_> = files.iter().filter(|it| it.1).map(|it| it.0.clone()).collect();
        let is_below = |other: &str| {
            other.strip_prefix(folder).is_some_and(|it| it.is_empty() || it.starts_with('/'))
        };
        let parts = folders.iter().filter(|(other, _)| is_below(other)).flat_map(|it| it.1);
        let parts: Vec<_> = parts.map(|(path, _)| path.clone()).collect();
        if !with_root.is_empty()
            && parts.len() > with_root.len()
            && let Ok(schema) = load_files(host, &parts)
        {
            candidates.push((with_root[0].clone(), Ok(schema)));
            continue;
        }
        for path in with_root {
            let loaded = load_files(host, std::slice::from_ref(&path));
            candidates.push((path, loaded));
        }
    }
    candidates
}

fn names_root(text: &str) -> bool {
    let mut previous = ["", ""];
    let words = text.split(|it: char| it.is_whitespace() || it == '{').filter(|it| !it.is_empty());
    words.into_iter().any(|word| {
        let [earlier, last] = previous;
        previous = [last, word];
        let starts_roots = ["query:", "mutation:"].iter().any(|it| word.starts_with(it));
        earlier != "extend"
            && ((last, word) == ("type", "Query") || last == "schema" && starts_roots)
    })
}

fn json_candidates(
    host: &dyn Host,
    files: &[&String],
    is_likely: fn(&str) -> bool,
) -> Vec<Candidate> {
    let is_dump = |path: &&&String| {
        let bytes = host.read(path).unwrap_or_default();
        let start = String::from_utf8_lossy(&bytes[..bytes.len().min(SNIFFED_BYTES)]);
        start.contains("\"__schema\"") || start.contains("\"queryType\"")
    };
    let mut likely: Vec<_> =
        files.iter().filter(|path| path.ends_with(".json") && is_likely(path)).collect();
    likely.sort_by_key(|path| path.matches('/').count());
    let dumps = likely.into_iter().take(MAX_JSON_FILES).filter(is_dump);
    dumps.map(|&path| (path.clone(), load_files(host, std::slice::from_ref(path)))).collect()
}

fn folder_of(path: &str) -> &str {
    path.rsplit_once('/').map_or("", |(folder, _)| folder)
}

/// What both formats say of each type. They differ in deprecated inputs, and in order.
fn outline(schema: &Definitions) -> impl Iterator<Item = impl PartialEq> {
    schema.types.iter().filter(|ty| !is_builtin(ty.name())).map(|ty| {
        let inputs = |inputs: &'_ [super::Input]| {
            let current = inputs.iter().filter(|it| !it.is_deprecated);
            let mut inputs: Vec<_> = current.map(|it| (it.name.clone(), it.ty.clone())).collect();
            inputs.sort_unstable();
            inputs
        };
        let fields = ty.fields.iter().map(|(name, it)| (name, (&it.ty, inputs(&it.arguments))));
        (ty.name(), fields.collect::<BTreeMap<_, _>>(), inputs(&ty.inputs), &ty.members)
    })
}

//! What the argument of a `require` stands for.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

/// No library has more words than this in its name.
const MAX_NAME_PARTS: usize = 8;

/// The features that are not files of the project, given its paths with forward slashes.
pub fn foreign_features<'a>(
    features: impl Iterator<Item = &'a str>,
    files: impl Iterator<Item = &'a str>,
) -> BTreeSet<String> {
    let last_part = |path: &'a str| path.rsplit('/').next().unwrap_or(path);
    let mut by_name = FxHashMap::<&str, Vec<&str>>::default();
    for file in files.filter_map(|file| file.strip_suffix(".rb")) {
        by_name.entry(last_part(file)).or_default().push(file);
    }
    let folders_with = |feature: &'a str| {
        let named_alike = by_name.get(last_part(feature)).into_iter().flatten();
        let folders = named_alike.filter_map(move |file| file.strip_suffix(feature));
        folders.filter(|folder| folder.is_empty() || folder.ends_with('/'))
    };

    let features: FxHashSet<&str> = features
        .filter(|feature| !feature.is_empty() && !feature.starts_with(['.', '/', '~']))
        .map(|feature| feature.trim_end_matches(".rb").trim_end_matches(".so"))
        .collect();
    // `cache/redis.rb` does not satisfy `require "redis"`, unless `cache` is on the load path. A
    // folder is taken to be if that is the custom, or if a longer feature is found under it.
    let nested = features.iter().filter(|feature| feature.contains('/'));
    let load_path: FxHashSet<&str> = nested.flat_map(|feature| folders_with(feature)).collect();
    let is_loaded_from = |folder: &'a str| {
        load_path.contains(folder)
            || matches!(last_part(folder.trim_end_matches('/')), "" | "lib" | "test" | "spec")
            || folder.starts_with("app/") && folder.matches('/').count() == 2
    };
    let foreign = features.iter().filter(|feature| !folders_with(feature).any(is_loaded_from));
    foreign.map(|&feature| feature.to_owned()).collect()
}

/// The names that a library with this feature may have, the shortest first: `net/http/post` gives
/// `net`, `net-http` and `net-http-post`.
pub(crate) fn library_names(feature: &str) -> impl Iterator<Item = String> {
    let ends = feature.match_indices('/').map(|(slash, _)| slash).chain([feature.len()]);
    ends.take(MAX_NAME_PARTS).map(|end| feature[..end].replace('/', "-"))
}

/// As [`library_names`], with the other ways in which gems spell an underscore.
pub(crate) fn gem_names(feature: &str) -> impl Iterator<Item = String> {
    library_names(feature).flat_map(|name| [name.replace('_', ""), name.replace('_', "-"), name])
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_feature_is_the_projects_only_on_its_load_path() {
        let files = ["lib/shop.rb", "lib/shop/redis.rb", "src/till/tax.rb", "src/till.rb"];
        let features = ["shop", "shop/redis", "redis", "till", "till/tax.rb", "./here", "json"];
        let foreign = foreign_features(features.into_iter(), files.into_iter());
        assert_eq!(Vec::from_iter(foreign), ["json", "redis"]);
    }

    #[test]
    fn a_long_feature_has_few_library_names() {
        assert_eq!(Vec::from_iter(library_names("net/http")), ["net", "net-http"]);
        assert_eq!(library_names(&"a/".repeat(1000)).count(), MAX_NAME_PARTS);
    }
}

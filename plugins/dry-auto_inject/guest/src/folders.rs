//! The keys that dry-system and Hanami make of folders: `repos.user` is in `repos/user.rb`.

use rbkind_sdk::{Host, Origin, Type};

/// Only this many words of a name are tried as acronyms.
const MAX_ACRONYMS: usize = 4;

/// An instance of the class that the key names, below the first of `namespaces` that has one.
pub fn component(host: &dyn Host, namespaces: &[&str], key: &str) -> Option<Type> {
    let file = format!("/{}.rb", key.replace('.', "/"));
    namespaces.iter().find_map(|namespace| {
        let name = key.split('.').try_fold((*namespace).to_owned(), |outer, segment| {
            let within = |name| if outer.is_empty() { name } else { format!("{outer}::{name}") };
            spellings(segment).map(within).find(|it| host.class(it).is_some())
        })?;
        let class = host.class(&name).filter(|it| !it.is_module)?;
        let is_there = matches!(&class.origin, Origin::File(path, _) if path.ends_with(&file));
        is_there.then(|| Type::class(name))
    })
}

/// `html_page` is `HtmlPage` or `HTMLPage`, by the application's inflections.
fn spellings(segment: &str) -> impl Iterator<Item = String> {
    let words: Vec<_> = segment.split('_').collect();
    (0..1 << words.len().min(MAX_ACRONYMS)).map(move |acronyms: usize| {
        let spell = |(index, word): (usize, &&str)| {
            let is_acronym = index < MAX_ACRONYMS && acronyms & (1 << index) != 0;
            let capitals = if is_acronym { word.len() } else { 1 };
            let letter =
                |(at, it): (usize, char)| if at < capitals { it.to_ascii_uppercase() } else { it };
            word.char_indices().map(letter).collect::<String>()
        };
        words.iter().enumerate().map(spell).collect()
    })
}

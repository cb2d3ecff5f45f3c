//! Active Support's English inflections, with the project's own.

use rbkind_sdk::{Contribution, Host, Node, NodeKind, Result};

const FACT: &str = "inflections";
const SOURCES: &str = "config/initializers/*inflect*.rb";

/// What must come before the ending, the ending, and its replacement. The first is a list of
/// alternatives: `^` ties one to the word's start, and `!` makes it any letter but these.
type Rule = (&'static str, &'static str, &'static str);

const GREEK: &str = "analy|ba|diagno|parenthe|progno|synop|the";
const PLURALS: &[Rule] = &[
    ("quiz", "", "zes"),
    ("^oxen|^mice|^lice", "", ""),
    ("^ox", "", "en"),
    ("^m|^l", "ouse", "ice"),
    ("matr|vert|ind", "ix", "ices"),
    ("matr|vert|ind", "ex", "ices"),
    ("x|ch|ss|sh", "", "es"),
    ("!aeiouy|qu", "y", "ies"),
    ("!f", "fe", "ves"),
    ("l|r", "f", "ves"),
    ("", "sis", "ses"),
    ("ta|ia|octopi|viri", "", ""),
    ("t|i", "um", "a"),
    ("buffalo|tomato|bus|alias|status", "", "es"),
    ("octop|vir", "us", "i"),
    ("^ax|^test", "is", "es"),
    ("s", "", ""),
    ("", "", "s"),
];
const SINGULARS: &[Rule] = &[
    ("database", "s", ""),
    ("quiz", "zes", ""),
    ("matr", "ices", "ix"),
    ("vert|ind", "ices", "ex"),
    ("^ox", "en", ""),
    ("alias|status|bus", "es", ""),
    ("alias|status|bus|octopus|virus|^axis|crisis|testis|series|news|ss", "", ""),
    ("octop|vir", "i", "us"),
    ("^ax|cris|test", "es", "is"),
    ("shoe|movie|tive|hive", "s", ""),
    ("o|x|ch|ss|sh", "es", ""),
    ("^m|^l", "ice", "ouse"),
    ("!aeiouy|qu", "ies", "y"),
    ("l|r", "ves", "f"),
    ("!f", "ves", "fe"),
    (GREEK, "sis", "sis"),
    (GREEK, "ses", "sis"),
    ("t|i", "a", "um"),
    ("", "s", ""),
];
const IRREGULARS: [(&str, &str); 6] = [
    ("zombie", "zombies"),
    ("move", "moves"),
    ("sex", "sexes"),
    ("child", "children"),
    ("man", "men"),
    ("person", "people"),
];
const UNCOUNTABLES: &str =
    "equipment fish information jeans money police rice series sheep species";

/// The project's rules, one a line: the method of `inflect`, then its arguments.
#[derive(Default)]
pub struct Inflector(String);

impl Inflector {
    pub fn prepare(host: &dyn Host, root: &str, contribution: &mut Contribution) -> Result<Self> {
        let mut lines = String::new();
        for path in host.files(&format!("{root}{SOURCES}"))? {
            match host.read_ruby(&path) {
                Ok(file) => lines.extend(file.walk().filter_map(rule_line)),
                Err(_) => lines += "unread\n",
            }
        }
        contribution.fact(FACT, lines.as_str());
        Ok(Self(lines))
    }

    pub fn load(host: &dyn Host) -> Self {
        Self(host.fact_text(FACT).unwrap_or_default())
    }

    /// Whether every rule of the project's was understood. A regular expression is not.
    pub fn is_complete(&self) -> bool {
        !self.0.lines().any(|it| it == "unread")
    }

    pub fn pluralize(&self, word: &str) -> String {
        self.inflect(word, "plural", PLURALS, |_, plural| plural)
    }

    pub fn singularize(&self, word: &str) -> String {
        self.inflect(word, "singular", SINGULARS, |singular, _| singular)
    }

    /// `admin/api_key` is `Admin::ApiKey`.
    pub fn camelize(&self, path: &str) -> String {
        let word = |word: &str| {
            let acronym = self.words("acronym").find(|it| it.eq_ignore_ascii_case(word));
            acronym.map_or_else(|| capitalize(word), str::to_owned)
        };
        let name = |name: &str| name.split('_').map(word).collect::<String>();
        path.split('/').map(name).collect::<Vec<_>>().join("::")
    }

    /// `Admin::APIKey` is `admin/api_key`.
    pub fn underscore(&self, name: &str) -> String {
        let plain = |name: String, it: &str| {
            let mut parts = name.split(it);
            let first = parts.next().unwrap_or_default().to_owned();
            parts.fold(first, |done, rest| match rest.starts_with(char::is_lowercase) {
                true => done + it + rest,
                false => done + &capitalize(&it.to_ascii_lowercase()) + rest,
            })
        };
        let letters: Vec<char> =
            self.words("acronym").fold(name.replace("::", "/"), plain).chars().collect();
        let mut result = String::new();
        for (index, letter) in letters.iter().enumerate() {
            let starts_word = |before: char| {
                let is_next_lower = letters.get(index + 1).is_some_and(char::is_ascii_lowercase);
                before.is_ascii_alphanumeric() && (!before.is_ascii_uppercase() || is_next_lower)
            };
            if letter.is_ascii_uppercase() && index > 0 && starts_word(letters[index - 1]) {
                result.push('_');
            }
            result.push(letter.to_ascii_lowercase());
        }
        result
    }

    /// The arguments of each rule of a kind, the latest first.
    fn rules<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a str> {
        self.0.lines().rev().filter_map(move |it| it.strip_prefix(kind)?.strip_prefix(' '))
    }

    fn words<'a>(&'a self, kind: &'a str) -> impl Iterator<Item = &'a str> {
        self.rules(kind).flat_map(str::split_whitespace)
    }

    fn inflect(
        &self,
        word: &str,
        kind: &str,
        defaults: &[Rule],
        choose: for<'a> fn(&'a str, &'a str) -> &'a str,
    ) -> String {
        let irregular = |(singular, plural): (&str, &str)| {
            let stem = word.strip_suffix(plural).or_else(|| word.strip_suffix(singular))?;
            Some(format!("{stem}{}", choose(singular, plural)))
        };
        let replaced =
            |(old, new): (&str, &str)| word.contains(old).then(|| word.replacen(old, new, 1));
        let pairs = |kind| self.rules(kind).filter_map(|it| it.split_once(' '));
        let same = |it: &str| (it == word).then(|| word.to_owned());
        (self.words("uncountable").find_map(same))
            .or_else(|| pairs("irregular").find_map(irregular))
            .or_else(|| pairs(kind).find_map(replaced))
            .or_else(|| UNCOUNTABLES.split(' ').find_map(same))
            .or_else(|| IRREGULARS.into_iter().find_map(irregular))
            .or_else(|| defaults.iter().find_map(|rule| apply(rule, word)))
            .unwrap_or_else(|| word.to_owned())
    }
}

fn apply(&(before, ending, replacement): &Rule, word: &str) -> Option<String> {
    let stem = word.strip_suffix(ending)?;
    let fits = |it: &str| match it.split_at_checked(1) {
        Some(("^", whole)) => stem == whole,
        Some(("!", letters)) => stem.ends_with(|last| !letters.contains(last)),
        _ => stem.ends_with(it),
    };
    before.split('|').any(fits).then(|| format!("{stem}{replacement}"))
}

fn rule_line(node: &Node) -> Option<String> {
    let kind = node.method()?;
    if !matches!(kind, "irregular" | "uncountable" | "acronym" | "plural" | "singular" | "clear") {
        return None;
    }
    let items = node.arguments().iter().flat_map(|it| match it.kind {
        NodeKind::Array => &it.children[..],
        _ => std::slice::from_ref(it),
    });
    Some(match items.map(Node::text).collect::<Option<Vec<_>>>() {
        Some(words) if kind != "clear" => format!("{kind} {}\n", words.join(" ")),
        _ => "unread\n".to_owned(),
    })
}

fn capitalize(word: &str) -> String {
    let mut letters = word.chars();
    letters.next().map(|it| it.to_ascii_uppercase()).into_iter().chain(letters).collect()
}

#[cfg(test)]
mod tests {
    use super::Inflector;

    #[test]
    fn words_are_inflected_both_ways() {
        let inflector = Inflector("irregular cactus cacti\nuncountable staff\n".into());
        let pairs = "user users, category categories, status statuses, address addresses, \
            sales_person sales_people, wife wives, half halves, analysis analyses, medium media, \
            index indices, quiz quizzes, news news, sheep sheep, staff staff, cactus cacti, \
            movie movies, day days, archive archives, bus buses, mouse mice, house houses";
        for (singular, plural) in pairs.split(", ").filter_map(|it| it.split_once(' ')) {
            assert_eq!(inflector.pluralize(singular), plural);
            assert_eq!(inflector.singularize(plural), singular);
        }
    }

    #[test]
    fn acronyms_are_one_word() {
        let inflector = Inflector("acronym OAuth\nacronym IP\n".into());
        assert_eq!(
            inflector.underscore("Admin::OAuthHTMLToken2Key"),
            "admin/oauth_html_token2_key"
        );
        assert_eq!(inflector.camelize("admin/ip_address"), "Admin::IPAddress");
    }
}

//! The locals of a partial.

use rbkind_sdk::{Claim, Contribution, Host, Result, Type};

use crate::inflector::Inflector;
use crate::views::FOLDER;

/// Marks the partials whose other names are no locals.
const STRICT: &str = "ActionView::StrictLocals";
/// The lines that may render a partial, in templates that rbkind does not read.
const UNSEEN_RENDERS: &str = "unseen renders";

pub fn prepare(host: &dyn Host, root: &str, contribution: &mut Contribution) -> Result<()> {
    let (views, mut unseen) = (format!("{root}{FOLDER}"), String::new());
    for path in host.files(&format!("{root}app/**/*.{{erb,haml,slim}}"))? {
        let text = || host.read_text(&path).unwrap_or_default();
        if !path.starts_with(&views) || !path.ends_with(".erb") {
            let renders = |line: &&str| line.contains("render") || line.contains("partial");
            text().lines().filter(renders).for_each(|line| unseen.extend([line, "\n"]));
        } else if path.rsplit('/').next().is_some_and(|it| it.starts_with('_'))
            && let Some(locals) = declared_locals(&text())
        {
            let line = |(name, default): (&str, &str)| {
                format!("{name}:{}\n", default.replace('\n', " ").trim())
            };
            contribution
                .fact(format!("locals {path}"), String::from_iter(locals.into_iter().map(line)));
        }
    }
    let is_name = |it: &&str| it.chars().all(|it| it.is_alphanumeric() || "_-/".contains(it));
    let names = Vec::from_iter(unseen.split(['"', '\'']).filter(is_name));
    contribution.fact(UNSEEN_RENDERS, names.join("\n"));
    Ok(())
}

/// The names in `<%# locals: (title:, size: 3) %>` with their defaults, unless it takes others too.
fn declared_locals(template: &str) -> Option<Vec<(&str, &str)>> {
    let comment =
        |tag| str::trim_start(tag).strip_prefix("locals:")?.trim_start().strip_prefix('(');
    let list: &str = template.split("<%#").skip(1).find_map(comment)?;
    let (mut items, mut start, mut depth, mut quote) = (Vec::new(), 0, 0, None);
    for (index, letter) in list.char_indices() {
        match letter {
            _ if quote.is_some() => quote = quote.filter(|&it| it != letter),
            '"' | '\'' => quote = Some(letter),
            '(' | '[' | '{' => depth += 1,
            ')' | ']' | '}' if depth > 0 => depth -= 1,
            ',' | ')' if depth == 0 => {
                items.push(list[start..index].trim());
                start = index + 1;
                if letter == ')' {
                    items.retain(|it| !it.is_empty());
                    return items.into_iter().map(|it| it.split_once(':')).collect();
                }
            }
            _ => {}
        }
    }
    None
}

/// Each name, with the code of its default.
pub fn strict_locals(host: &dyn Host, path: &str) -> Option<Vec<(String, String)>> {
    let lines = host.fact_text(&format!("locals {path}"))?;
    let locals = lines.lines().filter_map(|it| it.split_once(':'));
    Some(locals.map(|(name, default)| (name.to_owned(), default.to_owned())).collect())
}

pub struct Partial<'a> {
    pub path: &'a str,
    /// Below `app/views`.
    pub folder: &'a str,
    /// Without its `_`.
    pub name: &'a str,
}

impl Partial<'_> {
    pub fn add_locals(&self, host: &dyn Host, inflector: &Inflector, claim: &mut Claim) {
        let names = [format!("{}/{}", self.folder, self.name), self.name.to_owned()];
        let unseen = host.fact_text(UNSEEN_RENDERS).unwrap_or_default();
        let is_in_sight = !unseen.lines().any(|line| names.iter().any(|it| it == line));
        let record = self.record(host, inflector).filter(|_| is_in_sight);
        match strict_locals(host, self.path) {
            Some(locals) => {
                claim.modules.push(STRICT.to_owned());
                for (name, default) in locals {
                    let ty = match &record {
                        _ if !is_in_sight || !default.is_empty() => Type::untyped(),
                        Some(record) if name == self.name => record.clone(),
                        _ => Type::Bot,
                    };
                    claim.variables.push((name, ty));
                }
            }
            None => {
                claim.has_other_locals = true;
                claim.variables.extend(record.map(|it| (self.name.to_owned(), it)));
            }
        }
        if is_in_sight {
            claim.names = names.into();
        }
    }

    /// What `render record` gives to `records/_record`. A controller's namespace may come first.
    fn record(&self, host: &dyn Host, inflector: &Inflector) -> Option<Type> {
        let namespace = self.folder.strip_suffix(&inflector.pluralize(self.name))?;
        if !namespace.is_empty() && !namespace.ends_with('/') {
            return None;
        }
        let path = format!("{namespace}{}", self.name);
        let paths = std::iter::successors(Some(&*path), |it| Some(it.split_once('/')?.1));
        let classes = paths.filter_map(|it| host.class(&inflector.camelize(it)));
        let records =
            Type::union(classes.filter(|it| !it.is_module).map(|it| Type::class(it.name)));
        Some(records).filter(|it| *it != Type::Bot)
    }
}

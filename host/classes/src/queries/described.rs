//! Descendants of a class that a plugin describes: it lists the class as an open receiver, and asks
//! for its descendants. Only that plugin knows what the class answers, so it is told what the code
//! in front of the class leaves missing.

use rbkind_types::{Name, Side};

use crate::Environment;
use crate::catalog::Usage;
use crate::model::{ClassId, Link, Model, TableId};
use crate::plugins::overlays;

impl Model {
    /// The links of `chain` that come before a described class, if it has one.
    pub(crate) fn before_described<'c>(&self, chain: &'c [Link]) -> Option<&'c [Link]> {
        let is_described = |link: &Link| {
            let name = self[link.table.class].name;
            self[link.table].catches_all
                && overlays(&self.library).any(|(_, it)| {
                    it.open_receivers.contains(&name)
                        && it.filters.ancestors.iter().any(|ancestor| ancestor.0 == name)
                })
        };
        chain.iter().position(is_described).map(|position| &chain[..position])
    }
}

impl Environment {
    pub fn has_described_ancestor(&self, class: Name, side: Side) -> bool {
        self.table(class, side)
            .is_some_and(|table| self.model.before_described(self.model.chain(table)).is_some())
    }

    /// The nearest class that all includers of `module` descend from, if a plugin describes it. An
    /// application has all its includers in sight, as a library does not.
    pub fn described_includer(&self, module: Name) -> Option<(Name, Side)> {
        let model = &self.model;
        let lineage =
            |class: ClassId| std::iter::successors(Some(class), |&it| model[it].superclass());
        let module =
            self.table(module, Side::Instance).filter(|it| !model[it.class].is_scattered)?;
        let (mut pending, mut seen) = (vec![module], vec![module]);
        let mut common: Option<TableId> = None;
        while let Some(table) = pending.pop() {
            for &child in self.children(table) {
                if model[child.class].is_module && child.side == Side::Instance {
                    if !seen.contains(&child) {
                        seen.push(child);
                        pending.push(child);
                    }
                    continue;
                }
                self.model.before_described(model.chain(child))?;
                let earlier = Some(common.unwrap_or(child)).filter(|it| it.side == child.side)?;
                let shared =
                    lineage(earlier.class).find(|&it| lineage(child.class).any(|own| own == it))?;
                common = Some(shared.table(child.side));
            }
        }
        let common = common.filter(|&it| self.model.before_described(model.chain(it)).is_some())?;
        Some((model[common.class].name, common.side))
    }

    /// Whether only a described ancestor could answer `name`, which no table of the class holds.
    pub(crate) fn is_left_to_described(&self, class: Name, side: Side, name: Name) -> bool {
        let (model, text) = (&self.model, name.as_str());
        let Some(chain) = self.table(class, side).map(|it| model.chain(it)) else { return false };
        let Some(own) = self.model.before_described(chain) else { return false };
        let possible = |link: &Link| model[link.table].possible.as_deref();
        !(own.iter().any(|&link| model.may_hold(link, name))
            || own.iter().filter_map(possible).any(|names| names.derives(name))
            || chain.iter().filter_map(possible).any(|names| names.lists(name))
            || model.catches_all(own)
            || model.unowned_names.contains(name)
            || model.gem_words.has_in_gems(text, Usage::FLOATING)
            || !self.every_gem_is_in_sight() && self.unseen_gem_may_add_anywhere(text, side)
            || self.descendant_may_have(class, side, name))
    }
}

//! The `def`s that a class callback's filter asks for.

use rbkind_hooks::{
    CallDetails, DEFINITION, Declaration, DeclarationAction, DeclarationFilter,
    DeclarationReceiver, Statement,
};
use rbkind_types::{Name, Type};

use super::overlays;
use crate::model::ClassId;
use crate::{Environment, Site};

impl Environment {
    /// The class's own instance methods, in the order of the source.
    pub(super) fn collected_definitions(&self, class: ClassId, plugin: Name) -> Vec<Statement> {
        let model = &self.model;
        let asks = |filter: &DeclarationFilter| {
            filter.action == DeclarationAction::Collect
                && filter.methods.iter().any(|it| it.as_str() == DEFINITION)
                && matches!(filter.receiver, DeclarationReceiver::Descendant(ancestor)
                    if model.ancestor_names(class).any(|it| it == ancestor))
        };
        let mut own = overlays(&model.library).filter(|&(id, _)| id == plugin);
        if !own.any(|(_, it)| it.filters.declarations.iter().any(asks)) {
            return Vec::new();
        }
        let methods = model[class.instance()].methods.iter();
        let mut definitions = Vec::from_iter(methods.filter_map(|(&name, entry)| {
            let body = entry.body().filter(|it| !self.is_foreign(it.file))?;
            Some((body, name, entry.scope))
        }));
        definitions.sort_by_key(|&(body, name, _)| (body, name));
        let statements = definitions.into_iter().map(|(body, name, scope)| {
            let node = model.tree(body.file).def_node(body.def);
            let declaration = Declaration {
                class: model[class].name,
                receiver: None,
                method: Name::new(DEFINITION),
                arguments: vec![Type::symbol(name)],
                keywords: Vec::new(),
                mixed_in: None,
                details: CallDetails::default(),
            };
            Statement { declaration, tree: model.excerpt(Site { file: body.file, node, scope }) }
        });
        statements.collect()
    }
}

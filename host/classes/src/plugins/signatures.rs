//! Signatures that plugins give to the project's own `def`s.

use rbkind_diagnostics::{Diagnostic, Severity};
use rbkind_hooks::MethodChange;
use rbkind_signatures::{MethodSignature, Origin, Overload};
use rbkind_types::{Kind, Name, Params, Type};

use crate::model::{ClassId, Model, Source};
use crate::{Body, Environment, Method};

impl Model {
    /// Gives a warning instead if the `def` cannot take every call that the signature allows.
    pub(super) fn give_signature(
        &mut self,
        plugin: Name,
        class: ClassId,
        method: &MethodChange,
        ty: Type,
    ) -> Option<Diagnostic> {
        let entry = self[class.table(method.side)].methods.get(&method.name)?;
        let (body, location) = (entry.body()?, entry.location);
        let Some(problem) =
            overloads_of(ty).find_map(|it| self.disagreement(&it.callable.params, body))
        else {
            self.plugins.signatures.insert(body, ty);
            return None;
        };
        Some(Diagnostic {
            location,
            rule: format!("plugin.{plugin}.signature-mismatch").into(),
            severity: Severity::Warning,
            message: format!("`{}` is called as {ty}, but {problem}", method.name),
        })
    }

    fn disagreement(&self, declared: &Params, body: Body) -> Option<String> {
        let tree = self.tree(body.file);
        let written = tree.accepted_calls(&tree[body.def].params);
        let most =
            |it: &Params| it.rest.map_or(it.min_positional() + it.optional.len(), |_| usize::MAX);
        let has_keywords = |it: &Params| !it.keywords.is_empty() || it.keyword_rest.is_some();
        if declared.unchecked {
            return None;
        }
        // Keywords that it has no parameters for arrive as a last Hash.
        let takes_hash =
            has_keywords(declared) && !has_keywords(&written) && most(&written) > most(declared);
        let is_required = |name| declared.keywords.iter().any(|it| it.name == name && it.required);
        let hashes = usize::from(takes_hash && declared.keywords.iter().any(|it| it.required));
        let mut passed = declared.keywords.iter().filter(|_| !takes_hash);
        if let Some(unknown) = passed.find(|it| written.keyword(it.name).is_none()) {
            Some(format!("it does not take `{}:`", unknown.name))
        } else if let Some(unmet) =
            written.keywords.iter().find(|it| it.required && !is_required(it.name))
        {
            Some(format!("it requires `{}:`", unmet.name))
        } else if declared.min_positional() + hashes < written.min_positional() {
            Some("it requires more arguments".to_owned())
        } else {
            (most(declared) > most(&written)).then(|| "it takes fewer arguments".to_owned())
        }
    }
}

/// Those of a proc type, or of an intersection of them.
pub(super) fn overloads_of(ty: Type) -> impl Iterator<Item = Overload> {
    let parts = if let Kind::Intersection(parts) = ty.kind() { parts.to_vec() } else { vec![ty] };
    parts.into_iter().filter_map(Overload::from_type)
}

impl Environment {
    /// The overloads that a class callback gave to the `def`.
    pub fn given_signature(&self, body: Body) -> Option<Vec<Overload>> {
        self.model.plugins.signatures.get(&body).map(|&ty| overloads_of(ty).collect())
    }

    /// Whether a plugin's RBS is meant for this `def` of the project's, and fits it. What is bundled
    /// describes a gem, and the project's code replaces that.
    pub fn is_plugins_signature_for(
        &self,
        signature: &MethodSignature,
        method: Method<'_>,
    ) -> bool {
        let Source::Def(body) = method.source else { return false };
        let fits = |it: &Overload| self.model.disagreement(&it.callable.params, body).is_none();
        signature.origin == Origin::Plugin
            && !signature.location.file.is_bundled()
            && signature.overloads.iter().all(fits)
    }
}

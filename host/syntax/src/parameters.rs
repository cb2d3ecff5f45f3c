//! What a parameter list means.

use rbkind_types::{Keyword, Params, Type};

use crate::{Param, ParamKind, Tree};

impl Tree {
    /// The calls that a Ruby parameter list accepts.
    pub fn accepted_calls(&self, list: &[Param]) -> Params {
        let mut params = Params::default();
        for param in list {
            match param.kind {
                ParamKind::Required | ParamKind::Destructured(_) => {
                    let is_trailing = params.rest.is_some() || !params.optional.is_empty();
                    let group =
                        if is_trailing { &mut params.trailing } else { &mut params.required };
                    group.push(Type::UNTYPED);
                }
                ParamKind::Optional(_) => params.optional.push(Type::UNTYPED),
                ParamKind::Rest => params.rest = Some(Type::UNTYPED),
                ParamKind::Keyword(default) => params.keywords.extend(param.local.map(|local| {
                    Keyword { name: self[local], ty: Type::UNTYPED, required: default.is_none() }
                })),
                ParamKind::KeywordRest => params.keyword_rest = Some(Type::UNTYPED),
                ParamKind::Forwarding => {
                    (params.rest, params.keyword_rest) = (Some(Type::UNTYPED), Some(Type::UNTYPED));
                }
                ParamKind::NoKeywords | ParamKind::Block => {}
            }
        }
        params
    }
}

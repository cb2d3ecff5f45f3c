//! Methods, blocks, classes and their parameters.

use rbkind_diagnostics::Span;
use rbkind_types::Name;
use ruby_prism as prism;

use super::locals::Captures;
use super::raising::never_returns;
use super::yielding::always_yields;
use super::{Lower, span_of};
use crate::{
    Block, BlockId, Def, DefId, LocalId, Namespace, NamespaceId, NamespaceKind, Node, NodeId,
    Param, ParamKind,
};

impl Lower {
    pub(super) fn definition(&mut self, node: &prism::Node<'_>, span: Span) -> NodeId {
        by_kind!(self, node, it {
            DefNode as_def_node => self.def(&it, span),
            BlockNode as_block_node => self.block(Node::Block, it.parameters(), it.body(), span),
            LambdaNode as_lambda_node => self.block(Node::Lambda, it.parameters(), it.body(), span),
            ClassNode as_class_node => {
                let path = it.constant_path();
                self.namespace(NamespaceKind::Class, &path, it.superclass(), it.body(), span)
            },
            ModuleNode as_module_node =>
                self.namespace(NamespaceKind::Module, &it.constant_path(), None, it.body(), span),
            SingletonClassNode as_singleton_class_node => {
                let object = it.expression();
                self.namespace(NamespaceKind::SingletonClass, &object, None, it.body(), span)
            },
            AliasMethodNode as_alias_method_node => {
                let (new, old) = (self.expression(&it.new_name()), self.expression(&it.old_name()));
                self.add(Node::Alias { new, old }, span)
            },
            UndefNode as_undef_node => self.collection(Node::Undef, &it.names(), span),
            _ => self.assignment(node, span),
        })
    }

    fn def(&mut self, def: &prism::DefNode<'_>, span: Span) -> NodeId {
        let receiver = self.optional(def.receiver());
        let first = NodeId::at(self.tree.nodes.len());
        self.locals.open();
        let params = self.params(def.parameters());
        let body = self.optional(def.body());
        self.locals.close();

        let (name, name_span) = (self.name(&def.name()), span_of(&def.name_loc()));
        let id = DefId::at(self.tree.defs.len());
        self.tree.defs.push(Def {
            name,
            name_span,
            receiver,
            params,
            body,
            never_returns: false,
            always_yields: false,
        });
        let node = self.add(Node::Def(id), span);
        self.tree.def_extents.push((first, node));
        self.tree.defs[id.index()].never_returns = never_returns(&self.tree, id);
        self.tree.defs[id.index()].always_yields = always_yields(&self.tree, id);
        node
    }

    fn namespace(
        &mut self,
        kind: NamespaceKind,
        path: &prism::Node<'_>,
        superclass: Option<prism::Node<'_>>,
        body: Option<prism::Node<'_>>,
        span: Span,
    ) -> NodeId {
        let (path, superclass) = (self.expression(path), self.optional(superclass));
        self.locals.open();
        let body = self.optional(body);
        self.locals.close();
        self.tree.namespaces.push(Namespace { kind, path, superclass, body });
        self.add(Node::Namespace(NamespaceId::at(self.tree.namespaces.len() - 1)), span)
    }

    fn block(
        &mut self,
        kind: fn(BlockId) -> Node,
        params: Option<prism::Node<'_>>,
        body: Option<prism::Node<'_>>,
        span: Span,
    ) -> NodeId {
        let first = self.tree.nodes.len() as u32;
        self.locals.open();
        let params = params.map(|params| self.block_params(&params, span)).unwrap_or_default();
        let body = self.optional(body);
        let Captures { assigns, reads } = self.locals.close();
        let extent = first..self.tree.nodes.len() as u32;
        self.tree.blocks.push(Block { params, body, assigns, reads, extent });
        self.add(kind(BlockId::at(self.tree.blocks.len() - 1)), span)
    }

    fn block_params(&mut self, params: &prism::Node<'_>, block: Span) -> Box<[Param]> {
        // An implicit parameter is written nowhere, so its place is empty.
        let span = Span { start: block.start, end: block.start };
        let implicit = |local| Param { kind: ParamKind::Required, local: Some(local), span };
        if let Some(written) = params.as_block_parameters_node() {
            self.params(written.parameters())
        } else if let Some(numbered) = params.as_numbered_parameters_node() {
            (1..=numbered.maximum())
                .map(|number| implicit(self.locals.declare(Name::new(&format!("_{number}")))))
                .collect()
        } else {
            Box::new([implicit(self.implicit_it())])
        }
    }

    pub(super) fn implicit_it(&mut self) -> LocalId {
        self.locals.declare(Name::new("it"))
    }

    fn params(&mut self, params: Option<prism::ParametersNode<'_>>) -> Box<[Param]> {
        let Some(params) = params else { return Box::default() };
        (params.requireds().iter())
            .chain(&params.optionals())
            .chain(params.rest())
            .chain(&params.posts())
            .chain(&params.keywords())
            .chain(params.keyword_rest())
            .chain(params.block())
            .filter_map(|param| self.param(&param))
            .collect()
    }

    /// `None` for `&nil`, and for a parameter that did not parse.
    fn param(&mut self, node: &prism::Node<'_>) -> Option<Param> {
        use prism::Node as Prism;
        let (kind, name) = match node {
            Prism::RequiredParameterNode { .. } => {
                (ParamKind::Required, Some(node.as_required_parameter_node()?.name()))
            }
            Prism::OptionalParameterNode { .. } => {
                let param = node.as_optional_parameter_node()?;
                (ParamKind::Optional(self.expression(&param.value())), Some(param.name()))
            }
            Prism::RequiredKeywordParameterNode { .. } => {
                (ParamKind::Keyword(None), Some(node.as_required_keyword_parameter_node()?.name()))
            }
            Prism::OptionalKeywordParameterNode { .. } => {
                let param = node.as_optional_keyword_parameter_node()?;
                (ParamKind::Keyword(Some(self.expression(&param.value()))), Some(param.name()))
            }
            Prism::RestParameterNode { .. } => {
                (ParamKind::Rest, node.as_rest_parameter_node()?.name())
            }
            Prism::KeywordRestParameterNode { .. } => {
                (ParamKind::KeywordRest, node.as_keyword_rest_parameter_node()?.name())
            }
            Prism::BlockParameterNode { .. } => {
                (ParamKind::Block, node.as_block_parameter_node()?.name())
            }
            Prism::MultiTargetNode { .. } => (ParamKind::Destructured(self.expression(node)), None),
            Prism::ImplicitRestNode { .. } => (ParamKind::Rest, None),
            Prism::NoKeywordsParameterNode { .. } => (ParamKind::NoKeywords, None),
            Prism::ForwardingParameterNode { .. } => (ParamKind::Forwarding, None),
            _ => return None,
        };
        let local = name.map(|name| {
            let name = self.name(&name);
            self.locals.declare(name)
        });
        Some(Param { kind, local, span: span_of(&node.location()) })
    }
}

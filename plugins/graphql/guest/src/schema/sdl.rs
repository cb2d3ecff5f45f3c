//! A schema in the schema definition language.

use apollo_parser::SyntaxNode;
use apollo_parser::cst::{self, CstNode, Definition};

use super::declarations::{Declarations, Role, TypeDeclaration};
use super::{Directive, Field, Input, Kind};
use crate::syntax::{self, Dialect, Problem, Word, child, items, written_type};

pub fn read(text: &str, into: &mut Declarations) -> Result<(), Problem> {
    syntax::check_nesting(text, Dialect::Schema)?;
    for definition in syntax::parse(text, Dialect::Schema)?.definitions() {
        let (node, is_extension) = (definition.syntax(), definition.is_extension_definition());
        let kind = match &definition {
            Definition::ScalarTypeDefinition(_) | Definition::ScalarTypeExtension(_) => {
                Kind::Scalar
            }
            Definition::EnumTypeDefinition(_) | Definition::EnumTypeExtension(_) => Kind::Enum,
            Definition::ObjectTypeDefinition(_) | Definition::ObjectTypeExtension(_) => {
                Kind::Object
            }
            Definition::InterfaceTypeDefinition(_) | Definition::InterfaceTypeExtension(_) => {
                Kind::Interface
            }
            Definition::UnionTypeDefinition(_) | Definition::UnionTypeExtension(_) => Kind::Union,
            Definition::InputObjectTypeDefinition(_) | Definition::InputObjectTypeExtension(_) => {
                Kind::Input
            }
            Definition::DirectiveDefinition(definition) => {
                directive(definition, into);
                continue;
            }
            Definition::SchemaDefinition(_) | Definition::SchemaExtension(_) => {
                into.lists_roots |= !is_extension;
                roots(node, into);
                continue;
            }
            // A folder of schema files may hold queries too.
            Definition::OperationDefinition(_) | Definition::FragmentDefinition(_) => continue,
        };
        let declaration = named_type(node, kind, is_extension, into);
        into.types.push(declaration);
    }
    Ok(())
}

fn named_type(
    node: &SyntaxNode,
    kind: Kind,
    is_extension: bool,
    into: &mut Declarations,
) -> TypeDeclaration {
    let mut refer = |named: cst::NamedType, role| into.refer(Word::of(named.name()), role);
    let interfaces = items(child::<cst::ImplementsInterfaces>(node));
    let interfaces = interfaces.map(|it| refer(it, Role::Interface)).collect();
    let types = items(child::<cst::UnionMemberTypes>(node)).map(|it| refer(it, Role::Object));
    let values = items(child::<cst::EnumValuesDefinition>(node))
        .filter_map(|it: cst::EnumValueDefinition| Some(Word::of(it.enum_value()?.name()).text));
    let members = types.chain(values).collect();
    TypeDeclaration {
        name: into.mention(Word::of(child(node))),
        kind,
        is_extension,
        fields: items(child::<cst::FieldsDefinition>(node)).map(|it| field(&it, into)).collect(),
        inputs: inputs(child::<cst::InputFieldsDefinition>(node), into),
        interfaces,
        members,
    }
}

fn field(definition: &cst::FieldDefinition, into: &mut Declarations) -> (String, Field) {
    let arguments = inputs(definition.arguments_definition(), into);
    let (ty, name) = written_type(definition.ty());
    into.refer(name, Role::Output);
    (Word::of(definition.name()).text, Field { ty, arguments })
}

fn inputs(list: Option<impl CstNode>, into: &mut Declarations) -> Vec<Input> {
    let inputs = items(list).map(|definition: cst::InputValueDefinition| {
        let (ty, name) = written_type(definition.ty());
        into.refer(name, Role::Input);
        let has_default = definition.default_value().is_some();
        let is_deprecated = items(definition.directives())
            .any(|it: cst::Directive| Word::of(it.name()).text == "deprecated");
        Input { name: Word::of(definition.name()).text, ty, has_default, is_deprecated }
    });
    inputs.collect()
}

fn directive(definition: &cst::DirectiveDefinition, into: &mut Declarations) {
    let locations = items(definition.directive_locations())
        .map(|it: cst::DirectiveLocation| Word::first_of(it.syntax()).text);
    let directive = Directive {
        arguments: inputs(definition.arguments_definition(), into),
        locations: locations.collect(),
        is_repeatable: definition.repeatable_token().is_some(),
    };
    into.directives.push((Word::of(definition.name()).text, directive));
}

fn roots(node: &SyntaxNode, into: &mut Declarations) {
    for root in node.children().filter_map(cst::RootOperationTypeDefinition::cast) {
        let name = into.refer(Word::of(root.named_type().and_then(|it| it.name())), Role::Object);
        into.roots.push((Word::first_of(root.syntax()).text, name));
    }
}

//! Declarations as RBS text that every version of the rbs gem reads.

use rbkind_classes::{Constant, Environment};
use rbkind_types::{Hierarchy, Kind, Name, Side, Type, Variance};

use super::method::{is_word, parameters};
use super::outline::{Declaration, Member, MemberKind};

pub(super) fn declarations(environment: &Environment, declarations: &[Declaration]) -> String {
    let render = |it: &Declaration| Writer { environment, class: it.class }.declaration(it);
    declarations.iter().map(render).collect::<Vec<_>>().join("\n")
}

fn quoted_if_needed(name: &str) -> String {
    let is_plain = name.is_ascii() && name != "self" && name != "self?";
    let is_operator = !name.contains(|c: char| c.is_ascii_alphanumeric());
    if is_plain && (is_operator || is_word(name.trim_end_matches(['?', '!', '=']))) {
        name.to_owned()
    } else {
        format!("`{name}`")
    }
}

/// Writes inside one class, which is declared at the top level by its full name.
struct Writer<'a> {
    environment: &'a Environment,
    class: Name,
}

impl Writer<'_> {
    fn declaration(&self, declaration: &Declaration) -> String {
        let mut header = self.header();
        let mut mixins = Vec::new();
        if self.environment.library().class(self.class).is_none() {
            if let Some(superclass) = declaration.superclass {
                header += &format!(" < {}", self.qualified(Type::instance(superclass, &[])).rbs());
            }
            let written = |&(keyword, module): &(Name, Name)| {
                format!("  {keyword} {}\n", self.qualified(Type::instance(module, &[])).rbs())
            };
            mixins.extend(declaration.mixins.iter().map(written));
        }
        let members = |is_private| {
            let chosen = declaration.members.iter().filter(|it| it.is_private == is_private);
            chosen.map(|member| format!("  {}\n", self.member(member))).collect::<String>()
        };
        let private = members(true);
        let keyword = if private.is_empty() { "" } else { "  private\n" };
        let mut sections = vec![mixins.concat(), members(false), keyword.to_owned(), private];
        sections.retain(|section| !section.is_empty());
        format!("{header}\n{}end\n", sections.join("\n"))
    }

    fn header(&self) -> String {
        let Self { environment, class } = *self;
        let keyword = if environment.is_module(class) { "module" } else { "class" };
        let param = |(index, name)| match environment.variance(class, index) {
            Variance::Out => format!("out {name}"),
            Variance::In => format!("in {name}"),
            Variance::Invariant => format!("{name}"),
        };
        match environment.type_params(class).enumerate().map(param).collect::<Vec<_>>() {
            params if params.is_empty() => format!("{keyword} {class}"),
            params => format!("{keyword} {class}[{}]", params.join(", ")),
        }
    }

    fn member(&self, member: &Member) -> String {
        let receiver = if member.side == Side::Singleton { "self." } else { "" };
        let (name, ty) = (quoted_if_needed(member.name.as_str()), self.qualified(member.ty));
        match &member.kind {
            MemberKind::Constant => format!("{name}: {}", ty.rbs()),
            MemberKind::Attribute(keyword) => format!("{keyword} {receiver}{name}: {}", ty.rbs()),
            MemberKind::Method(body, types) => {
                let tree = &self.environment.file(body.file).tree;
                let types = types.iter().map(|&it| self.qualified(it).rbs().to_string());
                let params = parameters(tree, &tree[body.def], types);
                let result = if member.name == Name::INITIALIZE {
                    "void".to_owned()
                } else {
                    ty.rbs_result().to_string()
                };
                format!("def {receiver}{name}: {params} -> {result}")
            }
        }
    }

    /// Writes `bool` for both booleans, and `::` before a name that this class would shadow.
    fn qualified(&self, ty: Type) -> Type {
        let name = |class: Name| {
            let first = Name::new(class.as_str().split("::").next().unwrap_or_default());
            match self.environment.constant_in(self.class, first) {
                Constant::Class(found) if found != first => Name::new(&format!("::{class}")),
                _ => class,
            }
        };
        match ty.kind() {
            Kind::Bool(_) => Type::instance(Name::new("bool"), &[]),
            Kind::Singleton(class) => Type::singleton(name(class)),
            Kind::Instance(class, _) => {
                let count = self.environment.type_params(class).count();
                let arguments = (0..count).map(|index| self.qualified(ty.argument(index)));
                Type::instance(name(class), &Vec::from_iter(arguments))
            }
            _ => ty.map_children(|child| self.qualified(child)),
        }
    }
}

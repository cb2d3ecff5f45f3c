//! The methods by which Ruby code changes classes.

use std::sync::LazyLock;

use rbkind_types::{Name, Visibility};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{Node, NodeId, Tree};

/// A method of Ruby's own, or one whose name has the same meaning in every library that has it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reflection {
    Attribute {
        reader: bool,
        writer: bool,
    },
    /// An attribute of both the class and its instances.
    SharedAttribute,
    DefineMethod,
    DefineSingletonMethod,
    AliasMethod,
    UndefMethod,
    RemoveMethod,
    Visibility(Visibility),
    ClassVisibility(Visibility),
    ModuleFunction,
    Include,
    Prepend,
    Extend,
    Refine,
    ClassEval,
    InstanceEval,
    Eval,
    Send,
    ConstSet,
    ConstantVisibility(Visibility),
    Autoload,
    InstanceVariableSet,
    Delegate,
    DelegateOne {
        to_singleton: bool,
    },
    DelegateMany {
        to_singleton: bool,
    },
    DelegateTable {
        to_singleton: bool,
    },
    DelegateMissing,
}

static BY_NAME: LazyLock<FxHashMap<Name, Reflection>> = LazyLock::new(|| {
    use Reflection as R;
    let spellings = [
        ("attr attr_reader", R::Attribute { reader: true, writer: false }),
        ("attr_writer", R::Attribute { reader: false, writer: true }),
        ("attr_accessor", R::Attribute { reader: true, writer: true }),
        ("cattr_reader cattr_writer cattr_accessor class_attribute", R::SharedAttribute),
        ("mattr_reader mattr_writer mattr_accessor", R::SharedAttribute),
        ("define_method", R::DefineMethod),
        ("define_singleton_method", R::DefineSingletonMethod),
        ("alias_method", R::AliasMethod),
        ("undef_method", R::UndefMethod),
        ("remove_method", R::RemoveMethod),
        ("public", R::Visibility(Visibility::Public)),
        ("protected", R::Visibility(Visibility::Protected)),
        ("private", R::Visibility(Visibility::Private)),
        ("public_class_method", R::ClassVisibility(Visibility::Public)),
        ("private_class_method", R::ClassVisibility(Visibility::Private)),
        ("module_function", R::ModuleFunction),
        ("include", R::Include),
        ("prepend", R::Prepend),
        ("extend", R::Extend),
        ("refine", R::Refine),
        ("class_eval module_eval class_exec module_exec", R::ClassEval),
        ("instance_eval instance_exec", R::InstanceEval),
        ("eval", R::Eval),
        ("send __send__ public_send", R::Send),
        ("const_set", R::ConstSet),
        ("public_constant", R::ConstantVisibility(Visibility::Public)),
        ("private_constant", R::ConstantVisibility(Visibility::Private)),
        ("autoload", R::Autoload),
        ("instance_variable_set", R::InstanceVariableSet),
        ("delegate", R::Delegate),
        ("def_delegator def_instance_delegator", R::DelegateOne { to_singleton: false }),
        ("def_single_delegator", R::DelegateOne { to_singleton: true }),
        ("def_delegators def_instance_delegators", R::DelegateMany { to_singleton: false }),
        ("def_single_delegators", R::DelegateMany { to_singleton: true }),
        ("instance_delegate", R::DelegateTable { to_singleton: false }),
        ("single_delegate", R::DelegateTable { to_singleton: true }),
        ("delegate_missing_to", R::DelegateMissing),
    ];
    let each_name = |(names, meaning): (&'static str, R)| {
        names.split(' ').map(move |name| (Name::new(name), meaning))
    };
    spellings.into_iter().flat_map(each_name).collect()
});

impl Reflection {
    pub fn of(method: Name) -> Option<Self> {
        BY_NAME.get(&method).copied()
    }

    /// Whether it is a convention, and no method of Ruby's core.
    pub fn is_from_a_library(self) -> bool {
        matches!(
            self,
            Self::SharedAttribute
                | Self::Delegate
                | Self::DelegateOne { .. }
                | Self::DelegateMany { .. }
                | Self::DelegateTable { .. }
                | Self::DelegateMissing
        )
    }
}

/// Whether a core collection or string may hold something new after this method.
pub fn is_mutator(method: Name) -> bool {
    static MUTATORS: LazyLock<FxHashSet<Name>> = LazyLock::new(|| {
        "<< []= add append collect! concat downcase! fill gsub! insert map! merge! prepend push \
         replace reverse_merge! store sub! tr! chomp! chop! slice! transform_keys! unshift update upcase!"
            .split(' ')
            .map(Name::new)
            .collect()
    });
    MUTATORS.contains(&method)
}

/// A call that makes a class or a module.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Factory {
    Class,
    Module,
    Struct,
    Data,
}

impl Factory {
    pub fn of(receiver: Name, method: Name) -> Option<Self> {
        match (receiver, method) {
            (Name::CLASS, Name::NEW) => Some(Self::Class),
            (Name::MODULE, Name::NEW) => Some(Self::Module),
            (Name::STRUCT, Name::NEW) => Some(Self::Struct),
            (Name::DATA, _) if method.as_str() == "define" => Some(Self::Data),
            _ => None,
        }
    }

    /// What `node` makes, if its receiver's name means the core class.
    pub fn at(tree: &Tree, node: NodeId) -> Option<Self> {
        let call = tree.call(node)?;
        match tree[call.receiver?] {
            Node::Constant(crate::ConstantScope::Within(_), _) => None,
            Node::Constant(_, receiver) => Self::of(receiver, call.name()?),
            _ => None,
        }
    }
}

//! Which classes, class-body calls, strings and files a plugin cares about.

use globset::GlobMatcher;
use rbkind_diagnostics::Location;
use rbkind_types::Name;

bitflags::bitflags! {
    /// The parts of a call's surroundings that a callback is given. Calls that differ only in the
    /// others share one answer.
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct LooksAt: u8 {
        const CLASS = 1;
        /// With whether it is given a block.
        const METHOD = 1 << 1;
        const FACTS = 1 << 2;
        const TREE = 1 << 3;
        const PATH = 1 << 4;
        const CHAINING = 1 << 5;
    }
}

impl Default for LooksAt {
    fn default() -> Self {
        Self::CLASS | Self::METHOD | Self::FACTS
    }
}

#[derive(Clone, Debug, Default)]
pub struct Filters {
    pub declarations: Vec<DeclarationFilter>,
    /// The descendants of each go to the class callback. With where the manifest says so.
    pub ancestors: Vec<(Name, Location)>,
    /// A String literal that starts with one of these, after white space, goes to the return
    /// callback.
    pub string_prefixes: Vec<(String, Location)>,
    /// The files that go to the claim callback.
    pub templates: Vec<(GlobMatcher, Location)>,
    pub template_calls: Vec<TemplateCalls>,
}

/// How a call names a template and gives it locals. All but `methods` are keywords.
#[derive(Clone, Debug)]
pub struct TemplateCalls {
    /// These take the name first, and then the locals as keywords.
    pub methods: Vec<Name>,
    /// With one of these, a call of any method names a template.
    pub name: Vec<Name>,
    pub locals: Option<Name>,
    pub value: Option<Name>,
    pub each: Option<Name>,
    /// Names the local of `value` and `each`.
    pub alias: Option<Name>,
}

impl Filters {
    pub fn extend(&mut self, more: Self) {
        self.declarations.extend(more.declarations);
        self.ancestors.extend(more.ancestors);
        self.string_prefixes.extend(more.string_prefixes);
        self.templates.extend(more.templates);
        self.template_calls.extend(more.template_calls);
    }
}

/// Class-body calls that the plugin explains: a statement, or the argument of `include`, `extend`
/// or `prepend`.
#[derive(Clone, Debug)]
pub struct DeclarationFilter {
    pub receiver: DeclarationReceiver,
    /// `*` matches any method that the receiver lacks.
    pub methods: Vec<Name>,
    pub action: DeclarationAction,
    pub location: Location,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationReceiver {
    /// The call is on this constant: `Dry::Monads[:result]`.
    Constant(Name),
    /// The call is mixed in, and is on a constant that is no class, with this last name if one is
    /// given: `include Deps["mailer"]`.
    AnyValue(Option<Name>),
    /// The call has no receiver, in a class that inherits or mixes in this one: `has_many :lines`.
    Descendant(Name),
    /// The call has no receiver, and is outside any class.
    TopLevel,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeclarationAction {
    /// It goes to the declaration callback at once.
    Callback { with_tree: bool },
    /// It is kept for the class callback.
    Collect,
    /// It adds nothing but what its block does.
    Macro(Option<BlockRole>),
}

/// What a macro does with its block.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BlockRole {
    /// Runs it as more of the class's body.
    Class,
    /// Runs it later, on an instance.
    Instance,
    /// Makes it an instance method, named by the first argument and by this.
    Method(Option<Name>),
    /// Runs it as the body of a new class.
    Subclass {
        /// Without one, it inherits from the enclosing class.
        superclass: Option<Name>,
        /// The method by which it and its instances give the class that is the first argument.
        reader: Option<Name>,
    },
}

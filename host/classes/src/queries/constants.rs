//! How sure it is that a constant which lookup does not find is not there at run time.

use rbkind_diagnostics::{MAX_SLIPS, slips};
use rbkind_types::{Name, Side};
use rustc_hash::FxHashSet;

use super::{NameUsage, Roles};
use crate::model::{ClassId, Link, Model, OpenReason};
use crate::ownership::key;
use crate::{Body, Constant, Environment, ScopeId};

/// Ruby's own constants that come with a `require`, a later release or another platform. Any file
/// may have them, since a library loads what it needs.
const STANDARD: &str = "ACL Abbrev Addrinfo Base64 BasicSocket Benchmark BigDecimal BigMath Bignum \
    Bundler CGI CROSS_COMPILING CSV ClosedQueueError Continuation Coverage DEBUGGER__ DATA DRb \
    DRbIdConv DRbObject DRbUndumped Data Date DateTime Delegator DidYouMean Digest ERB \
    ErrorHighlight Etc ExceptionForMatrix Fcntl Fiddle FileUtils Find Fixnum Forwardable Gem \
    GetoptLong IPAddr IPSocket IRB JRUBY_VERSION JRuby JSON Java Kconv Logger MakeMakefile Matrix \
    Monitor MonitorMixin Mutex Mutex_m NKF Net NoMatchingPatternError NoMatchingPatternKeyError \
    Observable Open3 OpenSSL OpenStruct OpenURI OptParse OptionParser PP PStore PTY ParseError \
    Pathname PrettyPrint Prime Prism Psych Queue RDoc REXML RSS RUBYGEMS_ACTIVATION_MONITOR Racc \
    Ractor Rake RbConfig Readline Refinement Reline Resolv Rinda Ripper Ruby RubyLex RubyVM \
    SCRIPT_LINES__ ScanError SecureRandom Set Shellwords SimpleDelegator SingleForwardable \
    Singleton SizedQueue Socket SocketError SortedSet StringIO StringScanner SyntaxSuggest Syslog \
    TCPServer TCPSocket TSort Tempfile Timeout TruffleRuby UDPSocket UNIXServer UNIXSocket URI \
    UnicodeNormalize Vector WIN32OLE WeakRef Win32 Win32API YAML Zlib";

/// More unknown constants than this are no mistakes, but those of a host.
const MAX_STRAY_CONSTANTS: usize = 4;

/// Where a constant is looked up.
#[derive(Clone, Copy)]
pub enum ConstantPlace {
    Lexical(ScopeId),
    /// `Class::NAME`, or `::NAME` for Object.
    Within(Name),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Absence {
    /// Everything that could define it is in sight.
    Proved,
    Unproved,
    /// There is a sign of this very name, or a `const_missing` that may answer to any.
    Excused,
}

/// What the project's paths and requires name, by [`key`].
#[derive(Default)]
pub(super) struct Namesakes {
    /// Folders, of which an autoloader makes modules.
    folders: FxHashSet<String>,
    /// Files, features and gems.
    loadable: FxHashSet<String>,
    /// The required features, whole.
    features: FxHashSet<String>,
}

impl Environment {
    pub fn constant_at(&self, place: ConstantPlace, name: Name) -> Constant<'_> {
        match place {
            ConstantPlace::Lexical(scope) => self.constant(scope, name),
            ConstantPlace::Within(class) => self.constant_in(class, name),
        }
    }

    /// The full names of all the constants of this short name, in no order.
    pub fn constants_named(&self, name: Name) -> impl Iterator<Item = Name> {
        let owners = self.model.constants.keys().filter(move |key| key.1 == name);
        owners.map(move |&(owner, _)| self.model[owner].name.child(name))
    }

    /// For a constant that is [`Constant::Absent`] at `place`.
    pub fn constant_absence(&self, place: ConstantPlace, name: Name) -> Absence {
        let model = &self.model;
        let (nesting, reaches_top) = match place {
            ConstantPlace::Lexical(scope) => (model.nesting(scope).collect(), true),
            ConstantPlace::Within(Name::OBJECT) => (Vec::new(), true),
            ConstantPlace::Within(class) => match model.class_named(class) {
                Some(class) => (vec![class], false),
                None => return Absence::Unproved,
            },
        };
        let innermost = nesting.first().copied().unwrap_or(ClassId::OBJECT);
        let hook = self.const_missing(innermost);
        if hook.is_some_and(|link| !link.is_universal)
            || self.has_namesake(name)
            || (!reaches_top && self.is_required(model[innermost].name.child(name)))
            || (reaches_top && is_standard(name))
        {
            return Absence::Excused;
        }
        // In `class << self`, the modules that the class extends are searched too.
        let extended =
            model.chain(innermost.singleton()).iter().filter(|it| it.table.side == Side::Instance);
        let ancestors = model.chain(innermost.instance()).iter().chain(extended);
        let is_searched = |link: &&Link| !link.is_universal;
        let mut searched = ancestors.filter(is_searched).map(|it| it.table.class).chain(nesting);
        let may_have_it = |class: ClassId| {
            model[class].has_computed_constants
                || model[class].is_from_library()
                || model[class.instance()].open_reason != OpenReason::None
                || model.constants.contains_key(&(class, name))
        };
        let is_in_a_mixin = || {
            let mut scattered = model.class_ids().filter(|&it| model[it].is_scattered);
            scattered.any(|it| model.constants.contains_key(&(it, name)))
        };
        let is_open = hook.is_some()
            || searched.any(may_have_it)
            || model[ClassId::UNSEEN_CLASS].has_computed_constants
            || (reaches_top && !self.is_top_level_closed())
            || (!reaches_top && self.may_be_extended(innermost, name))
            || self.gems_define_constant(name)
            || is_in_a_mixin();
        if is_open { Absence::Unproved } else { Absence::Proved }
    }

    /// Whether `class::name` finds a constant that its owner has made private.
    pub fn is_private_constant(&self, class: Name, name: Name) -> bool {
        let model = &self.model;
        let Some(class) = model.class_named(class).filter(|_| !model.private_constants.is_empty())
        else {
            return false;
        };
        let mut ancestors = model.chain(class.instance()).iter().map(|link| link.table.class);
        let owner = ancestors.find(|&it| model.constants.contains_key(&(it, name)));
        owner.is_some_and(|it| model.private_constants.get(&(it, name)) == Some(&true))
            && self.const_missing(class).is_none()
    }

    /// Gems put their classes into others' namespaces, but seldom a plain value.
    fn may_be_extended(&self, namespace: ClassId, name: Name) -> bool {
        let class = &self.model[namespace];
        let root = key(class.name.as_str().split("::").next().unwrap_or_default());
        let may_be_a_class = class.is_module && name.as_str().contains(char::is_lowercase);
        self.unseen_gems().iter().any(|gem| may_be_a_class || key(gem).starts_with(&root))
    }

    fn is_top_level_closed(&self) -> bool {
        let model = &self.model;
        let mut ancestors = model.chain(ClassId::OBJECT.instance()).iter().map(|it| it.table.class);
        self.every_gem_is_in_sight()
            && !*self.indexes.has_unseen_host.get_or_init(|| self.has_unseen_host())
            && !ancestors.any(|it| it.is_unseen() || model[it].has_computed_constants)
            && !model.files.iter().any(|file| !file.is_foreign && file.is_damaged())
    }

    /// Whether the project counts on constants that whatever loads it supplies, as a plugin does.
    /// It shows in several that are near no known name, or in one such namespace or ancestor.
    fn has_unseen_host(&self) -> bool {
        let vocabulary = self.vocabulary();
        let is_constant = |name| vocabulary.usage(name).is(Roles::CONSTANT);
        let is_foreign = |&(name, usage): &(Name, NameUsage)| {
            let is_near =
                |other: Name| is_constant(other) && slips(name.as_str(), other.as_str()).is_some();
            name.as_str().starts_with(char::is_uppercase)
                && usage.roles - Roles::PARENT == Roles::empty()
                && !is_standard(name)
                && !self.has_namesake(name)
                && !vocabulary.similar_to(name, MAX_SLIPS).any(is_near)
        };
        let mut foreign = vocabulary.entries().filter(is_foreign).enumerate();
        foreign.any(|(index, (_, usage))| index == MAX_STRAY_CONSTANTS || usage.is(Roles::PARENT))
    }

    /// The nearest table that gives the class a `const_missing`. A gem's hook on every module is an
    /// autoloader, which finds only what files define.
    fn const_missing(&self, class: ClassId) -> Option<&Link> {
        let (model, hook) = (&self.model, Name::new("const_missing"));
        model.chain(class.singleton()).iter().find(|link| {
            let table = &model[link.table];
            let is_own = |body: Body| !model[body.file].is_foreign;
            match table.methods.get(&hook) {
                Some(entry) => !link.is_universal || entry.body().is_some_and(is_own),
                None => {
                    !link.is_universal && table.possible.as_ref().is_some_and(|it| it.lists(hook))
                }
            }
        })
    }

    fn namesakes(&self) -> &Namesakes {
        self.indexes.namesakes.get_or_init(|| Namesakes::gather(&self.model, self.unseen_gems()))
    }

    /// Whether the project requires a feature of this full name, as `a/b` is that of `A::B`.
    fn is_required(&self, constant: Name) -> bool {
        self.namesakes().features.contains(&key(constant.as_str()))
    }

    /// A file's name excuses only a constant that is nowhere in sight: else it is that one's file.
    fn has_namesake(&self, name: Name) -> bool {
        let namesakes = self.namesakes();
        let key = key(name.as_str());
        namesakes.folders.contains(&key)
            || (namesakes.loadable.contains(&key)
                && !self.vocabulary().usage(name).is(Roles::CONSTANT))
    }
}

fn is_standard(name: Name) -> bool {
    STANDARD.split(' ').any(|it| it == name.as_str())
}

impl Namesakes {
    fn gather(model: &Model, unseen_gems: &[String]) -> Self {
        let (mut folders, mut loadable) = (FxHashSet::default(), FxHashSet::default());
        let mut features = FxHashSet::default();
        for source in model.files.iter().filter(|file| !file.is_foreign).map(|file| &file.source) {
            let mut segments = source.id.path().rsplit('/');
            loadable.extend(segments.next().map(|it| it.trim_end_matches(".rb")));
            folders.extend(segments);
            features.extend(source.requires.iter().map(|it| it.as_str()));
            loadable.extend(source.requires.iter().flat_map(|it| it.as_str().split(['/', '-'])));
        }
        loadable.extend(unseen_gems.iter().flat_map(|it| it.split('-').chain([it.as_str()])));
        Self {
            folders: folders.into_iter().map(key).collect(),
            loadable: loadable.into_iter().map(key).collect(),
            features: features.into_iter().map(key).collect(),
        }
    }
}

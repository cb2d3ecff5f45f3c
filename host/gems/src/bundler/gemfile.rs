//! What a Gemfile declares, with the files and gemspecs that it takes in.
//!
//! Nothing is run: both branches of a condition count, and a computed name is passed over.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use rbkind_files::paths::relative;
use rbkind_syntax::{Call, Node, NodeId};

use super::GemSource;
use crate::Machine;
use crate::gemspec::{Gemspec, gemspecs_in_tree};
use crate::managers::version_in_file;
use crate::script::{Locals, Script};

/// Loops within loops multiply, so the walk stops after this many nodes.
const MAX_STEPS: usize = 1_000_000;

#[derive(Clone, Debug, Default)]
pub(super) struct Gemfile {
    pub(super) gems: BTreeMap<String, Declaration>,
    pub(super) ruby_version: Option<String>,
    /// Every file that was read, or would have been if it existed.
    pub(super) inputs: Vec<PathBuf>,
    /// It takes in files whose paths only running it would tell.
    pub(super) has_computed_includes: bool,
    pub(super) notices: Vec<String>,
}

#[derive(Clone, Debug)]
pub(super) struct Declaration {
    pub(super) source: GemSource,
    pub(super) need: Need,
    /// What `Bundler.require` loads. `None` for the default, which goes by the gem's name.
    pub(super) requires: Option<Vec<String>>,
}

/// Whether `bundle install` installs a gem here.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Need {
    OtherPlatform,
    /// Locked, but left out on some computers: `install_if`, an optional group, `mri_31`.
    Optional,
    /// Under a Ruby condition. The lock tells whether that held.
    Conditional,
    #[default]
    Always,
}

/// What the blocks around a declaration say.
#[derive(Clone, Default)]
struct Scope {
    need: Need,
    /// From `path "gems" do`.
    source: Option<GemSource>,
}

impl Scope {
    fn at_most(&self, need: Need) -> Self {
        Self { need: self.need.min(need), source: self.source.clone() }
    }
}

pub(super) struct Reader<'a> {
    machine: &'a Machine<'a>,
    root: &'a Path,
    steps: usize,
    pub(super) found: Gemfile,
}

impl<'a> Reader<'a> {
    /// Notices name files from `root`.
    pub(super) fn new(machine: &'a Machine<'a>, root: &'a Path) -> Self {
        Self { machine, root, steps: 0, found: Gemfile::default() }
    }

    pub(super) fn read_gemfile(&mut self, path: &Path) {
        self.include(path, &Scope::default());
    }

    /// As the Gemfile's `gemspec` does for each one that `glob` matches in `folder`.
    pub(super) fn read_gemspecs(&mut self, folder: &Path, glob: &str) {
        self.add_gemspecs(folder, glob, None, &Scope::default());
    }

    fn include(&mut self, path: &Path, scope: &Scope) {
        if let Some(script) = self.script(path)
            && let Some(root) = script.tree.root()
        {
            self.visit(&script, root, scope, &mut Locals::default());
        }
    }

    /// `None` also for a file that was read before.
    fn script(&mut self, path: &Path) -> Option<Script> {
        if self.found.inputs.iter().any(|it| it == path) {
            return None;
        }
        self.found.inputs.push(path.to_owned());
        path.symlink_metadata().ok()?;
        let name = relative(self.root, path);
        let notices = &mut self.found.notices;
        let script = Script::read(path)
            .map_err(|cause| notices.push(format!("the gems of {name} are not known: {cause}")))
            .ok()?;
        let partly = |cause| format!("the gems of {name} are only partly known: {cause}");
        notices.extend(script.error.as_ref().map(partly));
        Some(script)
    }

    fn visit(&mut self, script: &Script, node: NodeId, scope: &Scope, locals: &mut Locals) {
        self.steps += 1;
        if self.steps > MAX_STEPS {
            return;
        }
        let tree = &script.tree;
        let mut inner = scope.clone();
        match tree[node] {
            Node::Assign { target, value } => {
                if let Node::Local(local) = tree[target] {
                    locals.insert(local, script.strings(value, locals));
                }
            }
            Node::Call(call) => {
                if self.visit_loop(script, &tree[call], scope, locals).is_some() {
                    return;
                }
                inner = self.call(script, &tree[call], scope, locals).unwrap_or(inner);
            }
            Node::Sequence(_) | Node::Block(_) => {}
            _ => inner = scope.at_most(Need::Conditional),
        }
        tree.for_each_child(node, |child| self.visit(script, child, &inner, locals));
    }

    /// `%w[a b].each { |name| gem name }`.
    fn visit_loop(
        &mut self,
        script: &Script,
        call: &Call,
        scope: &Scope,
        locals: &mut Locals,
    ) -> Option<()> {
        call.name().filter(|it| it.as_str() == "each")?;
        let block = script.tree.closure(call.block?)?;
        let (variable, body) = (block.params.first()?.local?, block.body?);
        let items = Some(script.strings(call.receiver?, locals)).filter(|it| !it.is_empty())?;
        for item in items {
            locals.insert(variable, vec![item]);
            self.visit(script, body, scope, locals);
        }
        Some(())
    }

    /// Gives the scope of the call's block, if that differs.
    fn call(
        &mut self,
        script: &Script,
        call: &Call,
        scope: &Scope,
        locals: &Locals,
    ) -> Option<Scope> {
        let first = script.positional(call).next();
        let string = |node: Option<NodeId>| script.string(node?, locals);
        let option = |name| string(script.option(call, name));
        let path = |path: String| self.machine.expand(script.folder(), path);
        if call.receiver.is_some_and(|it| script.tree[it] != Node::SelfRef) {
            return Some(scope.at_most(Need::Conditional));
        }
        match call.name()?.as_str() {
            "gem" => self.add_gem(script, call, scope, locals)?,
            "gemspec" => {
                let folder = path(option("path").unwrap_or_default());
                let glob = option("glob").unwrap_or("*.gemspec".to_owned());
                self.add_gemspecs(&folder, &glob, option("name").as_deref(), scope);
            }
            "ruby" => {
                let in_file = option("file").and_then(|file| version_in_file(&path(file)));
                self.found.ruby_version = in_file.or(string(first));
            }
            name @ ("eval_gemfile" | "eval" | "instance_eval") => {
                // The other two take the text, as in `eval File.read(path)`.
                let read = || script.positional(script.tree.call(first?)?).next();
                match string(if name == "eval_gemfile" { first } else { read() }).map(path) {
                    Some(file) => self.include(&file, scope),
                    None => self.found.has_computed_includes = true,
                }
            }
            "platform" | "platforms" => {
                let names = script.positional(call).flat_map(|it| script.strings(it, locals));
                return Some(scope.at_most(need_on(names)));
            }
            "path" => {
                let source = GemSource::Path { tree: path(string(first)?), glob: option("glob") };
                return Some(Scope { need: scope.need, source: Some(source) });
            }
            "group" => {
                let is_optional = script.tree[script.option(call, "optional")?] == Node::Bool(true);
                return is_optional.then(|| scope.at_most(Need::Optional));
            }
            "install_if" | "env" => return Some(scope.at_most(Need::Optional)),
            _ => {}
        }
        None
    }

    fn add_gem(
        &mut self,
        script: &Script,
        call: &Call,
        scope: &Scope,
        locals: &Locals,
    ) -> Option<()> {
        let name = script.string(script.positional(call).next()?, locals)?;
        let strings = |node| script.strings(node, locals);
        let option = |name| script.string(script.option(call, name)?, locals);
        let in_tree = option("path").map(|path| GemSource::Path {
            tree: self.machine.expand(script.folder(), path),
            glob: option("glob"),
        });
        let listed = || GemSource::Listed(script.requirements(call, locals));
        let source = in_tree.or(scope.source.clone()).unwrap_or_else(listed);

        let mut need = scope.need;
        if let Some(names) = script.option(call, "platforms").or(script.option(call, "platform")) {
            need = need.min(need_on(strings(names).into_iter()));
        }
        if script.option(call, "install_if").is_some() {
            need = need.min(Need::Optional);
        }
        let requires = script.option(call, "require").and_then(|it| match script.tree[it] {
            Node::Bool(false) | Node::Nil => Some(Vec::new()),
            Node::Array(_) => Some(strings(it)),
            _ => Some(vec![script.string(it, locals)?]),
        });
        self.declare(name, Declaration { source, need, requires });
        Some(())
    }

    fn add_gemspecs(&mut self, folder: &Path, glob: &str, only: Option<&str>, scope: &Scope) {
        for file in gemspecs_in_tree(folder, Some(glob)) {
            let Some(spec) = self.script(&file).map(|script| Gemspec::of(&script)) else {
                continue;
            };
            let stem = file.file_stem().unwrap_or_default().to_string_lossy();
            let name = spec.name.unwrap_or(stem.into_owned());
            if only.is_some_and(|only| only != name) {
                // Another `gemspec` may ask for it.
                self.found.inputs.pop();
                continue;
            }
            let tree = file.parent().unwrap_or(folder).to_owned();
            let source = GemSource::Path { tree, glob: None };
            self.declare(name, Declaration { source, need: scope.need, requires: None });
            for dependency in spec.dependencies {
                let source = GemSource::Listed(dependency.requirements);
                // A gemspec may have conditions too, and the lock has the last word on it.
                let need = scope.need.min(Need::Conditional);
                let requires = dependency.is_runtime.then(Vec::new);
                self.found.gems.entry(dependency.name).or_insert(Declaration {
                    source,
                    need,
                    requires,
                });
            }
        }
    }

    /// Of two declarations of one gem, the surer one counts, and else the later.
    fn declare(&mut self, name: String, declaration: Declaration) {
        if self.found.gems.get(&name).is_none_or(|known| known.need <= declaration.need) {
            self.found.gems.insert(name, declaration);
        }
    }
}

/// For a gem that is restricted to these of Bundler's platforms.
fn need_on(platforms: impl Iterator<Item = String>) -> Need {
    let need = |platform: String| {
        let family = platform.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
        let is_local = match family {
            "ruby" | "mri" => !cfg!(windows),
            "windows" | "mswin" | "mingw" | "x64_mingw" => cfg!(windows),
            _ => false,
        };
        match is_local {
            true if family == platform => Need::Always,
            true => Need::Optional,
            false => Need::OtherPlatform,
        }
    };
    platforms.map(need).max().unwrap_or(Need::Optional)
}

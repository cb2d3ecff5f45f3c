//! How a project follows an editor's buffers.
//!
//! A small project runs all of its class bodies again at each edit. A large one runs only those of
//! the edited file, or after an edit to RBS none at all. It is then provisional until a rebuilt
//! project, built aside, takes its place.

use std::path::Path;
use std::sync::Arc;

use rbkind_classes::FileIndex;
use rbkind_signatures::{Library, SignatureFile};

use crate::discovery::{is_ruby, is_signature};
use crate::externals::freeze_library;
use crate::project::parsed;
use crate::sources::{Parsed, RubyFile};
use crate::templates::is_erb;
use crate::{Project, SetupError, Step};

/// Up to this many methods, about 40,000 lines, the class bodies run in some 10 ms.
const SMALL_PROJECT: usize = 3_000;

/// What edits have left out of date.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Staleness {
    Fresh,
    /// The class bodies of the other files.
    Classes,
    /// Also the choice of signatures and plugins.
    Externals,
}

/// The signatures as they are being edited. The Ruby is still checked against the earlier ones.
pub(crate) struct EditedSignatures {
    signatures: Vec<Arc<SignatureFile>>,
    pub(crate) library: Library,
}

impl Project {
    /// Puts `text` in place of a file, or with `None` goes back to the disk. After an error the
    /// project is as it was, but keeps the text.
    pub fn edit(&mut self, path: &Path, text: Option<Arc<str>>) -> Result<(), SetupError> {
        self.subprojects.edit(path, text.as_ref());
        let indexed = self.index_of(path);
        let current = indexed.filter(|it| self.sources.files[it.index()].is_current(self.files()));
        let before = current.and_then(|_| self.files().read(path).ok());
        match text {
            Some(text) => self.options.buffers.insert(path.to_owned(), text),
            None => self.options.buffers.remove(path),
        };
        let is_gone = !path.exists() && !self.options.buffers.contains_key(path);
        match indexed {
            Some(_) if before.is_some() && before == self.files().read(path).ok() => Ok(()),
            Some(index) if !is_gone => {
                self.revise(index);
                Ok(())
            }
            None if !self.would_read(path) => Ok(()),
            None if !is_gone && !self.is_small() && self.revise_signature(path).is_some() => Ok(()),
            _ => self.reload(),
        }
    }

    /// Whether a file that is not among the Ruby counts, or would if it existed.
    fn would_read(&self, path: &Path) -> bool {
        let is_new = !path.exists() && (is_ruby(path) || is_signature(path) || is_erb(path));
        is_new || self.externals.project_signatures.iter().any(|it| it == path)
    }

    fn is_small(&self) -> bool {
        let files = (0..self.environment().file_count()).map(FileIndex::new);
        let methods = files.map(|file| self.environment().file(file).tree.defs().len());
        methods.sum::<usize>() <= SMALL_PROJECT
    }

    fn revise(&mut self, index: FileIndex) {
        let old = &self.sources.files[index.index()];
        let new = RubyFile::load(self.files(), old.path.clone(), &Parsed::default())
            .checked_if(old.is_checked);
        let staleness =
            if old.has_same_externals(&new) { Staleness::Classes } else { Staleness::Externals };
        self.staleness = self.staleness.max(staleness);
        let source = new.source.clone();
        self.sources.files[index.index()] = new;
        self.plugins().start_run();
        if self.is_small() {
            self.replace(self.rebuild_task()());
        } else if let Some(environment) = self.environment.get_mut() {
            environment.revise(index, source);
        }
    }

    /// `None` unless the path is that of a signature file that was read before and still can be.
    fn revise_signature(&mut self, path: &Path) -> Option<()> {
        let (files, externals) = (self.files(), &self.externals);
        let (id, text) = (files.id(path), files.read(path).ok()?);
        let mut signatures = self
            .edited_signatures
            .as_ref()
            .map_or(&externals.signatures, |it| &it.signatures)
            .clone();
        let edited = signatures.iter_mut().find(|file| file.id == id)?;
        let parse = || SignatureFile::parse(id, &text, edited.origin);
        *edited = Arc::new(files.guard(Step::ParseSignature, id, parse).ok()?);
        let library = freeze_library(
            &self.config,
            &self.sources.files,
            &externals.gems,
            &signatures,
            &externals.plugins,
        );
        self.edited_signatures = Some(EditedSignatures { signatures, library });
        self.staleness = Staleness::Externals;
        Some(())
    }

    /// Whether its findings may differ from a fresh load's: see
    /// [`rbkind_classes::Environment::revise`].
    pub fn is_provisional(&self) -> bool {
        self.staleness != Staleness::Fresh || self.subprojects.projects().any(Self::is_provisional)
    }

    /// The work of building the project as it now stands, which another thread may do.
    pub fn rebuild_task(&self) -> impl FnOnce() -> Self + Send + use<> {
        let (options, config) = (self.options.clone(), self.config.clone());
        let (sources, externals, staleness) =
            (self.sources.clone(), self.externals.clone(), self.staleness);
        let rebuild_subprojects = self.subprojects.rebuild_task();
        move || {
            let reload = || Self::load_reusing(options.clone(), &parsed(&sources), None);
            // While the configuration is broken, the last externals that loaded have to do.
            let reloaded = (staleness == Staleness::Externals).then(reload).and_then(Result::ok);
            let was_reloaded = reloaded.is_some();
            let mut project =
                reloaded.unwrap_or_else(|| Self::freeze(options, config, sources, externals));
            rebuild_subprojects(&mut project, was_reloaded);
            project
        }
    }
}

#[cfg(test)]
mod tests {
    use rbkind_files::testing::Tree;

    use super::*;
    use crate::Options;

    const SHOP: &str = "class Shop
  def initialize = @name = 1
  def name = @name
  alias title name
  def self.field(name) = define_method(name) { 1 }
  LIMIT = 1
  Line = Struct.new(:sku) do
    def label = 1
  end
end
";

    const USES: &str = "class Stall < Shop
  field :size
end
module Taxed
  extend ActiveSupport::Concern
  class_methods { def rate = 1 }
  def owner = 1
end
dump_type(Shop.new.title)
dump_type(Shop::LIMIT)
dump_type(Shop::Line.new.label)
dump_type(Shop::Cart.new)
Stall.new.size
Shop.new.owner
Shop.rate
";

    fn large_project() -> (Tree, Project) {
        let filler: String = (0..SMALL_PROJECT).map(|it| format!("def m{it} = 1\n")).collect();
        let filler = format!("class Filler\n{filler}end\n");
        let tree = Tree::new(&[
            ("shop.rb", SHOP),
            ("uses.rb", USES),
            ("filler.rb", &filler),
            ("sig/shop.rbs", ""),
        ]);
        let project = Project::load(Options { folder: tree.path(""), ..Options::default() });
        (tree, project.unwrap())
    }

    fn messages(project: &Project) -> Vec<String> {
        let files = ["shop.rb", "uses.rb"].map(|it| project.options.folder.join(it));
        let files = files.map(|path| project.index_of(&path).unwrap());
        project.session().check_files(&files).findings.into_iter().map(|it| it.message).collect()
    }

    fn with(line: &str) -> String {
        SHOP.replace("  LIMIT", &format!("  {line}\n  LIMIT"))
    }

    #[test]
    fn a_provisional_project_gives_what_a_fresh_load_gives() {
        let (tree, mut project) = large_project();
        let edits = [
            SHOP.replace("@name = 1", "@name = :a").replace("LIMIT = 1", "LIMIT = 2.5"),
            with("def owner = 1"),
            with("def owner(key) = 1"),
            with("private def owner = 1"),
            with("attr_reader :owner"),
            SHOP.replace("label", "tag").replace("LIMIT", "MAXIMUM"),
            with("class Cart; end"),
            with("class Cart; end; include Taxed"),
        ];
        for text in edits {
            let before = messages(&project);
            project.edit(&tree.path("shop.rb"), Some(text.as_str().into())).unwrap();
            assert!(project.is_provisional());
            let fresh = messages(&Project::load(project.options.clone()).unwrap());
            assert_ne!(before, fresh, "{text}");
            assert_eq!(messages(&project), fresh, "{text}");
        }
    }

    #[test]
    fn a_removed_mixin_counts_once_the_project_is_rebuilt() {
        let (tree, mut project) = large_project();
        let at_first = messages(&project);
        project.edit(&tree.path("shop.rb"), Some(with("include Taxed").into())).unwrap();
        project.edit(&tree.path("shop.rb"), None).unwrap();
        let from_mixin = |messages: &[String]| {
            messages.iter().filter(|it| it.contains("`owner`") || it.contains("`rate`")).count()
        };
        assert_eq!((from_mixin(&at_first), from_mixin(&messages(&project))), (2, 0));
        let rebuilt = project.rebuild_task()();
        assert!(!rebuilt.is_provisional());
        assert_eq!(messages(&rebuilt), at_first);
    }

    #[test]
    fn an_edited_signature_is_checked_at_once_and_used_once_the_project_is_rebuilt() {
        let (tree, mut project) = large_project();
        let at_first = messages(&project);
        let signature = "class Shop\n  def owner: () -> Integer\nend\ntype a = a";
        project.edit(&tree.path("sig/shop.rbs"), Some(signature.into())).unwrap();
        let lacks_owner = |messages: &[String]| messages.iter().any(|it| it.contains("`owner`"));
        let (provisional, rebuilt) = (messages(&project), messages(&project.rebuild_task()()));
        assert!(provisional.len() == at_first.len() + 1 && lacks_owner(&provisional));
        assert!(rebuilt.len() == at_first.len() && !lacks_owner(&rebuilt));
    }

    #[test]
    fn opening_a_file_is_no_edit() {
        let (tree, mut project) = large_project();
        project.edit(&tree.path("shop.rb"), Some(SHOP.into())).unwrap();
        assert!(!project.is_provisional());
    }
}

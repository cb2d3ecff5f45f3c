use std::fs;
use std::path::{Path, PathBuf};

use rbkind_diagnostics::LineIndex;
use rbkind_hooks::{CallSite, Enclosing, Oracle, Plugins};
use rbkind_sandbox::{LoadOptions, PluginHost, PluginRequest};
use rbkind_types::{Kind, Name, Type, Verdict};
use tempfile::TempDir;

pub(crate) fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

pub(crate) fn component(guest: &str) -> Vec<u8> {
    let path = match std::env::var_os("RBKIND_FRESH_COMPONENTS") {
        Some(fresh) => Path::new(&fresh).join(format!("{guest}.wasm")),
        None => repository().join(format!("tests/guests/{guest}/plugin.wasm")),
    };
    fs::read(path).unwrap()
}

/// A project in `<temporary folder>/project`.
pub(crate) struct Project {
    folder: TempDir,
    pub(crate) cache_dir: Option<PathBuf>,
}

impl Project {
    pub(crate) fn new() -> Self {
        let cache_dir = Some(Path::new(env!("CARGO_TARGET_TMPDIR")).join("plugin-cache"));
        Self { folder: tempfile::tempdir().unwrap(), cache_dir }
    }

    /// With one of `tests/guests` copied to the folder of its name.
    pub(crate) fn with_guest(guest: &str) -> Self {
        let project = Self::new();
        for file in [format!("{guest}/plugin.toml"), format!("{guest}/sig/{guest}.rbs")] {
            project.write(&file, fs::read(repository().join("tests/guests").join(&file)).unwrap());
        }
        project.write(&format!("{guest}/plugin.wasm"), component(guest));
        project
    }

    pub(crate) fn path(&self, relative: &str) -> PathBuf {
        self.folder.path().join("project").join(relative)
    }

    pub(crate) fn outside(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub(crate) fn write(&self, relative: &str, contents: impl AsRef<[u8]>) {
        let path = self.path(relative);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        fs::write(path, contents).unwrap();
    }

    pub(crate) fn options(&self, config: &str) -> LoadOptions {
        #[derive(serde::Deserialize)]
        struct Config {
            #[serde(default)]
            plugins: Vec<PluginRequest>,
        }
        self.write("rbkind.toml", config);
        LoadOptions {
            root: self.folder.path().join("project"),
            requests: toml::from_str::<Config>(config).unwrap().plugins,
            config_file: Some(self.path("rbkind.toml")),
            bundle_folder: String::new(),
            gems_in_use: Vec::new(),
            cache_dir: self.cache_dir.clone(),
            parsers: Default::default(),
        }
    }

    /// `keys` are the rest of the plugin's table.
    pub(crate) fn load(&self, path: &str, keys: &str) -> PluginHost {
        PluginHost::load(self.options(&format!("[[plugins]]\npath = {path:?}\n{keys}"))).unwrap()
    }

    pub(crate) fn refusal(&self, config: &str) -> String {
        PluginHost::load(self.options(config)).err().expect("it loaded").to_string()
    }

    /// As `file:line: rule: message`.
    pub(crate) fn report(&self, host: &PluginHost) -> Vec<String> {
        let diagnostics = host.diagnostics().into_iter().map(|it| {
            let file = it.location.file;
            let on_disk = || fs::read_to_string(self.path(file.path())).unwrap().into();
            let text = host.text(file).unwrap_or_else(on_disk);
            assert!(text.get(it.location.span.range()).is_some());
            let line = LineIndex::new(&text).position(it.location.span.start).line;
            format!("{file}:{line}: {}: {}", it.rule, it.message)
        });
        diagnostics.collect()
    }
}

pub(crate) fn messages(host: &PluginHost) -> Vec<String> {
    host.diagnostics().into_iter().map(|it| it.message).collect()
}

/// Gives one verdict, and reduces an application by calling its plugin with no limit on fuel.
pub(crate) struct TestOracle<'a> {
    host: &'a PluginHost,
    pub(crate) verdict: Verdict,
    pub(crate) questions: usize,
}

impl<'a> TestOracle<'a> {
    pub(crate) fn new(host: &'a PluginHost) -> Self {
        Self { host, verdict: Verdict::Maybe, questions: 0 }
    }

    pub(crate) fn apply(&mut self, uri: &str, arguments: &[Type]) -> Option<Type> {
        let plugin = Name::new(uri.split("::").next().unwrap());
        self.host.body(plugin, Name::new(uri), arguments, self)
    }
}

impl Oracle for TestOracle<'_> {
    fn subtype(&mut self, _: Type, _: Type) -> Verdict {
        self.questions += 1;
        self.verdict
    }

    fn reduce(&mut self, ty: Type) -> Type {
        self.questions += 1;
        match ty.kind() {
            Kind::App(uri, arguments) => self.apply(uri.as_str(), arguments).unwrap_or(Type::TOP),
            _ => ty,
        }
    }
}

pub(crate) fn ask(host: &PluginHost, question: &str, subject: Type) -> Option<Type> {
    TestOracle::new(host).apply("sampler::ask", &[Type::symbol(question), subject])
}

pub(crate) fn call_site(method: &str, arguments: &[Type]) -> CallSite {
    CallSite {
        receiver: Type::OBJECT,
        method: Name::new(method),
        arguments: arguments.to_vec(),
        keywords: Vec::new(),
        has_splat: false,
        block_result: None,
        declared_result: Type::UNTYPED,
        enclosing: Enclosing::default(),
        details: Default::default(),
    }
}

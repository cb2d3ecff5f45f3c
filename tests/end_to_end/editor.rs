//! The language server, driven by Neovim's own client.

use std::env;
use std::path::Path;

use crate::support::{BINARY, Project, run};

const MANIFEST: &str = r#"
[plugin]
id = "store"
version = "0.1.0"
api = "^0.1"

[[hkt_registrations]]
uri = "store::item"
arity = 0

[[hkt_definitions]]
uri = "store::item"
params = []
body = "String"
"#;

const SIGNATURES: &str = "module Store
  %a{rigor:v1:return: App[store::item]}
  def self.item: () -> untyped
  def self.row: () -> { id: Integer, name: String }
end
";

#[test]
fn neovim_gets_diagnostics_hovers_definitions_and_completions() {
    session_beside("");
}

#[test]
fn a_large_project_gives_the_same_once_it_has_settled() {
    let methods: String = (0..4_000).map(|it| format!("def m{it} = 1\n")).collect();
    session_beside(&format!("class Filler\n{methods}end\n"));
}

fn session_beside(filler: &str) {
    let project = Project::new(&[
        ("lib/filler.rb", filler),
        ("rbkind.toml", "[[plugins]]\npath = 'tools/store'\n"),
        ("tools/store/plugin.toml", MANIFEST),
        ("sig/store.rbs", SIGNATURES),
        ("lib/shop.rb", "class Shop\n  def title = 'a'.strip\nend\n"),
        ("lib/my app.rb", "'🙂'.upcaze\n"),
        (".session.lua", concat!(include_str!("editor.lua"), include_str!("run_session.lua"))),
    ]);
    run_session(&project);
}

/// Each set-up is for some versions, and the one that suits the installed Neovim is run.
#[test]
fn the_set_up_in_the_manual_works() {
    let page = include_str!("../../docs/editors.md");
    let blocks = page.split("```lua\n").skip(1).filter_map(|it| it.split("```").next());
    let [current, older] = Vec::from_iter(blocks)[..] else { panic!("two set-ups") };
    run_session(&Project::new(&[
        (".current.lua", current),
        (".older.lua", older),
        (
            ".session.lua",
            concat!(include_str!("editor_set_up.lua"), include_str!("run_session.lua")),
        ),
        ("Gemfile", "gem 'rails'"),
        ("config/application.rb", ""),
        ("lib/a.rb", "size = '🙂'.upcaze.size\n"),
        ("app/views/pages/home.html.erb", "<p><%= 'a'.upcaze %></p>\n"),
    ]));
}

fn run_session(project: &Project) {
    let arguments = ["--headless", "--clean", "-n", "-c", "luafile .session.lua"];
    let mut neovim = project.command("nvim", &arguments);
    for variable in ["XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"] {
        neovim.env(variable, project.path(".neovim"));
    }
    let path = env::var_os("PATH").unwrap_or_default();
    let folders = Path::new(BINARY).parent().map(Path::to_owned).into_iter();
    let path = env::join_paths(folders.chain(env::split_paths(&path))).expect("a PATH");
    let session = run(neovim.env("PATH", path));
    assert_eq!((session.code, &*session.stdout), (0, "done\n"), "{}", session.stderr);
}

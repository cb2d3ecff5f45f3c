//! The language server, driven by Neovim's own client.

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
        (".session.lua", include_str!("editor.lua")),
    ]);
    let arguments = ["--headless", "--clean", "-n", "-c", "luafile .session.lua"];
    let mut neovim = project.command("nvim", &arguments);
    for variable in ["XDG_CACHE_HOME", "XDG_STATE_HOME", "XDG_DATA_HOME"] {
        neovim.env(variable, project.path(".neovim"));
    }
    let session = run(neovim.env("RBKIND", BINARY));
    assert_eq!((session.code, &*session.stdout), (0, "done\n"), "{}", session.stderr);
}

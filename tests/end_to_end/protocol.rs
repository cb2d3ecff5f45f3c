//! The language server, against clients that are less tidy than Neovim.
#![cfg(unix)]

use std::os::unix::fs::symlink;

use serde_json::{Value, json};

use crate::lsp_client::{Client, uri};
use crate::support::{Project, TYPO};

fn at(uri: &str, character: u32) -> Value {
    json!({ "textDocument": { "uri": uri }, "position": { "line": 0, "character": character } })
}

#[test]
fn the_root_and_a_file_may_differ_by_a_link() {
    let files = [("real/a.rb", ""), ("real/shop.rb", "class Shop\nend\n"), ("outside/b.rb", "")];
    let project = Project::new(&files);
    symlink("real", project.path("link")).unwrap();
    symlink("../outside", project.path("real/shared")).unwrap();
    for (root, file) in [("real", "link/a.rb"), ("link", "real/a.rb"), ("link", "outside/b.rb")] {
        let (mut client, file) = (Client::start(&project, root), uri(&project, file));
        assert_eq!(client.open(&file, &format!("Shop\n{TYPO}")), ["call.undefined-method"]);
        let found = client.request("textDocument/definition", at(&file, 1));
        assert_eq!(found["result"][0]["uri"], uri(&project, &format!("{root}/shop.rb")));
    }
}

#[test]
fn each_file_has_the_gems_of_its_nearest_gemfile_as_it_is_edited() {
    let files = [("api/Gemfile", "gem 'rails'"), ("api/a.rb", ""), ("api/b.rb", ""), ("c.rb", "")];
    let project = Project::new(&files);
    let mut client = Client::start(&project, "");
    assert_eq!(client.open(&uri(&project, "api/a.rb"), "def pause = 3.days"), [""; 0]);
    assert_eq!(client.open(&uri(&project, "c.rb"), "3.days"), ["call.undefined-method"]);
    let file = uri(&project, "api/b.rb");
    client.open(&file, "pause");
    let hover = client.request("textDocument/hover", at(&file, 1)).to_string();
    assert!(hover.contains("ActiveSupport::Duration"), "{hover}");
}

#[test]
fn a_definition_is_found_in_a_gem_and_in_the_standard_library() {
    let project = Project::new(&[
        ("app/Gemfile", "gem 'pantry', path: '../pantry'"),
        ("app/a.rb", ""),
        ("pantry/pantry.gemspec", "Gem::Specification.new { |it| it.name = 'pantry' }"),
        ("pantry/lib/pantry/jar.rb", "module Pantry\n  class Jar\n    def wipe = 1\n  end\nend\n"),
    ]);
    let (mut client, file) = (Client::start(&project, "app"), uri(&project, "app/a.rb"));
    assert_eq!(client.open(&file, "Pantry::Jar.new.wipe; FileUtils.pwd"), [""; 0]);
    let mut definition = |character| {
        let found = &client.request("textDocument/definition", at(&file, character))["result"][0];
        format!("{}:{}", found["uri"].as_str().unwrap(), found["range"]["start"]["line"])
    };
    let jar = uri(&project, "pantry/lib/pantry/jar.rb");
    assert_eq!([definition(9), definition(17)], [format!("{jar}:1"), format!("{jar}:2")]);
    assert!(definition(33).contains("/fileutils.rb:"));
}

#[test]
fn bad_messages_cost_only_themselves() {
    let project = Project::new(&[("my [app]/[id].rb", "")]);
    let mut client = Client::start(&project, "my [app]");
    for (body, code) in [("{\"id\":", -32700), ("[]", -32600)] {
        client.send(body);
        assert_eq!(client.next(|it| it.get("error").is_some())["error"]["code"], code);
    }
    let file = uri(&project, "my [app]/[id].rb");
    assert_eq!(client.open(&file, TYPO), ["call.undefined-method"]);

    assert_eq!(client.request("shutdown", Value::Null).get("result"), Some(&Value::Null));
    assert_eq!(client.request("textDocument/hover", at(&file, 1))["error"]["code"], -32600);
    client.notify("exit", Value::Null);
    assert_eq!(client.server.finish().status.code(), Some(0));
}

//! Views in the language server.

use serde_json::json;

use crate::lsp_client::{Client, uri};
use crate::support::Project;

const VIEW: &str = "app/views/books/show.html.erb";
const CONTROLLER: &str = "app/controllers/books_controller.rb";
const MISTAKE: &str = "<h1>é</h1>\n<p><%= @title.shout %></p>\n";
const FOUND: [&str; 1] = ["call.undefined-method"];

fn controller(title: &str) -> String {
    format!("class BooksController < ActionController::Base\n  def show = @title = {title}\nend\n")
}

fn application(filler_methods: usize) -> Project {
    let methods: String = (0..filler_methods).map(|it| format!("def m{it} = 1\n")).collect();
    Project::new(&[
        ("Gemfile", "gem 'rails'"),
        ("config/application.rb", ""),
        ("config/database.yml.erb", ""),
        ("lib/filler.rb", &format!("class Filler\n{methods}end\n")),
        (CONTROLLER, &controller("rand.to_s")),
        ("lib/banner.rb", "class Banner\n  def shout = 1\nend\n"),
        (VIEW, "<h1></h1>\n"),
    ])
}

#[test]
fn a_view_is_checked_as_it_is_typed_in_a_small_and_a_large_project() {
    for project in [application(0), application(4_000)] {
        let (mut client, view) = (Client::start(&project, ""), uri(&project, VIEW));
        assert_eq!(client.open(&view, "<h1></h1>\n"), [""; 0]);
        assert_eq!(client.change(&view, "<h1><%= @title"), ["syntax.error"]);
        assert_eq!(client.change(&view, MISTAKE), FOUND);

        let position = json!({ "line": 1, "character": 9 });
        let place = json!({ "textDocument": { "uri": view }, "position": position });
        let hover = client.request("textDocument/hover", place);
        let shown = hover["result"]["contents"]["value"].as_str().unwrap();
        assert!(shown.starts_with("```rbs\nString"), "{shown}");

        client.open(&uri(&project, CONTROLLER), &controller("Banner.new"));
        client.next(|it| it["params"]["uri"] == view && it["params"]["diagnostics"] == json!([]));
    }
}

#[test]
fn a_view_needs_neither_a_file_nor_a_root() {
    let project = application(0);
    let unsaved = uri(&project, "app/views/books/show.text.erb");
    assert_eq!(Client::start(&project, "").open(&unsaved, MISTAKE), FOUND);
    let mut rootless = Client::initialized(&project, json!({ "capabilities": {} }));
    assert_eq!(rootless.open(&uri(&project, VIEW), MISTAKE), FOUND);
}

#[test]
fn a_template_that_no_plugin_claims_is_not_checked() {
    let project = application(0);
    let template = uri(&project, "config/database.yml.erb");
    for root in [json!(uri(&project, "")), json!(null)] {
        let params = json!({ "capabilities": {}, "rootUri": root });
        assert_eq!(Client::initialized(&project, params).open(&template, "<%= 1.abz %>"), [""; 0]);
    }
}

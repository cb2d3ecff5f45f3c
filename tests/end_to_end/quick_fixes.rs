//! Each kind of suggestion, applied as an editor would.

use serde_json::{Value, json};

use crate::lsp_client::{Client, uri};
use crate::support::Project;

const SHOP: &str = "module Shop
  LIMIT = 3
  class Till
    attr_accessor :balance
    def empty? = true
    def pay(amount, currency: :eur) = amount
    def outstanding_amount = 1
  end
end
";

fn actions(client: &mut Client, file: &str, lines: [u32; 2], context: Value) -> Vec<Value> {
    let [start, end] = lines.map(|line| json!({ "line": line, "character": 0 }));
    let range = json!({ "start": start, "end": end });
    let params = json!({ "textDocument": { "uri": file }, "range": range, "context": context });
    let response = client.request("textDocument/codeAction", params);
    assert_eq!(response.get("error"), None);
    response["result"].as_array().cloned().unwrap_or_default()
}

fn applied(text: &str, edit: &Value) -> String {
    let number = |value: &Value| value.as_u64().expect("a number") as usize;
    let (start, end) = (&edit["range"]["start"], &edit["range"]["end"]);
    let mut lines = Vec::from_iter(text.split('\n').map(str::to_owned));
    let line = &mut lines[number(&start["line"])];
    let mut units = Vec::from_iter(line.encode_utf16());
    let replacement = edit["newText"].as_str().expect("a text").encode_utf16();
    units.splice(number(&start["character"])..number(&end["character"]), replacement);
    *line = String::from_utf16(&units).expect("whole characters");
    lines.join("\n")
}

/// In each case `«wrong|right»` marks the one edit, which must leave no finding.
fn assert_mended(project: &Project, name: &str, cases: &[&str]) {
    let (mut client, file) = (Client::start(project, ""), uri(project, name));
    client.open(&file, "");
    for case in cases {
        let [before, choice, after] = Vec::from_iter(case.split(['«', '»']))[..] else {
            panic!("one mark in {case}")
        };
        let (wrong, right) = choice.split_once('|').expect("two sides");
        let [wrong, right] = [wrong, right].map(|it| format!("{before}{it}{after}"));
        assert_eq!(client.change(&file, &wrong).len(), 1, "{case}");
        let offered = actions(&mut client, &file, [0, 99], json!({ "diagnostics": [] }));
        let [action] = &offered[..] else { panic!("{case}: {offered:?}") };
        assert_eq!(applied(&wrong, &action["edit"]["changes"][&file][0]), right);
        assert_eq!(client.change(&file, &right), [""; 0], "{case}");
    }
}

#[test]
fn names_in_ruby_are_mended() {
    let project = Project::new(&[("shop.rb", SHOP), ("a.rb", "")]);
    let cases = [
        "p 1\r\np '🙂'.«upcaze|upcase»\r\n",
        "Shop::Till.new.«emtpy?|empty?»",
        "Shop::Till.new.«balanse|balance» = 1",
        "Shop::Till.new.pay({ curency: 1 }, «curency|currency»: :usd)",
        "curency = :usd\nShop::Till.new.pay(1, «curency:|currency: curency»)",
        "Shop::«LIMT|LIMIT»",
        "module Shop\n  p «LIMT|LIMIT»\nend",
        "«Till|Shop::Till».new",
        "module Yard; end\n«Yard::Till|Shop::Till».new",
        "def due(till) = till.«outstandng_amount|outstanding_amount»",
        "class A\n  def initialize = @rows = []\n  def size = «@rws|@rows».size\nend",
        "class A\n  def initialize = @rows = []\n  def size = «rows|@rows».size\nend",
        "class A\n  def initialize = @rows = []\n  def size = «self.rows|@rows».size\nend",
        "class A\n  def pair(number) = { «numbr|number»: }\nend",
        "class A\n  def twice(number) = «numbr|number» * 2\nend",
        "require 'json'\nJSON.parse(ARGF.read)[«:customer|\"customer\"»]",
    ];
    assert_mended(&project, "a.rb", &cases);
}

#[test]
fn a_plugins_suggestions_are_mended() {
    let project = Project::new(&[
        ("Gemfile", "gem 'rails'\ngem 'graphql'\ngem 'dry-monads'"),
        ("schema.graphql", "type Query { title(locale: String): String }"),
        (
            "db/schema.rb",
            "ActiveRecord::Schema.define { create_table('books') { |t| t.string 'title' } }",
        ),
        ("app/book.rb", "class Book < ActiveRecord::Base\nend\nclass Api < GraphQL::Schema\nend"),
        ("app/a.rb", ""),
    ]);
    let cases = [
        "titel = 'a'\nBook.where(id: 1, «titel|title»: titel)",
        "Book.create(«titel|title»: 'a')",
        "titel = 'a'\nBook.find_by(«titel:|title: titel»)",
        "Book.where(books: { 'id' => 1, :«titel|title» => 'a' })",
        "Book.order(:«titel|title»)",
        "Api.execute(<<~GRAPHQL)\n  { «titel|title» }\nGRAPHQL",
        "Api.execute('{ title(«locle|locale»: \"en\") }')",
        "Api.execute('query($locale: String) { a: title(locale: $locale) title(locale: $«locle|locale») }')",
        "Dry::Monads::Success(1).«bind|fmap» { |number| number + 1 }",
    ];
    assert_mended(&project, "app/a.rb", &cases);
}

#[test]
fn an_annotation_is_mended() {
    let project = Project::new(&[("sig/a.rbs", "")]);
    let case = "class A\n  %a{rigor:v1:return: App[«json::valeu|json::value», String]}\n  def a: () -> untyped\nend";
    assert_mended(&project, "sig/a.rbs", &[case]);
}

#[test]
fn only_what_is_asked_for_is_offered() {
    let project = Project::new(&[("a.rb", "")]);
    let (mut client, file) = (Client::start(&project, ""), uri(&project, "a.rb"));
    client.open(&file, "'a'.upcaze\n'a'.downcaze\n'a'.frobnicate\n'a'.strp # rbkind:disable all");
    let mut titles = |line, only: &str| {
        let context = json!({ "diagnostics": [], "only": [only] });
        let offered = actions(&mut client, &file, [line, line], context);
        Vec::from_iter(offered.iter().map(|it| it["title"].clone()))
    };
    assert_eq!(titles(1, "quickfix"), ["Replace `downcaze` with `downcase`"]);
    for (line, only) in [(1, "refactor"), (2, "quickfix"), (3, "quickfix"), (u32::MAX, "quickfix")]
    {
        assert_eq!(titles(line, only), [""; 0]);
    }
}

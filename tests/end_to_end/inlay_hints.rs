//! Inlay hints.

use serde_json::json;

use crate::lsp_client::{Client, uri};
use crate::support::Project;

/// The text with each hint of those lines in its place, between `«` and `»`.
fn with_hints(client: &mut Client, file: &str, text: &str, lines: [u32; 2]) -> String {
    let [start, end] = lines.map(|line| json!({ "line": line, "character": 0 }));
    let params =
        json!({ "textDocument": { "uri": file }, "range": { "start": start, "end": end } });
    let response = client.request("textDocument/inlayHint", params);
    let mut lines = Vec::from_iter(text.split('\n').map(|it| Vec::from_iter(it.encode_utf16())));
    for hint in response["result"].as_array().expect("a list").iter().rev() {
        let number = |name: &str| hint["position"][name].as_u64().expect("a number") as usize;
        let (line, at) = (number("line"), number("character"));
        let label = format!("«{}»", hint["label"].as_str().expect("a text"));
        lines[line].splice(at..at, label.encode_utf16());
    }
    Vec::from_iter(lines.iter().map(|it| String::from_utf16_lossy(it))).join("\n")
}

fn without_hints(marked: &str) -> String {
    marked.split(['«', '»']).step_by(2).collect()
}

#[test]
fn a_type_is_shown_where_it_is_verified_and_not_spelt_out() {
    let marked = "class Till
  def initialize(owner)
    @owner = owner
    @opened«: Time» = Time.now
  end

  def total()«-> Float» = rounded(rand, unit: rand.to_s)
  def name«-> String» = @name«: String» ||= rand.to_s
  def owner = @owner
  def owner=(owner)
    1
  end

  private

  def rounded(
    amount«: Float», # (in euros)
    unit:«String»
  )«-> Float»
    p amount
    rand
  end
end
count = 1
till = Till.new('🙂'); words«: Array[String]» = rand.to_s.split
whole«: Float», name«: Symbol» = till.total, till.name.to_sym
words.each_with_index { |word«: String», index«: non-negative-int»| p word, index }
words.each { p _1 }
row«: { identifier: Float, description: String…» = { identifier: rand, description: rand.to_s, at: 1 }
";
    let (project, text) = (Project::new(&[("a.rb", "")]), without_hints(marked));
    let (mut client, file) = (Client::start(&project, ""), uri(&project, "a.rb"));
    client.open(&file, &text);
    assert_eq!(with_hints(&mut client, &file, &text, [0, 999]), marked);
    assert_eq!(with_hints(&mut client, &file, &text, [3, 4]).matches('«').count(), 1);
}

#[test]
fn the_client_is_told_when_another_file_changes_the_hints() {
    let project = Project::new(&[("a.rb", ""), ("b.rb", "def price = rand")]);
    let capabilities = json!({ "workspace": { "inlayHint": { "refreshSupport": true } } });
    let params = json!({ "capabilities": capabilities, "rootUri": uri(&project, "") });
    let (mut client, file) = (Client::initialized(&project, params), uri(&project, "a.rb"));
    let text = "cost = price";
    client.open(&file, text);
    assert_eq!(with_hints(&mut client, &file, text, [0, 1]), "cost«: Float» = price");
    client.open(&uri(&project, "b.rb"), "def price = rand.to_s");
    client.next(|it| it["method"] == "workspace/inlayHint/refresh");
    assert_eq!(with_hints(&mut client, &file, text, [0, 1]), "cost«: String» = price");
}

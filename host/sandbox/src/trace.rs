//! An account, for a plugin's author, of the callbacks that ran for one piece of code.

use std::sync::Mutex;

use rbkind_diagnostics::{Location, Span};
use rbkind_hooks::{
    Additions, CallDetails, CallOpinion, CallSite, Changes, Claim, ClassSite, Declaration, Fact,
    MethodBody, Mixin, Outcome, Query, Reply, SyntaxKind, SyntaxTree,
};
use rbkind_manifest::Hook;
use rbkind_types::{Name, Side, Type};

use crate::text::printable;
use crate::transcript::OracleQuery;

/// One run of a callback. Each line is fit to show.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct TracedCall {
    pub location: Location,
    pub plugin: Name,
    pub hook: Hook,
    pub given: Vec<String>,
    pub asked: Vec<String>,
    pub logged: Vec<String>,
    pub answered: Vec<String>,
}

pub(crate) struct Trace {
    pub target: Location,
    pub calls: Mutex<Vec<TracedCall>>,
}

impl Trace {
    /// The default span stands for its whole file.
    pub(crate) fn covers(&self, Location { file, span }: Location) -> bool {
        let target = self.target;
        let overlaps = span.start <= target.span.end && target.span.start < span.end;
        file == target.file && (overlaps || span == Span::default())
    }
}

/// What a callback gets or gives, as lines for people.
pub(crate) trait Described {
    fn lines(&self) -> Vec<String>;

    fn printable_lines(&self) -> Vec<String> {
        self.lines().iter().map(|line| printable(line)).collect()
    }
}

fn call_text(method: Name, arguments: &[Type], keywords: &[(Name, Type)]) -> String {
    let keywords = keywords.iter().map(|(name, ty)| format!("{name}: {ty}"));
    format!("{method}({})", joined(arguments.iter().map(Type::to_string).chain(keywords)))
}

fn joined(items: impl IntoIterator<Item = impl ToString>) -> String {
    items.into_iter().map(|it| it.to_string()).collect::<Vec<_>>().join(", ")
}

fn fact_text(fact: &Fact) -> String {
    format!("fact {} = {:?} on {}", fact.key, fact.value.as_str(), fact.class)
}

fn mixin_text(mixin: &Mixin) -> String {
    format!("{} {}", format!("{:?}", mixin.kind).to_lowercase(), mixin.module)
}

fn method_text(side: Side, name: Name) -> String {
    format!("def {}{name}", if side == Side::Singleton { "self." } else { "" })
}

/// As an S-expression.
fn tree_text(tree: &SyntaxTree) -> String {
    let mut finished: Vec<String> = Vec::new();
    for node in &tree.nodes {
        let children = finished.split_off(finished.len() - node.children as usize);
        let head = match node.kind {
            SyntaxKind::Literal(value) => value.to_string(),
            SyntaxKind::Interpolated(text) => format!("interpolated {:?}", text.as_str()),
            SyntaxKind::Constant { written, resolved } => resolved.unwrap_or(written).to_string(),
            SyntaxKind::Variable(name) => name.to_string(),
            SyntaxKind::Call { method, has_receiver: true } => format!(".{method}"),
            SyntaxKind::Call { method, has_receiver: false } => method.to_string(),
            SyntaxKind::Parameter(_, name) => format!("|{name}|"),
            SyntaxKind::Definition(name) => format!("def {name}"),
            SyntaxKind::Namespace(path) => format!("class {path}"),
            plain => format!("{plain:?}").to_lowercase(),
        };
        finished.push(match &children[..] {
            [] => head,
            _ => format!("({head} {})", children.join(" ")),
        });
    }
    finished.concat()
}

impl Described for CallDetails {
    fn lines(&self) -> Vec<String> {
        let tree = self.tree.iter().map(|tree| format!("tree {}", tree_text(tree)));
        let path = self.file.map(|file| format!("path {file}"));
        tree.chain(path).chain(self.is_chained.then(|| "chained".to_owned())).collect()
    }
}

impl Described for CallSite {
    fn lines(&self) -> Vec<String> {
        let call = call_text(self.method, &self.arguments, &self.keywords);
        let mut line = format!("{call} on {}", self.receiver);
        line.extend(self.has_splat.then_some(", with a splat"));
        line.extend(self.block_result.map(|ty| format!(", with a block that gives {ty}")));
        let mut lines = vec![line, format!("declared result {}", self.declared_result)];
        lines.extend(self.enclosing.class.map(|class| format!("in the class {class}")));
        lines.extend(self.enclosing.method.map(|method| format!("in the method {method}")));
        lines.extend(self.enclosing.facts.iter().map(fact_text));
        [lines, self.details.lines()].concat()
    }
}

impl Described for Declaration {
    fn lines(&self) -> Vec<String> {
        let call = call_text(self.method, &self.arguments, &self.keywords);
        let receiver = self.receiver.map(|it| format!("{it}.")).unwrap_or_default();
        [vec![format!("{receiver}{call} in {}", self.class)], self.details.lines()].concat()
    }
}

impl Described for ClassSite {
    fn lines(&self) -> Vec<String> {
        let (class, state) = (&self.class, if self.class.is_open { "open" } else { "closed" });
        let mut lines = vec![format!("{} ({state}) < {}", class.name, joined(&class.ancestors))];
        for statement in &self.statements {
            lines.extend(statement.declaration.lines());
            lines.push(format!("  tree {}", tree_text(&statement.tree)));
        }
        lines
    }
}

impl Described for Type {
    fn lines(&self) -> Vec<String> {
        vec![self.to_string()]
    }
}

impl Described for CallOpinion {
    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::from_iter(match &self.outcome {
            Outcome::Declared => None,
            Outcome::Result(ty) => Some(format!("returns {ty}")),
            Outcome::Undefined(known) => Some(format!("undefined; it has {}", joined(known))),
        });
        lines.extend(self.early_return.map(|ty| format!("may return {ty} early")));
        for narrowing in &self.narrowings {
            let mut line = narrowing
                .argument
                .map_or("narrows the receiver".to_owned(), |it| format!("narrows argument {it}"));
            line.extend(narrowing.if_truthy.map(|ty| format!(", to {ty} if truthy")));
            line.extend(narrowing.if_falsy.map(|ty| format!(", to {ty} if falsy")));
            lines.push(line);
        }
        lines.extend(
            self.findings.iter().map(|it| format!("{}: {} [{}]", it.severity, it.message, it.rule)),
        );
        lines
    }
}

impl Described for Additions {
    fn lines(&self) -> Vec<String> {
        let methods =
            self.methods.iter().map(|it| format!("{}: {}", method_text(it.side, it.name), it.ty));
        self.mixins
            .iter()
            .map(mixin_text)
            .chain(methods)
            .chain(self.facts.iter().map(fact_text))
            .collect()
    }
}

impl Described for Changes {
    fn lines(&self) -> Vec<String> {
        let mut lines = Vec::new();
        for changes in &self.classes {
            let class = changes.class;
            lines.extend(changes.superclass.map(|it| format!("class {class} < {it}")));
            lines.extend(changes.is_open.then(|| format!("{class} is open")));
            lines.extend(changes.mixins.iter().map(|it| format!("{} in {class}", mixin_text(it))));
            lines.extend(changes.methods.iter().map(|method| {
                let body = match method.body {
                    MethodBody::Generated(ty) => ty.to_string(),
                    MethodBody::Delegated { accessor, method } => format!("{accessor}.{method}"),
                    MethodBody::Signature(ty) => format!("{ty}, for its def"),
                    MethodBody::Stored => "what is assigned to it".to_owned(),
                };
                format!("{} in {class}: {body}", method_text(method.side, method.name))
            }));
            lines.extend(changes.facts.iter().map(fact_text));
        }
        lines.extend(
            self.diagnostics
                .iter()
                .map(|it| format!("{}: {} [{}]", it.severity, it.message, it.rule)),
        );
        lines
    }
}

impl Described for Option<Claim> {
    fn lines(&self) -> Vec<String> {
        let Some(claim) = self else { return Vec::new() };
        let ancestors = joined(claim.modules.iter().rev().chain([&claim.superclass]));
        let mut lines = vec![format!("self < {ancestors}")];
        lines.extend(claim.variables.iter().map(|(name, ty)| format!("{name}: {ty}")));
        let sources = claim.variables_from.iter();
        lines.extend(
            sources.map(|(class, methods)| format!("variables from {class} ({})", joined(methods))),
        );
        lines.extend(claim.has_other_locals.then(|| "any name may be a local".to_owned()));
        lines.extend(claim.names.iter().map(|name| format!("rendered as {name}")));
        lines
    }
}

impl Described for [OracleQuery] {
    fn lines(&self) -> Vec<String> {
        let line = |query: &OracleQuery| match query {
            OracleQuery::Subtype(sub, sup, verdict) => {
                format!("subtype({sub}, {sup}): {verdict:?}")
            }
            OracleQuery::Reduce(ty, reduced) => format!("reduce({ty}): {reduced}"),
            OracleQuery::Program(query, reply) => {
                format!("{}: {}", query_text(*query), reply_text(reply))
            }
        };
        self.iter().map(line).collect()
    }
}

fn query_text(query: Query) -> String {
    match query {
        Query::Constant { path, scope } => {
            format!("resolve({})", joined([path].into_iter().chain(scope)))
        }
        Query::Class(class) => format!("class({class})"),
        Query::Facts { class, key, .. } => format!("class_facts({class}, {key})"),
        Query::Statements { class, .. } => format!("statements({class})"),
        Query::Method { receiver, name } => format!("method({receiver}, {name})"),
        Query::Result { receiver, name } => format!("result_of({receiver}, {name})"),
        Query::Undeclared(ty) => format!("undeclared({ty})"),
    }
}

fn reply_text(reply: &Reply) -> String {
    match reply {
        Reply::Unknown => "unknown".to_owned(),
        Reply::Missing => "missing".to_owned(),
        Reply::Name(name) => name.to_string(),
        Reply::Value(name, tree) => format!("{name} = {}", tree_text(tree)),
        Reply::Class(class) => format!("< {}", joined(&class.ancestors)),
        Reply::Facts(facts) => {
            format!("{:?}", Vec::from_iter(facts.iter().map(|it| it.value.as_str())))
        }
        Reply::Statements(all) => format!("[{}]", joined(all.iter().map(|it| tree_text(&it.tree)))),
        Reply::Method(method) => format!("{} in {}", joined(&method.overloads), method.owner),
        Reply::Type(ty) => ty.to_string(),
    }
}

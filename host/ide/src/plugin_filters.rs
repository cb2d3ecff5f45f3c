//! Which of the plugins' filters concern a line of Ruby, and why each matched or did not.

use rbkind_classes::{Environment, FileIndex};
use rbkind_diagnostics::{Location, Span};
use rbkind_hooks::{
    ARGUMENT, DeclarationAction, DeclarationFilter, DeclarationReceiver, Filters, Program, Query,
    Reply, STATEMENT,
};
use rbkind_infer::Inspection;
use rbkind_project::Session;
use rbkind_signatures::{Origin, Override};
use rbkind_syntax::{Node, NodeId};
use rbkind_types::{Name, Type};

pub struct FilterReport {
    /// Where the manifest has the filter.
    pub location: Location,
    /// What on the line it concerns.
    pub subject: String,
    /// What follows from its match, or why there is none.
    pub verdict: Result<&'static str, String>,
}

/// For the calls, classes and strings that start within `line`. A filter for another method, or a
/// wildcard that did not match, is left out.
pub fn plugin_filters(session: &Session<'_>, file: FileIndex, line: Span) -> Vec<FilterReport> {
    let environment = session.project.environment();
    let mut reporter = Reporter {
        environment,
        file,
        inspection: session.analysis().inspect(file),
        reports: Vec::new(),
    };
    let tree = &environment.file(file).tree;
    for (id, node) in tree.nodes() {
        match node {
            Node::Call(call) if line.contains(tree[call].name_span.start) => {
                tree[call].name().into_iter().for_each(|name| reporter.call(id, name));
            }
            _ if !line.contains(tree.span(id).start) => {}
            Node::Yield(_) => reporter.overrides(id, Name::YIELD),
            Node::Namespace(_) => reporter.class(id),
            Node::String(text) => reporter.string(text.as_str()),
            _ => {}
        }
    }
    reporter.template();
    reporter.reports
}

struct Reporter<'a> {
    environment: &'a Environment,
    file: FileIndex,
    inspection: Inspection,
    reports: Vec<FilterReport>,
}

impl<'a> Reporter<'a> {
    fn filters(&self) -> impl Iterator<Item = &'a Filters> + use<'a> {
        self.environment.library().overlays().iter().map(|overlay| &overlay.filters)
    }

    fn report(
        &mut self,
        location: Location,
        subject: String,
        verdict: Result<&'static str, String>,
    ) {
        self.reports.push(FilterReport { location, subject, verdict });
    }

    fn call(&mut self, node: NodeId, name: Name) {
        self.overrides(node, name);
        for filter in self.filters().flat_map(|it| &it.declarations) {
            if self.environment.matched_filters(self.file, node).any(|it| it == filter.location) {
                self.report(filter.location, format!("`{name}`"), Ok(consequence(filter.action)));
            } else if filter.methods.contains(&name) {
                self.report(filter.location, format!("`{name}`"), Err(requirement(filter)));
            }
        }
    }

    fn overrides(&mut self, node: NodeId, name: Name) {
        let library = self.environment.library();
        let receiver =
            self.inspection.calls().iter().rfind(|it| it.node == node).map(|it| it.receiver);
        let subject = receiver
            .map_or_else(|| format!("`{name}`"), |it| format!("`{name}` on {}", it.abridged()));
        for method in [name, Name::ANY_METHOD, Name::new(STATEMENT), Name::new(ARGUMENT)] {
            let all = library.overrides(method).iter().filter(|it| it.origin == Origin::Plugin);
            for rule in all {
                if self.inspection.has_chosen(node, rule) {
                    self.report(rule.location, subject.clone(), Ok("its override applies"));
                } else if method == name {
                    self.report(rule.location, subject.clone(), Err(self.obstacle(rule, receiver)));
                }
            }
        }
    }

    fn obstacle(&self, rule: &Override, receiver: Option<Type>) -> String {
        let fits = |arm: &Type| self.environment.lattice().subtype(*arm, rule.receiver).is_yes();
        match receiver {
            Some(receiver) if receiver == Type::UNTYPED => "the receiver is untyped".to_owned(),
            Some(receiver) if receiver.guess().arms().iter().any(fits) => {
                "its condition does not hold, an earlier override wins, or the method refuses the call".to_owned()
            }
            _ => format!("the receiver is not known to be {}", rule.receiver),
        }
    }

    fn class(&mut self, node: NodeId) {
        let environment = self.environment;
        let owner =
            environment.body_scope(self.file, node).and_then(|it| environment.scope_owner(it));
        let Some(Reply::Class(class)) =
            owner.map(|(name, _)| environment.answer(Query::Class(name)))
        else {
            return;
        };
        let ancestors = Vec::from_iter(class.ancestors.iter().map(|it| it.as_str())).join(", ");
        for &(ancestor, location) in self.filters().flat_map(|it| &it.ancestors) {
            let verdict =
                if ancestor != class.name && environment.names_as_ancestor(class.name, ancestor) {
                    Ok("it goes to the class callback")
                } else {
                    Err(format!("{ancestor} is not among its ancestors: {ancestors}"))
                };
            self.report(location, class.name.to_string(), verdict);
        }
    }

    fn string(&mut self, text: &str) {
        for (prefix, location) in self.filters().flat_map(|it| &it.string_prefixes) {
            if text.trim_start().starts_with(prefix) {
                self.report(*location, "a string".to_owned(), Ok("it goes to the return callback"));
            }
        }
    }

    fn template(&mut self) {
        let path = self.environment.file(self.file).id.path();
        for (glob, location) in self.filters().flat_map(|it| &it.templates) {
            if glob.is_match(path) {
                self.report(*location, "the file".to_owned(), Ok("it goes to the claim callback"));
            } else if path.ends_with(".erb") {
                self.report(
                    *location,
                    "the file".to_owned(),
                    Err(format!("it is not under {}", glob.glob())),
                );
            }
        }
    }
}

fn consequence(action: DeclarationAction) -> &'static str {
    match action {
        DeclarationAction::Callback { .. } => "it goes to the declaration callback",
        DeclarationAction::Collect => "it is collected for the class callback",
        DeclarationAction::Macro(_) => "it is a macro that the manifest describes",
    }
}

fn requirement(filter: &DeclarationFilter) -> String {
    let place = match filter.receiver {
        DeclarationReceiver::Constant(constant) => format!("on {constant}"),
        DeclarationReceiver::AnyValue(None) => {
            "and mixed in, on a constant that is no class".to_owned()
        }
        DeclarationReceiver::AnyValue(Some(last)) => {
            format!("and mixed in, on a {last} that is no class")
        }
        DeclarationReceiver::Descendant(ancestor) => format!("by a descendant of {ancestor}"),
        DeclarationReceiver::TopLevel => "at the top level".to_owned(),
    };
    format!("it must be called {place}, while a class body or file is loaded")
}

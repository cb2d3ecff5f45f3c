use rbkind_diagnostics::{FileId, Span};
use rbkind_hooks::{Body, Definition, Overlay, Payload, Registration, Source};
use rbkind_signatures::{Library, LibraryBuilder, Origin, SignatureFile};
use rbkind_types::{Name, Side, Type};

pub(crate) fn file(path: &str, text: &str, origin: Origin) -> SignatureFile {
    SignatureFile::parse(FileId::new(path), text, origin)
}

pub(crate) fn builder(project: &str) -> LibraryBuilder {
    let core = file("core.rbs", include_str!("core.rbs"), Origin::Core);
    LibraryBuilder::new().files([core, file("sig/a.rbs", project, Origin::Project)])
}

/// A library whose project has no fault.
#[track_caller]
pub(crate) fn load(project: &str) -> Library {
    let library = builder(project).freeze();
    assert_eq!(library.all_diagnostics(), []);
    library
}

/// Each fault as its rule, the text that it underlines, and its message.
pub(crate) fn faults(project: &str) -> Vec<String> {
    let library = builder(project).freeze();
    let text = project.trim_start_matches('\u{feff}');
    let faults = library.diagnostics().iter();
    faults
        .map(|it| format!("{} «{}» {}", it.rule, &text[it.location.span.range()], it.message))
        .collect()
}

#[track_caller]
pub(crate) fn ty(library: &Library, text: &str) -> Type {
    library.parse_type(text, &[]).unwrap()
}

/// The overloads of `Class#name` or `Class.name`.
#[track_caller]
pub(crate) fn signature(library: &Library, path: &str) -> String {
    let (class, name) = path.split_once(['#', '.']).unwrap();
    let side = if path.contains('#') { Side::Instance } else { Side::Singleton };
    let method = library.method(Name::new(class), side, Name::new(name)).unwrap();
    let overloads: Vec<_> = method.overloads.iter().map(ToString::to_string).collect();
    overloads.join(" | ").replace("Dynamic[top]", "untyped")
}

/// Annotations that register and define each `(uri, params, body)`.
pub(crate) fn functions(definitions: &[(&str, &str, &str)]) -> String {
    let annotations = definitions.iter().map(|(uri, params, body)| {
        let arity = params.split_terminator(',').count();
        let (open, close) = if body.contains('}') { ('|', '|') } else { ('{', '}') };
        format!(
            "%a{{rigor:v1:hkt_register: uri={uri} arity={arity}}}\n\
             %a{open}rigor:v1:hkt_define: uri={uri} params={params} body={body}{close}\n"
        )
    });
    annotations.collect::<String>() + "module Functions\nend\n"
}

/// A plugin that registers and defines one URI; `None` for a callback.
pub(crate) fn plugin(id: &str, uri: &str, params: &[&str], body: Option<&str>) -> Overlay {
    let location = FileId::new(&format!("{id}/plugin.toml")).at(Span::new(0, 1));
    let payload = |text: &str| Payload::Text { text: text.to_owned(), location };
    let uri = Name::new(uri);
    Overlay {
        source: Source::Plugin { id: Name::new(id), version: "1.0.0".to_owned() },
        registrations: vec![Registration {
            uri,
            arity: params.len(),
            variance: Vec::new(),
            bound: body.is_none().then(|| payload("Numeric")),
            class: None,
            location,
        }],
        definitions: vec![Definition {
            uri,
            params: params.iter().map(|it| Name::new(it)).collect(),
            body: body.map_or(Body::Callback, |body| Body::Function(payload(body))),
            location,
        }],
        ..Overlay::default()
    }
}

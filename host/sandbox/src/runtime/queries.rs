//! The `program` interface. A reply costs fuel, and counts as output, since the memo keeps it.

use rbkind_diagnostics::{FileId, Location};
use rbkind_hooks::{Query, Reply, Statement, SyntaxKind, SyntaxNode, SyntaxTree};
use rbkind_types::{Kind, Name, Type};
use wasmtime::Result;
use wasmtime::component::LinkerInstance;

use super::State;
use super::imports::{Context, NODE_FUEL, charge, read_granted, receive};
use crate::failure::Failure;
use crate::folder::normalize_path;
use crate::text::decode;
use crate::wire::{self, FlatType, encode, wit, wit_classes, wit_program, wit_syntax};

/// The host searches a chain of ancestors for each query.
const QUERY_FUEL: u64 = 10_000;
const PARSE_BYTE_FUEL: u64 = 200;
/// What a memo's transcript holds for a query, besides the parts of its reply.
const QUERY_BYTES: usize = 128;

pub(super) fn link(mut program: LinkerInstance<'_, State>) -> Result<()> {
    program.func_wrap("call-tree", call_tree)?;
    program.func_wrap("call-path", call_path)?;
    program.func_wrap("is-chained", is_chained)?;
    program.func_wrap("bundle-folder", bundle_folder)?;
    program.func_wrap("resolve", resolve)?;
    program.func_wrap("find-class", find_class)?;
    program.func_wrap("class-facts", class_facts)?;
    program.func_wrap("statements", statements)?;
    program.func_wrap("find-method", find_method)?;
    program.func_wrap("result-of", result_of)?;
    program.func_wrap("parse-type", parse_type)?;
    program.func_wrap("read-ruby", read_ruby)?;
    program.func_wrap("extend-manifest", extend_manifest)
}

/// Any text: one that is no name finds nothing.
fn name(store: &mut Context<'_>, text: &str) -> Result<Name> {
    Ok(store.data_mut().decoder.literal(text)?)
}

fn class_name(store: &mut Context<'_>, text: &str) -> Result<Name> {
    name(store, text.trim_start_matches("::"))
}

fn ask(store: &mut Context<'_>, query: Query) -> Result<Reply> {
    charge(store, QUERY_FUEL)?;
    let State { call_context, decoder, .. } = store.data_mut();
    let reply = call_context.oracle.ask(query);
    let mut show = |location: Option<Location>| decoder.show(location.map(|it| it.file));
    let (parts, text) = match &reply {
        Reply::Unknown | Reply::Missing | Reply::Name(_) => (0, 0),
        Reply::Value(_, tree) => (tree.nodes.len(), text_bytes(tree)),
        Reply::Class(class) => {
            show(class.location);
            (class.ancestors.len(), 0)
        }
        Reply::Facts(facts) => (facts.len(), facts.iter().map(|it| it.value.as_str().len()).sum()),
        Reply::Statements(all) => {
            let size = |it: &Statement| it.tree.nodes.len() + it.declaration.size();
            (all.iter().map(size).sum(), all.iter().map(|it| text_bytes(&it.tree)).sum())
        }
        Reply::Method(method) => {
            show(method.location);
            (method.overloads.iter().map(|it| it.size() as usize).sum(), 0)
        }
        Reply::Type(ty) => (ty.size() as usize, 0),
    };
    decoder.spend(QUERY_BYTES + parts * size_of::<SyntaxNode>())?;
    charge(store, parts as u64 * NODE_FUEL + text as u64)?;
    Ok(reply)
}

fn text_bytes(tree: &SyntaxTree) -> usize {
    let length = |node: &SyntaxNode| match node.kind {
        SyntaxKind::Interpolated(text) => text.as_str().len(),
        SyntaxKind::Literal(value) => match value.kind() {
            Kind::String(text) | Kind::Symbol(text) => text.as_str().len(),
            _ => 0,
        },
        _ => 0,
    };
    tree.nodes.iter().map(length).sum()
}

fn hand_over(store: &mut Context<'_>, tree: &SyntaxTree) -> Result<wit_syntax::Tree> {
    charge(store, tree.nodes.len() as u64 * NODE_FUEL + text_bytes(tree) as u64)?;
    store.data_mut().decoder.show([tree.file]);
    Ok(wire::encode_tree(tree))
}

fn call_tree(mut store: Context<'_>, (): ()) -> Result<(Option<wit_syntax::Tree>,)> {
    charge(&mut store, 0)?;
    let tree = store.data().call_context.details.and_then(|it| it.tree.clone());
    Ok((tree.map(|tree| hand_over(&mut store, &tree)).transpose()?,))
}

fn call_path(mut store: Context<'_>, (): ()) -> Result<(Option<String>,)> {
    charge(&mut store, 0)?;
    store.data_mut().has_read_path = true;
    Ok((store.data().call_context.details.and_then(|it| Some(it.file?.to_string())),))
}

fn is_chained(mut store: Context<'_>, (): ()) -> Result<(bool,)> {
    charge(&mut store, 0)?;
    Ok((store.data().call_context.details.is_some_and(|it| it.is_chained),))
}

fn bundle_folder(mut store: Context<'_>, (): ()) -> Result<(String,)> {
    charge(&mut store, 0)?;
    let reader = store.data().call_context.reader.as_ref();
    Ok((reader.map(|it| it.bundle_folder.clone()).unwrap_or_default(),))
}

fn resolve(
    mut store: Context<'_>,
    (path, scope): (String, Option<String>),
) -> Result<(Option<wit_program::Constant>,)> {
    let path = name(&mut store, &path)?;
    let scope = scope.map(|it| class_name(&mut store, &it)).transpose()?;
    Ok((match ask(&mut store, Query::Constant { path, scope })? {
        Reply::Name(class) => Some(wit_program::Constant::Class(class.to_string())),
        Reply::Value(name, tree) => {
            Some(wit_program::Constant::Value((name.to_string(), hand_over(&mut store, &tree)?)))
        }
        _ => None,
    },))
}

fn find_class(
    mut store: Context<'_>,
    (class,): (String,),
) -> Result<(Option<wit_classes::Class>,)> {
    let class = class_name(&mut store, &class)?;
    let Reply::Class(class) = ask(&mut store, Query::Class(class))? else { return Ok((None,)) };
    Ok((Some(wire::encode_class(&class)),))
}

fn class_facts(
    mut store: Context<'_>,
    (class, key): (String, String),
) -> Result<(Vec<wit::ClassFact>,)> {
    let (class, key) = (class_name(&mut store, &class)?, name(&mut store, &key)?);
    let query = Query::Facts { plugin: store.data().call_context.plugin, class, key };
    let Reply::Facts(facts) = ask(&mut store, query)? else { return Ok((Vec::new(),)) };
    Ok((wire::encode_facts(&facts),))
}

fn statements(
    mut store: Context<'_>,
    (class,): (String,),
) -> Result<(Vec<wit_classes::Statement>,)> {
    let class = class_name(&mut store, &class)?;
    let query = Query::Statements { plugin: store.data().call_context.plugin, class };
    let Reply::Statements(all) = ask(&mut store, query)? else { return Ok((Vec::new(),)) };
    store.data_mut().decoder.show(all.iter().map(|it| it.tree.file));
    Ok((wire::encode_statements(&all),))
}

fn find_method(
    mut store: Context<'_>,
    (receiver, method): (FlatType, String),
) -> Result<(wit_program::MethodLookup,)> {
    let (receiver, name) = (receive(&mut store, &receiver)?, name(&mut store, &method)?);
    Ok((match ask(&mut store, Query::Method { receiver, name })? {
        Reply::Method(method) => wit_program::MethodLookup::Found(wire::encode_method(&method)),
        Reply::Missing => wit_program::MethodLookup::Missing,
        _ => wit_program::MethodLookup::Unknown,
    },))
}

fn result_of(
    mut store: Context<'_>,
    (receiver, method): (FlatType, String),
) -> Result<(FlatType,)> {
    let (receiver, name) = (receive(&mut store, &receiver)?, name(&mut store, &method)?);
    match ask(&mut store, Query::Result { receiver, name })? {
        Reply::Type(ty) => Ok((encode(ty),)),
        _ if store.data().call_context.reader.is_some() => Ok((encode(Type::UNTYPED),)),
        // It starts again once the answer is in its transcript, unless it has done so too often.
        _ => Err(Failure::Results.into()),
    }
}

fn parse_type(mut store: Context<'_>, (text,): (String,)) -> Result<(Result<FlatType, String>,)> {
    charge(&mut store, text.len() as u64 * PARSE_BYTE_FUEL)?;
    let state = store.data_mut();
    // Its names and types are interned for good.
    state.decoder.spend(text.len() * size_of::<Type>())?;
    let parsed = (state.call_context.parsers.ty)(&text).map(encode);
    charge(&mut store, parsed.as_ref().map_or(0, Vec::len) as u64 * NODE_FUEL)?;
    Ok((parsed,))
}

type RubyFile = Result<wit_syntax::Tree, (String, wit::Origin)>;

fn read_ruby(mut store: Context<'_>, (path,): (String,)) -> Result<(RubyFile,)> {
    let bytes = match read_granted(&mut store, &path)? {
        Ok(bytes) => bytes,
        Err(refusal) => return Ok((Err((refusal, wit::Origin::Manifest)),)),
    };
    let parse = store.data().call_context.parsers.ruby;
    Ok((match parse(FileId::new(&normalize_path(&path)), &decode(&bytes)) {
        Ok(tree) => Ok(hand_over(&mut store, &tree)?),
        Err(fault) => Err((fault.message, wire::encode_origin(Some(fault.location)))),
    },))
}

fn extend_manifest(mut store: Context<'_>, (tables,): (String,)) -> Result<()> {
    charge(&mut store, tables.len() as u64)?;
    let State { call_context, decoder, .. } = store.data_mut();
    decoder.spend(tables.len())?;
    let Some(reader) = &mut call_context.reader else {
        return Err(Failure::invalid("manifest tables, which only the prepare hook can").into());
    };
    reader.tables.extend([&tables, "\n"]);
    Ok(())
}

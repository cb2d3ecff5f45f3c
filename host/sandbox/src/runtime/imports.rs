//! The `host` interface: all that a guest can call. Each call costs it fuel.

use std::io::Write;

use rbkind_types::Verdict;
use wasmtime::component::Linker;
use wasmtime::{Engine, Result, StoreContextMut};

use super::{State, queries};
use crate::failure::Failure;
use crate::folder::normalize_path;
use crate::grant::Answer;
use crate::request::Limits;
use crate::text::printable;
use crate::wire::{self, FlatType, FlatValue, encode};

const HOST: &str = "rbkind:plugin/host@0.1.0";
const PROGRAM: &str = "rbkind:plugin/program@0.2.0";
/// All but the first two hold only types.
pub(super) const INTERFACES: [&str; 6] = [
    HOST,
    PROGRAM,
    "rbkind:plugin/types@0.1.0",
    "rbkind:plugin/hooks@0.1.0",
    "rbkind:plugin/syntax@0.2.0",
    "rbkind:plugin/classes@0.2.0",
];

const CALL_FUEL: u64 = 2_000;
pub(super) const NODE_FUEL: u64 = 200;
const READ_FUEL: u64 = 100_000;
const LIST_FUEL: u64 = 10_000_000;
const DISPLAY_BYTE_FUEL: u64 = 10;
const MAX_PATH_BYTES: usize = 1024;
const MAX_LOG_LINES: usize = 1000;
const NOT_PREPARE: &str = "only the prepare hook can read files";

pub(super) type Context<'a> = StoreContextMut<'a, State>;

pub(super) fn linker(engine: &Engine) -> Result<Linker<State>> {
    let mut linker = Linker::new(engine);
    queries::link(linker.instance(PROGRAM)?)?;
    let mut host = linker.instance(HOST)?;
    host.func_wrap("config", config)?;
    host.func_wrap("fact", fact)?;
    host.func_wrap("subtype", subtype)?;
    host.func_wrap("reduce", reduce)?;
    host.func_wrap("display", display)?;
    host.func_wrap("read-file", read_file)?;
    host.func_wrap("list-files", list_files)?;
    host.func_wrap("log", log)?;
    host.func_wrap("abort", abort)?;
    Ok(linker)
}

pub(super) fn charge(store: &mut Context<'_>, fuel: u64) -> Result<()> {
    let left = store.get_fuel()?.checked_sub(CALL_FUEL + fuel).ok_or(Failure::Fuel)?;
    store.set_fuel(left)
}

pub(super) fn receive(store: &mut Context<'_>, flat: &FlatType) -> Result<rbkind_types::Type> {
    let ty = store.data_mut().decoder.ty(flat)?;
    charge(store, u64::from(ty.size()) * NODE_FUEL)?;
    Ok(ty)
}

fn config(mut store: Context<'_>, (): ()) -> Result<(FlatValue,)> {
    let config = store.data().call_context.config.clone();
    charge(&mut store, config.len() as u64 * NODE_FUEL)?;
    Ok((config,))
}

fn fact(mut store: Context<'_>, (key,): (String,)) -> Result<(Option<Vec<u8>>,)> {
    let value = store.data().call_context.facts.get(&key).cloned();
    charge(&mut store, (key.len() + value.as_ref().map_or(0, Vec::len)) as u64)?;
    Ok((value,))
}

fn subtype(mut store: Context<'_>, (sub, sup): (FlatType, FlatType)) -> Result<(wire::Verdict,)> {
    let (sub, sup) = (receive(&mut store, &sub)?, receive(&mut store, &sup)?);
    Ok((match store.data_mut().call_context.oracle.subtype(sub, sup) {
        Verdict::No => wire::Verdict::No,
        Verdict::Maybe => wire::Verdict::Maybe,
        Verdict::Yes => wire::Verdict::Yes,
    },))
}

fn reduce(mut store: Context<'_>, (ty,): (FlatType,)) -> Result<(FlatType,)> {
    let ty = receive(&mut store, &ty)?;
    let reduced = encode(store.data_mut().call_context.oracle.reduce(ty));
    charge(&mut store, reduced.len() as u64 * NODE_FUEL)?;
    Ok((reduced,))
}

fn display(mut store: Context<'_>, (ty,): (FlatType,)) -> Result<(String,)> {
    let text = receive(&mut store, &ty)?.to_string();
    charge(&mut store, text.len() as u64 * DISPLAY_BYTE_FUEL)?;
    Ok((text,))
}

fn read_file(mut store: Context<'_>, (path,): (String,)) -> Result<(Answer<Vec<u8>>,)> {
    Ok((read_granted(&mut store, &path)?,))
}

pub(super) fn read_granted(store: &mut Context<'_>, path: &str) -> Result<Answer<Vec<u8>>> {
    check_path(path)?;
    charge(store, READ_FUEL)?;
    let Some(reader) = &mut store.data_mut().call_context.reader else {
        return Ok(Err(NOT_PREPARE.to_owned()));
    };
    let answer = reader.read(path)?;
    let earned = answer.as_ref().map_or(0, Vec::len) as u64 * Limits::FUEL_PER_INPUT_BYTE;
    store.set_fuel(store.get_fuel()? + earned)?;
    Ok(answer)
}

fn list_files(mut store: Context<'_>, (pattern,): (String,)) -> Result<(Answer<Vec<String>>,)> {
    check_path(&pattern)?;
    let answer = match &mut store.data_mut().call_context.reader {
        Some(reader) => reader.list(&pattern),
        None => Err(NOT_PREPARE.to_owned()),
    };
    let names_one_file = answer.as_ref().is_ok_and(|paths| *paths == [normalize_path(&pattern)]);
    charge(&mut store, if names_one_file { READ_FUEL } else { LIST_FUEL })?;
    Ok((answer,))
}

fn check_path(path: &str) -> Result<(), Failure> {
    if path.len() > MAX_PATH_BYTES {
        return Err(Failure::invalid("a path or glob that is too long"));
    }
    Ok(())
}

fn log(mut store: Context<'_>, (line,): (String,)) -> Result<()> {
    charge(&mut store, line.len() as u64)?;
    let state = store.data_mut();
    state.lines_logged += 1;
    if state.lines_logged > MAX_LOG_LINES {
        return Ok(());
    }
    if let Some(log) = &mut state.call_context.log {
        log.push(printable(&line));
    } else if crate::is_logging() {
        // Nobody may be reading.
        writeln!(std::io::stderr(), "[{}] {}", state.call_context.plugin, printable(&line)).ok();
    }
    Ok(())
}

fn abort(_: Context<'_>, (message,): (String,)) -> Result<()> {
    Err(Failure::Panicked(printable(&message)).into())
}

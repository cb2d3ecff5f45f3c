//! The interface of `wit/`, and the crossing between its values and the host's.
//!
//! Host to guest cannot fail. Guest to host goes through a [`Decoder`], which trusts nothing.

mod config;
mod decode;
mod encode;
mod hooks;

pub(crate) use bindings::rbkind::plugin::hooks as wit;
pub(crate) use bindings::rbkind::plugin::host::FlatValue;
pub(crate) use bindings::rbkind::plugin::types::{FlatType, Verdict};
pub(crate) use config::encode_config;
pub(crate) use decode::Decoder;
pub(crate) use encode::encode;
pub(crate) use hooks::{encode_call, encode_declaration};

mod bindings {
    wasmtime::component::bindgen!({
        path: "wit/0.1",
        world: "plugin",
        additional_derives: [serde::Deserialize, serde::Serialize],
    });
}

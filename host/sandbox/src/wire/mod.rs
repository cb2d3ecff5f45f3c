//! The interface of `wit/`, and the crossing between its values and the host's.
//!
//! Host to guest cannot fail. Guest to host goes through a [`Decoder`], which trusts nothing.

mod classes;
mod config;
mod decode;
mod encode;
mod hooks;

pub(crate) use bindings::rbkind::plugin0_1_0::hooks as wit;
pub(crate) use bindings::rbkind::plugin0_1_0::host::FlatValue;
pub(crate) use bindings::rbkind::plugin0_1_0::types::{FlatType, Verdict};
pub(crate) use bindings::rbkind::plugin0_2_0::{
    classes as wit_classes, program as wit_program, syntax as wit_syntax,
};
pub(crate) use classes::{
    Speaker, encode_class, encode_method, encode_origin, encode_statements, encode_tree,
};
pub(crate) use config::encode_config;
pub(crate) use decode::Decoder;
pub(crate) use encode::encode;
pub(crate) use hooks::{encode_call, encode_declaration, encode_facts};

mod bindings {
    wasmtime::component::bindgen!({
        path: ["wit/0.1", "wit/0.2"],
        world: "rbkind:plugin/plugin@0.2.0",
        additional_derives: [serde::Deserialize, serde::Serialize],
    });
}

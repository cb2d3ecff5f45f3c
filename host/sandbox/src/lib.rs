//! Plugin manifests and the WebAssembly sandbox of rbkind.

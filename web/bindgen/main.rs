//! `wasm-bindgen --target web MODULE --out-dir FOLDER`. This builds in a fraction of that program's time, and the
//! workspace's lock file holds it to the version that the module was built with, as it must be.

use wasm_bindgen_cli_support::Bindgen;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let arguments: Vec<_> = std::env::args_os().skip(1).collect();
    let [module, folder] = &arguments[..] else { return Err("usage: clipspace-bindgen MODULE FOLDER".into()) };
    Ok(Bindgen::new()
        .input_path(module)
        .web(true)?
        .omit_default_module_path(false)
        .remove_name_section(true)
        .generate(folder)?)
}

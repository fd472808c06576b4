//! Finds the shaders: through the link in a package or a checkout, or at the top of a clone without links.

use std::path::Path;

fn main() {
    let folder = if Path::new("shaders").is_dir() { "shaders" } else { "../../shaders" };
    let root = std::env::var("CARGO_MANIFEST_DIR").expect("cargo sets it");
    println!("cargo::rustc-env=RHOTREE_SHADERS={root}/{folder}");
    println!("cargo::rerun-if-changed=build.rs");
}

//! Turns on the tests that read real files when those files are beside the checkout.

use std::path::Path;

const SHARED_DATA: &str = "../../../shared/data/expected.json";

fn main() {
    println!("cargo::rustc-check-cfg=cfg(shared_data)");
    println!("cargo::rerun-if-changed=build.rs");
    // Watching a path that does not exist would rebuild the crate every time.
    if Path::new(SHARED_DATA).is_file() {
        println!("cargo::rerun-if-changed={SHARED_DATA}");
        println!("cargo::rustc-cfg=shared_data");
    }
}

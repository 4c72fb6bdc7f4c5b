//! Lists the examples for the binary to embed, and rebuilds it when they or the migrations change.

use std::{env, fs, io, path::Path};

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=migrations");
    println!("cargo::rerun-if-changed=gallery");
    let mut entries = Vec::new();
    for file in fs::read_dir("gallery")? {
        let path = file?.path();
        if let Some(name) =
            path.file_stem().filter(|_| path.extension().is_some_and(|e| e == "vqe"))
        {
            entries.push(format!("({name:?}, {:?})", fs::read_to_string(&path)?));
        }
    }
    entries.sort();
    let directory = env::var_os("OUT_DIR").expect("cargo sets it");
    fs::write(Path::new(&directory).join("examples.rs"), format!("&[{}]", entries.join(",")))
}

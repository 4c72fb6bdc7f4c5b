//! Lists the examples for the binary to embed, and names the build by a digest of the solver's sources.

use std::{env, fs, io, path::Path};

use sha2::{Digest, Sha256};

/// All that can change an answer or the meaning of a checkpoint.
const SOLVER: [&str; 4] = ["../core/src", "../core/Cargo.toml", "../Cargo.lock", "src/compute"];

/// The same for a packaged crate, which has no core beside it. Its lock file has core's checksum.
const PACKAGED_SOLVER: [&str; 2] = ["Cargo.lock", "src/compute"];

fn main() -> io::Result<()> {
    println!("cargo::rerun-if-changed=migrations");
    let package = Path::new(".");
    sources(package).iter().for_each(|path| println!("cargo::rerun-if-changed={path}"));
    println!("cargo::rustc-env=VQE_BUILD={}", build_of(package)?);
    list_examples()
}

fn sources(package: &Path) -> &'static [&'static str] {
    let is_checkout = SOLVER.iter().all(|path| package.join(path).exists());
    if is_checkout { &SOLVER } else { &PACKAGED_SOLVER }
}

/// Only names and contents count, so one commit gives one build on every machine.
pub fn build_of(package: &Path) -> io::Result<String> {
    let mut digest = Sha256::new();
    for name in sources(package) {
        absorb(&mut digest, package, Path::new(name))?;
    }
    Ok(digest.finalize()[..8].iter().map(|byte| format!("{byte:02x}")).collect())
}

fn absorb(digest: &mut Sha256, package: &Path, name: &Path) -> io::Result<()> {
    let path = package.join(name);
    if path.is_dir() {
        let entries = fs::read_dir(path)?.map(|entry| Ok(name.join(entry?.file_name())));
        let mut names = entries.collect::<io::Result<Vec<_>>>()?;
        names.retain(|name| !name.file_name().is_some_and(is_stray));
        names.sort();
        return names.iter().try_for_each(|name| absorb(digest, package, name));
    }
    let bytes = fs::read(path)?;
    digest.update(format!("{} {}\n", name.display(), bytes.len()));
    digest.update(bytes);
    Ok(())
}

/// What editors and file managers leave behind.
fn is_stray(name: &std::ffi::OsStr) -> bool {
    let name = name.to_string_lossy();
    name.starts_with('.') || name.ends_with('~')
}

fn list_examples() -> io::Result<()> {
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

//! Reads how FLINT was configured, which its headers say and its library does not.

use std::{env, fs, path::Path};

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    if let Some(description) = flint() {
        println!("cargo::rustc-env=VQE_FLINT={description}");
    }
}

fn flint() -> Option<String> {
    let directory = env::var_os("DEP_FLINT_INCLUDE_DIR")?;
    let header = |name: &str| fs::read_to_string(Path::new(&directory).join("flint").join(name));
    let headers = header("flint.h").ok()? + &header("flint-config.h").ok()?;
    let defined = |name: &str| {
        headers.lines().find_map(|line| line.strip_prefix(&format!("#define {name} ")))
    };
    // On x86 the transforms cannot be built without AVX2, and on ARM not without NEON.
    let architecture = env::var("CARGO_CFG_TARGET_ARCH").ok()?;
    let products = match defined("FLINT_HAVE_FFT_SMALL") {
        None => "without fft_small",
        Some(_) if architecture == "x86_64" => "with fft_small in AVX2",
        Some(_) => "with fft_small",
    };
    let has_assembly = ["x86_64_adx", "armv8"]
        .iter()
        .any(|kind| defined(&format!("FLINT_HAVE_ASSEMBLY_{kind}")).is_some());
    let assembly = if has_assembly { "with" } else { "without" };
    Some(format!(
        "{}, {products}, {assembly} assembly",
        defined("FLINT_VERSION")?.trim_matches('"')
    ))
}

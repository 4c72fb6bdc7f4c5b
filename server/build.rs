//! The migrations are embedded in the binary, so a new one must rebuild it.

fn main() {
    println!("cargo::rerun-if-changed=migrations");
}

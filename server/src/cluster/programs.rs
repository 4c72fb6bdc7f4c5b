//! Finding the machine's Postgres binaries, which most distributions keep off `PATH`.

use std::{
    env, fs,
    path::{Path, PathBuf},
    process::Command,
};

use anyhow::anyhow;

/// The oldest major version that the migrations are written for.
const OLDEST: u32 = 13;

/// Directories whose entries may be installations, each with a `bin`.
const PARENTS: [&str; 5] =
    ["/usr/lib/postgresql", "/usr", "/usr/local", "/usr/local/opt", "/opt/homebrew/opt"];

fn candidates() -> Vec<PathBuf> {
    match env::var_os("VQE_POSTGRES_BIN") {
        Some(directory) => vec![directory.into()],
        None => {
            let installed = PARENTS.iter().filter_map(|parent| fs::read_dir(parent).ok()).flatten();
            let installed = installed.flatten().map(|entry| entry.path().join("bin"));
            installed.chain(env::split_paths(&env::var_os("PATH").unwrap_or_default())).collect()
        }
    }
}

/// A program such as `pg_dump`, of the server's major version or else the nearest later one.
pub fn client_program(name: &str, server: u32) -> anyhow::Result<PathBuf> {
    let paths = candidates().into_iter().map(|directory| directory.join(name));
    paths
        .filter(|path| path.is_absolute())
        .filter_map(|path| Some((major_version(&path).filter(|&major| major >= server)?, path)))
        .min_by_key(|&(version, _)| version)
        .map(|(_, path)| path)
        .ok_or_else(|| {
            anyhow!(
                "{name} {server} or later was not found: install it (the package is usually called \
                 postgresql-client), or set VQE_POSTGRES_BIN to the absolute path of its directory"
            )
        })
}

/// The directory of `initdb` and `postgres`: of the `wanted` major version, or else the newest.
pub fn find(wanted: Option<u32>) -> anyhow::Result<PathBuf> {
    candidates()
        .into_iter()
        .filter(|directory| directory.is_absolute() && directory.join("initdb").is_file())
        .filter_map(|directory| Some((major_version(&directory.join("postgres"))?, directory)))
        .filter(|&(version, _)| wanted.map_or(version >= OLDEST, |wanted| version == wanted))
        .max_by_key(|&(version, _)| version)
        .map(|(_, directory)| directory)
        .ok_or_else(|| {
            let version = wanted.map_or(format!("{OLDEST} or later"), |version| {
                format!("{version}, which made this data directory,")
            });
            anyhow!(
                "Postgres {version} was not found: install it (the package is usually called \
                 postgresql), set VQE_POSTGRES_BIN to the absolute path of its bin directory, or \
                 give --database-url"
            )
        })
}

/// Reads `postgres (PostgreSQL) 15.4 (Debian 15.4-1)`.
fn major_version(program: &Path) -> Option<u32> {
    let output = Command::new(program).arg("--version").output().ok()?;
    let text = String::from_utf8(output.stdout).ok()?;
    text.split(|c: char| !c.is_ascii_digit()).find(|digits| !digits.is_empty())?.parse().ok()
}

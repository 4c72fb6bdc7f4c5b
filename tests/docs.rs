//! The snippets of the tutorial, run as they are printed.

use std::{env, fs, os::unix::fs::symlink, path::Path, process::Command};

use crate::support::*;

/// Each `sh` or `python` block must succeed, and print any `text` block that follows it.
#[test]
fn the_tutorial_runs_and_prints_what_it_says() {
    let (database, directory) = (Database::serving(&[]), tempfile::tempdir().unwrap());
    symlink(
        Path::new(env!("CARGO_MANIFEST_DIR")).join("../examples"),
        directory.path().join("examples"),
    )
    .unwrap();
    let binary = Path::new(env!("CARGO_BIN_EXE_vqe")).parent().unwrap();
    let path = format!("{}:{}", binary.display(), env::var("PATH").unwrap());
    let (mut printed, mut runs) = (String::new(), 0);
    for block in include_str!("../docs/tutorial.md").split("```").skip(1).step_by(2) {
        let (language, code) = block.split_once('\n').unwrap();
        let program: &[&str] = match language {
            "sh" => &["bash", "-euo", "pipefail", "-c"],
            "python" => &["python3", "-c"],
            "text" => {
                assert!(printed.contains(code), "{printed}\nlacks\n{code}");
                continue;
            }
            _ => continue,
        };
        let mut command = Command::new(program[0]);
        command.args(&program[1..]).arg(code).current_dir(&directory).env("PATH", &path);
        let done = command
            .env("VQE_SERVER", &database.client.url)
            .env("no_proxy", "*")
            .env_remove("VQE_TOKEN")
            .output()
            .unwrap();
        assert!(done.status.success(), "{code}\n{}", String::from_utf8_lossy(&done.stderr));
        (printed, runs) = (String::from_utf8(done.stdout).unwrap(), runs + 1);
    }
    assert!(runs >= 5);
    assert!(fs::read_to_string(directory.path().join("scheme.svg")).unwrap().starts_with("<svg"));
    assert!(
        fs::read_to_string(directory.path().join("vqe.xml")).unwrap().contains("failures=\"0\"")
    );
}

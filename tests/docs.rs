//! The examples of the manual, run as they are printed.
//!
//! With `VQE_REWRITE_DOCS=1`, the answers in the cookbook are written anew and not compared.

use std::{
    env, fs,
    os::unix::fs::symlink,
    path::{Path, PathBuf},
    process::Command,
};

use tempfile::TempDir;

use crate::support::*;

fn in_checkout(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(path)
}

/// A page, cut so that every second piece is a block of code with its language as the first line.
fn pieces(page: &str) -> Vec<String> {
    fs::read_to_string(in_checkout(page)).unwrap().split("```").map(str::to_owned).collect()
}

/// An answer and its decimal reading. The other comments change with the choice of method.
fn without_remarks(printed: &str) -> String {
    let lines = printed.lines().filter(|l| !l.starts_with('#') || l.starts_with("# that is"));
    let lines = lines.map(|line| line.split("such as").next().unwrap());
    lines.map(|line| line.trim_end_matches([' ', '#', ';']).to_owned() + "\n").collect()
}

/// A working directory with the examples, in which `vqe` and its Python package are at hand.
struct Desk {
    directory: TempDir,
    server: String,
}

impl Desk {
    fn new(server: &str) -> Self {
        let directory = TempDir::new().unwrap();
        symlink(in_checkout("examples"), directory.path().join("examples")).unwrap();
        Self { directory, server: server.to_owned() }
    }

    fn read(&self, file: &str) -> String {
        fs::read_to_string(self.directory.path().join(file)).unwrap()
    }

    fn run(&self, program: &[&str], code: &str) -> String {
        let binary = Path::new(env!("CARGO_BIN_EXE_vqe"));
        let path = format!("{}:{}", binary.parent().unwrap().display(), env::var("PATH").unwrap());
        let done = Command::new(program[0])
            .args(&program[1..])
            .arg(code)
            .current_dir(&self.directory)
            .env("PATH", path)
            .env("PYTHONPATH", in_checkout("clients/python/src"))
            .env("VQE_BINARY", binary)
            .env("VQE_SERVER", &self.server)
            .env("no_proxy", "*")
            .env_remove("VQE_TOKEN")
            .output()
            .unwrap();
        assert!(done.status.success(), "{code}\n{}", String::from_utf8_lossy(&done.stderr));
        String::from_utf8(done.stdout).unwrap()
    }

    /// Each `sh` or `python` block must succeed, and print any `text` block that follows it.
    /// The Python blocks of a page are one program. Returns how many outputs were compared.
    fn follow(&self, page: &str) -> usize {
        let (mut printed, mut program, mut claims) = (String::new(), String::new(), String::new());
        let (mut is_python, mut compared) = (false, 0);
        for block in pieces(page).iter().skip(1).step_by(2) {
            let (language, code) = block.split_once('\n').unwrap();
            match language {
                "sh" => printed = self.run(&["bash", "-euo", "pipefail", "-c"], code),
                "python" => program += code,
                "text" if is_python => claims += code,
                "text" => assert!(printed.contains(code), "{printed}\nlacks\n{code}"),
                _ => {}
            }
            is_python = language == "python";
            compared += usize::from(language == "text");
        }
        assert_eq!(self.run(&["python3", "-c"], &program), claims, "in {page}");
        compared
    }

    /// Each `vqe` block is a problem, and the block after it is the answer without its remarks.
    /// Returns how many there were.
    fn solve_problems(&self, page: &str) -> usize {
        let mut pieces = pieces(page);
        let problems = (1..pieces.len()).step_by(2).filter(|&at| pieces[at].starts_with("vqe\n"));
        let problems = Vec::from_iter(problems);
        let is_rewriting = env::var_os("VQE_REWRITE_DOCS").is_some();
        for &at in &problems {
            let problem = &pieces[at]["vqe\n".len()..];
            fs::write(self.directory.path().join("problem.vqe"), problem).unwrap();
            let printed = self.run(&["bash", "-c"], "vqe solve --quiet problem.vqe");
            let answer = format!("text\n{}", without_remarks(&printed));
            assert!(pieces[at + 2].starts_with("text\n"), "no answer follows\n{problem}");
            assert!(is_rewriting || answer == pieces[at + 2], "{problem}\ngives\n{printed}");
            pieces[at + 2] = answer;
        }
        if is_rewriting {
            fs::write(in_checkout(page), pieces.join("```")).unwrap();
        }
        problems.len()
    }
}

#[test]
fn the_tutorial_runs_and_prints_what_it_says() {
    let database = Database::serving(&[]);
    let desk = Desk::new(&database.client.url);
    assert!(desk.follow("docs/tutorial.md") >= 3);
    assert!(desk.read("scheme.svg").starts_with("<svg"));
    assert!(desk.read("vqe.xml").contains("failures=\"0\""));
}

#[test]
fn the_python_pages_run_and_print_what_they_say() {
    let database = Database::serving(&[]);
    let desk = Desk::new(&database.client.url);
    assert!(desk.follow("docs/python.md") >= 5);
    assert!(desk.follow("clients/python/README.md") >= 1);
    assert!(desk.read("cubic.svg").starts_with("<svg"));
}

#[test]
fn the_problems_of_the_manual_have_the_answers_that_it_prints() {
    let desk = Desk::new("");
    assert!(desk.solve_problems("README.md") >= 1);
    assert!(desk.solve_problems("docs/cookbook.md") >= 12);
    assert!(desk.solve_problems("docs/language.md") >= 6);
    for page in
        ["slow-jobs", "formats", "methods/critical_values", "methods/hermite", "methods/points"]
    {
        assert!(desk.solve_problems(&format!("docs/{page}.md")) >= 1);
    }
}

use std::{
    fs,
    io::{BufRead, BufReader, Write},
    process::{Child, Command, ExitStatus, Stdio},
};

use nix::{
    sys::signal::{Signal, kill},
    unistd::Pid,
};
use tempfile::NamedTempFile;

use super::{Client, until};

pub fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_vqe"));
    command.args(arguments).env_remove("DATABASE_URL").env_remove("RUST_BACKTRACE");
    command.env_remove("VQE_SERVER").env_remove("VQE_TOKEN");
    command.stdin(Stdio::piped()).stdout(Stdio::piped());
    command
}

#[derive(Debug)]
pub struct Finished {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

pub fn run(arguments: &[&str], input: impl AsRef<[u8]>) -> Finished {
    let mut child = command(arguments).stderr(Stdio::piped()).spawn().unwrap();
    _ = child.stdin.take().unwrap().write_all(input.as_ref());
    let output = child.wait_with_output().unwrap();
    let [stdout, stderr] =
        [output.stdout, output.stderr].map(|bytes| String::from_utf8(bytes).unwrap());
    Finished { status: output.status.code().unwrap(), stdout, stderr }
}

pub fn send(pid: i32, signal: Signal) {
    _ = kill(Pid::from_raw(pid), signal);
}

/// The state and the parent of a process that has not ended.
fn stat(pid: i32) -> Option<(char, i32)> {
    let text = fs::read_to_string(format!("/proc/{pid}/stat")).ok()?;
    let mut fields = text.rsplit_once(") ")?.1.split(' ');
    Some((fields.next()?.chars().next()?, fields.next()?.parse().ok()?))
        .filter(|(state, _)| *state != 'Z')
}

pub fn is_alive(pid: i32) -> bool {
    stat(pid).is_some()
}

/// Waits for the stop: on a busy machine a process runs on for a while after the signal.
fn freeze(pid: i32) {
    send(pid, Signal::SIGSTOP);
    until("the process stops", || stat(pid).is_none_or(|(state, _)| state == 'T').then_some(()));
}

/// A server or a worker. Dropping it stops it.
pub struct Process {
    child: Child,
    log: NamedTempFile,
}

impl Process {
    pub fn start(arguments: &[&str]) -> Self {
        let log = NamedTempFile::new().unwrap();
        let mut command = command(arguments);
        if ["serve", "worker"].contains(&arguments[0]) && !arguments.contains(&"--log-level") {
            command.args(["--log-level", "debug"]);
        }
        Self { child: command.stderr(log.reopen().unwrap()).spawn().unwrap(), log }
    }

    /// Starts a server on a free port.
    pub fn serve(arguments: &[&str]) -> (Self, Client) {
        let mut server = Self::start(&[&["serve", "--listen", "127.0.0.1:0"], arguments].concat());
        let client = server.client();
        (server, client)
    }

    /// Waits until the server listens.
    pub fn client(&mut self) -> Client {
        let mut line = String::new();
        BufReader::new(self.child.stdout.take().unwrap()).read_line(&mut line).unwrap();
        let url = line.trim().strip_prefix("listening on ");
        Client::new(url.unwrap_or_else(|| panic!("the server did not start: {}", self.log())))
    }

    pub fn log(&self) -> String {
        fs::read_to_string(self.log.path()).unwrap()
    }

    pub fn signal(&self, signal: Signal) {
        send(self.child.id().cast_signed(), signal);
    }

    pub fn freeze(&self) {
        freeze(self.child.id().cast_signed());
    }

    pub fn end(&mut self, signal: Signal) -> ExitStatus {
        self.signal(signal);
        self.exit()
    }

    pub fn exit(&mut self) -> ExitStatus {
        until("the process exits", || self.child.try_wait().unwrap())
    }

    /// The compute children that are ready for orders.
    pub fn children(&self) -> Vec<i32> {
        let pids = fs::read_dir("/proc")
            .unwrap()
            .filter_map(|entry| entry.ok()?.file_name().to_str()?.parse().ok());
        let is_ours = |&pid: &i32| {
            stat(pid).is_some_and(|(_, parent)| parent == self.child.id().cast_signed())
        };
        let computes = |pid: &i32| {
            fs::read_to_string(format!("/proc/{pid}/comm"))
                .is_ok_and(|name| name == "vqe-compute\n")
        };
        pids.filter(is_ours).filter(computes).collect()
    }

    /// Waits until no slot of the worker is taken.
    pub fn await_rest(&self) {
        until("the worker rests", || {
            let log = self.log();
            (log.matches("a turn begins").count() == log.matches("a turn has ended").count())
                .then_some(())
        });
    }

    /// Stops the compute children, so that the next task that they get lasts until they go on.
    pub fn freeze_children(&self) -> Vec<i32> {
        // A slot keeps its child for a moment after its last write, and a task that came then would
        // get a new one.
        self.await_rest();
        let children =
            until("a child runs", || Some(self.children()).filter(|pids| !pids.is_empty()));
        children.iter().copied().for_each(freeze);
        children
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        if std::thread::panicking() {
            let log = self.log();
            let lines = Vec::from_iter(log.lines().filter(|line| !line.contains("DEBUG")));
            eprintln!("--- log of process {}\n{}", self.child.id(), lines.join("\n"));
        }
        if matches!(self.child.try_wait(), Ok(None)) {
            self.signal(Signal::SIGCONT);
            self.signal(Signal::SIGTERM);
            _ = self.child.wait();
        }
    }
}

//! `vqe smt`: replies to SMT-LIB commands as they come, as a solver does.

use std::{
    env,
    io::{self, BufRead, Write},
    num::NonZeroUsize,
    panic,
    path::PathBuf,
    process::{Command, Stdio},
    thread,
    time::Duration,
};

use anyhow::anyhow;
use vqe_core::{Answer, Position, Request, SmtSession};

use super::{Exit, input};
use crate::{compute, units};

#[derive(clap::Args)]
pub struct Arguments {
    /// A script [default: commands from standard input]
    file: Option<PathBuf>,
    /// How many threads compute [default: one for each core]
    #[arg(long, value_name = "N")]
    threads: Option<NonZeroUsize>,
    /// Reply `unknown` to a question after this long, such as 90, 10m or 2h
    #[arg(long, value_name = "TIME", value_parser = units::duration)]
    time_limit: Option<Duration>,
    /// Reply `unknown` beyond this much resident memory, such as 512M or 4G
    #[arg(long, value_name = "SIZE", value_parser = units::mebibytes)]
    memory_limit: Option<u32>,
    /// End the reply to `get-value` without a line break, which pysmt would take for the next reply
    #[arg(long)]
    pysmt: bool,
}

pub fn run(arguments: Arguments) -> anyhow::Result<Exit> {
    compute::start_pool(arguments.threads.unwrap_or_else(compute::all_cores))?;
    let dialogue = move || match arguments.file.as_deref().filter(|path| path.as_os_str() != "-") {
        Some(path) => converse(input::read(path)?.as_bytes(), &arguments),
        None => converse(io::stdin().lock(), &arguments),
    };
    let thread = thread::Builder::new().stack_size(vqe_core::STACK_BYTES).spawn(dialogue)?;
    thread.join().map_err(|_| anyhow!("the solver crashed"))?
}

fn converse(source: impl BufRead, arguments: &Arguments) -> anyhow::Result<Exit> {
    let mut commands = Commands { bytes: source.bytes(), at: Position { line: 1, column: 1 } };
    let (mut session, mut exit) = (SmtSession::default(), Exit::Success);
    while let Some((command, start)) = commands.next()? {
        let text = vqe_core::decode(&command)
            .unwrap_or_else(|_| String::from_utf8_lossy(&command).into_owned());
        let reply =
            session.run(&text, start, |problem, timeout| solve(problem, timeout, arguments));
        if reply.is_error {
            exit = Exit::Refused;
        }
        let end =
            if reply.text.is_empty() || reply.is_values && arguments.pysmt { "" } else { "\n" };
        match write!(io::stdout(), "{}{end}", reply.text).and_then(|()| io::stdout().flush()) {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => break,
            written => written?,
        }
        if reply.is_last {
            break;
        }
    }
    Ok(exit)
}

/// Computing cannot be interrupted, so a question with a limit goes to a `vqe solve` of its own.
fn solve(
    problem: String,
    timeout: Option<Duration>,
    arguments: &Arguments,
) -> Result<Answer, String> {
    let time_limit = timeout.into_iter().chain(arguments.time_limit).min();
    if time_limit.is_none() && arguments.memory_limit.is_none() {
        let solved = panic::catch_unwind(|| vqe_core::solve(Request::new(problem)));
        return solved
            .map_err(|_| "the solver crashed".to_owned())?
            .map_err(|error| error.to_string());
    }
    let run = || {
        let mut command = Command::new(env::current_exe()?);
        // With `--json-progress` it stops if this process is killed.
        command.args(["solve", "-", "--json", "--json-progress"]);
        command.args(time_limit.map(|limit| format!("--time-limit={}", limit.as_secs_f64())));
        command.args(arguments.memory_limit.map(|limit| format!("--memory-limit={limit}M")));
        command.args(arguments.threads.map(|threads| format!("--threads={threads}")));
        let mut child =
            command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn()?;
        child.stdin.take().map_or(Ok(()), |mut stdin| stdin.write_all(problem.as_bytes()))?;
        child.wait_with_output()
    };
    let output = run().map_err(|error| format!("cannot start the solver: {error}"))?;
    serde_json::from_slice(&output.stdout).map_err(|_| {
        let said = String::from_utf8_lossy(&output.stderr);
        said.lines()
            .find_map(|line| line.strip_prefix("error: "))
            .unwrap_or("the solver crashed")
            .to_owned()
    })
}

/// Cuts a stream into commands, and reads no byte beyond the one that closes each.
struct Commands<R> {
    bytes: io::Bytes<R>,
    at: Position,
}

impl<R: BufRead> Commands<R> {
    /// Anything outside parentheses is passed on word by word, for its error.
    fn next(&mut self) -> io::Result<Option<(Vec<u8>, Position)>> {
        let (mut command, mut start, mut depth) = (Vec::new(), self.at, 0_usize);
        // The byte that ends the comment, string or quoted symbol at hand.
        let mut closer = None;
        while let Some(byte) = self.bytes.next().transpose()? {
            let is_comment = closer == Some(b'\n') || closer.is_none() && byte == b';';
            if !command.is_empty() || !(is_comment || byte.is_ascii_whitespace()) {
                start = if command.is_empty() { self.at } else { start };
                command.push(byte);
            }
            match byte {
                b'\n' => self.at = Position { line: self.at.line + 1, column: 1 },
                0x80..0xc0 => {}
                _ => self.at.column += 1,
            }
            match (closer, byte) {
                (Some(b'\n'), b'\r') => closer = None,
                (Some(end), _) => closer = closer.filter(|_| byte != end),
                (None, b';') => closer = Some(b'\n'),
                (None, b'|' | b'"') => closer = Some(byte),
                (None, b'(') => depth += 1,
                (None, b')') if depth > 1 => depth -= 1,
                (None, b')') => break,
                (None, _) if depth == 0 && byte.is_ascii_whitespace() && !command.is_empty() => {
                    break;
                }
                _ => {}
            }
        }
        Ok((!command.is_empty()).then_some((command, start)))
    }
}

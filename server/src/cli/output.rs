//! Where an answer goes, and in which form.

use std::{
    fs,
    io::{self, Write},
    path::PathBuf,
};

use anyhow::Context;
use vqe_core::{Answer, Format};

use super::{
    Exit,
    describe::describe,
    input,
    options::{View, format_parser},
};

#[derive(clap::Args)]
pub struct Notation {
    /// Print the result as JSON
    #[arg(long)]
    json: bool,
    /// Print only the formula, in this notation
    #[arg(long, conflicts_with = "json", value_parser = format_parser())]
    format: Option<Format>,
}

/// How to show one answer.
#[derive(clap::Args)]
#[command(mut_group("View", |options| options.requires("plot")))]
pub struct Display {
    #[command(flatten)]
    notation: Notation,
    /// Also draw the answer, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    #[command(flatten)]
    view: View,
}

impl Notation {
    pub fn is_json(&self) -> bool {
        self.json
    }

    /// Any warnings go to standard error.
    pub fn text(&self, answer: &Answer) -> anyhow::Result<String> {
        warn(answer);
        let text = |own: &Answer| match self.format {
            Some(format) => own.render(format).map_err(|error| input::explain(error, "")),
            None => Ok(describe(&serde_json::to_value(own)?)),
        };
        match self.json {
            true => Ok(serde_json::to_string(answer)?),
            false => {
                Ok(with_earlier(answer).map(text).collect::<anyhow::Result<Vec<_>>>()?.join("\n\n"))
            }
        }
    }
}

impl Display {
    /// Prints the answer before it draws, so that a plot which fails loses nothing.
    pub fn show(&self, answer: &Answer) -> anyhow::Result<Exit> {
        if self.notation.json {
            warn(answer);
            print_json(answer)?;
        } else {
            let text = self.notation.text(answer);
            if text.is_err() {
                eprintln!("{}", describe(&serde_json::to_value(answer)?));
            }
            print(&text?)?;
        }
        if let Some(path) = &self.plot {
            let image = self.view.draw(answer)?;
            fs::write(path, image).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(Exit::of_answer(answer))
    }
}

fn with_earlier(answer: &Answer) -> impl Iterator<Item = &Answer> {
    answer.earlier.iter().chain([answer])
}

fn warn(answer: &Answer) {
    for warning in with_earlier(answer).flat_map(|own| &own.warnings) {
        eprintln!("warning: {}", warning.replace(char::is_control, " "));
    }
}

/// Writes a line to standard output.
pub fn print(text: &str) -> io::Result<()> {
    printed(writeln!(io::stdout(), "{}", text.trim_end()))
}

/// The exact forms of points can take hundreds of megabytes, so no copy of them is made.
fn print_json(answer: &Answer) -> io::Result<()> {
    let mut out = io::BufWriter::new(io::stdout().lock());
    let written = serde_json::to_writer(&mut out, answer).map_err(io::Error::from);
    printed(written.and_then(|()| writeln!(out)).and_then(|()| out.flush()))
}

/// A reader that has seen enough, such as `head`, is no error.
fn printed(outcome: io::Result<()>) -> io::Result<()> {
    match outcome {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

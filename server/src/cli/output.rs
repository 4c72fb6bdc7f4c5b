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
        let all = || answer.earlier.iter().chain([answer]);
        for warning in all().flat_map(|own| &own.warnings) {
            eprintln!("warning: {}", warning.replace(char::is_control, " "));
        }
        let text = |own: &Answer| match self.format {
            Some(format) => own.render(format).map_err(|error| input::explain(error, "")),
            None => Ok(describe(&serde_json::to_value(own)?)),
        };
        match self.json {
            true => Ok(serde_json::to_string(answer)?),
            false => Ok(all().map(text).collect::<anyhow::Result<Vec<_>>>()?.join("\n\n")),
        }
    }
}

impl Display {
    /// Prints the answer before it draws, so that a plot which fails loses nothing.
    pub fn show(&self, answer: &Answer) -> anyhow::Result<Exit> {
        let text = self.notation.text(answer);
        if text.is_err() {
            eprintln!("{}", describe(&serde_json::to_value(answer)?));
        }
        print(&text?)?;
        if let Some(path) = &self.plot {
            let image = self.view.draw(answer)?;
            fs::write(path, image).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(Exit::of_answer(answer))
    }
}

/// Writes a line to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> io::Result<()> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

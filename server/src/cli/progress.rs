//! Progress on standard error: a bar for each stage on a terminal, and plain lines elsewhere.

use std::{
    io::{self, IsTerminal, Write},
    time::{Duration, Instant},
};

use indicatif::{MultiProgress, ProgressBar, ProgressStyle};

/// How often a stage that is still running prints a plain line.
const REMINDER: Duration = Duration::from_secs(10);

/// How often a [`Feed`] writes.
const PACE: Duration = Duration::from_millis(200);

/// How far a stage has come.
#[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
pub struct Stage {
    pub name: String,
    pub done: u64,
    pub total: u64,
    pub seconds: f64,
    pub finished: bool,
}

pub struct Progress {
    style: Style,
    shown: Vec<(Stage, ProgressBar)>,
}

enum Style {
    Silent,
    Lines { reminded: Instant },
    Bars(MultiProgress),
}

impl Progress {
    pub fn new(quiet: bool) -> Self {
        let bars = MultiProgress::new();
        let style = if quiet {
            Style::Silent
        } else if io::stderr().is_terminal() && !bars.is_hidden() {
            Style::Bars(bars)
        } else {
            Style::Lines { reminded: Instant::now() }
        };
        Self { style, shown: Vec::new() }
    }

    pub fn show(&mut self, stage: &Stage) {
        let known = self.shown.iter().position(|(shown, _)| shown.name == stage.name);
        let index = known.unwrap_or_else(|| {
            self.shown.push((Stage::default(), self.new_bar(&stage.name)));
            self.shown.len() - 1
        });
        let (shown, bar) = &mut self.shown[index];
        let Stage { name, done, total, seconds, finished } = stage;
        let figures = format!("{:>9} tasks {seconds:8.2} s", format!("{done}/{total}"));
        match &mut self.style {
            Style::Silent => {}
            Style::Lines { reminded } => {
                let due = if *finished {
                    !shown.finished
                } else {
                    done < total && reminded.elapsed() > REMINDER
                };
                if due {
                    *reminded = Instant::now();
                    // Progress that cannot be written must not cost the answer.
                    _ = writeln!(io::stderr(), "{name:<16}{figures}");
                }
            }
            Style::Bars(_) => {
                bar.set_length((*total).max(1));
                bar.set_position(if *finished { (*total).max(1) } else { *done });
                bar.set_message(figures);
            }
        }
        shown.clone_from(stage);
    }

    /// A line that stays, above any bars.
    pub fn remark(&self, text: &str) {
        match &self.style {
            Style::Silent => {}
            Style::Lines { .. } => _ = writeln!(io::stderr(), "{text}"),
            Style::Bars(bars) => _ = bars.println(text),
        }
    }

    fn new_bar(&self, name: &str) -> ProgressBar {
        let Style::Bars(bars) = &self.style else { return ProgressBar::hidden() };
        let style = ProgressStyle::with_template("{prefix:16}{bar:30.cyan/blue} {msg}")
            .expect("the template is valid");
        bars.add(ProgressBar::new(1).with_style(style).with_prefix(name.to_owned()))
    }
}

/// Progress for a program to read: all stages as one line of JSON, at a steady pace.
#[derive(Default)]
pub struct Feed {
    written: Option<Instant>,
}

impl Feed {
    /// Fails once the reader has gone, so that a program which dies leaves no computation behind.
    pub fn show(&mut self, stages: &[Stage]) -> io::Result<()> {
        if self.written.is_some_and(|written| written.elapsed() < PACE) {
            return Ok(());
        }
        self.written = Some(Instant::now());
        let line = format!("{}\n", serde_json::json!({ "stages": stages }));
        io::stderr().write_all(line.as_bytes())
    }
}

impl Drop for Progress {
    /// Leaves the bars on the screen as they stand, with the cursor below them.
    fn drop(&mut self) {
        self.shown.iter().for_each(|(_, bar)| bar.abandon());
        if matches!(self.style, Style::Bars(_)) && !self.shown.is_empty() {
            eprintln!();
        }
    }
}

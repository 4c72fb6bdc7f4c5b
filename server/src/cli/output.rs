//! Answers as people read them.

use std::{
    collections::BTreeMap,
    fs,
    io::{self, Write},
    path::PathBuf,
};

use anyhow::Context;
use serde_json::Value;
use vqe_core::{Answer, Format, Plot};

use super::{Exit, Refusal, input, options::format_parser};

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
pub struct Display {
    #[command(flatten)]
    notation: Notation,
    /// Also draw the answer, as SVG
    #[arg(long, value_name = "FILE")]
    plot: Option<PathBuf>,
    /// The plot's horizontal and vertical parameters [default: the first two without a value]
    #[arg(long, requires = "plot", value_delimiter = ',', value_name = "X[,Y]")]
    axes: Vec<String>,
    /// The plot's window [default: one that fits the region]
    #[arg(
        long,
        requires = "plot",
        value_delimiter = ',',
        allow_hyphen_values = true,
        value_name = "X0,X1[,Y0,Y1]"
    )]
    window: Vec<f64>,
    /// Fix another parameter in the plot; may be repeated [default: 1/2, unless the picture is then empty]
    #[arg(long, requires = "plot", value_name = "NAME=VALUE")]
    at: Vec<String>,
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
            let mut plot = Plot::default();
            (plot.axes, plot.window, plot.values) =
                (self.axes.clone(), self.window.clone(), values(&self.at)?);
            let image = answer.plot(&plot).map_err(|error| input::explain(error, ""))?;
            fs::write(path, image).with_context(|| format!("cannot write {}", path.display()))?;
        }
        Ok(Exit::of_answer(answer))
    }
}

/// Reads arguments such as `a=1/3`.
pub fn values(pairs: &[String]) -> Result<BTreeMap<String, String>, Refusal> {
    crate::units::assignments(pairs).map_err(Refusal)
}

/// The fields that are the result, in the order of printing. A formula or truth has no label.
const RESULTS: [&str; 9] = [
    "formula",
    "truth",
    "regions",
    "points",
    "value",
    "attained",
    "values",
    "classical_values",
    "asymptotic_values",
];

/// The fields that follow as comments.
const REMARKS: [&str; 7] =
    ["intervals", "assumption", "booleans", "verdict", "witness", "free_variables", "notes"];

/// Writes a line to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> io::Result<()> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// The result, and then comments, so that the whole text of a formula is a problem again.
fn describe(answer: &Value) -> String {
    let order = answer["free_variables"].as_array().map_or(&[][..], Vec::as_slice);
    let inline = |value: &Value| inline(value, order);
    let mut lines = Vec::new();
    for (field, margin) in RESULTS.map(|f| (f, "")).into_iter().chain(REMARKS.map(|f| (f, "# "))) {
        let label =
            if field == "regions" { "real solutions".to_owned() } else { field.replace('_', " ") };
        match (field, &answer[field]) {
            (_, Value::Null) => {}
            ("formula" | "truth", value) => lines.push(inline(value)),
            ("intervals", _) => lines
                .extend(decimal_intervals(answer, order).map(|text| format!("# that is, {text}"))),
            ("booleans", value) => lines.push(format!("# true where positive: {}", inline(value))),
            ("free_variables", _) if order.is_empty() => {}
            (_, Value::Array(items)) if items.is_empty() => {
                lines.push(format!("{margin}{label}: none"))
            }
            ("notes", Value::Array(notes)) => {
                lines.extend(notes.iter().map(|note| format!("# {}", inline(note))))
            }
            ("regions" | "points", Value::Array(items)) => {
                lines.push(format!("{label}:"));
                lines.extend(items.iter().map(|item| format!("  {}", inline(item))));
            }
            (_, value) => lines.push(format!("{margin}{label}: {}", inline(value))),
        }
    }
    let [method, guarantee, certainty] =
        ["method", "guarantee", "certainty"].map(|field| inline(&answer[field]));
    lines.push(format!("# method {method}, {}, {certainty}", guarantee.replace('_', " ")));
    lines.join("\n")
}

/// The intervals of a result or a region, if an end is irrational. Otherwise the formula shows them.
fn decimal_intervals(result: &Value, variables: &[Value]) -> Option<String> {
    const DIGITS: usize = 9;
    let (intervals, name) = (result["intervals"].as_array()?, variables.first()?.as_str()?);
    let number = |end: &Value| match (end["rational"].as_str(), end["decimal"].as_str()?) {
        (Some(exact), _) => Some(exact.to_owned()),
        (_, decimal) if decimal.contains('e') => Some(format!("{decimal}…")),
        (_, decimal) => {
            let first = decimal.find(|c| ('1'..='9').contains(&c)).unwrap_or(0);
            let length =
                (first + DIGITS).max(decimal.find('.').map_or(decimal.len(), |point| point + 2));
            Some(format!("{}…", &decimal[..length.min(decimal.len())]))
        }
    };
    let text = |interval: &Value| {
        let sign = |field: &str| if interval[field] == true { "<=" } else { "<" };
        match (number(&interval["low"]), number(&interval["high"])) {
            (Some(point), _) if interval["low"] == interval["high"] => format!("{name} = {point}"),
            (Some(low), Some(high)) => {
                format!("{low} {} {name} {} {high}", sign("low_closed"), sign("high_closed"))
            }
            (Some(low), None) => format!("{name} {} {low}", sign("low_closed").replace('<', ">")),
            (None, high) => format!("{name} {} {}", sign("high_closed"), high.unwrap_or_default()),
        }
    };
    let is_irrational =
        |own: &Value| ["low", "high"].iter().any(|end| own[end]["algebraic"].is_object());
    intervals
        .iter()
        .any(is_irrational)
        .then(|| Vec::from_iter(intervals.iter().map(text)).join(" or "))
}

/// The coordinates of a point follow the `order` of the variables.
fn inline(value: &Value, order: &[Value]) -> String {
    match value {
        Value::String(text) => text.replace('\n', " "),
        Value::Array(items) => {
            Vec::from_iter(items.iter().map(|item| inline(item, order))).join(", ")
        }
        Value::Object(number) if number.get("decimal").is_some_and(Value::is_string) => {
            match number.get("rational") {
                Some(exact) => inline(exact, order),
                None => inline(&number["decimal"], order) + "…",
            }
        }
        Value::Object(region) if region.get("solutions").is_some_and(Value::is_number) => {
            let [count, formula, sample] =
                ["solutions", "formula", "sample"].map(|field| inline(&value[field], order));
            let decimals = decimal_intervals(value, order).map(|text| format!("that is, {text}; "));
            let remark = if sample.is_empty() {
                sample
            } else {
                format!("  # {}such as {sample}", decimals.unwrap_or_default())
            };
            format!("{count} where {formula}{remark}")
        }
        Value::Object(point) => {
            let mut pairs = Vec::from_iter(point);
            pairs.sort_by_key(|(name, _)| order.iter().position(|known| known == *name));
            Vec::from_iter(pairs.iter().map(|(name, x)| format!("{name} = {}", inline(x, order))))
                .join(", ")
        }
        other => other.to_string(),
    }
}

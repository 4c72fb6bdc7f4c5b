//! Answers as people read them.

use std::io::{self, Write};

use serde_json::Value;

/// The fields that the last line sums up, or that say nothing to a reader.
const SUMMARY: [&str; 6] = ["kind", "method", "guarantee", "certainty", "seed", "definitions"];

/// Writes a line to standard output. A reader that has seen enough, such as `head`, is no error.
pub fn print(text: &str) -> io::Result<()> {
    match writeln!(io::stdout(), "{}", text.trim_end()) {
        Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Ok(()),
        other => other,
    }
}

/// The formula or truth value, then every other field as a comment, so that the whole text is a
/// problem again.
pub fn describe(answer: &Value) -> String {
    let head = ["formula", "truth"].into_iter().find(|field| answer.get(field).is_some());
    let mut lines: Vec<String> = head.iter().map(|field| inline(&answer[field])).collect();
    let margin = if head.is_some() { "# " } else { "" };
    for (field, value) in answer.as_object().into_iter().flatten() {
        if SUMMARY.contains(&field.as_str()) || head == Some(field) {
            continue;
        }
        let label =
            if field == "regions" { "real solutions".to_owned() } else { field.replace('_', " ") };
        match value.as_array() {
            Some(items) if field == "free_variables" && items.is_empty() => {}
            Some(items) if field != "free_variables" => {
                lines.push(format!(
                    "{margin}{label}:{}",
                    if items.is_empty() { " none" } else { "" }
                ));
                lines.extend(items.iter().map(|item| format!("{margin}  {}", inline(item))));
            }
            _ => lines.push(format!("{margin}{label}: {}", inline(value))),
        }
    }
    let [method, guarantee, certainty] =
        ["method", "guarantee", "certainty"].map(|field| inline(&answer[field]));
    lines.push(format!("# method {method}, {}, {certainty}", guarantee.replace('_', " ")));
    lines.join("\n")
}

fn inline(value: &Value) -> String {
    match value {
        Value::String(text) => text.replace('\n', " "),
        Value::Array(items) => items.iter().map(inline).collect::<Vec<_>>().join(", "),
        Value::Object(number) if number.get("decimal").is_some_and(Value::is_string) => {
            inline(number.get("rational").unwrap_or(&number["decimal"]))
        }
        Value::Object(region) if region.get("solutions").is_some_and(Value::is_number) => {
            let [count, formula, sample] =
                ["solutions", "formula", "sample"].map(|field| inline(&value[field]));
            format!(
                "{count} where {formula}{}{sample}",
                if sample.is_empty() { "" } else { "  # such as " }
            )
        }
        Value::Object(fields) => {
            let pairs = fields.iter().map(|(name, value)| format!("{name} = {}", inline(value)));
            pairs.collect::<Vec<_>>().join(", ")
        }
        other => other.to_string(),
    }
}

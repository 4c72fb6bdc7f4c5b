//! An answer as text for people.

use serde_json::Value;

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

/// The result, and then comments, so that the whole text of a formula is a problem again.
pub fn describe(answer: &Value) -> String {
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
            ("witness", Value::Object(point)) if point.is_empty() => {}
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
            let remark = match order {
                [] => String::new(),
                _ => format!("  # {}such as {sample}", decimals.unwrap_or_default()),
            };
            format!("{count} where {formula}{remark}")
        }
        Value::Object(point) if point.is_empty() => "()".to_owned(),
        Value::Object(point) => {
            let mut pairs = Vec::from_iter(point);
            pairs.sort_by_key(|(name, _)| order.iter().position(|known| known == *name));
            Vec::from_iter(pairs.iter().map(|(name, x)| format!("{name} = {}", inline(x, order))))
                .join(", ")
        }
        other => other.to_string(),
    }
}

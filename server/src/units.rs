//! Times, amounts of memory and values of variables, as flags and queries spell them.

use std::{collections::BTreeMap, time::Duration};

pub const MEBIBYTE: u64 = 1 << 20;

/// Reads `90`, `1.5s`, `10m`, `2h` or `30d`.
pub fn duration(text: &str) -> Result<Duration, String> {
    let units = [("", 1.0), ("s", 1.0), ("m", 60.0), ("h", 3600.0), ("d", 86400.0)];
    let century = 100.0 * 365.0 * 86400.0;
    scaled(text, &units)
        .filter(|seconds| (0.001..=century).contains(seconds))
        .map(Duration::from_secs_f64)
        .ok_or_else(|| "expected a positive time such as 90, 10m, 2h or 30d".to_owned())
}

/// Reads `512`, `512M` or `4G` as a number of mebibytes.
pub fn mebibytes(text: &str) -> Result<u32, String> {
    let (mega, giga) = (1.0, 1024.0);
    let units = [
        ("", mega),
        ("M", mega),
        ("MB", mega),
        ("MiB", mega),
        ("G", giga),
        ("GB", giga),
        ("GiB", giga),
    ];
    scaled(text, &units)
        .filter(|amount| (1.0..=f64::from(i32::MAX)).contains(amount))
        .map(|amount| amount as u32)
        .ok_or_else(|| "expected an amount of memory such as 512M or 4G".to_owned())
}

fn scaled(text: &str, units: &[(&str, f64)]) -> Option<f64> {
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (_, factor) = units.iter().find(|(name, _)| name.eq_ignore_ascii_case(unit))?;
    Some(number.trim().parse::<f64>().ok()? * factor)
}

/// Values for variables, such as `a=1/3`.
pub fn assignments(pairs: &[String]) -> Result<BTreeMap<String, String>, String> {
    let mut values = BTreeMap::new();
    for pair in pairs {
        let (name, value) =
            pair.split_once('=').ok_or_else(|| format!("expected NAME=VALUE, found {pair:?}"))?;
        if values.insert(name.trim().to_owned(), value.to_owned()).is_some() {
            return Err(format!("{name:?} is given two values"));
        }
    }
    Ok(values)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn amounts_are_read_with_their_units() {
        assert_eq!(duration("1.5"), Ok(Duration::from_millis(1500)));
        assert_eq!(duration("2h"), Ok(Duration::from_secs(7200)));
        assert_eq!(mebibytes("512"), Ok(512));
        assert_eq!(mebibytes("1.5GiB"), Ok(1536));
    }

    #[test]
    fn amounts_that_make_no_sense_are_refused() {
        for text in ["", "0", "-1", "inf", "nan", "1e400", "5x", "5ms", "100b"] {
            assert!(duration(text).is_err() && mebibytes(text).is_err(), "{text}");
        }
    }
}

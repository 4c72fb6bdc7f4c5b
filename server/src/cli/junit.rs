//! Reports for CI systems.

use super::Exit;

/// A report of a huge answer would be rejected, so texts are cut.
const MOST_CHARACTERS: usize = 20_000;

pub struct Case {
    pub name: String,
    pub exit: Exit,
    pub seconds: f64,
    /// The answer, or the error.
    pub text: String,
}

/// A failed `expect` is a failure, and a problem without an answer is an error.
pub fn report(cases: &[Case]) -> String {
    let element = |Case { name, exit, seconds, text }: &Case| {
        let (text, first_line) = (escaped(text), escaped(text.lines().next().unwrap_or_default()));
        let outcome = match exit {
            Exit::Success => format!("<system-out>{text}</system-out>"),
            Exit::ExpectationFailed => format!(
                r#"<failure message="the answer is not what `expect` claims">{text}</failure>"#
            ),
            Exit::Refused | Exit::Failed => {
                format!(r#"<error message="{first_line}">{text}</error>"#)
            }
        };
        format!(
            "  <testcase classname=\"vqe\" name=\"{}\" time=\"{seconds:.3}\">{outcome}</testcase>\n",
            escaped(name)
        )
    };
    let count = |exits: &[Exit]| cases.iter().filter(|case| exits.contains(&case.exit)).count();
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n\
         <testsuite name=\"vqe\" tests=\"{}\" failures=\"{}\" errors=\"{}\" time=\"{:.3}\">\n{}</testsuite>\n",
        cases.len(),
        count(&[Exit::ExpectationFailed]),
        count(&[Exit::Refused, Exit::Failed]),
        cases.iter().map(|case| case.seconds).sum::<f64>(),
        cases.iter().map(element).collect::<String>(),
    )
}

fn escaped(text: &str) -> String {
    let character = |c: char| match c {
        '&' | '<' | '>' | '"' => format!("&#{};", u32::from(c)),
        // XML cannot hold these at all.
        '\u{fffe}' | '\u{ffff}' => " ".to_owned(),
        _ if c.is_control() && c != '\n' => " ".to_owned(),
        _ => c.to_string(),
    };
    text.chars().take(MOST_CHARACTERS).map(character).collect()
}

//! Names as each format spells them. Distinct names stay distinct.

use super::Format;

const GREEK: &[(&str, char)] = &[
    ("alpha", 'α'),
    ("beta", 'β'),
    ("gamma", 'γ'),
    ("delta", 'δ'),
    ("varepsilon", 'ε'),
    ("epsilon", 'ϵ'),
    ("zeta", 'ζ'),
    ("eta", 'η'),
    ("theta", 'θ'),
    ("iota", 'ι'),
    ("kappa", 'κ'),
    ("lambda", 'λ'),
    ("mu", 'μ'),
    ("nu", 'ν'),
    ("xi", 'ξ'),
    ("pi", 'π'),
    ("rho", 'ρ'),
    ("sigma", 'σ'),
    ("tau", 'τ'),
    ("upsilon", 'υ'),
    ("varphi", 'φ'),
    ("phi", 'ϕ'),
    ("chi", 'χ'),
    ("psi", 'ψ'),
    ("omega", 'ω'),
    ("Gamma", 'Γ'),
    ("Delta", 'Δ'),
    ("Theta", 'Θ'),
    ("Lambda", 'Λ'),
    ("Xi", 'Ξ'),
    ("Pi", 'Π'),
    ("Sigma", 'Σ'),
    ("Phi", 'Φ'),
    ("Psi", 'Ψ'),
    ("Omega", 'Ω'),
];

const SMTLIB_RESERVED: &[&str] = &[
    "_",
    "as",
    "par",
    "match",
    "lambda",
    "assert",
    "echo",
    "exit",
    "pop",
    "push",
    "reset",
    "BINARY",
    "DECIMAL",
    "HEXADECIMAL",
    "NUMERAL",
    "STRING",
];

pub(super) fn spell_all(names: &[String], format: Format) -> Vec<String> {
    let mut spelled: Vec<String> = names.iter().map(|name| spell(name, format)).collect();
    if format == Format::Latex {
        // `x1` and `x_1` would look alike.
        let mut seen = std::collections::HashSet::new();
        for (spelling, name) in spelled.iter_mut().zip(names) {
            if !seen.insert(spelling.clone()) {
                *spelling = format!("\\mathtt{{{}}}", name.replace('_', "\\_"));
            }
        }
    }
    spelled
}

pub(super) fn spell(name: &str, format: Format) -> String {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    let is_letter = stem.len() == 1;
    match format {
        Format::Smtlib if !name.is_ascii() || SMTLIB_RESERVED.contains(&name) => {
            format!("|{name}|")
        }
        // Longer words and these capitals may be SymPy's own.
        Format::Sympy if !is_letter || "EINOQS".contains(stem) => format!("Symbol('{name}')"),
        // `_` makes a pattern there, and built-in names are capitalised.
        Format::Mathematica => {
            let capitalised =
                name.starts_with(|c: char| c.is_ascii_uppercase() || c == '_' || c == 'π');
            let built_in = capitalised && (!is_letter || "CDEIKNO".contains(name));
            format!("{}{}", if built_in { "vqe`" } else { "" }, name.replace('_', "$"))
        }
        Format::Latex => latex(name),
        _ => name.to_owned(),
    }
}

fn latex(name: &str) -> String {
    let word = |word: &str| match GREEK
        .iter()
        .find(|(name, letter)| word == *name || word.chars().eq([*letter]))
    {
        Some((name, _)) => format!("\\{name}"),
        None if word.len() == 1 && word != "_"
            || word.bytes().all(|byte| byte.is_ascii_digit()) =>
        {
            word.to_owned()
        }
        None => {
            let letter = |c: char| {
                GREEK.iter().find(|g| g.1 == c).map_or(c.to_string(), |g| format!("\\{} ", g.0))
            };
            format!(
                "\\mathit{{{}}}",
                word.replace('_', "\\_").chars().map(letter).collect::<String>()
            )
        }
    };
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    let parts: Vec<&str> = match name.contains('_') {
        true => name.split('_').collect(),
        false => [stem, &name[stem.len()..]].into_iter().filter(|part| !part.is_empty()).collect(),
    };
    if parts.len() == 1 || parts.contains(&"") {
        return word(name);
    }
    let subscripts: Vec<String> = parts[1..].iter().map(|part| word(part)).collect();
    format!("{}_{{{}}}", word(parts[0]), subscripts.join(","))
}

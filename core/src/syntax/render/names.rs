//! Names as each format spells them. Distinct names stay distinct.

use super::Format;
use crate::syntax::lexer::is_function_word;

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

/// The standard's reserved words, which bars turn into symbols.
const SMTLIB_RESERVED: &str =
    "par match lambda assert echo exit pop push reset BINARY DECIMAL HEXADECIMAL NUMERAL STRING";

/// z3 or cvc5 refuses these as constants even between bars.
const SMTLIB_TAKEN: &str = "_ as xor distinct ite abs piand";

/// The letters beyond ASCII that LaTeX sets as text with its default fonts.
const ACCENTED: &str = "ÀÁÂÃÄÅÆÇÈÉÊËÌÍÎÏÑÒÓÔÕÖØÙÚÛÜÝßàáâãäåæçèéêëìíîïñòóôõöøùúûüýÿ";

pub(super) fn spell_all(names: &[String], format: Format) -> Vec<String> {
    let mut spelled: Vec<String> = names.iter().map(|name| spell(name, format)).collect();
    if format == Format::Latex {
        // `x1` and `x_1` would look alike.
        let mut seen = std::collections::HashSet::new();
        for (spelling, name) in spelled.iter_mut().zip(names) {
            if !seen.insert(spelling.clone()) {
                *spelling = format!("\\mathtt{{{}}}", latex_letters(name));
            }
        }
    }
    spelled
}

pub(super) fn spell(name: &str, format: Format) -> String {
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '_');
    let is_letter = stem.len() == 1;
    match format {
        // No name of the problem language holds a `!`.
        Format::Smtlib if SMTLIB_TAKEN.split(' ').any(|word| word == name) => format!("{name}!"),
        Format::Smtlib
            if !name.is_ascii() || SMTLIB_RESERVED.split(' ').any(|word| word == name) =>
        {
            format!("|{name}|")
        }
        // Longer words and these capitals may be SymPy's own.
        Format::Sympy if !is_letter || "EINOQS".contains(stem) => format!("Symbol('{name}')"),
        // `_` makes a pattern there, and built-in names are capitalised.
        Format::Mathematica => {
            let capitalised =
                name.starts_with(|c: char| c.is_ascii_uppercase() || c == '_' || c == 'π');
            let built_in =
                capitalised && (!is_letter || "CDEIKNO".contains(name)) || is_function_word(name);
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
        None => format!("\\mathit{{{}}}", latex_letters(word)),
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

/// pdfLaTeX has no other alphabets, so their letters show as code points.
fn latex_letters(word: &str) -> String {
    let letter = |c: char| match GREEK.iter().find(|greek| greek.1 == c) {
        Some((name, _)) => format!("\\{name} "),
        None if c == '_' => "\\_".to_owned(),
        None if c.is_ascii() => c.to_string(),
        None if ACCENTED.contains(c) => format!("\\textit{{{c}}}"),
        None => format!("\\langle\\mathtt{{{:04X}}}\\rangle ", u32::from(c)),
    };
    word.chars().map(letter).collect()
}

//! The commands that follow QEPCAD B's formula. Any prefix names a command.

use crate::syntax::fault::{Read, fault, is_line_break, quoted};
use crate::syntax::lexer::{Kind, is_blank, skip_blanks};
use crate::syntax::parser::{Declared, Dialect, Parser};
use crate::syntax::tree::{Id, Node, Symbol, Tree};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Effect {
    /// It steers the computation or shows its state.
    None,
    /// The same, with an argument, which may be on the next line.
    NoneWithArgument,
    Assume,
    AllowError,
    End,
    Continue,
    /// It changes the truth of cells, or leaves some undecided.
    Alters,
}

const COMMANDS: &[(Effect, &str)] = &[
    (
        Effect::None,
        "go help adj-test-1 exp1 fast-cell-choice full-cad partial-cad hoon-sol-ccad hoon-sol-ccad-nid \
         hoon-sol-nid passline pdq prop-eqn-const track-unsat-core",
    ),
    (
        Effect::NoneWithArgument,
        "afupbri alg-rr approx-precision cell-choice-bound cell-choice-free ch-pivot eqn-const \
         eqn-const-list eqn-const-poly implicant-generation ipfzt limit-entry-db manual-choose-cell \
         p-2d-cad proj-operator rational-sample rem-pf rem-pj res-alg search-cells-cond \
         simple-cad-info simplifier solution-extension step trace-alg trace-data triv-convert use-db \
         use-selected-cells-cond verbose whatis",
    ),
    (Effect::Assume, "assume"),
    (Effect::AllowError, "measure-zero-error"),
    (Effect::End, "finish quit"),
    (Effect::Continue, "continue"),
    (
        Effect::Alters,
        "boundary2d closure2d exprop negate-truth-values replace-with-simple selected-cells-cond \
         set-kth-section set-truth-value tv-lim-inf tv-lim-sup tvc1d tvc1ds tvc2d tvff univprop \
         vertical-fill-2d",
    ),
];

pub(super) struct Settings {
    pub assumptions: Vec<Id>,
    pub exact: bool,
}

/// The word at the start of a command.
fn word(text: &str) -> &str {
    text.split(|c| is_blank(c) || "[(#".contains(c)).next().unwrap_or(text)
}

/// The commands that a word may stand for. All that start with `d-` only display.
fn candidates(word: &str) -> Vec<(Effect, &str)> {
    if word.starts_with("d-") {
        return vec![(Effect::None, word)];
    }
    let all = COMMANDS
        .iter()
        .flat_map(|&(effect, names)| names.split(' ').map(move |name| (effect, name)));
    let abbreviates = |name: &str| {
        let mut parts = name.split('-');
        !word.is_empty()
            && word.split('-').all(|short| parts.next().is_some_and(|part| part.starts_with(short)))
    };
    match all.clone().find(|command| command.1 == word) {
        Some(command) => vec![command],
        None => all.filter(|command| abbreviates(command.1)).collect(),
    }
}

fn identify(word: &str, at: usize) -> Read<(Effect, &str)> {
    let is_idle = |command: &(Effect, &str)| {
        matches!(command.0, Effect::None | Effect::NoneWithArgument | Effect::End)
    };
    match candidates(word)[..] {
        [] => fault(at, format!("{} is not a command of QEPCAD", quoted(word))),
        [only] => Ok(only),
        // QEPCAD passes over a word that it cannot tell apart.
        ref several if several.iter().all(is_idle) => Ok((Effect::None, word)),
        ref several => {
            let names = Vec::from_iter(several.iter().map(|command| command.1)).join(", ");
            fault(
                at,
                format!(
                    "{} may be any of QEPCAD's commands {names}: write more of it",
                    quoted(word)
                ),
            )
        }
    }
}

/// The end of the line on which the brackets from `start` on are closed, before any comment there.
fn line_end(text: &str, start: usize) -> usize {
    let (mut open, mut is_comment) = (0, false);
    let ends = |c: char| {
        is_comment = c == '#' || is_comment && !is_line_break(c);
        if !is_comment {
            open += i32::from(c == '[' || c == '(') - i32::from(c == ']' || c == ')');
        }
        (is_comment || is_line_break(c)) && open <= 0
    };
    text[start..].find(ends).map_or(text.len(), |length| start + length)
}

/// A formula runs on to a full stop, or to a line that starts with a command.
fn formula_end(text: &str, start: usize, declared: &Declared) -> usize {
    let mut end = line_end(text, skip_blanks(text, start, '#'));
    loop {
        let (so_far, next) =
            (text[start..end].trim_end_matches(is_blank), skip_blanks(text, end, '#'));
        let first = word(&text[next..]);
        let is_variable = declared.contains_key(first) && !so_far.ends_with(']');
        if next == text.len()
            || so_far.ends_with('.')
            || !is_variable && !candidates(first).is_empty()
        {
            return end;
        }
        end = line_end(text, next);
    }
}

pub(super) fn read(
    tree: &mut Tree,
    text: &str,
    mut at: usize,
    declared: &Declared,
    free: &[Symbol],
) -> Read<Settings> {
    let mut settings = Settings { assumptions: Vec::new(), exact: true };
    loop {
        let start = skip_blanks(text, at, '#');
        if start == text.len() {
            return Ok(settings);
        }
        let written = word(&text[start..]);
        let (effect, name) = identify(written, start)?;
        at = start + written.len();
        match effect {
            Effect::End => return Ok(settings),
            Effect::Continue if skip_blanks(text, at, '#') == text.len() => return Ok(settings),
            Effect::Continue => {
                return fault(start, "`continue` starts another problem: give each a file");
            }
            Effect::Alters => {
                return fault(
                    start,
                    format!("the QEPCAD command `{name}` changes the answer, and is not supported"),
                );
            }
            Effect::Assume => {
                let end = formula_end(text, at, declared);
                settings.assumptions.push(assumption(tree, &text[..end], at, declared, free)?);
                at = end;
                continue;
            }
            Effect::AllowError => settings.exact = false,
            Effect::NoneWithArgument => {
                let next = skip_blanks(text, at, '#');
                let argument = word(&text[next..]);
                if argument.len() == 1 || candidates(argument).is_empty() {
                    at = next;
                }
            }
            Effect::None => {}
        }
        // The rest of the line is passed over, but for an assumption.
        let end = line_end(text, at);
        at = text[at..end]
            .find("assume")
            .filter(|_| name != "whatis")
            .map_or(end, |length| at + length);
    }
}

fn assumption(
    tree: &mut Tree,
    text: &str,
    start: usize,
    declared: &Declared,
    free: &[Symbol],
) -> Read<Id> {
    let first = tree.len();
    let mut parser = Parser::new(tree, text, start, Dialect::Qepcad, declared)?;
    let formula = parser.whole_formula()?;
    parser.take(Kind::Dot)?;
    parser.finish("the end of the line")?;
    let is_bound = |&id: &Id| matches!(tree.node(id), Node::Name(symbol) if free.binary_search(symbol).is_err());
    match (first..tree.len()).find(is_bound) {
        Some(id) => fault(tree.offset(id), "`assume` may mention only free variables"),
        None => Ok(formula),
    }
}

//! Other systems' syntax, which is not read: its name, and how the same is written here.

use super::{offset_in, uncommented};
use crate::syntax::fault::{Read, fault};
use crate::syntax::lexer::{continues_name, is_blank};

struct Syntax {
    name: &'static str,
    /// Any of these gives it away. A space stands for any blanks, or none, and `@` for a name.
    marks: &'static [&'static str],
    theirs: &'static str,
    hints: &'static str,
}

const OURS: &str = "forall x: x > 0 implies exists y: y^2 = a*x and y != 1";

const SYNTAXES: &[Syntax] = &[
    Syntax {
        name: "Redlog",
        marks: &[
            "rlset",
            "rlqe",
            "rlqea",
            "rlgqe",
            "rlcad",
            "rlhqe",
            "rlposqe",
            "rlsimpl",
            "rlex",
            "rlall",
            "load_package",
            "load redlog",
            "ex ( @ ,",
            "all ( @ ,",
            "ex ( {",
            "all ( {",
        ],
        theirs: "rlqe all(x, x > 0 impl ex(y, y^2 = a*x and y <> 1));",
        hints: "`p := …;` is `let p = …;`, and `rlset` is left out",
    },
    Syntax {
        name: "Maple",
        marks: &[
            "QuantifierElimination",
            "QuantifierEliminate",
            "RegularChains",
            "SemiAlgebraicSetTools",
            "SyNRAC",
            "RootFinding",
            "PartialCylindricalAlgebraicDecompose",
            "with ( @ )",
            "restart ;",
            "restart :",
            "&and",
            "&or",
            "&implies",
            "&E (",
            "&A (",
            "Ex ( [",
            "All ( [",
            "Ex ( @ ,",
            "All ( @ ,",
            "exists ( [",
            "forall ( [",
            "exists ( @ ,",
            "forall ( @ ,",
        ],
        theirs: "QuantifierEliminate(forall(x, Implies(x > 0, exists(y, And(y^2 = a*x, y <> 1)))));",
        hints: "`&A([x])` and `&E([y])` are `forall x:` and `exists y:`, `p := …;` is `let p = …;`, and `with` is left out",
    },
    Syntax {
        name: "Tarski",
        marks: &[
            "( qepcad-",
            "( def @ [",
            "[ ex @ [",
            "[ ex @ ,",
            "[ all @ [",
            "[ all @ ,",
            "( bbwb",
            "( plot2d",
        ],
        theirs: "(qepcad-qe [all x [x > 0 ==> ex y [y^2 = a x /\\ y /= 1]]])",
        hints: "a product needs `*`, and `(def F […])` is `let F = …;`",
    },
    Syntax {
        name: "KeYmaera",
        marks: &[
            "ArchiveEntry",
            "ProgramVariables",
            "End.",
            "\\problem",
            "\\programVariables",
            "\\forall",
            "\\exists",
        ],
        theirs: "\\forall x (x > 0 -> \\exists y (y^2 = a*x & y != 1))",
        hints: "declarations are left out, a `Problem` needs `forall` for its variables, and hybrid programs have no counterpart",
    },
];

/// Whether `text` starts with a mark, which ends where a word does.
fn starts_with(mut text: &str, mark: &str) -> bool {
    for part in mark.split(' ') {
        text = text.trim_start_matches(is_blank);
        let rest = match part {
            "@" => text
                .strip_prefix(continues_name)
                .map(|rest| rest.trim_start_matches(continues_name)),
            _ => text.strip_prefix(part),
        };
        match rest {
            Some(rest) if !(part.ends_with(continues_name) && rest.starts_with(continues_name)) => {
                text = rest
            }
            _ => return false,
        }
    }
    true
}

/// Fails if a text that the problem language has refused is in the syntax of another system.
pub(super) fn other_syntax(text: &str) -> Read<()> {
    /// A system shows early, and the search must stay short.
    const SEARCHED: usize = 1 << 14;
    let text = &text[..text.floor_char_boundary(SEARCHED)];
    let is_latex = ["$", "\\le", "\\ge", "\\in", "\\land", "\\wedge", "\\,"]
        .iter()
        .any(|mark| text.contains(mark));
    let starts = uncommented(text).flat_map(|line| {
        let is_start = |&(at, c): &(usize, char)| {
            !(is_blank(c) || continues_name(c) && line[..at].ends_with(continues_name))
        };
        line.char_indices().filter(is_start).map(|(at, _)| &line[at..])
    });
    for rest in starts.filter(|rest| !(is_latex && rest.starts_with('\\'))) {
        if let Some(syntax) =
            SYNTAXES.iter().find(|syntax| syntax.marks.iter().any(|mark| starts_with(rest, mark)))
        {
            let Syntax { name, theirs, hints, .. } = syntax;
            let message = format!(
                "this looks like {name}, which is not read. Its `{theirs}` is written here as `{OURS}`; {hints}"
            );
            return fault(offset_in(text, rest), message);
        }
    }
    Ok(())
}

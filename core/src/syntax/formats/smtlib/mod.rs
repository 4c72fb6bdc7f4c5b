//! SMT-LIB 2 scripts over the reals.
//!
//! The commands act on a [`Stack`] of terms. At each question its assertions are purified to
//! comparisons of polynomials, and written as a tree.

mod elaborate;
mod emit;
mod purify;
mod sexpr;
mod stack;
mod term;
mod theory;

pub(crate) use sexpr::{Item, Script};
pub(crate) use stack::{Effect, Stack};
pub(crate) use term::{Op, Term, Terms};

use super::quantify;
use crate::problem::{Quantifier, Sense};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::lexer::is_blank;
use crate::syntax::query::{Query, Source, Statement};
use crate::syntax::tree::{Id, Symbol};
use emit::Emitter;
use purify::{Pure, purify};
use sexpr::skip;
use term::Variable;

pub(super) fn detect(text: &str) -> bool {
    let start = skip(text, 0);
    if !text[start..].starts_with('(') {
        return false;
    }
    let rest = &text[skip(text, start + 1)..];
    let word = rest.split(|c| is_blank(c) || c == '(' || c == ')').next().unwrap_or(rest);
    let openings = [
        "set-logic",
        "set-info",
        "set-option",
        "declare-const",
        "declare-fun",
        "declare-sort",
        "declare-datatype",
        "define-fun",
        "define-const",
        "define-sort",
        "check-sat",
        "get-qe",
        "get-info",
    ];
    let after = rest[word.len()..].trim_start_matches(is_blank);
    let is_call = after.starts_with(|c: char| c.is_alphanumeric() || "(|\"".contains(c));
    // `(push)(…)` may also be a product, but not with a command as its second factor.
    let precedes_command = || {
        let next = after.strip_prefix(')').map_or("", |next| &next[skip(next, 0)..]);
        next.strip_prefix('(')
            .is_some_and(|next| openings.iter().chain(&["assert "]).any(|o| next.starts_with(o)))
    };
    openings.iter().any(|opening| word.starts_with(opening))
        || matches!(word, "assert" | "push" | "echo") && is_call
        || matches!(word, "push" | "reset") && precedes_command()
}

/// The stack at a question.
struct Question {
    formula: Term,
    constants: Vec<Variable>,
    asks: Asks,
    offset: usize,
}

#[derive(Clone, Copy)]
enum Asks {
    Satisfiable,
    Eliminate,
    Optimize(Sense, Term),
}

pub(super) fn read(text: &str) -> Read<Source> {
    let (mut terms, questions) = questions(text)?;
    let mut emitter = Emitter::new(&terms);
    let queries = questions.iter().map(|question| query(&mut terms, &mut emitter, question));
    let mut earlier = queries.collect::<Read<Vec<_>>>()?;
    let Some(query) = earlier.pop() else {
        return fault(text.len(), "the script asserts nothing and asks nothing");
    };
    Ok(Source { tree: emitter.tree, earlier, query, exact: true })
}

/// The name that answers give to each constant at the last question of a script.
pub(crate) fn spellings(text: &str) -> Read<Vec<String>> {
    let (terms, mut questions) = questions(text)?;
    let mut emitter = Emitter::new(&terms);
    let constants = questions.pop().map_or(Vec::new(), |question| question.constants);
    let symbols =
        Vec::from_iter(constants.iter().map(|&constant| emitter.symbol(&terms, constant)));
    Ok(symbols.iter().map(|&symbol| emitter.tree.names[symbol].clone()).collect())
}

fn questions(text: &str) -> Read<(Terms, Vec<Question>)> {
    let script = Script::read(text)?;
    let (mut stack, mut questions) = (Stack::default(), Vec::new());
    stack.allow(text.len());
    for &command in &script.commands {
        let offset = script.offset(command);
        match stack.run(&script, command)? {
            Effect::Done | Effect::Aside => {}
            Effect::Check(further) => {
                questions.push(question(&mut stack, further, Asks::Satisfiable, offset)?)
            }
            Effect::Eliminate(further) => {
                questions.push(question(&mut stack, further, Asks::Eliminate, offset)?)
            }
            Effect::Unsupported => {
                let name = quoted(script.call(command).map_or("", |call| call.0));
                return fault(offset, format!("the SMT-LIB command {name} is not supported"));
            }
        }
    }
    if questions.is_empty() && !(stack.assertions.is_empty() && stack.objectives.is_empty()) {
        let asks = if stack.objectives.is_empty() { Asks::Eliminate } else { Asks::Satisfiable };
        questions.push(question(&mut stack, Vec::new(), asks, 0)?);
    }
    Ok((stack.terms, questions))
}

fn question(stack: &mut Stack, further: Vec<Term>, asks: Asks, offset: usize) -> Read<Question> {
    let asks = match (asks, &stack.objectives[..]) {
        (Asks::Satisfiable, [only]) => Asks::Optimize(only.sense, only.term),
        (Asks::Satisfiable, [_, second, ..]) => {
            return fault(
                second.offset,
                "a problem has one objective: `vqe smt` takes several, in order",
            );
        }
        _ => asks,
    };
    stack.terms.at = offset;
    stack.terms.spend(stack.constants.len())?;
    let formula = stack.terms.add(Op::And, &[&stack.assertions[..], &further].concat());
    Ok(Question { formula, constants: stack.constants.clone(), asks, offset })
}

fn query(terms: &mut Terms, emitter: &mut Emitter, question: &Question) -> Read<Query> {
    let objective = if let Asks::Optimize(_, term) = question.asks { Some(term) } else { None };
    let (pure, weaker) = purify(terms, question.formula, objective)?;
    let constants = Vec::from_iter(question.constants.iter().map(|&v| emitter.symbol(terms, v)));
    if let (Asks::Optimize(sense, _), Some(objective)) = (question.asks, pure.objective) {
        if weaker.is_some() {
            let cause = "an objective cannot be combined with division by a term under a quantifier, \
                or with very many such divisions, since a division by 0 may have any value: multiply them out";
            return fault(question.offset, cause);
        }
        let (constraint, hidden) = write(terms, emitter, &pure)?;
        let objective = emitter.write(terms, objective, &mut Vec::new())?;
        let constraint = (terms[pure.formula].op != Op::Truth(true)).then_some(constraint);
        return Ok(Query::new(
            Statement::Optimize(sense, objective, constraint),
            [constants, hidden].concat(),
        ));
    }
    let is_decision = matches!(question.asks, Asks::Satisfiable);
    let (bound, free) = if is_decision { (constants, Vec::new()) } else { (Vec::new(), constants) };
    let mut closed = |pure: &Pure| {
        let (body, hidden) = write(terms, emitter, pure)?;
        quantify(&mut emitter.tree, Quantifier::Exists, [&bound[..], &hidden].concat(), body)
    };
    let statement = Statement::Formula(closed(&pure)?);
    Ok(Query { weakened: weaker.as_ref().map(closed).transpose()?, ..Query::new(statement, free) })
}

/// The formula, and the constants that it has beyond those of the script.
fn write(terms: &mut Terms, emitter: &mut Emitter, pure: &Pure) -> Read<(Id, Vec<Symbol>)> {
    let mut hidden = Vec::from_iter(pure.hidden.iter().map(|&v| emitter.symbol(terms, v)));
    Ok((emitter.write(terms, pure.formula, &mut hidden)?, hidden))
}

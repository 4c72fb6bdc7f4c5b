//! Mathematica's input: definitions, and then one question.

mod definitions;
mod domain;
mod form;
mod tokens;
mod translate;
mod words;

use std::collections::BTreeSet;

use super::{conjunction, quantify, uncommented};
use crate::problem::{Quantifier, Sense};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::lexer::{continues_name, is_blank};
use crate::syntax::query::{Query, Source, Statement};
use crate::syntax::tree::{Gather, Id, Node, Symbol};
use form::Form;
use translate::Translator;

/// Whether a text is Mathematica's, given what the problem language made of it.
pub(super) fn detect(text: &str, native: Option<&Source>) -> bool {
    // `Abs[x]` passes for a grid function, and `Minimize[x^2, x]` for the least of a column.
    let makes_sense = |Source { tree, query, .. }: &Source| match query.statement {
        Statement::Stable(_) => true,
        Statement::Optimize(_, objective, _)
            if matches!(tree.node(objective), Node::Gather(Gather::List, _)) =>
        {
            false
        }
        _ => !(0..tree.len()).any(|id| matches!(tree.node(id), Node::Grid(..))),
    };
    if native.is_some_and(makes_sense) {
        return false;
    }
    let has_head = |line: &str| {
        line.match_indices('[').any(|(at, _)| {
            let word = line[..at].trim_end_matches(is_blank).rsplit(|c| !continues_name(c)).next();
            word.is_some_and(words::is_head)
        })
    };
    // A `$` within a name stands for `_`. One before a formula opens LaTeX.
    let dollars = || {
        uncommented(text).flat_map(|line| line.match_indices('$').map(move |(at, _)| &line[..at]))
    };
    let is_in_name = |before: &str| before.ends_with(|c| continues_name(c) || c == '$' || c == '`');
    text.trim_start_matches(is_blank).starts_with("(*")
        || uncommented(text).any(|line| {
            has_head(line) || ["vqe`", "_] :=", "_]:="].iter().any(|mark| line.contains(mark))
        })
        || dollars().next().is_some() && dollars().all(is_in_name)
}

pub(super) fn read(text: &str) -> Read<Source> {
    let forms = form::parse(text)?;
    let Some((question, definitions)) = forms.split_last() else {
        return fault(text.len(), "expected a formula or a command, such as `Resolve[…, Reals]`");
    };
    let mut translator = Translator::new(&forms);
    definitions.iter().try_for_each(|definition| translator.define(definition))?;
    let query = translator.question(question)?;
    Ok(Source { exact: true, ..Source::new(translator.tree, query) })
}

impl<'a> Translator<'a> {
    fn question(&mut self, form: &'a Form) -> Read<Query> {
        let (form, at) = (self.unwrapped(form)?, form.at);
        let (head, arguments) = form.call().unwrap_or(("", &[]));
        let sense = match head {
            "Minimize" | "MinValue" | "ArgMin" => Some(Sense::Minimize),
            "Maximize" | "MaxValue" | "ArgMax" => Some(Sense::Maximize),
            _ => None,
        };
        let is_real = sense.is_some()
            || matches!(head, "CylindricalDecomposition" | "SemialgebraicComponentInstances");
        if !is_real && !matches!(head, "Resolve" | "Reduce" | "FindInstance") {
            let formula = self.formula(form)?;
            self.check_real(formula, false)?;
            return Ok(Query::new(Statement::Formula(formula), Vec::new()));
        }
        let arguments = without_options(arguments)?;
        let (domain, arguments) = match arguments {
            [rest @ .., last] if last.name().is_some_and(words::is_domain) => (Some(last), rest),
            _ => (None, arguments),
        };
        domain.map_or(Ok(()), translate::require_reals)?;
        let (body, listed) = match arguments {
            [body] if matches!(head, "Resolve" | "Reduce") => (body, Vec::new()),
            [body, variables] => (body, self.variables(variables)?),
            _ => return fault(at, format!("expected `{head}[…, {{x, y}}, Reals]`")),
        };
        let statement = if let Some(sense) = sense {
            let items = self.items(body);
            let Some((objective, constraints)) = items.split_first() else {
                return fault(body.at, "expected a function to optimise");
            };
            let objective = self.node(objective)?;
            let objective = self.tree.require(objective, false)?;
            let parts =
                constraints.iter().map(|part| self.formula(part)).collect::<Read<Vec<_>>>()?;
            let constraint =
                (!parts.is_empty()).then(|| conjunction(&mut self.tree, parts)).transpose()?;
            [objective]
                .into_iter()
                .chain(constraint)
                .try_for_each(|id| self.check_listed(id, &listed, head))?;
            Statement::Optimize(sense, objective, constraint)
        } else {
            let formula = self.formula(body)?;
            if !is_real && domain.is_none() {
                self.check_real(formula, true)?;
            }
            match head {
                "FindInstance" => {
                    self.check_listed(formula, &listed, head)?;
                    let sentence = quantify(&mut self.tree, Quantifier::Exists, listed, formula)?;
                    return Ok(Query::new(Statement::Formula(sentence), Vec::new()));
                }
                "SemialgebraicComponentInstances" => Statement::Sample(formula),
                _ => Statement::Formula(formula),
            }
        };
        Ok(Query::new(statement, listed))
    }

    fn check_listed(&self, id: Id, listed: &[Symbol], head: &str) -> Read<()> {
        let listed = BTreeSet::from_iter(listed.iter().copied());
        let Some(&other) = self.tree.free_symbols(id)?.0.difference(&listed).next() else {
            return Ok(());
        };
        let name = quoted(&self.tree.names[other]);
        let advice = "list it, or for a parameter ask `Resolve[ForAll[…], Reals]` about a bound";
        fault(
            self.tree.offset(id),
            format!("{name} is not among the variables of `{head}`: {advice}"),
        )
    }
}

/// The arguments before the options, which must be of those that cannot change the answer.
fn without_options(mut arguments: &[Form]) -> Read<&[Form]> {
    while let [rest @ .., last] = arguments
        && let Some(("Rule", [option, _])) = last.call()
    {
        let name = option.name().unwrap_or("->");
        if !words::is_idle_option(name) {
            return fault(last.at, format!("the option {} is not supported", quoted(name)));
        }
        arguments = rest;
    }
    Ok(arguments)
}

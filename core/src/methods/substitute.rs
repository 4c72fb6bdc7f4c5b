//! Eliminates a whole block by virtual substitution, depth first, within a bound on work.

use serde::{Deserialize, Serialize};

use crate::{
    Error,
    cad::full,
    methods::{Solution, Witness, witness},
    problem::{Formula, Var},
    random::Random,
    simplify::Cases,
    task::{Context, Flow, Work},
};

/// Terms of all the formulas on the way: some seconds.
const MOST_TERMS: usize = 2_000_000;

/// Terms of one formula. Substituting in it multiplies its polynomials.
const MOST_TERMS_AT_ONCE: usize = 3_000;

/// Beyond this many terms an answer is of no use to a reader.
const MOST_TERMS_TO_ANSWER: usize = 20_000;

/// `exists variables: body`, with a quantifier-free body.
#[derive(Serialize, Deserialize)]
pub(crate) struct Substitute {
    pub variables: Vec<Var>,
    pub body: Formula,
}

impl Work for Substitute {
    const KIND: &str = "auto.substitute";
    /// `None` if degrees or sizes grow too far.
    type Output = Option<Solution>;

    fn run(self, random: &mut Random) -> Result<Self::Output, Error> {
        let is_sentence = self.body.free_variables().iter().all(|v| self.variables.contains(v));
        let mut search = Search { variables: &self.variables, is_sentence, spent: 0 };
        Context::inline(random, |context| search.eliminate(context, &self.body))
    }
}

struct Search<'a> {
    variables: &'a [Var],
    is_sentence: bool,
    spent: usize,
}

impl Search<'_> {
    fn eliminate(&mut self, context: &mut Context, body: &Formula) -> Flow<Option<Solution>> {
        let left: Vec<Var> =
            body.free_variables().into_iter().filter(|v| self.variables.contains(v)).collect();
        self.spent += terms(body) * left.len().max(1);
        if self.is_sentence && left.len() <= 1 && *body != Formula::Const(false) {
            // On a line the degree does not matter.
            let point = full::satisfy(context, body, &left)?;
            return Ok(Some(Solution::decided(
                point.map(|point| Witness { variables: left, point }),
            )));
        }
        if left.is_empty() {
            return Ok(Some(Solution::exactly(body.clone())));
        }
        if let Formula::Or(parts) = body {
            return self.any(context, parts.iter().cloned());
        }
        if self.spent > MOST_TERMS || terms(body) > MOST_TERMS_AT_ONCE {
            return Ok(None);
        }
        let options =
            left.iter().rev().filter_map(|&variable| Some((variable, Cases::new(variable, body)?)));
        let Some((variable, cases)) = options.min_by_key(|(_, cases)| cases.weight()) else {
            return Ok(None);
        };
        let Some(mut solution) = self.any(context, cases.formulas())? else { return Ok(None) };
        if let Some(known) = solution.witness.take_if(|known| !known.variables.contains(&variable))
        {
            solution.witness = Some(witness::joined(context, &[known], Some((variable, body)))?);
        }
        Ok(Some(solution))
    }

    fn any(
        &mut self,
        context: &mut Context,
        cases: impl Iterator<Item = Formula>,
    ) -> Flow<Option<Solution>> {
        let (mut parts, mut size) = (Vec::new(), 0);
        for case in cases {
            let Some(part) = self.eliminate(context, &case)? else { return Ok(None) };
            size += terms(&part.formula);
            if part.formula == Formula::Const(true) || size > MOST_TERMS_TO_ANSWER {
                return Ok((size <= MOST_TERMS_TO_ANSWER).then_some(part));
            }
            parts.push(part);
        }
        Ok(Some(Solution::any(parts)))
    }
}

fn terms(formula: &Formula) -> usize {
    let of_atom = |atom: &Formula| if let Formula::Atom(p, _) = atom { p.terms().len() } else { 1 };
    formula.atoms().into_iter().map(of_atom).sum()
}

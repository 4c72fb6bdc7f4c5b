//! The answer to `classify`.

use crate::{
    Answer, Certainty, Error, Guarantee, Kind, Method, Number, Problem, Region, Request,
    methods::{
        hermite::{
            Description,
            classify::{Class, Classes, classify},
        },
        present::Presenter,
    },
    problem::{Formula, Var},
    task::{Context, Flow},
};

pub(super) fn answer(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    system: (&[Var], &Formula),
) -> Flow<Answer> {
    let refusal = match request.method {
        _ if request.exact && !problem.free.is_empty() => {
            "classify gives almost equivalent formulas, not exact ones"
        }
        _ if super::assumption::has_thin_part(problem) => {
            "classify leaves out sets of measure zero, so it cannot assume an equation: use `let`"
        }
        Method::Auto | Method::Hermite => "",
        _ => "only the method hermite takes classify",
    };
    if !refusal.is_empty() {
        return Err(Error::refused(refusal).into());
    }
    let Classes { parameters, classes, open } =
        classify(context, problem, system, &problem.assumption)?;
    let guarantee =
        if problem.free.is_empty() { Guarantee::Exact } else { Guarantee::AlmostEquivalent };
    let mut answer = Answer {
        guarantee,
        certainty: Certainty::Probabilistic,
        ..Answer::without_result(request, problem, Kind::Classify, Method::Hermite)
    };
    let mut presenter = Presenter { context, request, answer: &mut answer };
    let region = |Class { solutions, formula, sample }: Class| {
        let (formula, intervals) = match formula {
            Description::Short(formula) => {
                presenter.formula(&format!("r{solutions}e"), &formula, problem)?
            }
            Description::Determinantal(text) => (text, None),
        };
        let named = parameters.iter().zip(&sample).filter_map(|(&v, x)| {
            Some((problem.names.get(v)?.clone(), Number::from_rational(&x.into())))
        });
        Ok(Region { solutions, formula, sample: named.collect(), intervals })
    };
    let regions = classes.into_iter().map(region).collect::<Flow<Vec<_>>>()?;
    context.begin("formula");
    context.report(|| serde_json::json!({ "regions": regions }));
    if !open.is_empty() {
        let counts = Vec::from_iter(open.iter().map(usize::to_string)).join(" or ");
        answer.warnings.push(format!(
            "each formula is complete, but that no region is missing is a conjecture: the parameters are too many to \
             decompose, and a search found no point with {counts} solutions"
        ));
    }
    Ok(Answer { regions: Some(regions), ..answer })
}

//! The answers to `sample`, `minimize`, `maximize` and `regular_points`.

use super::expect::Claim;
use crate::{
    Answer, Error, Kind, Method, Optimum, Problem, Request,
    arith::MPoly,
    methods::{
        critical_values,
        optimize::{Infimum, Least, Objective},
        present::Presenter,
    },
    problem::{Formula, Polynomial},
    strategy::{self, Sampling},
    task::{Context, Flow},
    zerodim::Locus,
};

pub(super) fn sample(context: &mut Context, request: &Request, problem: &Problem) -> Flow<Answer> {
    let (loci, set) = strategy::sample(context, problem, request.method)?;
    let mut answer = Answer::without_result(request, problem, Kind::Sample, context.method());
    let mut presenter = Presenter { context, request, answer: &mut answer };
    let points =
        presenter.points("p", &loci, problem.free_variables(), (set.formula, set.variables))?;
    Ok(Answer { points: Some(points), ..answer })
}

pub(super) fn optimum(context: &mut Context, request: &Request, problem: &Problem) -> Flow<Answer> {
    let (Objective { set, divisor, .. }, infimum) =
        strategy::optimum(context, problem, request.method)?;
    let mut answer = Answer::without_result(request, problem, Kind::Optimize, context.method());
    let mut presenter = Presenter { context, request, answer: &mut answer };
    let value = match &infimum {
        Infimum::Approached(value) | Infimum::Attained(Least { value, .. }) => Optimum::Finite(
            Box::new(presenter.numbers("v", &[Locus::number(value, &divisor)])?.remove(0)),
        ),
        _ if matches!(infimum, Infimum::Unbounded) == divisor.sign().is_gt() => {
            Optimum::NegativeInfinity
        }
        _ => Optimum::PositiveInfinity,
    };
    let mut witness = None;
    match infimum {
        Infimum::Attained(Least { point, .. }) => {
            let names = problem.free_variables();
            witness = presenter.points("w", &[point], names, (set.formula, set.variables))?.pop();
        }
        Infimum::Infeasible => answer.notes.push("no point satisfies the constraints".to_owned()),
        _ => {}
    }
    Ok(Answer { value: Some(value), attained: Some(witness.is_some()), witness, ..answer })
}

pub(super) fn regular_points(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    polynomial: &Polynomial,
) -> Flow<Answer> {
    let is_forced = request.method == Method::CriticalValues;
    if is_forced {
        context.uses(request.method);
    } else if request.method != Method::Auto {
        return Err(
            Error::refused("regular_points takes the methods auto and critical_values").into()
        );
    }
    let f = in_charts(polynomial, problem);
    let truth =
        critical_values::has_regular_points(context, &f, !is_forced, &Sampling(request.method))?;
    let mut answer =
        Answer::without_result(request, problem, Kind::RegularPoints, context.method());
    if let Some(claim) = Claim::of(context, problem, true)? {
        claim.judge(
            Presenter { context, request, answer: &mut answer },
            problem,
            &Formula::Const(truth),
        )?;
    }
    Ok(Answer { truth: Some(truth), ..answer })
}

/// The polynomial with each angle replaced by the tangent of its half. That leaves out the half
/// turn, so the result is the product with the same after a half turn in every angle.
fn in_charts(polynomial: &Polynomial, problem: &Problem) -> MPoly {
    let (f, n) = (MPoly::from_problem(polynomial, &problem.free), problem.free.len());
    let chart = |sign: i64| {
        problem.circles.iter().fold(f.clone(), |f, &(cosine, sine)| {
            let (one, u) = (MPoly::constant(n, 1), MPoly::variable(n, cosine));
            let point = [&one - &(&u * &u), &u + &u].map(|p| p.scaled(&sign.into()));
            f.substituted(&[cosine, sine], &point, &(&u * &u + &one))
        })
    };
    if problem.circles.is_empty() { f.clone() } else { chart(1) * &chart(-1) }
}

//! Generalised critical values (Safey El Din 2006, sections 4 to 6).
//!
//! Away from its classical and asymptotic critical values a polynomial is a locally trivial
//! fibration. A level set nearer to 0 than any of those but 0 is therefore smooth, and meets every
//! component on its side of the zeros.

mod asymptotic;
mod classical;
mod curve;
mod hypersurface;
mod level;
mod slices;
#[cfg(test)]
mod tests;

use serde::{Deserialize, Serialize};

pub(super) use asymptotic::Asymptotic;
pub(crate) use level::level_points;

use self::classical::{IsTame, Values, circles};
use super::{
    present::Presenter,
    sample::{Sampler, changes_sign},
};
use crate::{
    Answer, Certainty, Error, Kind, Method, Problem, Request,
    arith::{Int, MPoly, RealRoot, UPoly},
    cad::open::step,
    problem::Polynomial,
    random::Random,
    task::{Context, Flow, Runner, Work, runner},
    zerodim::Locus,
};

pub(crate) fn values(
    context: &mut Context,
    request: &Request,
    problem: &Problem,
    polynomial: &Polynomial,
) -> Flow<Answer> {
    if ![Method::Auto, Method::CriticalValues].contains(&request.method) {
        return Err(Error::refused("only the method critical_values takes this command").into());
    }
    let f = MPoly::from_problem(polynomial, &problem.free);
    let divisor = Int::from(&polynomial.integer_terms().0);
    context.begin("critical_values");
    let [classical, unbounded] = [false, true].map(|unbounded| {
        let values = || Values { unbounded, ..Values::on_circles(&f, &problem.circles) };
        context.run(&format!("classical/{unbounded}"), values)
    });
    let polar =
        context.run("asymptotic", || Asymptotic::new(f.clone(), circles(&f, &problem.circles)));
    let lists = [classical?, (&*unbounded? * &*polar?).into()];
    let [classical, asymptotic] =
        &*context.run("roots", || Roots(lists.map(|p| (*p).clone()), divisor))?;
    let mut answer =
        Answer::without_result(request, problem, Kind::CriticalValues, Method::CriticalValues);
    let mut presenter = Presenter { context, request, answer: &mut answer };
    let values = Some(presenter.numbers("v", &[&classical[..], asymptotic].concat())?);
    let classical_values = Some(presenter.numbers("c", classical)?);
    let asymptotic_values = Some(presenter.numbers("a", asymptotic)?);
    let certainty = Certainty::Probabilistic;
    Ok(Answer { values, classical_values, asymptotic_values, certainty, ..answer })
}

/// The zeros have a regular real point exactly where an irreducible factor takes both signs.
pub(crate) fn has_regular_points(
    context: &mut Context,
    f: &MPoly,
    may_guess: bool,
    sampler: &dyn Sampler,
) -> Flow<bool> {
    context.begin("projection");
    let factors = step::factors(context, std::slice::from_ref(f))?;
    let changes =
        context.each("factor", &factors, |c, p| changes_sign(c, p, may_guess, sampler))?;
    Ok(f.is_zero() || changes.contains(&true))
}

/// The real roots of each polynomial, over a divisor.
#[derive(Serialize, Deserialize)]
struct Roots([UPoly; 2], Int);

impl Work for Roots {
    const KIND: &str = "critical.roots";
    type Output = [Vec<Locus>; 2];

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        let number = |root: &RealRoot| Locus::number(root, &self.1);
        Ok(self
            .0
            .each_ref()
            .map(|p| RealRoot::all(&p.square_free_part()).iter().map(number).collect()))
    }
}

pub(super) fn runners() -> Vec<Runner> {
    let own = [runner::<IsTame>(), runner::<Values>(), runner::<Asymptotic>(), runner::<Roots>()];
    own.into_iter().chain(level::runners()).collect()
}

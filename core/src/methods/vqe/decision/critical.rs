//! The sign of the maximum of f, from its critical points.

use super::{Question, Violation};
use crate::{
    Error,
    arith::{Int, MPoly, Rat, RealRoot},
    random::Random,
    zerodim::{self, Parametrisation},
};

/// On a smooth compact set the maximum is attained at a real critical point.
pub(super) fn violation(
    question: &Question,
    f: &MPoly,
    random: &mut Random,
) -> Result<Option<Violation>, Error> {
    let (n, equations) = (question.variety.dimension, &question.variety.equations);
    let system = zerodim::critical_system(equations, f, n);
    if let Some(points) = zerodim::solve(n, &system, std::slice::from_ref(f), random)? {
        return Ok(among(question, points));
    }
    let mut values = RealRoot::all(&zerodim::values(&system, f, random)?);
    if !values.iter().any(|value| question.is_violated_by(value.cmp_rational(&Rat::default()))) {
        return Ok(None);
    }
    // Tilting f by less than half the gap makes its critical points finite, and the highest of
    // them has f within the gap of its maximum. That tells the sign of the maximum.
    let gap = gap_around_zero(&mut values, question.strict);
    for size in [4, 1 << 8, 1 << 30] {
        let tilt = zerodim::random_linear_form(n, size, random);
        let reach = Rat::from(Int::from(2 * size * n as i64) * &question.variety.radius);
        let tilted = f.scaled(&((reach / &gap).floor() + &Int::from(1))) + &tilt;
        let above_gap = f.scaled(gap.denominator()) + &MPoly::constant(n, gap.numerator().clone());
        let extra: Vec<MPoly> =
            [f.clone()].into_iter().chain(question.strict.then_some(above_gap)).collect();
        if let Some(points) =
            zerodim::solve(n, &zerodim::critical_system(equations, &tilted, n), &extra, random)?
        {
            let touches = question.strict
                && points.real_roots().iter_mut().any(|root| points.sign(n + 1, root).is_gt());
            return Ok(among(question, points).or(touches.then_some(Violation::Unlocated)));
        }
    }
    Err(Error::failed("no tilt made the critical points finite; try another seed"))
}

/// The first real point that violates the claim. The value of f follows the coordinates.
pub(super) fn among(question: &Question, points: Parametrisation) -> Option<Violation> {
    let n = question.variety.dimension;
    let violates =
        |mut root: RealRoot| question.is_violated_by(points.sign(n, &mut root)).then_some(root);
    let root = points.real_roots().into_iter().find_map(violates)?;
    Some(Violation::AtRoot(points, root))
}

/// A power of two that is at most every positive value and, if asked, the size of every negative one.
fn gap_around_zero(values: &mut [RealRoot], both_sides: bool) -> Rat {
    let mut zero = RealRoot::rational(Rat::default());
    let distance = |value: &mut RealRoot| match value.compare(&mut zero) {
        std::cmp::Ordering::Greater => Some(value.low()),
        std::cmp::Ordering::Less if both_sides => Some(value.high().abs()),
        _ => None,
    };
    let least = values.iter_mut().filter_map(distance).min().unwrap_or_else(|| Rat::from(1));
    Rat::dyadic(&Int::from(1), least.magnitude() - 1)
}

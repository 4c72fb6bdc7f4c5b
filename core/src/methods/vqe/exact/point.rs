//! The claim at parameters that are algebraic numbers.

use num_bigint::BigInt;
use num_rational::BigRational;

use super::Guess;
use crate::{
    Error,
    arith::{Int, MPoly, Rat, RealRoot, UPoly},
    cad::full,
    methods::vqe::{
        Instance,
        check::Check,
        decision::Question,
        polynomials::{compared, without_content},
    },
    problem::{ExactPoint, Formula, Var},
    random::Random,
    task::{Context, Work},
};

/// Beside a curved boundary no number of counterexamples is enough, and each costs a decomposition.
const MOST_COUNTEREXAMPLES: usize = 4;

/// A subset of `rest` that still holds its points of Z, or `None` if it has none.
pub(super) fn narrowed(
    guess: &Guess,
    mut rest: Formula,
    random: &mut Random,
) -> Result<Option<Formula>, Error> {
    let given = rest.clone();
    for _ in 0..=MOST_COUNTEREXAMPLES {
        let formula = Formula::all([guess.assumption.clone(), rest.clone()]).nnf();
        let search = |c: &mut Context| full::satisfy(c, &formula, &guess.instance.parameters);
        let Some(point) = Context::inline(random, search)? else { return Ok(None) };
        if guess.instance.strict {
            break;
        }
        let Some(bound) = excluding(guess, &point, random)? else { return Ok(Some(rest)) };
        rest = Formula::all([rest, bound]);
    }
    Ok(Some(given))
}

/// A consequence of the claim that fails at the point, if a numerical search finds one.
fn excluding(
    guess: &Guess,
    point: &ExactPoint,
    random: &mut Random,
) -> Result<Option<Formula>, Error> {
    let Guess { instance, variety, .. } = guess;
    let found = Question::new(instance, variety).counterexample(&nearby(point), random)?;
    let Some(x) = found else { return Ok(None) };
    let bound = compared(&instance.f_above(&x), instance.relation(), &instance.parameters);
    Ok((!bound.holds_at(&instance.parameters, point)?).then_some(bound))
}

pub(super) fn claim_holds(
    guess: &Guess,
    point: &ExactPoint,
    random: &mut Random,
) -> Result<bool, Error> {
    let ExactPoint::Algebraic { polynomial, interval, numerators, denominator } = point else {
        let question = Question::new(&guess.instance, &guess.variety);
        return Ok(question.holds(&[nearby(point)], random)?[0]);
    };
    if excluding(guess, point, random)?.is_some() {
        return Ok(false);
    }
    // The number becomes an unknown t. Only one of its conjugates leaves s^2 = (t - low)(high - t)
    // a real solution, and the variety stays smooth and compact.
    let (instance, n) = (&guess.instance, guess.instance.dimension());
    let all = instance.f.variable_count() + 2;
    let in_t = |p: &UPoly| MPoly::from_univariate(p, all, all - 2);
    let [low, high] = [&interval.0, &interval.1].map(|end| in_t(&UPoly::with_root(&end.into())));
    let (own, denominator) = (in_t(&whole(polynomial).primitive()), in_t(&whole(denominator)));
    // The denominator is squared to keep the sign of f.
    let numerators = Vec::from_iter(numerators.iter().map(|p| in_t(&whole(p)) * &denominator));
    let f = instance.f.resized(all).substituted(
        &Vec::from_iter(n..all - 2),
        &numerators,
        &denominator.pow(2),
    );
    let added = [own.clone(), low * &high + &MPoly::variable(all, all - 1).pow(2)];
    let equations = instance.equations.iter().map(|g| g.resized(all)).chain(added);
    let kept = Vec::from_iter((0..n).chain(all - 2..all));
    let sentence = Instance {
        unknowns: vec![Var::MAX; n + 2],
        parameters: Vec::new(),
        equations: equations.map(|g| g.reordered(&kept)).collect(),
        f: without_content(&f.reduced_by(&own).reordered(&kept)),
        ..instance.clone()
    };
    let variety = Check::new(&sentence).run(random)?;
    Ok(Question::new(&sentence, &variety).holds(&[Vec::new()], random)?[0])
}

fn whole(coefficients: &[BigInt]) -> UPoly {
    UPoly::new(coefficients.iter().map(Int::from))
}

/// The point itself if it is rational, and else one that floats cannot tell from it.
fn nearby(point: &ExactPoint) -> Vec<Rat> {
    match point {
        ExactPoint::Rational(values) => values.iter().map(Rat::from).collect(),
        ExactPoint::Algebraic { polynomial, interval: (low, high), numerators, denominator } => {
            let side = |root: &RealRoot, end: &BigRational| root.cmp_rational(&end.into());
            let mut roots = RealRoot::all(&whole(polynomial).primitive()).into_iter();
            let mut root = roots
                .find(|root| side(root, low).is_gt() && side(root, high).is_lt())
                .expect("the interval holds a root");
            numerators
                .iter()
                .map(|p| root.approximate(&whole(p), &whole(denominator), 80))
                .collect()
        }
    }
}

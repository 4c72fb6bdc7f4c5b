//! From a numerical solution to an exact one nearby.

use std::collections::BTreeMap;

use super::{
    Verdict, complete,
    descend::{Descent, Margins},
    float::{rounded, uniform},
    fraction::Fraction,
    reduce::Reduced,
    relaxation::extend,
    sentence::Sentence,
    sparse::{Constraint, Sparse},
};
use crate::{
    cad::covering::Theory,
    effort::{self, MILLISECOND},
    problem::{Relation, Var},
    random::Random,
};

/// One descent from a random start, and an exact point if it leads to one.
pub(super) fn attempt(descent: &Descent, random: &mut Random) -> Option<Verdict> {
    let (sentence, before) = (descent.sentence, effort::spent());
    let reach = [1.0, 1.0, 2.0, 8.0][random.below(4) as usize];
    let strict = [0.25, 1e-2, 1e-2, 1e-5][random.below(4) as usize];
    // Asking for room first keeps the descent away from solutions that have none.
    let weak = strict * uniform(random) / 4.0;
    let mut point = descent.explore(reach, Margins { strict, weak }, random);
    let (tight, free) = (Margins { strict, weak: 0.0 }, vec![false; point.len()]);
    if !descent.minimise(&mut point, &free, tight) {
        return None;
    }
    for weak in [1e-2, 1e-5] {
        let mut inner = point.clone();
        if descent.minimise(&mut inner, &free, Margins { strict, weak }) {
            point = inner;
            break;
        }
    }
    let allowance = 20 * (effort::spent() - before) + 20 * MILLISECOND;
    let needed = descent.residuals(&point, tight).0.into_iter();
    let needed = Sentence::conjunction(point.len(), needed.map(|(atom, _)| &sentence.atoms[atom]));
    match effort::within(allowance, || nearby(&needed, &point, random)) {
        Ok(Some(point)) => Some(Verdict::Rational(point)),
        _ => effort::within(allowance, || pin(&needed, point, tight, random)).ok()?,
    }
}

fn exact(point: &[f64], bits: u32) -> Vec<Fraction> {
    effort::spend(500 * point.len() as u64);
    point.iter().map(|&x| Fraction::from_f64(rounded(x, bits))).collect()
}

/// Rounds all coordinates, as coarsely as will do, and then moves some to meet the equations.
fn nearby(needed: &Sentence, point: &[f64], random: &mut Random) -> Option<Vec<Fraction>> {
    let counts = needed.products_of_each();
    let repaired = [0, 1, 2, 4, 7, 10, 16, 24, 32].into_iter().find_map(|bits| {
        let mut point = exact(point, bits);
        meet_equations(needed, &mut point).filter(|()| needed.holds_at(&point)).map(|()| point)
    });
    repaired.or_else(|| {
        let cover = needed.cover(|&variable| (counts[variable], random.word()));
        [2, 8, 24].into_iter().find_map(|bits| {
            let fixed = exact(point, bits).into_iter().zip(&cover);
            extend(needed, &Vec::from_iter(fixed.map(|(x, is_kept)| is_kept.then_some(x))))
        })
    })
}

/// Meets each equation in turn, by moving variables that no earlier one has.
fn meet_equations(needed: &Sentence, point: &mut [Fraction]) -> Option<()> {
    let equations = needed.atoms.iter().filter(|atom| atom.relation == Relation::Eq);
    let mut equations =
        Vec::from_iter(equations.map(|e| (e.polynomial.variables(), &e.polynomial)));
    equations.sort_by_key(|(variables, _)| variables.len());
    let mut locked = vec![None; point.len()];
    for (variables, polynomial) in equations {
        let rest = polynomial.specialised(&locked);
        if !rest.value(point).is_zero() {
            solve_linear(&rest, point).or_else(|| project(&rest, point))?;
        }
        variables.into_iter().for_each(|variable| locked[variable] = Some(point[variable].clone()));
    }
    Some(())
}

/// The polynomial in each of its variables alone, with the others at the point. Coefficients run
/// from the constant up.
fn restrictions(polynomial: &Sparse, point: &[Fraction]) -> BTreeMap<Var, Vec<Fraction>> {
    let (value, mut lines) = (polynomial.value(point), BTreeMap::new());
    for (monomial, c) in polynomial.terms() {
        for &(variable, power) in monomial {
            effort::spend(200 + 40 * monomial.len() as u64 + 10 * u64::from(power));
            let others = monomial.iter().filter(|factor| factor.0 != variable);
            let c = others.fold(c.clone(), |product, &(v, e)| &product * &point[v].pow(e));
            let line = lines.entry(variable).or_insert_with(|| vec![value.clone()]);
            line.resize(line.len().max(power as usize + 1), Fraction::ZERO);
            line[0] = &line[0] - &(&c * &point[variable].pow(power));
            line[power as usize] = &line[power as usize] + &c;
        }
    }
    lines
}

/// Reaches a zero along the steepest variable of degree 1.
fn solve_linear(polynomial: &Sparse, point: &mut [Fraction]) -> Option<()> {
    let lines = restrictions(polynomial, point).into_iter();
    let linear = lines.filter(|(_, line)| line.len() == 2 && !line[1].is_zero());
    let (variable, line) = linear.max_by_key(|(_, line)| line[1].abs())?;
    point[variable] = -&(&line[0] / &line[1]);
    Some(())
}

/// Moves onto a quadric along the line from a rational point of it, since such a line meets it in
/// a second rational point. The first is sought on the axes through its centre.
fn project(quadric: &Sparse, point: &mut [Fraction]) -> Option<()> {
    let variables = Some(quadric.variables()).filter(|_| quadric.degree() == 2)?;
    let near = Vec::from_iter(variables.iter().map(|&v| std::mem::take(&mut point[v])));
    let axis = |line: Vec<Fraction>| {
        effort::spend(1000);
        let [c, b, a] = <[Fraction; 3]>::try_from(line).ok()?;
        let middle = -&(&b / &(&a + &a));
        let reach = (&middle.pow(2) - &(&c / &a)).square_root();
        Some((middle, reach))
    };
    for (variable, line) in restrictions(quadric, point) {
        point[variable] = axis(line).map(|(middle, _)| middle).unwrap_or_default();
    }
    let lines = restrictions(quadric, point).into_iter();
    let poles = lines.zip(&near).filter_map(|((variable, line), own)| {
        let (middle, reach) = axis(line)?;
        let pole = if *own > middle { &middle - &reach? } else { &middle + &reach? };
        Some(((own - &pole).abs(), variable, pole))
    });
    let (_, variable, pole) = poles.max()?;
    point[variable] = pole;
    let from = Vec::from_iter(variables.iter().map(|&v| point[v].clone()));
    let mut value_at = |t: &Fraction| {
        for ((&v, from), near) in variables.iter().zip(&from).zip(&near) {
            point[v] = from + &(t * &(near - from));
        }
        quadric.value(point)
    };
    // On the line it is `t (a t + b)`.
    let (ahead, behind) = (value_at(&Fraction::ONE), value_at(&Fraction::from(-1)));
    let a = Some(&ahead + &behind).filter(|a| !a.is_zero())?;
    value_at(&(&(&behind - &ahead) / &a)).is_zero().then_some(())
}

/// For solutions with no room around them. Pins one variable after another at a simple value, as
/// long as the others can follow. Those that are left are then solved for exactly.
fn pin(
    needed: &Sentence,
    mut point: Vec<f64>,
    margins: Margins,
    random: &mut Random,
) -> Option<Verdict> {
    let (descent, variables) = (Descent::new(needed), point.len());
    let mut pinned = vec![false; variables];
    let mut order = Vec::from_iter(0..variables);
    if random.below(2) == 0 {
        let counts = needed.products_of_each();
        order.sort_by_key(|&variable| std::cmp::Reverse(counts[variable]));
    }
    for bits in [0, 1, 3, 8] {
        for &variable in &order {
            let (was_pinned, mut moved) = (pinned[variable], point.clone());
            moved[variable] = rounded(point[variable], bits);
            pinned[variable] = true;
            if was_pinned || descent.minimise(&mut moved, &pinned, margins) {
                point = moved;
            } else {
                pinned[variable] = false;
            }
        }
    }
    let pins = exact(&point, 8).into_iter().enumerate().filter(|&(variable, _)| pinned[variable]);
    let pins = Vec::from_iter(pins.map(|(variable, value)| Constraint {
        polynomial: Sparse::new([(vec![(variable, 1)], Fraction::ONE), (Vec::new(), -&value)]),
        relation: Relation::Eq,
    }));
    let reduced =
        Reduced::new(variables, &Vec::from_iter(pins.iter().chain(&needed.atoms))).ok()?;
    complete::decide(variables, &reduced, &mut Theory::default()).ok()
}

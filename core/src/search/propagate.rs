//! Refutes a conjunction by narrowing an interval for each variable.

use std::collections::VecDeque;

use super::{fraction::Fraction, interval::Interval, sparse::Constraint};
use crate::{
    effort,
    problem::{Relation, Var},
};

/// How often each constraint is revised on average, at most. Bounds can creep for ever.
const MOST_REVISIONS: usize = 12;

/// Each step is a constraint, and the earlier steps whose intervals it used.
type Step = (usize, Vec<usize>);

/// A box that holds every solution, or else some of the constraints that have none.
pub(super) fn narrow(variables: usize, all: &[&Constraint]) -> Result<Vec<Interval>, Vec<usize>> {
    effort::spend(50 * variables as u64 + 200 * all.len() as u64);
    let own = Vec::from_iter(all.iter().map(|constraint| constraint.polynomial.variables()));
    let mut uses = vec![Vec::new(); variables];
    for (index, own) in own.iter().enumerate() {
        own.iter().for_each(|&variable| uses[variable].push(index));
    }
    let mut queue = VecDeque::from_iter(0..all.len());
    queue.make_contiguous().sort_by_key(|&index| own[index].len());
    let mut is_queued = vec![true; all.len()];
    let (mut ranges, mut latest) = (vec![Interval::ALL; variables], vec![None; variables]);
    let mut steps: Vec<Step> = Vec::new();
    while let Some(index) = queue.pop_front().filter(|_| steps.len() < MOST_REVISIONS * all.len()) {
        is_queued[index] = false;
        steps.push((index, own[index].iter().filter_map(|&variable| latest[variable]).collect()));
        let Some(changed) = revise(all[index], &mut ranges) else { return Err(blamed(&steps)) };
        for variable in changed {
            latest[variable] = Some(steps.len() - 1);
            effort::spend(5 * uses[variable].len() as u64);
            for &user in &uses[variable] {
                if !std::mem::replace(&mut is_queued[user], true) {
                    queue.push_back(user);
                }
            }
        }
    }
    Ok(ranges)
}

/// The constraints that the last step depends on.
fn blamed(steps: &[Step]) -> Vec<usize> {
    let (mut is_needed, mut constraints) = (vec![false; steps.len()], Vec::new());
    is_needed[steps.len() - 1] = true;
    for (index, (constraint, earlier)) in steps.iter().enumerate().rev() {
        if is_needed[index] {
            constraints.push(*constraint);
            earlier.iter().for_each(|&step| is_needed[step] = true);
        }
    }
    constraints.sort_unstable();
    constraints.dedup();
    constraints
}

/// For each item, the combination of the start with all other items; and then with all items.
fn without_each(
    start: Interval,
    items: &[Interval],
    neutral: Fraction,
    combine: fn(&Interval, &Interval) -> Interval,
) -> (Vec<Interval>, Interval) {
    let mut others = Vec::with_capacity(items.len());
    let whole = items.iter().fold(start, |before, item| {
        let next = combine(&before, item);
        others.push(before);
        next
    });
    let mut after = Interval::point(neutral);
    for (other, item) in others.iter_mut().zip(items).rev() {
        *other = combine(other, &after);
        after = combine(&after, item);
    }
    (others, whole)
}

/// Narrows by one constraint. Returns the variables that changed, unless it cannot hold.
fn revise(constraint: &Constraint, ranges: &mut [Interval]) -> Option<Vec<Var>> {
    let (constant, terms) = constraint.polynomial.split();
    effort::spend(terms.iter().map(|term| 200 + 200 * term.0.len() as u64).sum());
    let values = Vec::from_iter(terms.iter().map(|(monomial, c)| {
        let powers = monomial.iter().map(|&(v, e)| ranges[v].pow(e));
        powers.fold(Interval::point(c.clone()), |product, power| product.times(&power))
    }));
    let (others, whole) =
        without_each(Interval::point(constant), &values, Fraction::ZERO, Interval::plus);
    let allowed = Interval::of(constraint.relation, Fraction::ZERO);
    let vanishes = whole.as_point().is_some_and(Fraction::is_zero);
    if whole.meet(&allowed).is_empty() || vanishes && constraint.relation == Relation::Ne {
        return None;
    }
    let mut changed = Vec::new();
    for (((monomial, c), value), rest) in terms.iter().zip(&values).zip(others) {
        let target = allowed.plus(&rest.negated()).meet(value);
        if target == *value {
            continue;
        }
        effort::spend(700 * monomial.len() as u64);
        let powers = Vec::from_iter(monomial.iter().map(|&(v, e)| ranges[v].pow(e)));
        let (cofactors, _) =
            without_each(Interval::point(c.clone()), &powers, Fraction::ONE, Interval::times);
        for (&(variable, exponent), cofactor) in monomial.iter().zip(cofactors) {
            let old = &ranges[variable];
            let new = old.with_power_in(exponent, &target.over(&cofactor));
            if new.is_empty() {
                return None;
            }
            let new = new.shortened().meet(old);
            if new.improves(old) {
                ranges[variable] = new;
                changed.push(variable);
            }
        }
    }
    Some(changed)
}

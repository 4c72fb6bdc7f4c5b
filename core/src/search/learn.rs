//! The complete search: clause learning over the linear relaxation, which learns about products
//! from each candidate that gets them wrong.

use super::{
    Verdict, complete,
    fraction::Fraction,
    lemmas,
    propagate::narrow,
    reduce::Reduced,
    relaxation::{Candidate, Product, Relaxation, extend},
    sentence::Sentence,
    sparse::Constraint,
};
use crate::{
    cad::covering::Theory,
    effort::{self, MILLISECOND},
    random::Random,
};

/// Keeps a step that may not help to a share of the whole effort. Each time that it runs out it
/// waits until it can have twice as much, so in the end it finishes.
struct Account {
    /// It gets one part in this many.
    parts: u64,
    spent: u64,
    least: u64,
}

impl Account {
    /// What each step may spend before any is earned.
    const ADVANCE: u64 = 2 * MILLISECOND;

    fn new(parts: u64) -> Self {
        Self { parts, spent: 0, least: Self::ADVANCE / 4 }
    }

    fn run<T>(&mut self, start: u64, step: impl FnOnce() -> T) -> Option<T> {
        let before = effort::spent();
        let balance = (Self::ADVANCE + (before - start) / self.parts).saturating_sub(self.spent);
        if balance < self.least {
            return None;
        }
        let outcome = effort::within(balance, step).ok();
        self.spent += effort::spent() - before;
        if outcome.is_none() {
            self.least = 2 * balance;
        }
        outcome
    }
}

/// Effort must be counted on this thread.
pub(super) fn decide(sentence: &Sentence, random: &mut Random) -> Verdict {
    let (start, variables) = (effort::spent(), sentence.variables);
    let mut relaxation = Relaxation::new(sentence, None);
    lemmas::squares(&mut relaxation);
    let (mut intervals, mut repairs, mut coverings) =
        (Account::new(3), Account::new(6), Account::new(4));
    let mut theory = Theory::default();
    loop {
        let Ok(Candidate { values, chosen }) = relaxation.solve(&[]) else { return Verdict::False };
        let truths = sentence.truths(&values);
        if truths[sentence.root()] {
            return Verdict::Rational(values[..variables].into());
        }
        let atoms = sentence.implicant(|node| (!chosen[node], !truths[node]));
        let all = Vec::from_iter(atoms.iter().map(|&atom| &sentence.atoms[atom]));
        let mut conflict = intervals.run(start, || refute(variables, &all)).flatten();
        if conflict.is_none() {
            if let Some(point) =
                repairs.run(start, || repair(&all, &values[..variables], random)).flatten()
            {
                return Verdict::Rational(point);
            }
            let decide =
                || complete::decide(variables, &Reduced::new(variables, &all)?, &mut theory);
            match coverings.run(start, decide) {
                Some(Ok(verdict)) => return verdict,
                outcome => conflict = outcome.and_then(Result::err),
            }
        }
        if let Some(core) = conflict {
            relaxation.add(core.into_iter().map(|index| !relaxation.atoms[atoms[index]]).collect());
        }
        let broken = all.into_iter().filter(|constraint| !constraint.holds_at(&values));
        let products = products_in(&relaxation, broken, values.len());
        lemmas::refine(&mut relaxation, &products, &values);
    }
}

/// Some constraints that intervals show to have no solution, as they are or after substitution.
fn refute(variables: usize, all: &[&Constraint]) -> Option<Vec<usize>> {
    let attempt = |all: &[&Constraint]| {
        narrow(variables, all)?;
        let reduced = Reduced::new(variables, all)?;
        if !reduced.definitions.is_empty() {
            let rest = Vec::from_iter(&reduced.constraints);
            narrow(variables, &rest).map_err(|core| reduced.blame(core))?;
        }
        Ok::<(), Vec<usize>>(())
    };
    let mut core = attempt(all).err()?;
    // A shorter clause excludes more candidates.
    for spared in core.clone().into_iter().rev().take(40) {
        let rest = Vec::from_iter(core.iter().copied().filter(|&index| index != spared));
        if rest.len() < core.len()
            && let Err(smaller) = attempt(&Vec::from_iter(rest.iter().map(|&index| all[index])))
        {
            core = smaller.into_iter().map(|index| rest[index]).collect();
        }
    }
    Some(core)
}

/// A point that keeps the values of enough variables to make the constraints linear.
fn repair(all: &[&Constraint], values: &[Fraction], random: &mut Random) -> Option<Vec<Fraction>> {
    let conjunction = Sentence::conjunction(values.len(), all.iter().copied());
    let (counts, noise) = (conjunction.products_of_each(), 1 << random.below(8));
    let cover = conjunction.cover(|&variable| counts[variable] as u64 + random.below(noise));
    let fixed = values.iter().zip(cover).map(|(value, is_kept)| is_kept.then(|| value.clone()));
    extend(&conjunction, &Vec::from_iter(fixed))
}

/// The products that these constraints are built from.
fn products_in<'a>(
    relaxation: &Relaxation,
    constraints: impl Iterator<Item = &'a Constraint>,
    columns: usize,
) -> Vec<Product> {
    let mut is_used = vec![false; columns];
    let terms = constraints.flat_map(|constraint| constraint.polynomial.terms());
    terms.filter_map(|term| relaxation.column_of(&term.0)).for_each(|c| is_used[c] = true);
    let mut products = Vec::new();
    for product in relaxation.products.iter().rev() {
        if is_used[product.value] {
            (is_used[product.left], is_used[product.right]) = (true, true);
            products.push(*product);
        }
    }
    products.reverse();
    products
}

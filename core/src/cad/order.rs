//! Orders of variables, from the shapes of the polynomials alone.

use std::collections::BTreeMap;

use serde::{Deserialize, Serialize};

use crate::{
    effort,
    problem::{Formula, Polynomial, Quantifier, Relation, Var, total_degree},
};

/// Says which variable of a block is projected first. None is best on all problems.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) enum Order {
    /// One with an equation of low degree, then the least sum of degrees (del Río and England 2022).
    #[default]
    Degrees,
    /// The least degree, then the lowest terms, then the fewest (Brown 2004).
    Brown,
    /// The one in the fewest polynomials.
    Occurrences,
    /// The last as the problem lists them.
    Written,
    /// The first as the problem lists them.
    Reversed,
}

/// What a polynomial has of one variable.
#[derive(Clone, Copy, Default)]
struct Share {
    degree: u64,
    /// The highest total degree of a term with it, and the number of those terms.
    height: u64,
    terms: u64,
}

struct Shape {
    shares: BTreeMap<Var, Share>,
    is_equation: bool,
}

impl Shape {
    fn new((polynomial, is_equation): (&Polynomial, bool)) -> Self {
        let mut shares: BTreeMap<Var, Share> = BTreeMap::new();
        for (monomial, _) in polynomial.terms() {
            for &(variable, exponent) in monomial {
                let share = shares.entry(variable).or_default();
                share.degree = share.degree.max(exponent.into());
                share.height = share.height.max(total_degree(monomial).into());
                share.terms += 1;
            }
        }
        Self { shares, is_equation }
    }

    /// What it costs to solve for the variable. A leading coefficient that may vanish adds to it.
    fn as_pivot(&self, variable: Var) -> Option<u64> {
        let share = self.shares.get(&variable).filter(|_| self.is_equation)?;
        Some(share.degree.saturating_mul(2) | u64::from(share.height > share.degree))
    }
}

impl Order {
    pub const ALL: [Self; 5] =
        [Self::Degrees, Self::Brown, Self::Occurrences, Self::Written, Self::Reversed];

    /// All variables of a formula in negation normal form, as [`Self::levels`] sorts them.
    pub fn of(self, formula: &Formula) -> Vec<Var> {
        self.with_bound(formula, &[Vec::from_iter(formula.free_variables())], Quantifier::Exists)
    }

    /// The variables of the blocks, outermost block first, with the one to project last in front.
    /// Each polynomial comes with whether it is an equation that the search can keep to.
    pub fn levels<'a>(
        self,
        polynomials: impl IntoIterator<Item = (&'a Polynomial, bool)>,
        blocks: &[Vec<Var>],
    ) -> Vec<Var> {
        let mut shapes: Vec<Shape> = polynomials.into_iter().map(Shape::new).collect();
        let mut levels = Vec::new();
        for block in blocks.iter().rev() {
            let mut left = block.clone();
            while let Some(best) = self.lightest(&shapes, &left) {
                levels.push(left.remove(best));
                if self == Self::Degrees {
                    project(&mut shapes, levels[levels.len() - 1]);
                }
            }
        }
        levels.reverse();
        levels
    }

    /// [`Self::levels`] for the atoms of a formula in negation normal form, if `quantifier` is the
    /// one around it. Its own bound variables go first, and are not listed.
    pub fn for_blocks(
        self,
        formula: &Formula,
        blocks: &[Vec<Var>],
        quantifier: Quantifier,
    ) -> Vec<Var> {
        let mut levels = self.with_bound(formula, blocks, quantifier);
        levels.truncate(blocks.iter().map(Vec::len).sum());
        levels
    }

    fn with_bound(
        self,
        formula: &Formula,
        blocks: &[Vec<Var>],
        quantifier: Quantifier,
    ) -> Vec<Var> {
        let (mut polynomials, outer, mut blocks) = (Vec::new(), blocks.len(), blocks.to_vec());
        let mut pending = vec![(formula, quantifier, outer)];
        while let Some((formula, quantifier, depth)) = pending.pop() {
            match formula {
                Formula::Atom(p, relation) => {
                    let kept =
                        if quantifier == Quantifier::Exists { Relation::Eq } else { Relation::Ne };
                    polynomials.push((p, *relation == kept));
                }
                Formula::Root { value, polynomial, .. } => {
                    polynomials.extend([(value, false), (polynomial, false)]);
                }
                Formula::Quantified(own, bound, body) => {
                    let depth = depth + usize::from(*own != quantifier || depth == outer);
                    blocks.resize(blocks.len().max(depth), Vec::new());
                    blocks[depth - 1].extend(bound);
                    pending.push((body, *own, depth));
                }
                _ => pending.extend(formula.parts().into_iter().map(|p| (p, quantifier, depth))),
            }
        }
        self.levels(polynomials, &blocks)
    }

    /// The same for those variables of one block that occur.
    pub fn for_block(self, formula: &Formula, block: &[Var], quantifier: Quantifier) -> Vec<Var> {
        let free = formula.free_variables();
        let block = block.iter().copied().filter(|variable| free.contains(variable)).collect();
        self.for_blocks(formula, &[block], quantifier)
    }

    fn lightest(self, shapes: &[Shape], variables: &[Var]) -> Option<usize> {
        let start = [if self == Self::Degrees { u64::MAX } else { 0 }, 0, 0];
        let mut weights: BTreeMap<Var, [u64; 3]> = variables.iter().map(|&v| (v, start)).collect();
        for shape in shapes {
            effort::spend(30 * shape.shares.len() as u64);
            for (&variable, share) in &shape.shares {
                let Some([a, b, c]) = weights.get_mut(&variable) else { continue };
                (*a, *b) = match self {
                    Self::Degrees => {
                        let pivot = shape.as_pivot(variable).unwrap_or(u64::MAX);
                        (pivot.min(*a), b.saturating_add(share.degree))
                    }
                    Self::Brown => (share.degree.max(*a), share.height.max(*b)),
                    _ => (*a + 1, *b + share.degree),
                };
                *c = c.saturating_add(share.terms);
            }
        }
        match self {
            Self::Written => variables.len().checked_sub(1),
            Self::Reversed => (!variables.is_empty()).then_some(0),
            _ => (0..variables.len()).rev().min_by_key(|&i| weights[&variables[i]]),
        }
    }
}

/// Estimates the shapes once a variable is gone: those of the resultants with its best equation.
fn project(shapes: &mut Vec<Shape>, variable: Var) {
    let cost = |i: usize| Some((shapes[i].as_pivot(variable)?, shapes[i].shares.len(), i));
    let pivot = (0..shapes.len()).filter_map(cost).min().map(|(.., i)| shapes.remove(i));
    for shape in shapes.iter_mut() {
        let Some(own) = shape.shares.remove(&variable) else { continue };
        let Some(pivot) = &pivot else {
            shape.is_equation = false;
            continue;
        };
        let solved = pivot.shares[&variable];
        for share in shape.shares.values_mut() {
            share.degree = share.degree.saturating_mul(solved.degree);
            share.height = share.height.saturating_mul(solved.height);
        }
        for (&other, added) in pivot.shares.iter().filter(|(other, _)| **other != variable) {
            let share = shape.shares.entry(other).or_default();
            let (degree, height) =
                (added.degree.saturating_mul(own.degree), added.height.saturating_mul(own.height));
            // Putting a value in for a term of its own adds terms, and multiplies none.
            let is_sum = own.height == 1 && solved.height == 1;
            let join = if is_sum { u64::max } else { u64::saturating_add };
            (share.degree, share.height) = (join(share.degree, degree), join(share.height, height));
            share.terms = share.terms.saturating_add(added.terms);
        }
    }
    shapes.extend(pivot.filter(|pivot| pivot.shares[&variable].height > 1).map(|mut pivot| {
        pivot.shares.remove(&variable);
        Shape { is_equation: false, ..pivot }
    }));
}

//! Virtual substitution (Weispfenning 1997), for a variable in factors of degree at most 2.
//!
//! If a formula holds for some value, it holds at minus infinity, at a root of one of its atoms or
//! just right of one. Each such point is put in formally, which leaves polynomial conditions.

use std::collections::BTreeSet;

use num_traits::Signed;

use super::pruned;
use crate::{
    arith::MPoly,
    problem::{Formula, Polynomial, Relation, Var},
};

/// The ways in which a quantifier-free formula can hold for some value of a variable.
pub(crate) struct Cases {
    variable: Var,
    formula: Formula,
    points: BTreeSet<TestPoint>,
    /// Where the equation that gave the points vanishes for every value.
    degenerate: Formula,
}

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum TestPoint {
    MinusInfinity,
    At(Surd),
    After(Surd),
}

/// `(rational + multiple * sqrt(radicand)) / denominator`, where the guard holds.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct Surd {
    rational: Polynomial,
    multiple: i64,
    radicand: Polynomial,
    denominator: Polynomial,
    guard: Formula,
}

impl Cases {
    /// `None` if the variable is in a root atom, or no equation helps with a factor of high degree.
    pub fn new(variable: Var, formula: &Formula) -> Option<Self> {
        let involved =
            formula.atoms().into_iter().filter(|a| a.free_variables().contains(&variable));
        let atoms: Vec<(&Polynomial, Relation)> =
            involved
                .map(|atom| {
                    if let Formula::Atom(p, relation) = atom { Some((p, *relation)) } else { None }
                })
                .collect::<Option<_>>()?;
        let cases =
            |points, degenerate| Self { variable, formula: formula.clone(), points, degenerate };
        let conjuncts = formula.conjuncts();
        let by_equation = conjuncts.iter().filter_map(|equation| {
            let Formula::Atom(p, Relation::Eq) = equation else { return None };
            let points = roots(p, variable).filter(|_| p.degree_in(variable) > 0)?;
            let rest = conjuncts.iter().filter(|&other| other != equation).cloned();
            let degenerate = Formula::all([vanishes(p, variable)].into_iter().chain(rest));
            Some(cases(points.into_iter().map(TestPoint::At).collect(), degenerate))
        });
        by_equation.min_by_key(Self::weight).or_else(|| {
            let mut points = BTreeSet::from([TestPoint::MinusInfinity]);
            for &(p, relation) in
                atoms.iter().filter(|&&(p, relation)| !is_upper_bound(p, relation, variable))
            {
                let is_weak = relation.holds(std::cmp::Ordering::Equal);
                points.extend(roots(p, variable)?.into_iter().map(if is_weak {
                    TestPoint::At
                } else {
                    TestPoint::After
                }));
            }
            Some(cases(points, Formula::Const(false)))
        })
    }

    /// Lower promises a smaller result. Square roots double degrees, so they count most.
    pub fn weight(&self) -> (usize, usize) {
        let is_surd =
            |p: &&TestPoint| matches!(p, TestPoint::At(s) | TestPoint::After(s) if s.multiple != 0);
        let degenerate = usize::from(self.degenerate != Formula::Const(false));
        (self.points.iter().filter(is_surd).count(), self.points.len() + 2 * degenerate)
    }

    /// Formulas whose disjunction can hold exactly where the formula can. Only the last may still
    /// have the variable, in fewer atoms.
    pub fn formulas(&self) -> impl Iterator<Item = Formula> {
        let at = |point: &TestPoint| {
            let guard = match point {
                TestPoint::MinusInfinity => Formula::Const(true),
                TestPoint::At(surd) | TestPoint::After(surd) => surd.guard.clone(),
            };
            Formula::all([guard, point.put_in(&self.formula, self.variable)])
        };
        self.points.iter().map(at).chain([self.degenerate.clone()]).map(|formula| pruned(&formula))
    }
}

/// Such an atom never begins to hold as the variable grows.
fn is_upper_bound(p: &Polynomial, relation: Relation, variable: Var) -> bool {
    let [_, slope] = &p.coefficients_in(variable)[..] else { return false };
    let relation =
        slope.as_constant().map(|c| if c.is_negative() { relation.mirrored() } else { relation });
    matches!(relation, Some(Relation::Lt | Relation::Le))
}

fn factors(p: &Polynomial) -> Vec<(Polynomial, usize)> {
    let variables: Vec<Var> = p.variables().into_iter().collect();
    let factors = MPoly::from_problem(p, &variables).factors().into_iter();
    factors.map(|(factor, power)| (factor.to_problem(&variables), power)).collect()
}

/// Every real root, unless a factor has degree over 2.
fn roots(p: &Polynomial, variable: Var) -> Option<Vec<Surd>> {
    let linear = |constant: &Polynomial, slope: &Polynomial, given: Formula| Surd {
        rational: -constant,
        multiple: 0,
        radicand: Polynomial::integer(0),
        denominator: slope.clone(),
        guard: Formula::all([given, atom(slope, Relation::Ne)]),
    };
    let mut roots = Vec::new();
    for (factor, _) in factors(p) {
        match &factor.coefficients_in(variable)[..] {
            [_] => {}
            [c, b] => roots.push(linear(c, b, Formula::Const(true))),
            [c, b, a] => {
                let radicand = &(b * b) - &(&(a * c) * &Polynomial::integer(4));
                let guard = Formula::all([atom(a, Relation::Ne), atom(&radicand, Relation::Ge)]);
                let surd = Surd { rational: -b, multiple: 1, radicand, denominator: a + a, guard };
                roots.extend([
                    Surd { multiple: -1, ..surd.clone() },
                    surd,
                    linear(c, b, atom(a, Relation::Eq)),
                ]);
            }
            _ => return None,
        }
    }
    roots.retain(|root| root.guard != Formula::Const(false));
    Some(roots)
}

/// `p REL 0`, with repeated factors and the factors of an equation in atoms of their own.
fn atom(p: &Polynomial, relation: Relation) -> Formula {
    if p.degree() <= 1 {
        return pruned(&Formula::Atom(p.primitive(), relation));
    }
    let is_equation = matches!(relation, Relation::Eq | Relation::Ne);
    let (mut product, mut whole, mut apart) =
        (Polynomial::integer(1), Polynomial::integer(1), Vec::new());
    for (factor, power) in factors(p) {
        if power % 2 == 0 || is_equation {
            apart.push(factor.clone());
        } else {
            product = &product * &factor;
        }
        whole = &whole * &factor.pow(power as u32);
    }
    let signed = if whole.primitive() == p.primitive() { product } else { -&product };
    let is_weak = relation.holds(std::cmp::Ordering::Equal);
    let zero = if is_weak { Relation::Eq } else { Relation::Ne };
    let parts = apart.into_iter().map(|factor| Formula::Atom(factor, zero));
    Formula::joined(!is_weak, parts.chain([pruned(&Formula::Atom(signed, relation))]))
}

fn vanishes(p: &Polynomial, variable: Var) -> Formula {
    Formula::all(p.coefficients_in(variable).iter().map(|c| atom(c, Relation::Eq)))
}

impl TestPoint {
    fn put_in(&self, formula: &Formula, variable: Var) -> Formula {
        match formula {
            Formula::Atom(p, relation) if p.degree_in(variable) > 0 => match (self, relation) {
                (Self::At(surd), _) => surd.satisfies(p, *relation, variable),
                (_, Relation::Eq) => vanishes(p, variable),
                (_, Relation::Ne) => vanishes(p, variable).negated(),
                (_, Relation::Lt) => self.is_negative(p, variable),
                (_, Relation::Gt) => self.is_negative(&-p, variable),
                (_, Relation::Ge) => self.is_negative(p, variable).negated(),
                (_, Relation::Le) => self.is_negative(&-p, variable).negated(),
            },
            Formula::And(parts) | Formula::Or(parts) => Formula::joined(
                matches!(formula, Formula::And(_)),
                parts.iter().map(|part| self.put_in(part, variable)),
            ),
            _ => formula.clone(),
        }
    }

    /// The first term of the expansion at the point that does not vanish is negative.
    fn is_negative(&self, p: &Polynomial, variable: Var) -> Formula {
        let degree = p.degree_in(variable);
        if degree == 0 {
            return atom(p, Relation::Lt);
        }
        let (first, rest) = match self {
            Self::MinusInfinity => {
                let top = p.coefficients_in(variable).pop().expect("there is a coefficient");
                let rest = p - &(&top * &Polynomial::variable(variable).pow(degree));
                let signed = if degree % 2 == 1 { -&top } else { top };
                ([Relation::Lt, Relation::Le].map(|r| atom(&signed, r)), rest)
            }
            Self::At(surd) | Self::After(surd) => (
                [Relation::Lt, Relation::Le].map(|r| surd.satisfies(p, r, variable)),
                p.derivative(variable),
            ),
        };
        let [negative, at_most_zero] = first;
        match self.is_negative(&rest, variable) {
            Formula::Const(true) => at_most_zero,
            later => Formula::any([negative, Formula::all([at_most_zero, later])]),
        }
    }
}

impl Surd {
    fn satisfies(&self, p: &Polynomial, relation: Relation, variable: Var) -> Formula {
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        // The value is `a + b * sqrt(radicand)` over a power of the denominator.
        let (mut a, mut b, mut scale) =
            (Polynomial::integer(0), Polynomial::integer(0), Polynomial::integer(1));
        let multiple = Polynomial::integer(self.multiple);
        for coefficient in p.coefficients_in(variable).iter().rev() {
            let rational = &(&a * &self.rational) + &(&(&b * &multiple) * &self.radicand);
            b = &(&b * &self.rational) + &(&a * &multiple);
            a = &rational + &(coefficient * &scale);
            scale = &scale * &self.denominator;
        }
        if p.degree_in(variable) % 2 == 1 && !matches!(relation, Eq | Ne) {
            (a, b) = (&a * &self.denominator, &b * &self.denominator);
        }
        if b.is_zero() {
            return atom(&a, relation);
        }
        if matches!(relation, Ge | Gt) {
            (a, b) = (-&a, -&b);
        }
        let norm = &(&a * &a) - &(&(&b * &b) * &self.radicand);
        let both = |p: &Polynomial, r: Relation, q: &Polynomial, s: Relation| {
            Formula::all([atom(p, r), atom(q, s)])
        };
        match relation {
            Eq => both(&(&a * &b), Le, &norm, Eq),
            Ne => both(&(&a * &b), Le, &norm, Eq).negated(),
            Le | Ge => Formula::any([both(&a, Le, &norm, Ge), both(&b, Le, &norm, Le)]),
            Lt | Gt => {
                Formula::all([both(&a, Ge, &norm, Ge).negated(), both(&b, Ge, &norm, Le).negated()])
            }
        }
    }
}

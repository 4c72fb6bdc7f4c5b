//! Fixes variables that a shift, a rotation or a scaling makes redundant (Iwane and Anai 2017).
//!
//! Each is a linear condition on the polynomials. It is solved modulo a prime, which only suggests:
//! the symmetry is then checked exactly.

use super::{
    block::{Block, Branch},
    kernel::{Kernel, PRIME},
};
use crate::{
    arith::MPoly,
    effort,
    random::Stream,
    simplify::factored::{Node, Poly, Signs, Term, Vars, bit, members},
};

/// Beyond this many planes of rotation the linear algebra takes tens of milliseconds.
const MOST_PLANES: usize = 200;

impl Block<'_> {
    /// If shifting some variables together changes no polynomial, one of them may be 0.
    pub fn by_shift(&self) -> Option<Vec<Branch>> {
        let moving = Vec::from_iter(members(self.variables | self.body.bound()));
        let groups = Vec::from_iter(self.polynomials.iter().map(|p| vec![p.clone()]));
        let row = |_: &[u64], slopes: &[u64]| moving.iter().map(|&v| slopes[v]).collect();
        let is_kept = |shift: &[i64], p: &Poly| {
            let terms = moving.iter().zip(shift).filter(|pair| *pair.1 != 0);
            self.sum(terms.map(|(&v, &by)| p.value.derivative(v).scaled(&by.into()))).is_zero()
        };
        self.solutions(&groups, moving.len(), row).into_iter().find_map(|shift| {
            let moved = moving.iter().zip(&shift).filter(|pair| *pair.1 != 0);
            let variable = self.busiest(moved.map(|(&v, _)| bit(v)).sum())?;
            (self.polynomials.iter().all(|p| is_kept(&shift, p)))
                .then(|| vec![self.fixing(variable, 0)])
        })
    }

    /// If turning some planes together changes nothing, one point may lie on an axis.
    pub fn by_rotation(&self) -> Option<Vec<Branch>> {
        let (mut groups, mut binders) = (Vec::new(), vec![self.variables]);
        collect(&self.body, true, &mut groups, &mut binders);
        groups.sort();
        groups.dedup();
        let supports = groups.iter().map(|group| group.iter().fold(0, |all, p| all | p.variables));
        let sets: Vec<Vars> = supports.chain(binders).collect();
        let moving = members(self.variables | self.body.bound());
        let pairs = moving.clone().flat_map(|x| moving.clone().map(move |y| (x, y)));
        let go_together = |&(x, y): &(usize, usize)| {
            x < y && sets.iter().all(|set| (set & (bit(x) | bit(y))).count_ones() != 1)
        };
        let planes: Vec<(usize, usize)> = pairs.filter(go_together).collect();
        if planes.len() > MOST_PLANES {
            return None;
        }
        let row = |at: &[u64], slopes: &[u64]| {
            let turn = |&(x, y): &(usize, usize)| at[x] * slopes[y] + (PRIME - at[y]) * slopes[x];
            planes.iter().map(|plane| turn(plane) % PRIME).collect()
        };
        self.solutions(&groups, planes.len(), row).into_iter().find_map(|speeds| {
            let turned = Vec::from_iter(planes.iter().zip(speeds).filter(|pair| pair.1 != 0));
            let moved = turned.iter().fold(0, |all, ((x, y), _)| all | bit(*x) | bit(*y));
            let is_kept = |group: &Vec<Poly>| {
                let p = match &group[..] {
                    [p] => p.value.clone(),
                    _ => self.sum(group.iter().map(|p| p.value.pow(2))),
                };
                let along = |x: usize, y: usize| self.ring().unknown(x) * &p.derivative(y);
                let turn = |&(&(x, y), speed): &(&(usize, usize), i64)| {
                    (along(x, y) - &along(y, x)).scaled(&speed.into())
                };
                self.sum(turned.iter().map(turn)).is_zero()
            };
            // A point that has lost a coordinate is in shorter polynomials, and should lose the next.
            let length = |&v: &usize| {
                let own = self.polynomials.iter().filter(|p| p.has(v));
                100 * own.clone().map(|p| p.terms.len()).sum::<usize>() / own.count().max(1)
            };
            let variable = members(moved & self.variables).min_by_key(length)?;
            let are_disjoint = moved.count_ones() as usize == 2 * turned.len();
            (are_disjoint && groups.iter().all(is_kept)).then(|| vec![self.fixing(variable, 0)])
        })
    }

    /// If changing the signs of some variables together changes no atom, one of them may be taken
    /// not to be negative. That is worth an atom only where it halves the solutions of an equation.
    pub fn by_reflection(&self) -> Option<Vec<Branch>> {
        let moving = self.variables | self.body.bound();
        let odd = |term: &Term| -> Vars {
            term.powers.iter().filter(|power| power.1 % 2 == 1).map(|power| bit(power.0)).sum()
        };
        // Equations modulo 2, each with a highest variable that no earlier one leaves in it.
        let mut rows: Vec<Vars> = Vec::new();
        let reduced =
            |rows: &[Vars], row: Vars| rows.iter().fold(row, |row, known| row.min(row ^ known));
        let mut add =
            |row: Vars| rows.extend(Some(reduced(&rows, row & moving)).filter(|&row| row != 0));
        for p in &self.polynomials {
            p.terms.iter().for_each(|term| add(odd(term) ^ odd(&p.terms[0])));
        }
        self.body.each_atom(true, &mut |atom, signs| {
            let factors = atom.factors.iter().filter(|_| !signs.is_symmetric());
            add(factors.fold(0, |row, p| row ^ odd(&p.terms[0])));
        });
        let pinned = self.equations().fold(0, |all, equation| all | equation.variables);
        let is_fit = |&v: &usize| {
            let signs = self.theory.signs_of_variable(v);
            let halves = signs == Signs::NE || signs == Signs::ANY && pinned & bit(v) != 0;
            halves && reduced(&rows, bit(v)) != 0
        };
        let fit = members(self.variables).filter(is_fit);
        let variable = fit.min_by_key(|&v| self.theory.signs_of_variable(v).has_zero())?;
        let half = self.compared(variable, 0, Signs::GE);
        Some(vec![Branch::plain(Node::all([half, self.body.clone()]))])
    }

    /// If every polynomial is homogeneous for some weights, a variable with a weight may be 1, 0
    /// or -1. With `signed`, only a variable whose sign is known is fixed.
    pub fn by_scaling(&self, signed: bool) -> Option<Vec<Branch>> {
        let is_fit = |v: &usize| !signed || self.theory.signs_of_variable(*v).is_strict();
        let fit: Vars = members(self.variables).filter(is_fit).map(bit).sum();
        let weighted = self.scalings(None).into_iter().fold(0, |all, w| all | w.support());
        let signs = |v: usize| self.theory.signs_of_variable(v);
        let known = members(weighted & fit).filter(|&v| !signs(v).has_zero()).map(bit).sum();
        let variable = self.busiest(known).or_else(|| self.busiest(weighted & fit))?;
        let values = [(1, Signs::GT), (-1, Signs::LT), (0, Signs::EQ)].into_iter();
        let values = values.filter(|value| value.1.meets(signs(variable)));
        Some(values.map(|(value, _)| self.fixing(variable, value)).collect())
    }

    /// An equation `q = c` that only picks a scale says no more than that `q` has the sign of `c`.
    /// A point of the result need not be one of the block.
    pub fn without_normalisation(&self) -> Option<Vec<Branch>> {
        self.equations().find_map(|equation| {
            let last = equation.terms.last().filter(|term| term.powers.is_empty());
            let constant = last.and(equation.value.coefficients().last())?;
            let mut uses = 0;
            self.body.each_atom(true, &mut |atom, _| {
                uses += usize::from(atom.factors.contains(equation))
            });
            let weights = (uses == 1).then(|| self.scalings(Some(equation)))?;
            weights.iter().find(|w| w.of(&equation.terms[0].powers) != 0)?;
            let form = &equation.value - &MPoly::constant(self.ring().count, constant.clone());
            let side = Node::atom([self.ring().intern(&form)], -Signs::of(constant.sign()));
            Some(vec![Branch::plain(Node::all([self.without(equation), side]))])
        })
    }

    /// Weights for which every polynomial is homogeneous, but for the constant term of one.
    fn scalings(&self, normalising: Option<&Poly>) -> Vec<Weights> {
        let moving = Vec::from_iter(members(self.variables | self.body.bound()));
        let terms = |p: &Poly| p.terms.len() - usize::from(Some(p) == normalising);
        let mut kernel = Kernel::new(moving.len());
        for p in &self.polynomials {
            for pair in p.terms[..terms(p)].windows(2) {
                let step =
                    |&v: &usize| pair[0].degree_in(v) as u64 + PRIME - pair[1].degree_in(v) as u64;
                if kernel.is_trivial() {
                    return Vec::new();
                }
                kernel.add(moving.iter().map(|v| step(v) % PRIME).collect());
            }
        }
        let is_homogeneous = |weights: &Weights, p: &Poly| {
            let first = weights.of(&p.terms[0].powers);
            p.terms[..terms(p)].iter().all(|term| weights.of(&term.powers) == first)
        };
        let all =
            kernel.basis().into_iter().map(|w| Weights(moving.iter().copied().zip(w).collect()));
        all.filter(|weights| self.polynomials.iter().all(|p| is_homogeneous(weights, p))).collect()
    }

    /// The solutions of the conditions that `row` makes of a point and the gradient of a group's
    /// sum of squares there, at random points until one adds nothing.
    fn solutions(
        &self,
        groups: &[Vec<Poly>],
        unknowns: usize,
        row: impl Fn(&[u64], &[u64]) -> Vec<u64>,
    ) -> Vec<Vec<i64>> {
        let (mut kernel, mut random) = (Kernel::new(unknowns), Stream::new(0, "symmetry"));
        let mut is_growing = true;
        while std::mem::take(&mut is_growing) {
            let at = Vec::from_iter((0..self.ring().count).map(|_| 1 + random.below(PRIME - 1)));
            for group in groups {
                if kernel.is_trivial() {
                    return Vec::new();
                }
                is_growing |= kernel.add(row(&at, &gradient(group, &at)));
            }
        }
        kernel.basis()
    }

    fn sum(&self, terms: impl Iterator<Item = MPoly>) -> MPoly {
        terms.fold(self.ring().number(0), |sum, term| sum + &term)
    }

    /// The block's variable among these that is in the most terms.
    fn busiest(&self, among: Vars) -> Option<usize> {
        let terms = |v: usize| {
            let all = self.polynomials.iter().flat_map(|p| &p.terms);
            all.filter(|term| term.degree_in(v) > 0).count()
        };
        members(among & self.variables).min_by_key(|&v| std::cmp::Reverse(terms(v)))
    }
}

struct Weights(Vec<(usize, i64)>);

impl Weights {
    fn of(&self, powers: &[(usize, u32)]) -> i64 {
        let weight = |v: usize| self.0.iter().find(|pair| pair.0 == v).map_or(0, |pair| pair.1);
        powers.iter().map(|&(v, e)| weight(v) * i64::from(e)).sum()
    }

    fn support(&self) -> Vars {
        self.0.iter().filter(|pair| pair.1 != 0).map(|pair| bit(pair.0)).sum()
    }
}

/// Groups of polynomials such that a motion keeps the formula if it keeps each group's sum of
/// squares, and the sets of variables that quantifiers bind. Equations that hold or fail together
/// form a group, as the coordinates of a vector do. Those of the block itself stand alone.
fn collect(node: &Node, is_top: bool, groups: &mut Vec<Vec<Poly>>, binders: &mut Vec<Vars>) {
    match node {
        Node::Atom(atom) => groups.extend(atom.factors.iter().map(|p| vec![p.clone()])),
        Node::All(parts) if !is_top => {
            let equation = |part: &Node| part.as_atom()?.equation().cloned();
            groups.extend(
                Some(Vec::from_iter(parts.iter().filter_map(equation))).filter(|g| !g.is_empty()),
            );
            for part in parts.iter().filter(|part| equation(part).is_none()) {
                collect(part, false, groups, binders);
            }
        }
        _ => {
            binders.extend(if let Node::Exists(bound, _) = node { Some(*bound) } else { None });
            let is_body = matches!(node, Node::Exists(..));
            node.children().iter().for_each(|part| collect(part, is_body, groups, binders));
        }
    }
}

/// Of a polynomial, or half that of a sum of squares, modulo the prime.
fn gradient(group: &[Poly], at: &[u64]) -> Vec<u64> {
    let mut total = vec![0; at.len()];
    for p in group {
        effort::spend(100 * p.weight());
        let (mut value, mut slopes) = (0, vec![0; at.len()]);
        for (term, c) in p.terms.iter().zip(p.value.coefficients()) {
            let monomial = |lowered: Option<usize>| {
                let exponents =
                    term.powers.iter().map(|&(v, e)| (v, e - u32::from(Some(v) == lowered)));
                exponents.fold(Kernel::residue(c), |x, (v, e)| {
                    x * Kernel::power(at[v], e.into()) % PRIME
                })
            };
            value = (value + monomial(None)) % PRIME;
            for &(v, e) in &term.powers {
                slopes[v] = (slopes[v] + u64::from(e) * monomial(Some(v))) % PRIME;
            }
        }
        let scale = if group.len() == 1 { 1 } else { value };
        total.iter_mut().zip(slopes).for_each(|(sum, slope)| *sum = (*sum + scale * slope) % PRIME);
    }
    total
}

//! Conditions for all roots of a polynomial to lie in a disc or a half plane, on its coefficients.
//!
//! Both recursions lower the degree by one, given that a pivot is positive: that of Schur and Cohn
//! for a disc, and that of Routh for a half plane. If instead the next polynomial vanishes, the
//! roots are symmetric in the boundary, and all lie on it exactly if those of the derivative lie
//! in the closed region (Miller 1971; Hermite and Biehler).

use super::expander::Expander;
use super::expansion::{Expansion, IMAGINARY, Limit};
use crate::problem::{Formula, Relation};

/// Coefficients from the constant up.
pub(super) type Coefficients = Vec<Expansion>;

/// Which roots may lie on the boundary.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Boundary {
    None,
    Simple,
    Any,
}

/// A polynomial whose leading coefficient is not zero, and the region that its roots are asked in.
#[derive(Clone)]
pub(super) enum Stage {
    /// Around 0, with this square of the radius, which is positive.
    Disc(Coefficients, Expansion),
    /// `f - I*g` in the upper half plane. Both are real, `g` is one shorter, and `f` leads positively.
    Upper(Coefficients, Coefficients),
}

/// One step of a recursion.
struct Step {
    pivot: Expansion,
    /// All vanish if the roots are symmetric.
    asymmetry: Coefficients,
}

impl Stage {
    fn degree(&self) -> usize {
        let (Self::Disc(p, _) | Self::Upper(p, _)) = self;
        p.len() - 1
    }
}

impl Expander<'_> {
    /// The stage that asks for the left half plane.
    pub fn left_half(&mut self, p: &[Expansion]) -> Result<Stage, Limit> {
        let unit = Expansion::variable(IMAGINARY).negated();
        let (mut scale, mut f, mut g) =
            (self.ring.conjugate(&p[p.len() - 1])?, Vec::new(), Vec::new());
        for coefficient in p.iter().rev() {
            let turned = self.ring.product(coefficient, &scale)?;
            f.insert(0, self.ring.part(&turned, true)?);
            g.insert(0, self.ring.part(&turned, false)?.negated());
            scale = self.ring.product(&scale, &unit)?;
        }
        g.pop();
        Ok(Stage::Upper(f, g))
    }

    pub fn each_sign(
        &mut self,
        values: impl IntoIterator<Item = Expansion>,
        relation: Relation,
    ) -> Result<Vec<Formula>, Limit> {
        let mut atoms = values
            .into_iter()
            .map(|value| self.sign_atom(value, relation))
            .collect::<Result<Vec<_>, _>>()?;
        atoms.sort();
        atoms.dedup();
        Ok(atoms)
    }

    /// The condition at every point. `known` are polynomials that are positive there.
    pub fn roots_within(
        &mut self,
        stage: &Stage,
        boundary: Boundary,
        known: &[Expansion],
    ) -> Result<Formula, Limit> {
        if stage.degree() == 0 {
            return Ok(Formula::Const(true));
        }
        let step = self.step(stage)?;
        if stage.degree() == 1 {
            return self.sign_atom(
                step.pivot,
                if boundary == Boundary::None { Relation::Gt } else { Relation::Ge },
            );
        }
        let mut regular = self.sign_atom(step.pivot.clone(), Relation::Gt)?;
        if regular != Formula::Const(false) {
            let (next, known) = (
                self.next(stage, &step, known)?,
                [known, std::slice::from_ref(&step.pivot)].concat(),
            );
            regular = Formula::all([regular, self.roots_within(&next, boundary, &known)?]);
        }
        let inner = match boundary {
            Boundary::None => return Ok(regular),
            Boundary::Simple => Boundary::None,
            Boundary::Any => Boundary::Any,
        };
        let mut symmetric = Formula::all(self.each_sign(step.asymmetry, Relation::Eq)?);
        if symmetric != Formula::Const(false) {
            let derived = self.derived(stage)?;
            symmetric = Formula::all([symmetric, self.roots_within(&derived, inner, known)?]);
        }
        Ok(Formula::any([regular, symmetric]))
    }

    /// The pivots of the recursion at a generic point, for the closed region. Where all but the
    /// last are not zero, the condition is that none is negative.
    pub fn pivots(&mut self, mut stage: Stage) -> Result<Vec<Expansion>, Limit> {
        let mut pivots = Vec::new();
        while stage.degree() > 0 {
            let step = self.step(&stage)?;
            if stage.degree() > 1 && step.asymmetry.iter().all(Expansion::is_zero) {
                stage = self.derived(&stage)?;
                continue;
            }
            if stage.degree() == 1 || step.pivot.is_zero() {
                // A pivot that vanishes early must not be taken for the last.
                pivots.extend(vec![step.pivot; stage.degree().min(2)]);
                break;
            }
            stage = self.next(&stage, &step, &pivots)?;
            pivots.push(step.pivot);
        }
        Ok(pivots)
    }

    fn step(&mut self, stage: &Stage) -> Result<Step, Limit> {
        let mut asymmetry = match stage {
            Stage::Upper(_, g) => g.clone(),
            Stage::Disc(p, square) => {
                let n = p.len() - 1;
                let (lead, scale) =
                    (self.ring.conjugate(&p[n])?, self.ring.power(square, n as u32)?);
                let lead = self.ring.product(&lead, &scale)?;
                let coefficient = |j: usize| {
                    let (mirror, scale) = (
                        self.ring.conjugate(&p[n - 1 - j])?,
                        self.ring.power(square, (n - 1 - j) as u32)?,
                    );
                    let mirror = self.ring.product(&mirror, &scale)?;
                    self.ring.cross([&lead, &p[j + 1], &p[0], &mirror])
                };
                (0..n).map(coefficient).collect::<Result<_, _>>()?
            }
        };
        self.ring.primitive(&mut asymmetry)?;
        Ok(Step { pivot: asymmetry[asymmetry.len() - 1].clone(), asymmetry })
    }

    /// The next stage, given that the pivot is positive. Earlier pivots tend to divide it.
    fn next(&mut self, stage: &Stage, step: &Step, known: &[Expansion]) -> Result<Stage, Limit> {
        let g = &step.asymmetry;
        Ok(match stage {
            Stage::Disc(_, square) => Stage::Disc(
                self.without_factors(g.clone(), known.iter().chain([square]))?,
                square.clone(),
            ),
            Stage::Upper(f, _) => {
                let mut rest = f.clone();
                for shift in [1, 0] {
                    let top = rest.pop().expect("the degree is at least 2");
                    for (i, own) in rest.iter_mut().enumerate().filter(|_| !top.is_zero()) {
                        let other =
                            i.checked_sub(shift).map_or(Expansion::integer(0), |j| g[j].clone());
                        *own = self.ring.cross([own, &step.pivot, &top, &other])?;
                    }
                }
                let rest = rest.into_iter().map(Expansion::negated).collect();
                Stage::Upper(g.clone(), self.without_factors(rest, known.iter().chain(f.last()))?)
            }
        })
    }

    fn without_factors<'e>(
        &mut self,
        mut p: Coefficients,
        positive: impl Iterator<Item = &'e Expansion>,
    ) -> Result<Coefficients, Limit> {
        for factor in positive.filter(|factor| !factor.is_number()) {
            while !p.iter().all(Expansion::is_zero) {
                let quotients = p.iter().map(|c| self.ring.exact_quotient(c, factor).transpose());
                let Some(quotients) = quotients.collect::<Option<Result<_, _>>>() else { break };
                p = quotients?;
            }
        }
        Ok(p)
    }

    /// The stage of one degree less that takes over where the roots are symmetric.
    fn derived(&mut self, stage: &Stage) -> Result<Stage, Limit> {
        let (Stage::Disc(p, _) | Stage::Upper(p, _)) = stage;
        let terms = p
            .iter()
            .zip(0..)
            .skip(1)
            .map(|(c, power)| self.ring.product(c, &Expansion::integer(power)));
        let derivative = terms.collect::<Result<_, _>>()?;
        match stage {
            Stage::Disc(_, square) => Ok(Stage::Disc(derivative, square.clone())),
            // The derivative leads as `f` does, so this step needs no condition.
            Stage::Upper(f, _) => {
                let stage = Stage::Upper(f.clone(), derivative);
                let step = self.step(&stage)?;
                self.next(&stage, &step, &[])
            }
        }
    }
}

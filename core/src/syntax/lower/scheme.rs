//! Von Neumann's condition for a linear difference scheme.
//!
//! A mode `growth^n * exp(I*wave*j)` in each grid function solves the scheme exactly where the
//! determinant of the equations' coefficients vanishes. That is the characteristic polynomial.

use std::collections::{BTreeMap, BTreeSet};

use num_bigint::BigInt;
use num_integer::Integer;
use num_rational::BigRational;
use num_traits::{One, ToPrimitive};

use super::expander::{Expander, Role, remark};
use super::expansion::{Expansion, Limit};
use super::matrix::Value;
use super::quotient::Quotient;
use super::region::RootKind;
use crate::problem::{Formula, Quantifier, Relation, Var};
use crate::syntax::fault::{Read, quoted};
use crate::syntax::limits;
use crate::syntax::tree::{Id, Symbol};

#[derive(Default)]
pub(super) struct Grid {
    /// The variable for each grid function and offsets.
    values: BTreeMap<(Symbol, Vec<BigRational>), Var>,
    /// The names of the indices, time first.
    axes: Vec<Var>,
}

impl Expander<'_> {
    /// The variable for one value of a grid function.
    pub fn grid_value(
        &mut self,
        name: Symbol,
        indices: &[Quotient],
        ids: &[Id],
        id: Id,
    ) -> Read<Value> {
        let Some(mut grid) = self.grid.take() else {
            return self.refuse(id, "a name with indices is a grid function, which only `stable` takes: write `x1` for a variable, or `*` to multiply");
        };
        let mut offsets = Vec::new();
        for (place, (index, &at)) in indices.iter().zip(ids).enumerate() {
            let Some((axis, offset)) = self.index(index) else {
                return self
                    .refuse(at, "an index is a name plus a rational offset, as in `j + 1/2`");
            };
            if grid.values.is_empty() && !grid.axes.contains(&axis) {
                grid.axes.push(axis);
            }
            if grid.axes.get(place) != Some(&axis)
                || !grid.values.is_empty() && grid.axes.len() != indices.len()
            {
                return self.refuse(at, "every grid value has the same distinct names as indices, in the same order: time, and then space");
            }
            offsets.push(offset);
        }
        self.spend(id, 2000)?;
        let new = || self.helper(self.tree.names[name].clone(), Role::Interim);
        let variable = *grid.values.entry((name, offsets)).or_insert_with(new);
        self.grid = Some(grid);
        Ok(Expansion::variable(variable).into())
    }

    fn index(&self, index: &Quotient) -> Option<(Var, BigRational)> {
        let index = index.as_polynomial()?;
        let (constant, moving): (Vec<_>, Vec<_>) =
            index.terms.iter().partition(|term| term.0.is_empty());
        let [(monomial, slope)] = moving[..] else { return None };
        let [(axis, 1)] = monomial[..] else { return None };
        let offset = constant.first().map_or(BigInt::ZERO, |term| term.1.clone());
        let is_plain = *slope == index.denominator
            && self.variables[axis].role == Role::Free
            && slope.bits().max(offset.bits()) < 256;
        is_plain.then(|| (axis, BigRational::new(offset, slope.clone())))
    }

    /// Within `stable`, refuses a value that is not linear in the grid functions.
    pub fn check_linear(&self, value: &Quotient, id: Id) -> Read<()> {
        let Some(grid) = &self.grid else { return Ok(()) };
        let values = BTreeSet::from_iter(grid.values.values().copied());
        let degree = |term: &(Vec<(Var, u32)>, _)| {
            term.0.iter().filter(|f| values.contains(&f.0)).map(|f| f.1).sum::<u32>()
        };
        let buried = self.reach(self.met.iter().copied().chain(value.below().variables()));
        if value.numerator.terms.iter().any(|term| degree(term) > 1) || !buried.is_disjoint(&values)
        {
            return self.refuse(id, "the scheme is not linear in its grid functions: linearise it, with a parameter for each frozen value");
        }
        Ok(())
    }

    /// Within `stable`, refuses `re`, `im` or `conj` of a grid function, which would couple a mode
    /// to its mirror image.
    pub fn check_holomorphic(&self, value: &Value, id: Id) -> Read<()> {
        let Some(grid) = &self.grid else { return Ok(()) };
        let parts = value.entries.iter().flat_map(Quotient::both);
        let used = self.reach(parts.flat_map(Expansion::variables));
        if grid.values.values().any(|value| used.contains(value)) {
            let message = "a scheme takes no `re`, `im` or `conj` of a grid function: \
                           make its real and imaginary parts two grid functions";
            return self.refuse(id, message);
        }
        Ok(())
    }

    pub fn is_index(&self, variable: Var) -> bool {
        self.grid.as_ref().is_some_and(|grid| grid.axes.contains(&variable))
    }

    pub fn stability(&mut self, id: Id) -> Read<Formula> {
        self.grid = Some(Grid::default());
        let scheme = self.formula(id)?;
        self.check_size(&scheme, id)?;
        let (scheme, grid) = (scheme.nnf(), self.grid.take().unwrap_or_default());
        let values =
            BTreeMap::from_iter(grid.values.iter().map(|(key, &variable)| (variable, key)));
        let used = self.depends_on(&scheme);
        if let Some(&axis) = grid.axes.iter().find(|axis| used.contains(axis)) {
            let name = quoted(&self.variables[axis].name);
            return self.refuse(id, format!("a coefficient depends on the index {name}: von Neumann's analysis needs constant ones"));
        }
        let (mut equations, mut conditions) = (Vec::new(), Vec::new());
        for part in scheme.conjuncts() {
            match part {
                _ if !part.free_variables().iter().any(|v| values.contains_key(v)) => {
                    conditions.push(part.clone())
                }
                Formula::Atom(polynomial, Relation::Eq) => {
                    equations.push(Expansion::from(polynomial))
                }
                _ => return self.refuse(id, "a scheme is equations joined by `and`"),
            }
        }
        let functions = Vec::from_iter(BTreeSet::from_iter(grid.values.keys().map(|key| key.0)));
        if functions.is_empty() || functions.len() != equations.len() {
            let (functions, equations) = (functions.len(), equations.len());
            return self.refuse(id, format!("a scheme has one equation for each grid function such as `u[n, j]`: the functions number {functions}, and the equations {equations}"));
        }
        self.check_side(functions.len(), id)?;
        self.watch_indices(&grid.axes);
        for &axis in &grid.axes {
            self.variables[axis].role = Role::Interim;
            self.scope.remove(&self.variables[axis].symbol);
        }
        let wave = |e: &mut Self, &axis: &Var| {
            let wave = e.helper(format!("wave_{}", e.variables[axis].name), Role::Other);
            e.variables[wave].is_hidden = false;
            wave
        };
        let waves = Vec::from_iter(grid.axes[1..].iter().map(|axis| wave(self, axis)));
        let (growth, root) = self.root_variable("growth", RootKind::OfFullDegree, id);
        let modes = self.modes(&grid, &waves, root, id)?;

        let mut matrix = vec![Vec::new(); functions.len().pow(2)];
        for (row, equation) in equations.iter().enumerate() {
            for (monomial, coefficient) in equation.collected(|v| values.contains_key(&v)) {
                let Some((value, _)) = monomial.first() else {
                    remark(
                        &mut self.notes,
                        "terms without a grid function do not affect stability, and were left out"
                            .to_owned(),
                    );
                    continue;
                };
                let column = functions.partition_point(|&name| name < values[value].0);
                matrix[row * functions.len() + column]
                    .push(self.at(id, |e| e.ring.product(&coefficient, &modes[value]))?);
            }
        }
        let polynomial = self.at(id, |e| e.characteristic(matrix, root))?;
        if polynomial.is_zero() {
            return self.refuse(
                id,
                "the equations depend on one another, so the scheme never determines a next step",
            );
        }
        self.at(id, |e| {
            let shown = e.shown(&polynomial)?;
            e.derivation.push(format!("characteristic polynomial: {shown}"));
            let lead = polynomial.coefficients_in(root).pop().expect("it is never empty");
            let inside = e.within_circle(root, Relation::Le, &Quotient::integer(1))?;
            let body = Formula::all([
                e.sign_atom(lead, Relation::Ne)?,
                e.for_roots(growth, polynomial, inside)?,
            ]);
            let stable = if waves.is_empty() {
                body
            } else {
                Formula::Quantified(Quantifier::Forall, waves, Box::new(body))
            };
            Ok(Formula::all(conditions.into_iter().chain([stable])))
        })
    }

    /// What each grid value is in a mode. Time counts in the least step that divides all offsets.
    fn modes(
        &mut self,
        grid: &Grid,
        waves: &[Var],
        growth: Var,
        id: Id,
    ) -> Read<BTreeMap<Var, Expansion>> {
        let times = || grid.values.keys().map(|key| &key.1[0]);
        let steps = times().fold(BigInt::one(), |common, time| common.lcm(time.denom()));
        let (first, mut modes) = (times().min().cloned().unwrap_or_default(), BTreeMap::new());
        for ((_, offsets), &variable) in &grid.values {
            let level = ((&offsets[0] - &first) * &steps)
                .to_integer()
                .to_u32()
                .filter(|&level| level <= limits::DEGREE);
            let turns = waves
                .iter()
                .zip(&offsets[1..])
                .map(|(&wave, x)| self.turns(wave, x.numer(), x.denom(), id));
            let turns = turns.collect::<Read<Vec<_>>>()?;
            modes.insert(
                variable,
                self.at(id, |e| {
                    let power =
                        e.ring.power(&Expansion::variable(growth), level.ok_or(Limit::Degree)?)?;
                    e.ring.turned(&power, turns)
                })?,
            );
        }
        Ok(modes)
    }

    /// The determinant, without the roots at 0, in the highest power of `growth` that it is a
    /// polynomial in, and in whole turns if it can be. None of that moves a root across the circle.
    fn characteristic(
        &mut self,
        matrix: Vec<Vec<Expansion>>,
        growth: Var,
    ) -> Result<Expansion, Limit> {
        let entries =
            matrix.into_iter().map(|terms| self.ring.sum(terms)).collect::<Result<Vec<_>, _>>()?;
        let determinant = self.ring.determinant(&entries)?;
        let coefficients = Vec::from_iter(
            determinant.coefficients_in(growth).into_iter().skip_while(Expansion::is_zero),
        );
        let stride = (0..coefficients.len())
            .filter(|&i| !coefficients[i].is_zero())
            .fold(0, |common, i| common.gcd(&i));
        let coefficients = coefficients.into_iter().step_by(stride.max(1)).collect();
        let polynomial = self.ring.horner(coefficients, &Expansion::variable(growth))?;
        let lead = polynomial.coefficients_in(growth).pop().expect("it is never empty");
        let (spans, parts) = (self.ring.spans(&lead), i64::from(self.angle_parts));
        self.ring.turned(
            &polynomial,
            spans
                .into_iter()
                .map(|(turn, (low, high))| (turn, -low - (high - low) / (2 * parts) * parts)),
        )
    }
}

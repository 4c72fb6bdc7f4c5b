//! The critical points of a quadratic map, piece by piece, as systems in few unknowns.
//!
//! At a critical point the combination of the quadrics with some multipliers θ is stationary: a
//! symmetric linear system in `X`. Where its rank is constant and a principal minor `Δ` of that
//! size does not vanish, elimination gives `X` in θ and the unknowns `T` that are left over, and
//! the stationary value as `H / 2Δ`. The derivative of that value in `θ_j` is quadric `j` at `X`.

use std::collections::BTreeSet;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::{
    Base,
    map::{Map, hessian},
};
use crate::{
    Error,
    arith::{Int, MPoly, Rat},
    ideal::Ideal,
    methods::sample::Variety,
    random::Random,
    subsets::subsets,
    task::Work,
    zerodim::{is_inconsistent, random_linear_form, wedge},
};

/// Which points of the set over a base are wanted. Each kind includes the singular points.
#[derive(Clone, Serialize, Deserialize)]
pub(super) enum Purpose {
    Singular,
    /// The singular points of a cone, other than its vertex.
    SingularRays,
    /// The critical points of the last unknown.
    Coordinate,
    /// Only those of them at which the pencil has full rank and the first multiplier is not 0.
    GenericCoordinate,
    /// The critical points of a function of the values that is not critical on the base itself.
    Function(MPoly),
}

#[derive(Serialize, Deserialize)]
pub(super) struct Pieces {
    map: Map,
    base: Ideal,
    codimension: usize,
    purpose: Purpose,
}

impl Work for Pieces {
    const KIND: &str = "quadratic.pieces";
    type Output = Vec<Variety>;

    fn run(self, random: &mut Random) -> Result<Vec<Variety>, Error> {
        let (k, conditions) = (self.map.quadrics.len(), self.conditions());
        let is_generic = matches!(self.purpose, Purpose::GenericCoordinate);
        let in_multipliers = conditions.iter().filter(|g| g.variables().all(|v| v >= k));
        let first = in_multipliers
            .filter(|g| g.total_degree() == 1)
            .map(|g| g.reordered(&Vec::from_iter(k..2 * k)));
        let (mut waiting, mut seen, mut pieces) =
            (vec![Ideal::new(k, first)], BTreeSet::new(), Vec::new());
        while let Some(stratum) = waiting.pop() {
            if !seen.insert(stratum.clone()) || stratum.dimension(random)? < Some(1) {
                continue;
            }
            let eliminated = Elimination::new(&self.map, self.outer(), &stratum, random);
            if is_generic {
                let whole = (eliminated.inner == 0)
                    .then(|| self.piece(&eliminated, &stratum, &conditions, 0, random));
                return Ok(Vec::from_iter(whole));
            }
            pieces.extend(
                (0..k).map(|chart| self.piece(&eliminated, &stratum, &conditions, chart, random)),
            );
            waiting.extend(
                eliminated.minor.factors().into_iter().map(|(factor, _)| stratum.with([factor])),
            );
        }
        Ok(pieces)
    }
}

impl Pieces {
    pub fn new(map: &Map, base: &Base, purpose: Purpose) -> Self {
        Self { map: map.clone(), base: base.ideal.clone(), codimension: base.codimension, purpose }
    }

    /// How many last unknowns are held fixed, and so are not eliminated.
    fn outer(&self) -> usize {
        usize::from(matches!(self.purpose, Purpose::Coordinate | Purpose::GenericCoordinate))
    }

    /// In the values and then the multipliers: the first lie on the base, and the second are normal
    /// to it, apart from a multiple of the function's gradient.
    fn conditions(&self) -> Vec<MPoly> {
        let k = self.map.quadrics.len();
        let mut conditions: Vec<MPoly> =
            self.base.generators().iter().map(|g| g.resized(2 * k)).collect();
        let gradient = |g: &MPoly| Vec::from_iter((0..k).map(|j| g.resized(2 * k).derivative(j)));
        let mut last_rows = vec![Vec::from_iter((k..2 * k).map(|j| MPoly::variable(2 * k, j)))];
        if let Purpose::Function(f) = &self.purpose {
            last_rows.push(gradient(f));
        }
        for chosen in subsets(conditions.len(), self.codimension) {
            let rows = chosen.iter().map(|&i| gradient(&self.base.generators()[i]));
            conditions.extend(wedge(2 * k, &Vec::from_iter(rows.chain(last_rows.iter().cloned()))));
        }
        conditions
    }

    /// The system where multiplier `chart` is the first that is not 0, and is scaled to 1.
    ///
    /// ```text
    /// unknowns  | 1 / Δ | T ... | values ... | multipliers ... | the outer unknown |
    /// ```
    fn piece(
        &self,
        found: &Elimination,
        stratum: &Ideal,
        conditions: &[MPoly],
        chart: usize,
        random: &mut Random,
    ) -> Variety {
        let (m, k, inner) = (self.map.unknowns, self.map.quadrics.len(), found.inner);
        let (values, multipliers) = (1 + inner, 1 + inner + k);
        let n = multipliers + k + self.outer();
        let (variable, one) = (|i: usize| MPoly::variable(n, i), MPoly::constant(n, 1));
        let placed = |p: &MPoly| p.placed(n, &Vec::from_iter(multipliers..multipliers + k));
        let left: Vec<MPoly> =
            (1..values).chain(multipliers + k..n).map(variable).chain([one.clone()]).collect();
        let dot =
            |row: &[MPoly], by: &[MPoly]| MPoly::sum(n, row.iter().zip(by).map(|(a, b)| a * b));
        let applied = |row: &Vec<MPoly>| dot(&Vec::from_iter(row.iter().map(placed)), &left);
        let halves: Vec<MPoly> = found.form.iter().map(applied).collect();
        let (h, minor) = (dot(&halves, &left), placed(&found.minor));
        let [ys, thetas] =
            [values, multipliers].map(|first| Vec::from_iter((first..first + k).map(variable)));
        let (total, two) = (dot(&ys, &thetas), Int::from(2));
        let value = |j: usize| {
            let theta = multipliers + j;
            h.derivative(theta)
                - &(&total * &minor.derivative(theta) + &(&ys[j] * &minor)).scaled(&two)
        };
        let mut equations: Vec<MPoly> =
            (0..k).map(value).chain(halves[..inner].iter().cloned()).collect();
        equations.push(variable(0) * &minor - &one);
        equations.extend(stratum.generators().iter().map(placed));
        equations.extend(
            conditions.iter().map(|g| g.placed(n, &Vec::from_iter(values..values + 2 * k))),
        );
        if matches!(self.purpose, Purpose::SingularRays) {
            equations.push(
                random_linear_form(inner, 1 << 40, random).placed(n, &Vec::from_iter(1..values))
                    - &one,
            );
        }
        let mut images: Vec<MPoly> = found.coordinates.iter().map(applied).collect();
        images.extend(ys.iter().map(|y| y * &minor));
        let wanted = |p: &MPoly| {
            let terms = p.terms().map(|(e, c)| {
                (0..m + k).find(|&i| e[i] > 0).map_or(&minor, |i| &images[i]).scaled(c)
            });
            MPoly::sum(n, terms) * &variable(0)
        };
        let fixed: Vec<Rat> = (0..=chart).map(|j| Rat::from(i64::from(j == chart))).collect();
        let pins = (0..=chart).map(|j| &thetas[j] - &MPoly::constant(n, i64::from(j == chart)));
        Variety {
            divisor: self.map.divisor.clone(),
            ideal: Ideal::new(
                n,
                equations.iter().map(|g| g.specialised(multipliers, &fixed)).chain(pins),
            ),
            wanted: self
                .map
                .shown
                .iter()
                .map(|p| wanted(p).specialised(multipliers, &fixed))
                .collect(),
        }
    }
}

/// Symmetric fraction-free elimination in the pencil, over the ring of the multipliers. Columns
/// stand for the inner unknowns that are left, the outer one and the constant 1.
struct Elimination {
    inner: usize,
    /// The last pivot.
    minor: MPoly,
    /// The minor times the Hessian of what is left.
    form: Vec<Vec<MPoly>>,
    /// The minor times each original unknown.
    coordinates: Vec<Vec<MPoly>>,
}

impl Elimination {
    /// Goes on until the inner block vanishes throughout the stratum.
    fn new(map: &Map, outer: usize, stratum: &Ideal, random: &mut Random) -> Self {
        let (m, k) = (map.unknowns, map.quadrics.len());
        let hessians: Vec<Vec<Vec<Int>>> = map.quadrics.iter().map(hessian).collect();
        let entry = |a: usize, b: usize| {
            let terms = hessians
                .iter()
                .enumerate()
                .map(|(j, own)| MPoly::variable(k, j).scaled(&own[a][b]));
            MPoly::sum(k, terms)
        };
        let mut this = Self {
            inner: m - outer,
            minor: MPoly::constant(k, 1),
            form: (0..=m).map(|a| (0..=m).map(|b| entry(a, b)).collect()).collect(),
            coordinates: (0..m)
                .map(|a| (0..=m).map(|b| MPoly::constant(k, i64::from(a == b))).collect())
                .collect(),
        };
        loop {
            let diagonal = (0..this.inner).map(|i| (i, i));
            let mut places =
                diagonal.chain((0..this.inner).flat_map(|i| (0..i).map(move |j| (i, j))));
            match places.find(|&(i, j)| !vanishes(&this.form[i][j], stratum, random)) {
                None => return this,
                Some((i, j)) if i == j => this.pivot(i),
                Some((i, j)) => this.shear(i, j),
            }
        }
    }

    fn pivot(&mut self, p: usize) {
        let mut row = self.form.remove(p);
        let pivot = row.remove(p);
        let reduce = |own: &mut Vec<MPoly>, count: usize| {
            let factor = own.remove(p);
            for (entry, above) in own.iter_mut().zip(&row).take(count) {
                *entry = (&*entry * &pivot - &(&factor * above)).exactly_divided(&self.minor);
            }
        };
        self.form.par_iter_mut().enumerate().for_each(|(i, own)| reduce(own, i + 1));
        self.coordinates.par_iter_mut().for_each(|own| reduce(own, row.len()));
        for (i, j) in (0..row.len()).flat_map(|i| (0..i).map(move |j| (i, j))) {
            self.form[j][i] = self.form[i][j].clone();
        }
        (self.inner, self.minor) = (self.inner - 1, pivot);
    }

    /// Adds unknown `i` to unknown `j`, which moves entry `(i, j)` onto a diagonal that vanishes.
    fn shear(&mut self, i: usize, j: usize) {
        self.form[i] = self.form[i].iter().zip(&self.form[j]).map(|(a, b)| a + b).collect();
        self.form
            .iter_mut()
            .chain(&mut self.coordinates)
            .for_each(|row| row[i] = &row[i] + &row[j]);
    }
}

/// Whether a polynomial vanishes throughout a stratum. A sole generator is irreducible.
fn vanishes(p: &MPoly, stratum: &Ideal, random: &mut Random) -> bool {
    let k = stratum.variables();
    if p.is_zero() || stratum.generators().iter().any(|g| p.divided_by(g).is_some()) {
        return true;
    }
    if stratum.generators().len() <= 1 {
        return false;
    }
    let inverse = p.resized(k + 1) * &MPoly::variable(k + 1, k) - &MPoly::constant(k + 1, 1);
    let system: Vec<MPoly> =
        stratum.generators().iter().map(|g| g.resized(k + 1)).chain([inverse]).collect();
    is_inconsistent(k + 1, &system, random)
}

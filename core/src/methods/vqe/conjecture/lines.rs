//! Parallel lines across a wall, and the wall's restriction to each.
//!
//! On a rational line the place where a peak sinks to 0 is an algebraic number. Newton's method gives
//! thousands of its bits, and lattice reduction its minimal polynomial, which is that restriction.

use serde::{Deserialize, Serialize};

use super::{
    fixed::{Fixed, START, System},
    subject::Part,
};
use crate::{
    arith::{Int, MPoly, ModPoly, Primes, Rat, UPoly},
    cad::open::{Arrangement, Axis},
    lift::{self, Image, Pencil},
    random::Random,
};

/// Degrees to try, each with the bits of a coefficient. The last takes some seconds on each line.
const GUESSES: [(usize, u64); 7] =
    [(2, 120), (5, 160), (10, 240), (16, 340), (24, 460), (32, 620), (44, 840)];

const MOST_LINES: f64 = 4000.0;

/// Parallel lines `scale * u = base + offset + t * direction`, where `u` is the parameters, or the
/// squares of those whose sign does not matter. The offset is 0 in one coordinate, the `pivot`.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Lines {
    axes: Vec<Axis>,
    scale: Rat,
    base: Vec<Int>,
    direction: Vec<i64>,
    pivot: usize,
    /// In the unknowns, their multipliers, the parameters and `t`, given the offset.
    system: System,
    /// The peak on the line of offset 0.
    start: Fixed,
}

impl Lines {
    pub fn new(
        part: &Part,
        x: &[f64],
        y: &[f64],
        across: &[f64],
        fineness: i64,
        random: &mut Random,
    ) -> Option<Self> {
        let instance = &part.instance;
        let (n, k, d) = (x.len(), instance.equations.len(), y.len());
        let axis =
            |i: usize| if instance.is_symmetric_in(i) { Axis::Symmetric } else { Axis::Plain };
        let axes = Vec::from_iter((0..d).map(axis));
        let exact = y.iter().map(|&y| Rat::from_f64(y)).collect::<Option<Vec<Rat>>>()?;
        let u = Arrangement::variables_at(&axes, &exact);
        // A square must stay positive on all the lines.
        let squares = (0..d).filter(|&i| axes[i].is_squared()).map(|i| u[i].magnitude());
        let size = squares.chain(u.iter().map(Rat::magnitude).max()).min()?;
        let scale = Rat::dyadic(&Int::from(1), fineness - size);
        let base = Vec::from_iter(u.iter().map(|u| (u * &scale).floor()));
        // The direction follows `across` roughly, so that the lines cross the wall.
        let rise = |i: usize| if axes[i].is_squared() { 2.0 * y[i] * across[i] } else { across[i] };
        let steepest = (0..d).map(|i| rise(i).abs()).fold(0.0, f64::max);
        let rounded = |i: usize| (rise(i) / steepest * 6.0).round() as i64 + random.within(-1..=1);
        let direction = Vec::from_iter((0..d).map(rounded));
        let pivot = (0..d).max_by_key(|&i| direction[i].abs())?;

        let (t, all) = (n + k + d, n + k + 2 * d);
        let variable = |i: usize| MPoly::variable(all, i);
        let f = instance.f.placed(all, &Vec::from_iter((0..n).chain(n + k..t)));
        let mut equations = Vec::from_iter(instance.equations.iter().map(|g| g.resized(all)));
        // The multipliers are scaled like f, to keep all unknowns of one size.
        let weight = f.coefficients().iter().map(Int::abs).max()?;
        let pulls =
            equations.iter().enumerate().map(|(j, g)| (g * &variable(n + j)).scaled(&weight));
        let lagrangian = pulls.fold(f.clone(), |sum, pull| sum - &pull);
        equations.extend((0..n).map(|i| lagrangian.derivative(i)).chain([f]));
        for i in 0..d {
            let mut line =
                MPoly::constant(all, base[i].clone()) + &variable(t).scaled(&direction[i].into());
            if i != pivot {
                line = line + &variable(t + 1 + i - usize::from(i > pivot));
            }
            let u = variable(n + k + i).pow(1 + usize::from(axes[i].is_squared()));
            equations.push(u.scaled(scale.numerator()) - &line.scaled(scale.denominator()));
        }
        let system = System::new(&equations, t + 1, n + k);
        let floats = [x, &vec![0.0; k], y, &vec![0.0; d]].concat();
        let unit = Rat::dyadic(&Int::from(1), START as i64);
        let values = floats.iter().map(|&x| Some((Rat::from_f64(x)? * &unit).floor()));
        let mut start = Fixed { values: values.collect::<Option<_>>()?, bits: START };
        system.step(&mut start, &Vec::from_iter(n..n + k))?;
        let start = system.solved(start, &Vec::from_iter(0..=t))?;
        Some(Self { axes, scale, base, direction, pivot, system, start })
    }

    /// Everything up to `t`.
    fn unknowns(&self) -> Vec<usize> {
        (0..=self.start.values.len() - self.axes.len()).collect()
    }

    fn restriction(&self, peak: &Fixed, degree: usize, height: u64) -> Option<UPoly> {
        let (unknowns, bits) = (self.unknowns(), (degree as u64 + 1) * (height + 8) + 64);
        let peak = self.system.refined(peak, &unknowns, bits)?;
        UPoly::vanishing_at(&peak.values[unknowns.len() - 1], bits, degree)
    }

    /// The restriction to the first line, and the peak on each further line that its degree needs.
    pub fn first(&self) -> Option<(UPoly, Vec<Fixed>)> {
        let d = self.axes.len();
        let mut guesses =
            GUESSES.iter().take_while(|guess| Pencil::line_count(d, guess.0 / 2) < MOST_LINES);
        let first =
            guesses.find_map(|&(degree, height)| self.restriction(&self.start, degree, height))?;
        (Pencil::line_count(d, first.degree()) < MOST_LINES).then_some(())?;
        let peaks = self.followed(&self.offsets(&first))?.split_off(1);
        Some((first, peaks))
    }

    /// A direction may lower the degree. Any lines of degree 1 fit a plane, so it gets spare ones.
    fn offsets(&self, first: &UPoly) -> Vec<Vec<u32>> {
        Pencil::offsets(self.axes.len(), first.degree().max(2))
    }

    /// The restriction to the line of a further peak.
    pub fn further(&self, first: &UPoly, peak: &Fixed) -> Option<UPoly> {
        let degree = first.degree();
        // The first line's coefficients may have been short by chance.
        let mut heights = [1, 2, 5].into_iter().map(|k| first.bits() + k * (degree as u64 + 12));
        let found = heights.find_map(|height| self.restriction(peak, degree, height));
        found.filter(|p| p.degree() == degree)
    }

    /// In true coordinates, from the restrictions to all the lines.
    pub fn wall(&self, all: &[UPoly], random: &mut Random) -> Option<MPoly> {
        let (d, degree, offsets) = (self.axes.len(), all[0].degree(), self.offsets(&all[0]));
        let needed = Pencil::line_count(d, degree) as usize;
        let sheared = interpolated(d, &all[..needed], random)?;
        let fits = |(line, offset): (&UPoly, &Vec<u32>)| {
            let root = Rat::new(-&line.coefficients()[0], line.coefficients()[1].clone());
            let offset = offset.iter().map(|&o| Rat::from(i64::from(o)));
            sheared.sign_at(&Vec::from_iter([root].into_iter().chain(offset))).is_eq()
        };
        all.iter().zip(&offsets).skip(needed).all(fits).then_some(())?;

        // Its variables are t and the offsets.
        let shifted = |i: usize| {
            MPoly::variable(d, i).scaled(self.scale.numerator())
                - &MPoly::constant(d, &self.base[i] * self.scale.denominator())
        };
        let slope = |i: usize| Int::from(self.direction[i]);
        let offset = |i: usize| {
            shifted(i).scaled(&slope(self.pivot)) - &shifted(self.pivot).scaled(&slope(i))
        };
        let others = (0..d).filter(|&i| i != self.pivot).map(offset);
        let numerators = Vec::from_iter([shifted(self.pivot)].into_iter().chain(others));
        let denominator = MPoly::constant(d, slope(self.pivot) * self.scale.denominator());
        let wall = sheared.substituted(&Vec::from_iter(0..d), &numerators, &denominator);
        Some(Arrangement::in_coordinates(&self.axes, &wall.primitive()))
    }

    /// The peak on each line, from that on a neighbour.
    fn followed(&self, offsets: &[Vec<u32>]) -> Option<Vec<Fixed>> {
        let (unknowns, mut peaks) = (self.unknowns(), vec![self.start.clone()]);
        for offset in &offsets[1..] {
            let axis = offset.iter().position(|&o| o > 0)?;
            let mut earlier = offset.clone();
            earlier[axis] -= 1;
            let mut peak = peaks[offsets.iter().position(|own| *own == earlier)?].clone();
            peak.values[unknowns.len() + axis] = &Int::from(i64::from(offset[axis])) << START;
            peaks.push(self.system.solved(peak, &unknowns)?);
        }
        Some(peaks)
    }
}

/// The polynomial with these restrictions, each up to a factor, in the order of [`Pencil::offsets`].
fn interpolated(d: usize, restrictions: &[UPoly], random: &mut Random) -> Option<MPoly> {
    let (degree, mut primes) = (restrictions[0].degree(), Primes::new(random.fork()));
    let bits = restrictions.iter().map(UPoly::bits).max()? as usize + 8 * degree;
    let image = |_| {
        let prime = primes.draw();
        let monic = Vec::from_iter(restrictions.iter().map(|p| ModPoly::image(p, prime).monic()));
        monic.iter().all(|p| p.degree() == degree).then_some(())?;
        Pencil::upright(prime, d).interpolate(degree, monic.iter().map(ModPoly::coefficients))
    };
    let images = (0..bits / 12 + 6).map(image).collect::<Option<Vec<Image>>>()?;
    lift::polynomial(&Vec::from_iter(&images))
}

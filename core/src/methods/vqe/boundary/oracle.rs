//! The polynomial of critical values at any parameter point, modulo a prime.
//!
//! It is the minimal polynomial of f modulo the equations of its critical points: ψ(Y, e) e^k made
//! monic in e. A multiple root only raises multiplicities in ψ(Y, 0), so none is removed.

use std::array;

use crate::{
    arith::{
        Prime,
        lanes::{Field, Kernel, LANES, Lanes, Mask, Moduli, Simd},
    },
    groebner::{Family, Quotient, Replay, Slot, Trace},
    lift::Line,
    methods::vqe::Instance,
    random::Random,
    zerodim,
};

pub(super) struct Oracle {
    pub prime: Prime,
    /// With multiplicity, if they are finitely many.
    pub critical_points: Option<usize>,
    /// The degree of ψ in e.
    pub nonzero_values: usize,
    /// Its outputs are the coefficients of the monic ψ, from the constant up.
    pub trace: Trace,
    family: Family,
    moduli: Moduli,
}

impl Oracle {
    /// Records the computation at a random point.
    pub fn new(instance: &Instance, prime: Prime, random: &mut Random) -> Self {
        let unknowns = instance.dimension();
        let mut polynomials =
            zerodim::critical_system(&instance.widened_equations(), &instance.f, unknowns);
        polynomials.push(instance.f.clone());
        let (family, moduli) = (Family::new(&polynomials, unknowns), Moduli::all(prime));
        let point: Vec<u32> =
            instance.parameters.iter().map(|_| prime.random_unit(random)).collect();
        let residues = family.modulo(&moduli).at(&point);
        let (f, system) = residues.split_last().expect("f is last");
        let mut quotient = Quotient::new(prime, unknowns, system);
        let (mut f, one) = (quotient.element(f), quotient.one());
        let powers = quotient.powers(&mut f, one);
        let psi: Vec<Slot> =
            powers.minimal_polynomial().iter().copied().skip_while(|&c| c == Slot::ZERO).collect();
        let (critical_points, trace) = (quotient.dimension(), quotient.trace(&psi));
        Self { prime, critical_points, nonzero_values: psi.len() - 1, trace, family, moduli }
    }

    pub fn evaluator(&self) -> Evaluator<'_> {
        Evaluator { oracle: self, psi: self.family.modulo(&self.moduli).replaying(&self.trace) }
    }
}

/// An oracle with the memory of one thread.
pub(super) struct Evaluator<'a> {
    pub oracle: &'a Oracle,
    /// The monic ψ.
    pub psi: Replay<'a>,
}

impl Evaluator<'_> {
    /// At least `count` distinct positions on the line, each with the monic ψ there. The line's
    /// `squared` coordinates are the squares of parameters. `None` if the whole line is unlucky.
    pub fn along(
        &mut self,
        line: &Line,
        squared: &[bool],
        count: usize,
        random: &mut Random,
    ) -> Option<Vec<(u32, Vec<u32>)>> {
        let (mut found, mut ready) = (Vec::new(), Vec::new());
        let mut next = random.below(1 << 29) as u32;
        while found.len() < count {
            while ready.len() < LANES {
                ready.extend(self.parameters(
                    line,
                    squared,
                    array::from_fn(|lane| next + lane as u32),
                ));
                next += LANES as u32;
            }
            let (positions, points): (Vec<u32>, Vec<Vec<u32>>) = ready.drain(..LANES).unzip();
            let known = found.len();
            found.extend(
                positions
                    .into_iter()
                    .zip(self.psi.at(&points))
                    .filter_map(|(t, psi)| Some((t, psi?))),
            );
            if found.len() == known {
                return None;
            }
        }
        Some(found)
    }

    /// The positions at which every squared coordinate has a square root, with the parameters.
    fn parameters(
        &self,
        line: &Line,
        squared: &[bool],
        positions: [u32; LANES],
    ) -> Vec<(u32, Vec<u32>)> {
        let Oracle { prime, moduli, .. } = self.oracle;
        let mut usable = Mask::MAX;
        let coordinate = |((&origin, &step), &squared): ((&u32, &u32), &bool)| {
            let values = positions.map(|t| prime.add(origin, prime.mul(t, step)));
            if !squared {
                return values;
            }
            let (roots, exact) = moduli.run(SquareRoots(moduli.encode(values)));
            usable &= exact;
            moduli.decode(roots)
        };
        let coordinates: Vec<[u32; LANES]> =
            line.origin.iter().zip(&line.direction).zip(squared).map(coordinate).collect();
        let lanes = (0..LANES).filter(|lane| usable >> lane & 1 == 1);
        lanes.map(|lane| (positions[lane], coordinates.iter().map(|c| c[lane]).collect())).collect()
    }
}

struct SquareRoots(Lanes);

impl Kernel for SquareRoots {
    type Output = (Lanes, Mask);

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> (Lanes, Mask) {
        let roots = field.sqrt(self.0);
        (roots, field.sub(field.mul(roots, roots), self.0).zeros())
    }
}

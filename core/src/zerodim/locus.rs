//! Real points that are the roots of one polynomial.

use std::{cmp::Ordering, collections::BTreeMap, sync::Arc};

use num_bigint::BigInt;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::Representation;
use crate::{
    Error,
    arith::{Ball, Int, MPoly, Place, Rat, RealRoot, UPoly},
    problem::{ExactPoint, Formula, Var},
    random::Random,
};

/// Some real roots of a representation's polynomial, and so some points. It is cheap to copy.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Locus {
    pub representation: Arc<Representation>,
    places: Vec<Place>,
}

/// One point of a locus, which remembers how far it has been refined.
pub(crate) struct Site {
    pub representation: Arc<Representation>,
    pub root: RealRoot,
}

impl Locus {
    /// Beyond this degree factoring can cost more than solving did.
    pub const MOST_DEGREE_TO_FACTOR: usize = 200;

    /// The real points, over irreducible polynomials where factoring is cheap.
    pub fn all(whole: Representation, random: &mut Random) -> Result<Vec<Self>, Error> {
        let parts = match whole.polynomial.degree() {
            0..=Self::MOST_DEGREE_TO_FACTOR => whole.polynomial.factors(),
            _ => vec![(whole.polynomial.clone(), 1)],
        };
        let (whole, mut loci) = (Arc::new(whole), Vec::new());
        for (part, _) in parts {
            loci.extend(Self::of_roots(&whole, &RealRoot::all(&part), random)?);
        }
        Ok(loci)
    }

    /// The points at some roots, the irrational of which share a factor of the polynomial.
    pub fn of_roots(
        whole: &Arc<Representation>,
        roots: &[RealRoot],
        random: &mut Random,
    ) -> Result<Vec<Self>, Error> {
        let (mut loci, mut irrational): (_, Option<Self>) = (Vec::new(), None);
        for root in roots {
            match (root.place(), &mut irrational) {
                (Place::Exact(t), _) => loci.push(Self::rational(&whole.at(t))),
                (place, Some(locus)) => locus.places.push(place.clone()),
                (place, None) => {
                    let representation = whole.restricted(root.polynomial(), random)?;
                    irrational = Some(Self { representation, places: vec![place.clone()] });
                }
            }
        }
        loci.extend(irrational);
        Ok(loci)
    }

    /// The points at some ascending roots of the whole polynomial, none of them exact.
    pub fn at_places(representation: Arc<Representation>, places: Vec<Place>) -> Self {
        Self { representation, places }
    }

    pub fn rational(point: &[Rat]) -> Self {
        let common = point.iter().fold(Int::from(1), |common, x| common.lcm(x.denominator()));
        let numerator = |x: &Rat| UPoly::new([common.div_floor(x.denominator()) * x.numerator()]);
        let numerators = point.iter().map(numerator).collect();
        Self::at(&RealRoot::rational(Rat::default()), numerators, UPoly::new([common]))
    }

    /// The point on a line at `root / divisor`, over its irreducible polynomial if that is cheap.
    pub fn number(root: &RealRoot, divisor: &Int) -> Self {
        let mut own = root.clone();
        if root.polynomial().degree() <= Self::MOST_DEGREE_TO_FACTOR {
            let factors = root.polynomial().factors().into_iter();
            let mut roots: Vec<RealRoot> =
                factors.flat_map(|(factor, _)| RealRoot::all(&factor)).collect();
            let index = roots.iter_mut().position(|other| other.clone().compare(&mut own).is_eq());
            own = roots.swap_remove(index.expect("some factor has the root"));
        }
        let t = UPoly::new([0, 1].map(Int::from));
        Self::at(&own, vec![t], UPoly::new([divisor.clone()]))
    }

    fn at(root: &RealRoot, numerators: Vec<UPoly>, denominator: UPoly) -> Self {
        let polynomial = root.polynomial().clone();
        let representation = Arc::new(Representation { polynomial, numerators, denominator });
        Self { representation, places: vec![root.place().clone()] }
    }

    pub fn len(&self) -> usize {
        self.places.len()
    }

    pub fn degree(&self) -> usize {
        self.representation.polynomial.degree()
    }

    pub fn sites(&self) -> Vec<Site> {
        let polynomial = Arc::new(self.representation.polynomial.clone());
        let site = |place: &Place| Site {
            representation: Arc::clone(&self.representation),
            root: RealRoot::sharing(&polynomial, place.clone()),
        };
        self.places.iter().map(site).collect()
    }

    /// The point with this number alone.
    pub fn only(&self, index: usize) -> Self {
        Self { places: vec![self.places[index].clone()], ..self.clone() }
    }

    /// The points at which a formula without quantifiers or root atoms holds, if there are any.
    pub fn satisfying(
        &self,
        formula: &Formula,
        variables: &[Var],
        random: &mut Random,
    ) -> Result<Option<Self>, Error> {
        let (mut sites, mut signs) = (self.sites(), BTreeMap::new());
        for atom in formula.atoms() {
            let Formula::Atom(polynomial, _) = atom else { unreachable!("a root atom") };
            let own = MPoly::from_problem(polynomial, variables);
            signs.insert(polynomial, self.signs(&mut sites, &own, random)?);
        }
        let places = self.places.iter().enumerate();
        let kept = places.filter(|&(i, _)| formula.holds_given(&|p| signs[p][i]));
        let places: Vec<Place> = kept.map(|(_, place)| place.clone()).collect();
        Ok((!places.is_empty()).then(|| Self { places, ..self.clone() }))
    }

    pub fn signs(
        &self,
        sites: &mut [Site],
        polynomial: &MPoly,
        random: &mut Random,
    ) -> Result<Vec<Ordering>, Error> {
        let plain = |site: &mut Site| site.value(polynomial, 64).sign();
        if let Some(signs) = sites.par_iter_mut().map(plain).collect() {
            return Ok(signs);
        }
        let zeros = self.representation.zeros(polynomial, random)?;
        let sign = |site: &mut Site| match site.root.is_root_of_factor(&zeros) {
            true => Ordering::Equal,
            false => (6..).find_map(|i| site.value(polynomial, 1 << i).sign()).expect("not zero"),
        };
        Ok(sites.par_iter_mut().map(sign).collect())
    }
}

impl From<&ExactPoint> for Locus {
    fn from(point: &ExactPoint) -> Self {
        let small = |coefficients: &Vec<BigInt>| UPoly::new(coefficients.iter().map(Int::from));
        match point {
            ExactPoint::Rational(values) => {
                Self::rational(&Vec::from_iter(values.iter().map(Rat::from)))
            }
            ExactPoint::Algebraic { polynomial, interval, numerators, denominator } => {
                let (low, high) = (Rat::from(&interval.0), Rat::from(&interval.1));
                let is_inside = |root: &RealRoot| {
                    root.cmp_rational(&low).is_gt() && root.cmp_rational(&high).is_lt()
                };
                let root = RealRoot::all(&small(polynomial)).into_iter().find(is_inside);
                let numerators = numerators.iter().map(small).collect();
                Self::at(&root.expect("the interval holds a root"), numerators, small(denominator))
            }
        }
    }
}

impl Site {
    pub fn rationals(&self) -> Option<Vec<Rat>> {
        let Place::Exact(t) = self.root.place() else { return None };
        Some(self.representation.at(t))
    }

    pub fn exact(&self) -> ExactPoint {
        if let Some(values) = self.rationals() {
            return ExactPoint::Rational(values.iter().map(Into::into).collect());
        }
        let big = |p: &UPoly| Vec::from_iter(p.coefficients().iter().map(BigInt::from));
        ExactPoint::Algebraic {
            polynomial: big(self.root.polynomial()),
            interval: ((&self.root.low()).into(), (&self.root.high()).into()),
            numerators: self.representation.numerators.iter().map(big).collect(),
            denominator: big(&self.representation.denominator),
        }
    }

    /// The coordinates, each within `2^-bits`.
    pub fn balls(&mut self, bits: u64) -> Vec<Ball> {
        let Representation { numerators, denominator, .. } = &*self.representation;
        let mut precision = (bits + 32).max(self.root.precision().unwrap_or(0).max(0) as u64);
        loop {
            self.root.refine_to(precision as i64);
            let (low, high) = (self.root.low(), self.root.high());
            let working = precision + 32 + low.floor().bits();
            let t = Ball::around(&low, &high, working);
            // The numerators cancel about as much as the denominator, which is tried alone first.
            let below = t.image(denominator, working);
            if below.accuracy() > bits as i64 {
                let over = |n: &UPoly| t.image(n, working).over(&below, working);
                let balls: Vec<Ball> = numerators.iter().map(over).collect();
                if balls.iter().all(|ball| ball.is_within(bits as i64)) {
                    return balls;
                }
            }
            precision += match below.accuracy() {
                accuracy @ 1.. => (bits + 64).saturating_sub(accuracy as u64).max(precision / 8),
                // The ball is then about as wide as it is large, and shrinks with the root's.
                _ => self.root.size_of(denominator).map_or(precision, |size| {
                    (below.bits_above() - size + bits as i64 + 64).max(precision as i64 / 8) as u64
                }),
            };
        }
    }

    /// Shrinks to the value as `bits` grows.
    pub fn value(&mut self, polynomial: &MPoly, bits: u64) -> Ball {
        let balls = self.balls(bits);
        let size = balls.iter().map(|ball| ball.bits_above().max(0) as u64).max().unwrap_or(0);
        Ball::value(polynomial, &balls, bits + size + 32)
    }

    /// The value as a number of its own, which can be compared with any other.
    pub fn exact_value(
        &mut self,
        polynomial: &MPoly,
        random: &mut Random,
    ) -> Result<RealRoot, Error> {
        if let Some(point) = self.rationals() {
            return Ok(RealRoot::rational(polynomial.value_at(&point)));
        }
        let mut roots = RealRoot::all(&self.representation.values(polynomial, random)?);
        for bits in (5..).map(|i| 1 << i) {
            let Some((low, high)) = self.value(polynomial, bits).outer_bounds(bits as i64) else {
                continue;
            };
            roots.iter_mut().for_each(|root| root.refine_to(bits as i64));
            roots.retain(|root| root.low() <= high && root.high() >= low);
            if roots.len() <= 1 {
                break;
            }
        }
        roots.pop().ok_or_else(|| Error::failed("a value was lost to bad luck; try another seed"))
    }
}

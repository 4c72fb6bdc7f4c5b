//! Points as answers show them: checked again, each once, enclosed and with their exact form.

mod enclosed;
mod intervals;

use std::collections::BTreeMap;

use num_rational::BigRational;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use self::enclosed::{Enclosed, Factors};
pub(super) use self::intervals::Spans;
use super::Witness;
use crate::{
    AlgebraicForm, Answer, Error, Number, Point, Request,
    arith::{Int, MPoly, Rat, UPoly},
    problem::{ExactPoint, Formula, Polynomial, Var},
    random::Random,
    task::{Context, Flow, Work},
    zerodim::{Locus, Site},
};

/// A longer polynomial is written once, among the answer's definitions.
const MOST_INLINE_BYTES: usize = 400;

const MOST_JOINT_COORDINATES: usize = 16;

/// In word operations of num-bigint, about a second. Dearer checks use intervals and primes.
const MOST_EXACT_CHECK: f64 = 1e9;

#[derive(Serialize, Deserialize)]
pub(super) struct Present {
    loci: Vec<Locus>,
    /// Of the first coordinates, which are the ones shown.
    names: Vec<String>,
    /// What must hold at each point, and the variable of each coordinate.
    condition: (Formula, Vec<Var>),
    precision: u64,
    thom: bool,
    /// Starts the name of each definition.
    prefix: String,
}

#[derive(Serialize, Deserialize)]
pub(super) struct Presented {
    #[serde(with = "crate::task::as_json")]
    points: Vec<Point>,
    /// For each name, the number of a locus and of one of its [`parts`]. The texts can run to
    /// hundreds of megabytes, so no checkpoint holds them.
    definitions: BTreeMap<String, [usize; 2]>,
}

/// Fills in an answer's points and numbers.
pub(crate) struct Presenter<'a> {
    pub context: &'a mut Context,
    pub request: &'a Request,
    pub answer: &'a mut Answer,
}

impl Presenter<'_> {
    /// In ascending order. `role` is unique within the answer, and names the definitions.
    pub fn points(
        &mut self,
        role: &str,
        loci: &[Locus],
        names: Vec<String>,
        condition: (Formula, Vec<Var>),
    ) -> Flow<Vec<Point>> {
        let (precision, thom) = (self.request.precision.into(), self.request.thom);
        let work = || Present {
            loci: loci.to_vec(),
            names,
            condition,
            precision,
            thom,
            prefix: role.into(),
        };
        // A few simple points take less time than their checkpoint would.
        let size: usize = loci.iter().map(|locus| locus.len() * locus.degree()).sum();
        let presented = if size <= 32 && precision <= 1024 {
            work().run(&mut self.context.random(role))?.into()
        } else {
            self.context.begin("points");
            self.context.run(role, work)?
        };
        let written = |(name, &[locus, part]): (&String, &[usize; 2])| {
            (name.clone(), text(parts(&loci[locus]).nth(part).expect("the task has seen it")))
        };
        self.answer.definitions.par_extend(presented.definitions.par_iter().map(written));
        Ok(presented.points.clone())
    }

    pub fn witness(
        &mut self,
        witness: &Witness,
        names: &[String],
        condition: Formula,
    ) -> Flow<Point> {
        let names = witness.variables.iter().map(|&variable| names[variable].clone());
        // A locus has one denominator, which for many coordinates is as long as all of theirs.
        if let ExactPoint::Rational(values) = &witness.point
            && values.len() > MOST_JOINT_COORDINATES
        {
            return match condition.holds_at_rationals(&witness.variables, values)? {
                true => Ok(names.zip(values.iter().map(Number::from_rational)).collect()),
                false => Err(withheld().into()),
            };
        }
        let names = names.collect();
        let locus = Locus::from(&witness.point);
        Ok(self.points("w", &[locus], names, (condition, witness.variables.clone()))?.remove(0))
    }

    /// Points on a line, in ascending order.
    pub fn numbers(&mut self, role: &str, loci: &[Locus]) -> Flow<Vec<Number>> {
        let points =
            self.points(role, loci, vec![String::new()], (Formula::Const(true), vec![0]))?;
        Ok(points.into_iter().flat_map(Point::into_values).collect())
    }
}

impl Work for Present {
    const KIND: &str = "points.present";
    type Output = Presented;

    fn run(self, random: &mut Random) -> Result<Presented, Error> {
        let jobs: Vec<_> = self.loci.iter().enumerate().map(|job| (job, random.fork())).collect();
        let checked = |((index, locus), mut random): ((usize, &Locus), Random)| {
            let factors = Factors::default();
            let enclose = |site| Enclosed::new(index, site, self.precision, &factors);
            let points: Vec<Enclosed> = locus.sites().into_par_iter().map(enclose).collect();
            self.check(locus, &points, &mut random.for_proved_result()).map(|()| points)
        };
        let points: Vec<Vec<Enclosed>> =
            jobs.into_par_iter().map(checked).collect::<Result<_, _>>()?;
        let points = self.distinct(points.into_iter().flatten().collect(), random)?;
        let mut definitions = BTreeMap::new();
        let mut texts: BTreeMap<usize, Vec<String>> = BTreeMap::new();
        let show = |mut point: Enclosed| {
            let thom = self.thom.then(|| thom_encoding(&mut point.site));
            let number = |(i, [low, high]): (usize, &[Rat; 2])| {
                if low == high {
                    return Number::from_rational(&low.into());
                }
                let texts = texts.entry(point.locus);
                let texts = texts.or_insert_with(|| self.texts(point.locus, &mut definitions));
                let form = AlgebraicForm {
                    polynomial: texts[0].clone(),
                    interval: point.isolated.each_ref().map(|x| Number::fraction(&x.into())),
                    numerator: texts[2 + i].clone(),
                    denominator: texts[1].clone(),
                    thom: thom.clone(),
                };
                Number::algebraic(&low.into(), &high.into(), form)
            };
            self.names.iter().cloned().zip(point.intervals.iter().enumerate().map(number)).collect()
        };
        Ok(Presented { points: points.into_iter().map(show).collect(), definitions })
    }
}

impl Present {
    fn check(&self, locus: &Locus, points: &[Enclosed], random: &mut Random) -> Result<(), Error> {
        let ((formula, variables), representation) = (&self.condition, &locus.representation);
        let plain = formula.atoms().into_iter().map(|atom| match atom {
            Formula::Atom(polynomial, _) => Some(polynomial),
            _ => None,
        });
        let plain: Option<Vec<&Polynomial>> = plain.collect();
        let parts = representation.numerators.iter().chain([&representation.polynomial]);
        let bits = parts.map(UPoly::bits).max().unwrap_or(0);
        let size = locus.degree() as f64 * (bits as f64 / 64.0 + 4.0);
        let cost =
            |p: &&Polynomial| p.terms().len() as f64 * (size * f64::from(p.degree())).powi(2);
        let cheaper = plain.filter(|all| {
            let isolation = size.powi(2) + (locus.degree() as f64).powi(4);
            (isolation + all.iter().map(cost).sum::<f64>()) * locus.len() as f64 > MOST_EXACT_CHECK
        });
        let atoms = cheaper.as_deref().unwrap_or_default();
        let own = Vec::from_iter(atoms.iter().map(|p| MPoly::from_problem(p, variables)));
        let verdicts = atoms.iter().zip(representation.vanish(&own, random));
        let zeros = Vec::from_iter(verdicts.filter(|own| own.1 == Some(true)).map(|own| *own.0));
        let holds = |point: &Enclosed| {
            let big = |ends: &[Rat; 2]| ends.each_ref().map(BigRational::from);
            let boxes: Vec<[BigRational; 2]> = point.intervals.iter().map(big).collect();
            let quick =
                cheaper.as_ref().and_then(|_| formula.holds_within(variables, &boxes, &zeros));
            quick.map_or_else(|| formula.holds_at(variables, &point.site.exact()), Ok)
        };
        match points.par_iter().map(holds).collect::<Result<Vec<bool>, Error>>()?.contains(&false) {
            true => Err(withheld()),
            false => Ok(()),
        }
    }

    /// Sorts the points, and keeps the one of least degree among any that are equal.
    fn distinct(
        &self,
        mut points: Vec<Enclosed>,
        random: &mut Random,
    ) -> Result<Vec<Enclosed>, Error> {
        points.sort_by_key(|point| point.site.root.polynomial().degree());
        let shown = self.names.len();
        let mut kept: Vec<Enclosed> = Vec::new();
        // Equal points have nearly the same value of any linear form, so few pairs are compared.
        let weights: Vec<Rat> = (0..shown).map(|_| Rat::from(random.within(1..=1 << 20))).collect();
        let reach = Rat::dyadic(&Int::from(shown as i64), 21 - self.precision as i64);
        let mut by_value: BTreeMap<(Rat, usize), ()> = BTreeMap::new();
        'points: for mut point in points {
            let terms = weights.iter().zip(&point.intervals);
            let value = terms.fold(Rat::default(), |sum, (w, [low, _])| sum + &(w * low));
            for ((_, other), ()) in
                by_value.range((&value - &reach, 0)..=(&value + &reach, usize::MAX))
            {
                if point.equals(&mut kept[*other], shown, random)? {
                    continue 'points;
                }
            }
            by_value.insert((value, kept.len()), ());
            kept.push(point);
        }
        // Rounding lets later coordinates order points whose earlier ones are equal.
        let scale = Rat::dyadic(&Int::from(1), 100);
        kept.sort_by_cached_key(|p| {
            Vec::from_iter(p.intervals.iter().map(|[x, _]| (x * &scale).floor()))
        });
        if shown == 1 {
            sort_exactly(&mut kept, random)?;
        }
        Ok(kept)
    }

    /// The polynomial, the denominator and the numerators, or their names if they are long.
    fn texts(&self, locus: usize, definitions: &mut BTreeMap<String, [usize; 2]>) -> Vec<String> {
        let named = |(part, polynomial): (usize, &UPoly)| {
            // A decimal digit has fewer than 4 bits.
            let bits: u64 = polynomial.coefficients().iter().map(Int::bits).sum();
            let short = (bits <= 4 * MOST_INLINE_BYTES as u64).then(|| text(polynomial));
            short.filter(|text| text.len() <= MOST_INLINE_BYTES).unwrap_or_else(|| {
                let name = format!("{}{}", self.prefix, definitions.len() + 1);
                definitions.insert(name.clone(), [locus, part]);
                name
            })
        };
        parts(&self.loci[locus]).take(2 + self.names.len()).enumerate().map(named).collect()
    }
}

/// Callers tell the numbers on a line apart by their places in this order, however close they are.
/// The points are nearly sorted already, so insertion compares little more than neighbours.
fn sort_exactly(points: &mut [Enclosed], random: &mut Random) -> Result<(), Error> {
    for next in 1..points.len() {
        for place in (1..=next).rev() {
            let (before, after) = points.split_at_mut(place);
            if before[place - 1].compare(&mut after[0], 0, random)?.is_le() {
                break;
            }
            points.swap(place - 1, place);
        }
    }
    Ok(())
}

/// The polynomial, the denominator and the numerators.
fn parts(locus: &Locus) -> impl Iterator<Item = &UPoly> {
    let own = &*locus.representation;
    [&own.polynomial, &own.denominator].into_iter().chain(&own.numerators)
}

fn withheld() -> Error {
    Error::failed("a point failed its check, so the answer is withheld")
}

/// The signs of the derivatives at the root, from the first to the one of degree 1.
fn thom_encoding(site: &mut Site) -> Vec<i8> {
    let first = site.representation.polynomial.derivative();
    let derivatives = std::iter::successors(Some(first), |p| Some(p.derivative()));
    derivatives.take_while(|p| p.degree() > 0).map(|p| site.root.sign_of(&p) as i8).collect()
}

/// As the printer of problems writes it. That one converts long numbers several times as slowly.
fn text(polynomial: &UPoly) -> String {
    let room = |c: &Int| c.bits() as usize * 31 / 100 + 16;
    let mut text = String::with_capacity(polynomial.coefficients().iter().map(room).sum());
    let terms = polynomial.coefficients().iter().enumerate().rev();
    for (degree, c) in terms.filter(|(_, c)| !c.is_zero()) {
        text += match (text.is_empty(), c.sign().is_lt()) {
            (true, true) => "-",
            (true, false) => "",
            (false, true) => " - ",
            (false, false) => " + ",
        };
        if degree == 0 || c.bits() > 1 {
            text += c.to_string().trim_start_matches('-');
            text += if degree > 0 { "*" } else { "" };
        }
        match degree {
            0 => {}
            1 => text += "t",
            _ => text += &format!("t^{degree}"),
        }
    }
    text.shrink_to_fit();
    if text.is_empty() { "0".to_owned() } else { text }
}

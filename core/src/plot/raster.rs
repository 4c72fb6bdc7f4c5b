//! Formulas that are too large to expand, drawn from their truth at points.
//!
//! Determinants are evaluated in balls, so each point's truth is certain. Squares whose corners
//! differ are cut in four for as long as the work allows. A part between the first points is missed.

use std::{
    cmp::Ordering,
    collections::{BTreeMap, BTreeSet},
};

use num_rational::BigRational;
use rayon::prelude::*;

use super::{
    cloud,
    figure::{Label, Labels, UNASSUMED},
    sweep::Drawing,
    window::Range,
};
use crate::{
    arith::{Ball, Int, MPoly, Rat},
    problem::Polynomial,
    random::Stream,
    syntax::{Circuit, Gate},
};

/// Operations on balls in all: about five seconds of one core.
const MOST_WORK: usize = 60_000_000;

/// Fewer points make no picture, and more add nothing that the eye sees.
const LEAST_POINTS: usize = 200;
const MOST_POINTS: usize = 12_000;

/// The finest squares to a side.
const SIDE: u32 = 256;

/// A minor that this many bits leave open is taken to vanish.
const MOST_PRECISION: u64 = 1 << 13;

pub(super) struct Raster {
    circuit: Circuit,
    /// The circuit's, each with its denominator.
    polynomials: Vec<(MPoly, Rat)>,
    /// The last output is then the assumption.
    is_assumed: bool,
    points: usize,
}

impl Raster {
    pub fn new(
        texts: &[&str],
        assumption: Option<&str>,
        axes: &[String],
        values: &BTreeMap<String, BigRational>,
    ) -> Option<Self> {
        let fixed = values.iter().map(|(name, x)| (name.clone(), Polynomial::constant(x.clone())));
        let varied =
            axes.iter().enumerate().map(|(i, name)| (name.clone(), Polynomial::variable(i)));
        let (images, mut circuit) = (fixed.chain(varied).collect(), Circuit::default());
        texts.iter().copied().chain(assumption).try_for_each(|text| circuit.add(text, &images))?;
        let whole = |p: &Polynomial| {
            (MPoly::from_problem(p, &[0, 1]), Rat::from(Int::from(&p.integer_terms().0)))
        };
        let polynomials: Vec<(MPoly, Rat)> = circuit.polynomials.par_iter().map(whole).collect();
        let terms: usize = polynomials.iter().map(|(p, _)| 4 * p.coefficients().len() + 20).sum();
        let cubes: usize = circuit.matrices.iter().map(|rows| rows.len().pow(3)).sum();
        let points = (MOST_WORK / (terms + cubes + 1)).min(MOST_POINTS);
        (points >= LEAST_POINTS).then_some(Self {
            circuit,
            polynomials,
            is_assumed: assumption.is_some(),
            points,
        })
    }

    fn label(&self, point: [f64; 2]) -> Label {
        let point = point.map(|x| Rat::from_f64(x).unwrap_or_default());
        let values =
            Vec::from_iter(self.polynomials.iter().map(|(p, scale)| p.value_at(&point) / scale));
        let minors = Vec::from_iter(self.circuit.matrices.iter().map(|rows| minors(rows, &values)));
        // A truth is kept as a sign too.
        let (mut signs, truth): (Vec<Ordering>, _) = (Vec::new(), |holds: bool| holds.cmp(&false));
        for gate in &self.circuit.gates {
            signs.push(match gate {
                Gate::Sign(polynomial) => values[*polynomial].sign(),
                Gate::Minor { matrix, size } => *minors[*matrix].get(size - 1)?,
                Gate::Product(factors) => {
                    factors.iter().map(|&i| signs[i] as i8).product::<i8>().cmp(&0)
                }
                Gate::Compare(sign, relation) => truth(relation.holds(signs[*sign])),
                Gate::Not(inner) => truth(signs[*inner].is_eq()),
                Gate::Joined { conjunction, parts } => {
                    truth(parts.iter().all(|&i| signs[i].is_gt() == *conjunction) == *conjunction)
                }
            });
        }
        let mut holds = Vec::from_iter(self.circuit.outputs.iter().map(|&i| signs[i].is_gt()));
        match self.is_assumed && holds.pop() == Some(false) {
            true => Some(UNASSUMED),
            false => holds.iter().position(|&holds| holds),
        }
    }

    /// A window around what a fifth of the work finds, at every scale.
    pub fn fit(&self) -> [Range; 2] {
        let mut random = Stream::new(0, "plot");
        let mut scattered = |i: usize| {
            let size = [1.0, 4.0, 0.25, 16.0][i % 4];
            [(); 2].map(|()| size * random.within(-1000..=1000) as f64 / 1024.0)
        };
        let points = Vec::from_iter((0..(self.points / 5).min(400)).map(&mut scattered));
        cloud::window(&points.par_iter().map(|&at| (at, self.label(at))).collect::<Vec<_>>())
    }

    /// The label at a corner of the finest squares. It is taken a little off, and with few bits.
    fn at_corner(&self, ranges: [Range; 2], corner: [u32; 2]) -> Label {
        self.label([0, 1].map(|i| {
            let step = ranges[i].width() / f64::from(SIDE);
            let unit = (step / 64.0).log2().floor().exp2();
            let place = ranges[i].low + step * (f64::from(corner[i]) + [0.07, 0.19][i]);
            ((place / unit).floor() + 0.5) * unit
        }))
    }

    pub fn line(&self, range: Range) -> (Vec<f64>, Labels) {
        let corners = (0..SIDE + 1).into_par_iter().step_by(if self.points > 300 { 1 } else { 2 });
        let found: Vec<(u32, Label)> =
            corners.map(|i| (i, self.at_corner([range; 2], [i, 0]))).collect();
        let runs = Vec::from_iter(found.chunk_by(|a, b| a.1 == b.1).map(|run| run[0]));
        let places = runs[1..].iter().map(|&(i, _)| (f64::from(i) - 0.5) / f64::from(SIDE));
        let between = runs.iter().map(|&(_, label)| label).collect();
        (places.collect(), Labels { between, on: vec![None; runs.len() - 1] })
    }

    pub fn plane(&self, ranges: [Range; 2]) -> Drawing {
        let first = [32, 16, 8].into_iter().find(|&n| 4 * n * n <= self.points as u32).unwrap_or(8);
        let (mut side, mut known) = (SIDE / first, BTreeMap::new());
        let mut squares =
            Vec::from_iter((0..first * first).map(|i| [i % first * side, i / first * side]));
        let corners = |[x, y]: [u32; 2], side: u32| {
            [[x, y], [x + side, y], [x, y + side], [x + side, y + side]]
        };
        let mut drawing = Drawing::default();
        while !squares.is_empty() {
            let all = squares.iter().flat_map(|&square| corners(square, side));
            let new = BTreeSet::from_iter(all.filter(|corner| !known.contains_key(corner)));
            known.par_extend(
                new.into_par_iter().map(|corner| (corner, self.at_corner(ranges, corner))),
            );
            let is_mixed = |square: &[u32; 2]| {
                corners(*square, side).iter().any(|c| known[c] != known[square])
            };
            let (mixed, plain): (Vec<[u32; 2]>, Vec<[u32; 2]>) =
                squares.iter().copied().partition(is_mixed);
            let mut fill = |label: Label, [x, y]: [f64; 2], side: f64| {
                let path = [[x, y], [x + side, y], [x + side, y + side], [x, y + side]];
                let path = path.map(|corner| corner.map(|x| x / f64::from(SIDE))).to_vec();
                drawing.areas.extend(label.map(|label| (label, path)));
            };
            plain.iter().for_each(|square| fill(known[square], square.map(f64::from), side.into()));
            if side == 1 || known.len() + 4 * mixed.len() > self.points {
                // Each quarter takes the label of its own corner.
                for (square, corner) in mixed.iter().flat_map(|&s| corners(s, side).map(|c| (s, c)))
                {
                    let start = [0, 1].map(|i| f64::from(square[i] + corner[i]) / 2.0);
                    fill(known[&corner], start, f64::from(side) / 2.0);
                }
                break;
            }
            side /= 2;
            squares = mixed.iter().flat_map(|&square| corners(square, side)).collect();
        }
        drawing
    }
}

/// The signs of the leading minors, as far as none vanishes.
fn minors(rows: &[Vec<usize>], values: &[Rat]) -> Vec<Ordering> {
    let mut precision = 64 + 8 * rows.len() as u64;
    let is_symmetric = (0..rows.len()).all(|i| (0..i).all(|j| rows[i][j] == rows[j][i]));
    loop {
        let entries =
            |row: &Vec<usize>| row.iter().map(|&i| Ball::rational(&values[i], precision)).collect();
        let mut balls: Vec<Vec<Ball>> = rows.iter().map(entries).collect();
        let mut signs: Vec<Ordering> = Vec::new();
        for k in 0..rows.len() {
            let (above, below) = balls.split_at_mut(k + 1);
            let (pivot, Some(sign)) = (&above[k], above[k][k].sign()) else { break };
            signs.push(if signs.last().is_some_and(|last| last.is_lt()) {
                sign.reverse()
            } else {
                sign
            });
            let negated = pivot[k].scaled(&Int::from(-1), precision);
            for (i, row) in (k + 1..).zip(below) {
                // A symmetric matrix needs only its upper half.
                let (lead, first) = if is_symmetric { (&pivot[i], i) } else { (&row[k], k + 1) };
                let factor = lead.over(&negated, precision);
                (first..rows.len()).for_each(|j| row[j].add_product(&factor, &pivot[j], precision));
            }
        }
        precision *= 2;
        if signs.len() == rows.len() || precision > MOST_PRECISION {
            return signs;
        }
    }
}

//! Numerical search: least squares on how far each needed atom is from holding, by the method of
//! Levenberg and Marquardt with conjugate gradients.

use super::{
    float::{self, Approximate, uniform},
    sentence::{Node, Sentence},
    sparse::Constraint,
};
use crate::{effort, problem::Relation, random::Random};

/// How far beyond 0 the polynomial of an inequality is asked to be.
#[derive(Clone, Copy)]
pub(super) struct Margins {
    pub strict: f64,
    pub weak: f64,
}

pub(super) struct Descent<'a> {
    pub sentence: &'a Sentence,
    polynomials: Vec<Approximate>,
    ranges: Vec<[f64; 2]>,
}

/// A needed atom, and how far its polynomial is from where it should be.
type Residual = (usize, f64);

const MOST_STEPS: usize = 200;
/// A descent is stuck if this many steps do not lower the sum of squares by a fifth.
const PATIENCE: usize = 10;
const IDLE_HOPS: usize = 8;
const MOST_GRADIENT_STEPS: usize = 40;
/// A sum of squares that counts as 0.
const SOLVED: f64 = 1e-22;

impl<'a> Descent<'a> {
    pub fn new(sentence: &'a Sentence) -> Self {
        Self { sentence, polynomials: Approximate::all(sentence), ranges: float::ranges(sentence) }
    }

    /// A random point within the variables' ranges, and within `reach` of their least values.
    fn start(&self, reach: f64, random: &mut Random) -> Vec<f64> {
        let coordinate = |&[low, high]: &[f64; 2]| {
            let centre = 0f64.max(low).min(high);
            let (low, high) = (low.max(centre - reach), high.min(centre + reach));
            low + (high - low) * uniform(random)
        };
        self.ranges.iter().map(coordinate).collect()
    }

    /// The atoms that come nearest to making the sentence true, and their sum of squares.
    pub fn residuals(&self, point: &[f64], margins: Margins) -> (Vec<Residual>, f64) {
        let residual = |(atom, polynomial): (&Constraint, &Approximate)| {
            let value = polynomial.value(point);
            match atom.relation {
                _ if !value.is_finite() => f64::INFINITY,
                Relation::Eq => value,
                Relation::Le => (value + margins.weak).max(0.0),
                Relation::Ge => (value - margins.weak).min(0.0),
                Relation::Gt => (value - margins.strict).min(0.0),
                Relation::Ne if value >= 0.0 => (value - margins.strict).min(0.0),
                Relation::Lt | Relation::Ne => (value + margins.strict).max(0.0),
            }
        };
        let all = Vec::from_iter(self.sentence.atoms.iter().zip(&self.polynomials).map(residual));
        effort::spend(200 + 10 * self.sentence.nodes.len() as u64);
        let mut costs: Vec<f64> = Vec::with_capacity(self.sentence.nodes.len());
        for node in &self.sentence.nodes {
            costs.push(match node {
                Node::Atom(atom) => all[*atom] * all[*atom],
                Node::All(parts) => parts.iter().map(|&part| costs[part]).sum(),
                Node::Any(parts) => parts.iter().map(|&part| costs[part]).fold(f64::MAX, f64::min),
            });
        }
        let needed = self.sentence.implicant(|node| costs[node]).into_iter();
        (needed.map(|atom| (atom, all[atom])).collect(), costs[self.sentence.root()])
    }

    /// Moves the variables that are not pinned. Returns whether all residuals have vanished.
    pub fn minimise(&self, point: &mut Vec<f64>, pinned: &[bool], margins: Margins) -> bool {
        let (mut residuals, mut sum) = self.residuals(point, margins);
        let (mut damping, mut earlier) = (0.1, f64::INFINITY);
        for count in 0..MOST_STEPS {
            if sum < SOLVED || count % PATIENCE == 0 && sum >= 0.8 * earlier {
                break;
            }
            if count % PATIENCE == 0 {
                earlier = sum;
            }
            let rows = self.rows(&residuals, point, pinned);
            for _ in 0..8 {
                let step = least_squares(&rows, point.len(), damping);
                let moved = point.iter().zip(step).zip(&self.ranges);
                let moved = Vec::from_iter(moved.map(|((x, d), r)| (x + d).max(r[0]).min(r[1])));
                let (next, lower) = self.residuals(&moved, margins);
                if lower < sum {
                    (*point, residuals, sum) = (moved, next, lower);
                    damping = (damping / 4.0).max(1e-9);
                    break;
                }
                damping *= 5.0;
            }
        }
        sum < SOLVED
    }

    /// Leaves local minima: the variables of an atom that fails start afresh, and the new minimum
    /// replaces the old one unless it is much worse. It ends once that stops helping.
    pub fn explore(&self, reach: f64, margins: Margins, random: &mut Random) -> Vec<f64> {
        let (mut point, free) = (self.start(reach, random), vec![false; self.ranges.len()]);
        self.minimise(&mut point, &free, margins);
        let (mut residuals, mut sum) = self.residuals(&point, margins);
        let (mut least, mut idle) = (sum, 0);
        while sum >= SOLVED && idle < IDLE_HOPS {
            let weighed = residuals.iter().map(|&(atom, r)| (r.abs() * uniform(random), atom));
            let Some((_, atom)) = weighed.max_by(|a, b| a.0.total_cmp(&b.0)) else { break };
            let (mut moved, fresh) = (point.clone(), self.start(reach, random));
            self.polynomials[atom].variables.iter().for_each(|&v| moved[v] = fresh[v]);
            self.minimise(&mut moved, &free, margins);
            let (next, other) = self.residuals(&moved, margins);
            if other < 1.1 * sum {
                (point, residuals, sum) = (moved, next, other);
            }
            (least, idle) = if sum < 0.95 * least { (sum, 0) } else { (least, idle + 1) };
        }
        point
    }

    /// The linearised residuals, without the variables that cannot move downhill.
    fn rows(&self, residuals: &[Residual], point: &[f64], pinned: &[bool]) -> Vec<Row> {
        let is_active = |&&(atom, residual): &&Residual| {
            residual != 0.0 || self.sentence.atoms[atom].relation == Relation::Eq
        };
        let row = |&(atom, residual): &Residual| {
            let polynomial = &self.polynomials[atom];
            let slopes = polynomial.variables.iter().copied().zip(polynomial.gradient(point));
            Row { residual, slopes: slopes.collect() }
        };
        let mut rows = Vec::from_iter(residuals.iter().filter(is_active).map(row));
        let downhill = downhill(&rows, point.len());
        let is_free = |v: usize| {
            let [low, high] = self.ranges[v];
            !pinned[v] && if downhill[v] < 0.0 { point[v] > low } else { point[v] < high }
        };
        rows.iter_mut().for_each(|row| row.slopes.retain(|&(v, _)| is_free(v)));
        rows
    }
}

struct Row {
    residual: f64,
    slopes: Vec<(usize, f64)>,
}

fn downhill(rows: &[Row], variables: usize) -> Vec<f64> {
    let mut direction = vec![0.0; variables];
    for row in rows {
        row.slopes.iter().for_each(|&(v, slope)| direction[v] -= slope * row.residual);
    }
    direction
}

/// Nearly the step that minimises the rows' squares plus `damping` times its own.
fn least_squares(rows: &[Row], variables: usize, damping: f64) -> Vec<f64> {
    let dot = |a: &[f64], b: &[f64]| a.iter().zip(b).map(|(x, y)| x * y).sum::<f64>();
    let size = rows.iter().map(|row| 4 + 2 * row.slopes.len()).sum::<usize>() + 4 * variables;
    let (mut step, mut rest) = (vec![0.0; variables], downhill(rows, variables));
    let (mut direction, mut image) = (rest.clone(), step.clone());
    let mut norm = dot(&rest, &rest);
    let enough = norm * 1e-6;
    effort::spend(200 + 2 * size as u64);
    for _ in 0..MOST_GRADIENT_STEPS {
        if norm <= enough || !norm.is_finite() {
            break;
        }
        effort::spend(size as u64);
        image.iter_mut().zip(&direction).for_each(|(y, x)| *y = damping * x);
        for row in rows {
            let along: f64 = row.slopes.iter().map(|&(v, slope)| slope * direction[v]).sum();
            row.slopes.iter().for_each(|&(v, slope)| image[v] += slope * along);
        }
        let length = norm / dot(&direction, &image);
        step.iter_mut().zip(&direction).for_each(|(x, d)| *x += length * d);
        rest.iter_mut().zip(&image).for_each(|(r, y)| *r -= length * y);
        let earlier = std::mem::replace(&mut norm, dot(&rest, &rest));
        direction.iter_mut().zip(&rest).for_each(|(d, r)| *d = r + norm / earlier * *d);
    }
    step
}

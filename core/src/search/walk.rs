//! Local search on a grid: one variable at a time jumps to where most conjuncts hold, and those
//! that stay false grow in weight (Cai, Li and Zhang, "Local search for SMT on linear integer
//! arithmetic", 2022). Values are short binary fractions, so floats mostly compute them exactly.

use super::{
    float::{self, Approximate, uniform},
    fraction::Fraction,
    sentence::{Node, Sentence},
};
use crate::{
    effort,
    problem::{Relation, Var},
    random::Random,
};

/// How many variables of a false atom a step looks at.
const SAMPLES: usize = 4;
/// The chances, at a step that finds no gain, that the weights fade and that it moves all the same.
const FORGETTING: f64 = 0.01;
const NOISE: f64 = 0.02;
const LARGEST: f64 = 1e9;

/// An atom as a polynomial in one variable.
struct Occurrence {
    atom: usize,
    degree: usize,
    /// The terms that the variable divides: the coefficient, its power, and where the others end.
    terms: Vec<(f64, u32, u32)>,
    others: Vec<u32>,
}

/// What does not change during a search.
pub(super) struct Walk<'a> {
    sentence: &'a Sentence,
    polynomials: Vec<Approximate>,
    ranges: Vec<[f64; 2]>,
    /// The nodes of each conjunct, parts first.
    conjuncts: Vec<Vec<usize>>,
    /// By variable.
    occurrences: Vec<Vec<Occurrence>>,
    /// By variable: the conjuncts that it occurs in.
    affected: Vec<Vec<usize>>,
}

struct State {
    point: Vec<f64>,
    /// By atom.
    values: Vec<f64>,
    /// By conjunct.
    costs: Vec<f64>,
    weights: Vec<f64>,
    /// By node.
    scratch: Vec<f64>,
    /// Values are multiples of `2^-bits` where an atom allows it.
    bits: u32,
}

impl<'a> Walk<'a> {
    pub fn new(sentence: &'a Sentence) -> Self {
        let polynomials = Approximate::all(sentence);
        let mut occurrences = Vec::from_iter((0..sentence.variables).map(|_| Vec::new()));
        for (atom, polynomial) in polynomials.iter().enumerate() {
            let blank = |_| Occurrence { atom, degree: 0, terms: Vec::new(), others: Vec::new() };
            let mut own = Vec::from_iter(polynomial.variables.iter().map(blank));
            for (c, factors) in polynomial.terms() {
                for run in factors.chunk_by(|a, b| a == b) {
                    effort::spend(20 + 5 * factors.len() as u64);
                    effort::hold(16 + 8 * factors.len() as u64);
                    let occurrence = &mut own[run[0] as usize];
                    let others = factors.iter().filter(|&&place| place != run[0]);
                    occurrence
                        .others
                        .extend(others.map(|&i| polynomial.variables[i as usize] as u32));
                    occurrence.terms.push((c, run.len() as u32, occurrence.others.len() as u32));
                    occurrence.degree = occurrence.degree.max(run.len());
                }
            }
            polynomial.variables.iter().zip(own).for_each(|(&v, own)| occurrences[v].push(own));
        }
        let (mut conjuncts, mut affected) = (Vec::new(), vec![Vec::new(); sentence.variables]);
        let mut last_seen = vec![usize::MAX; sentence.nodes.len()];
        for (index, top) in sentence.conjuncts().into_iter().enumerate() {
            let (mut pending, mut nodes) = (vec![top], Vec::new());
            while let Some(node) = pending.pop() {
                effort::spend(50);
                if std::mem::replace(&mut last_seen[node], index) != index {
                    nodes.push(node);
                    match &sentence.nodes[node] {
                        Node::All(parts) | Node::Any(parts) => pending.extend(parts),
                        Node::Atom(atom) => {
                            polynomials[*atom]
                                .variables
                                .iter()
                                .for_each(|&v| affected[v].push(index));
                        }
                    }
                }
            }
            nodes.sort_unstable();
            conjuncts.push(nodes);
        }
        affected.iter_mut().for_each(Vec::dedup);
        let ranges = float::ranges(sentence);
        Self { sentence, polynomials, ranges, conjuncts, occurrences, affected }
    }

    /// One walk from a new start. Returns a point of the sentence.
    pub fn run(&self, steps: u64, random: &mut Random) -> Option<Vec<Fraction>> {
        let start = |&[low, high]: &[f64; 2]| (random.below(2) as f64).max(low).min(high);
        let point = Vec::from_iter(self.ranges.iter().map(start));
        let mut state = State {
            values: self.polynomials.iter().map(|polynomial| polynomial.value(&point)).collect(),
            point,
            costs: Vec::new(),
            weights: vec![1.0; self.conjuncts.len()],
            scratch: vec![0.0; self.sentence.nodes.len()],
            bits: [0, 0, 1, 2][random.below(4) as usize],
        };
        state.costs = (0..self.conjuncts.len()).map(|index| self.cost(index, &mut state)).collect();
        for _ in 0..steps {
            effort::spend(100 + 2 * state.costs.len() as u64);
            let broken = Vec::from_iter((0..state.costs.len()).filter(|&i| state.costs[i] > 0.0));
            if broken.is_empty() {
                let point = Vec::from_iter(state.point.iter().map(|&x| Fraction::from_f64(x)));
                return self.sentence.holds_at(&point).then_some(point);
            }
            let conjunct = *pick(&broken, random)?;
            let atoms =
                self.conjuncts[conjunct].iter().filter_map(|&n| match self.sentence.nodes[n] {
                    Node::Atom(atom) if self.distance(atom, state.values[atom]) > 0.0 => Some(atom),
                    _ => None,
                });
            let atom = *pick(&Vec::from_iter(atoms), random)?;
            let mut best: Option<(f64, Var, f64)> = None;
            let variables = &self.polynomials[atom].variables;
            for _ in 0..variables.len().min(SAMPLES) {
                let variable = *pick(variables, random)?;
                for (change, value) in self.moves(variable, atom, &mut state, random) {
                    if best.is_none_or(|best| change < best.0) {
                        best = Some((change, variable, value));
                    }
                }
            }
            let Some((change, variable, value)) = best else { continue };
            if change >= 0.0 {
                state.weights[conjunct] += 1.0;
                if uniform(random) < FORGETTING {
                    state.weights.iter_mut().for_each(|w| *w = 1.0 + (*w - 1.0) * 0.8);
                }
            }
            if change <= 0.0 || uniform(random) < NOISE {
                self.apply(variable, value, &mut state);
            }
        }
        None
    }

    /// 0 if the atom holds at this value of its polynomial, and else between 1 and 2.
    fn distance(&self, atom: usize, value: f64) -> f64 {
        match value.partial_cmp(&0.0) {
            Some(sign) if self.sentence.atoms[atom].relation.holds(sign) => 0.0,
            _ => 2.0 - (4.0 / (4.0 + value.abs())).max(0.0),
        }
    }

    fn cost(&self, conjunct: usize, State { values, scratch, .. }: &mut State) -> f64 {
        let mut cost = 0.0;
        for &node in &self.conjuncts[conjunct] {
            cost = match &self.sentence.nodes[node] {
                Node::Atom(atom) => self.distance(*atom, values[*atom]),
                Node::All(parts) => parts.iter().map(|&part| scratch[part]).sum(),
                Node::Any(parts) => {
                    parts.iter().map(|&part| scratch[part]).fold(f64::MAX, f64::min)
                }
            };
            scratch[node] = cost;
        }
        cost
    }

    /// New values for a variable of a false atom, each after the change in cost that it brings.
    fn moves(
        &self,
        variable: Var,
        atom: usize,
        state: &mut State,
        random: &mut Random,
    ) -> Vec<(f64, f64)> {
        let (occurrences, now) = (&self.occurrences[variable], state.point[variable]);
        let (mut lines, mut targets) = (Vec::new(), Vec::new());
        for occurrence in occurrences {
            let start = lines.len();
            occurrence.restrict(now, state, &mut lines);
            if occurrence.atom == atom {
                targets =
                    crossings(&lines[start..], self.sentence.atoms[atom].relation, state.bits);
            }
        }
        let step = 1.0 / f64::from(1 << state.bits);
        targets.extend([0.0, 1.0, now + step, now - step]);
        let [low, high] = self.ranges[variable];
        targets.retain(|&x| x != now && low <= x && x <= high && x.abs() < LARGEST);
        targets.sort_by(f64::total_cmp);
        targets.dedup();
        let saved = Vec::from_iter(occurrences.iter().map(|o| state.values[o.atom]));
        let nodes: usize = self.affected[variable].iter().map(|&i| self.conjuncts[i].len()).sum();
        effort::spend(300 + (targets.len() * (3 * lines.len() + 6 * nodes)) as u64);
        let judged = |target: f64| {
            let mut rest = &lines[..];
            for occurrence in occurrences {
                let line = rest.split_off(..=occurrence.degree).expect("each has its line");
                state.values[occurrence.atom] = horner(line, target);
            }
            let changes = self.affected[variable].iter();
            let change: f64 =
                changes.map(|&i| (self.cost(i, state) - state.costs[i]) * state.weights[i]).sum();
            // Small values keep the arithmetic exact.
            (change + 0.01 * (target.abs() - now.abs()) - 1e-6 * uniform(random), target)
        };
        let moves = targets.into_iter().map(judged).collect();
        occurrences.iter().zip(saved).for_each(|(o, value)| state.values[o.atom] = value);
        moves
    }

    fn apply(&self, variable: Var, value: f64, state: &mut State) {
        state.point[variable] = value;
        for &Occurrence { atom, .. } in &self.occurrences[variable] {
            state.values[atom] = self.polynomials[atom].value(&state.point);
        }
        for &conjunct in &self.affected[variable] {
            state.costs[conjunct] = self.cost(conjunct, state);
        }
    }
}

impl Occurrence {
    /// Appends the coefficients, from the constant up. The variable is at `now`.
    fn restrict(&self, now: f64, state: &State, lines: &mut Vec<f64>) {
        effort::spend((15 + 3 * (self.terms.len() + self.degree) + self.others.len()) as u64);
        let (start, mut from) = (lines.len(), 0);
        lines.resize(start + self.degree + 1, 0.0);
        for &(c, power, end) in &self.terms {
            let others = &self.others[std::mem::replace(&mut from, end) as usize..end as usize];
            lines[start + power as usize] +=
                others.iter().fold(c, |p, &v| p * state.point[v as usize]);
        }
        lines[start] = state.values[self.atom] - horner(&lines[start..], now);
    }
}

fn horner(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().rev().fold(0.0, |sum, c| sum * x + c)
}

/// Grid points beside the roots of a polynomial of degree 1 or 2, at which the relation holds.
fn crossings(line: &[f64], relation: Relation, bits: u32) -> Vec<f64> {
    let degree = line.iter().rposition(|&c| c != 0.0).unwrap_or(0);
    let roots = match line[..=degree] {
        [c, b] => vec![-c / b],
        [c, b, a] => [-1.0, 1.0].map(|s| (s * (b * b - 4.0 * a * c).sqrt() - b) / (2.0 * a)).into(),
        _ => Vec::new(),
    };
    let holds = |x: &f64| horner(line, *x).partial_cmp(&0.0).is_some_and(|s| relation.holds(s));
    let beside = |root: f64| {
        let (near, step) = (float::rounded(root, bits), 1.0 / f64::from(1 << bits));
        [near, near - step, near + step, float::rounded(root, 12)].into_iter().find(holds)
    };
    roots.into_iter().filter_map(beside).collect()
}

fn pick<'a, T>(items: &'a [T], random: &mut Random) -> Option<&'a T> {
    items.get(random.below(items.len() as u64) as usize)
}

//! The cells of the parameter space with their truth, and what tells them apart.

use std::{cmp::Ordering, collections::BTreeSet, iter::successors};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::lifting::{Above, Branch};
use crate::{
    arith::{MPoly, Rat, UPoly},
    cad::formula::{Cylinders, Feature, Minimised, Rank},
    problem::{Formula, Polynomial, Var},
};

#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Map {
    /// The parameter of each level.
    pub variables: Vec<Var>,
    pub polynomials: Vec<Vec<MPoly>>,
    /// The samples of the sectors of the base line.
    pub base: Vec<Rat>,
    pub branches: Vec<Branch>,
    /// As in [`crate::cad::point::Point::residue`].
    pub residues: Vec<MPoly>,
}

impl Map {
    /// Whether no cell has a truth.
    pub fn is_empty(&self) -> bool {
        fn is_skipped(branch: &Branch) -> bool {
            match &branch.above {
                Above::Stack(stack) => stack.iter().all(is_skipped),
                other => matches!(other, Above::Skipped),
            }
        }
        self.branches.iter().all(is_skipped)
    }

    fn ids(&self) -> impl Iterator<Item = Id> {
        self.polynomials.iter().enumerate().flat_map(|(l, p)| (0..p.len()).map(move |i| (l, i)))
    }
}

/// The stack at each level on the way to a cell, and the position in it.
type Path<'a> = Vec<(&'a [Branch], usize)>;

/// A polynomial, by level and index.
type Id = (usize, usize);

/// The cells that have a truth, in lexicographic order.
pub(super) struct Leaves<'a> {
    map: &'a Map,
    paths: Vec<Path<'a>>,
    truth: Vec<bool>,
    depths: Vec<usize>,
    features: Vec<Feature>,
}

impl<'a> Leaves<'a> {
    pub fn new(map: &'a Map) -> Self {
        let (paths, truth, depths, features) = Default::default();
        let mut leaves = Self { map, paths, truth, depths, features };
        leaves.collect(&map.branches, &mut Vec::new());
        if leaves.constant().is_none() {
            let ids = Vec::from_iter(map.ids());
            leaves.features = ids.into_par_iter().map(|id| leaves.sign_feature(id)).collect();
        }
        leaves
    }

    fn collect(&mut self, stack: &'a [Branch], path: &mut Path<'a>) {
        for (position, branch) in stack.iter().enumerate() {
            path.push((stack, position));
            match &branch.above {
                Above::Truth(truth) => {
                    self.paths.push(path.clone());
                    self.truth.push(*truth);
                    self.depths.push(path.len());
                }
                Above::Stack(next) => self.collect(next, path),
                Above::Skipped => {}
            }
            path.pop();
        }
    }

    /// The truth, if all cells have the same.
    pub fn constant(&self) -> Option<bool> {
        let first = self.truth.first().is_none_or(|&truth| truth);
        self.truth.iter().all(|&truth| truth == first).then_some(first)
    }

    pub fn has_whole_cylinders(&self) -> bool {
        self.depths.iter().any(|&depth| depth < self.map.variables.len())
    }

    fn cylinders(&self) -> Cylinders<'_> {
        Cylinders { truth: &self.truth, depths: &self.depths }
    }

    /// A formula in the features so far, which are the signs until [`Self::add_roots`].
    pub fn formula(&self) -> Option<Minimised> {
        self.cylinders().minimise(&self.features)
    }

    /// The polynomials whose signs a formula reads.
    fn used_by(&self, formula: &Formula) -> Vec<Id> {
        let atoms = formula.atoms();
        let is_used = |&(level, index): &Id| {
            let polynomial = self.map.polynomials[level][index].to_problem(&self.map.variables);
            atoms.iter().any(|atom| matches!(atom, Formula::Atom(p, _) if *p == polynomial))
        };
        self.map.ids().filter(is_used).collect()
    }

    /// Rational cuts between the roots of a formula's polynomials on the base line.
    pub fn cuts(&self, formula: &Formula) -> Vec<Polynomial> {
        let (line, mut cuts) = (&self.map.branches, Vec::new());
        for id in self.used_by(formula).into_iter().filter(|id| id.0 == 0) {
            let roots: Vec<usize> = (0..line.len()).filter(|&at| is_root(line, at, id.1)).collect();
            cuts.extend(roots.windows(2).filter_map(|pair| self.helper(id, pair[0], pair[1])));
        }
        cuts.iter().map(|cut| cut.to_problem(&self.map.variables)).collect()
    }

    /// Another formula in the same polynomials and their short products, whose signs are known. A
    /// product is harder to read than its factors, so it has to save more than one atom. Parallel
    /// bounds count as one, since `0 < a < 1` reads better than `a^2 < a`.
    pub fn with_products(&self, plain: &Minimised) -> Option<Minimised> {
        const MOST_TERMS: usize = 6;
        let (used, map) = (self.used_by(&plain.formula), self.map);
        let mut features: Vec<Feature> = used.iter().map(|&id| self.sign_feature(id)).collect();
        let mut chains = 0;
        for (&a, &b) in
            used.iter().enumerate().flat_map(|(i, a)| used[..i].iter().map(move |b| (a, b)))
        {
            let (p, q) = (&map.polynomials[a.0][a.1], &map.polynomials[b.0][b.1]);
            let product = p * q;
            if are_parallel(p, q) {
                chains += 1;
            } else if product.coefficients().len() <= MOST_TERMS {
                let sign =
                    |path: &Path| Some((sign(path, a)? as i8 * sign(path, b)? as i8).cmp(&0));
                features.push(Feature::sign(
                    &product,
                    &map.variables,
                    self.paths.iter().map(sign).collect(),
                ));
            }
        }
        self.cylinders().minimise(&features).filter(|own| own.atoms + chains + 1 < plain.atoms)
    }

    /// Adds `root` atoms until they tell the cells apart, if they can. Returns polynomials whose
    /// signs could take their place.
    pub fn add_roots(&mut self) -> Vec<Polynomial> {
        let (mut rooted, mut helpers) = (BTreeSet::new(), BTreeSet::new());
        loop {
            let known = rooted.len();
            for (first, second) in self.cylinders().conflicts(&self.features) {
                let (a, b) = (&self.paths[first], &self.paths[second]);
                let level = (0..a.len()).find(|&l| a[l].1 != b[l].1).expect("the cells differ");
                let (stack, from, to) = (a[level].0, a[level].1, b[level].1);
                let Some(index) = self.parting(level, stack, from, to) else { continue };
                let is_new = rooted.insert((level, index));
                // Above the base line, the helper does not depend on the positions.
                if is_new || level == 0 {
                    helpers.extend(self.helper((level, index), from, to));
                }
                if is_new {
                    self.features.extend(self.root_features((level, index)));
                }
            }
            if rooted.len() == known {
                return helpers.iter().map(|p| p.to_problem(&self.map.variables)).collect();
            }
        }
    }

    /// The simplest polynomial with a root from one position to another, and if possible with one
    /// at which the truth changes: those bound the set, and the others only the projection.
    fn parting(&self, level: usize, stack: &[Branch], from: usize, to: usize) -> Option<usize> {
        let polynomials = &self.map.polynomials[level];
        let simplest = |is_wanted: &dyn Fn(usize) -> bool| {
            let sections: Vec<usize> =
                (from..=to).filter(|&at| at % 2 == 1 && is_wanted(at)).collect();
            let vanishes = |&index: &usize| sections.iter().any(|&at| is_root(stack, at, index));
            (0..polynomials.len()).filter(vanishes).min_by_key(|&index| &polynomials[index])
        };
        let is_boundary = |at: usize| {
            let outlines =
                stack[at - 1..=at + 1].iter().filter_map(|branch| outline(&branch.above));
            outlines.collect::<BTreeSet<String>>().len() > 1
        };
        simplest(&is_boundary).or_else(|| simplest(&|_| true))
    }

    /// What may tell two positions apart: a rational cut on the base line, and above it the
    /// first derivative that is new (Thom's lemma).
    fn helper(&self, (level, index): Id, from: usize, to: usize) -> Option<MPoly> {
        let polynomial = &self.map.polynomials[level][index];
        if level > 0 {
            let is_new = |p: &MPoly| {
                let known =
                    |f: &MPoly| self.map.polynomials[level].iter().any(|q| q.primitive() == *f);
                p.factors().iter().any(|(f, _)| f.degree(level) > 0 && !known(f))
            };
            let derivatives =
                successors(Some(polynomial.derivative(level)), |p| Some(p.derivative(level)));
            return derivatives.take(polynomial.degree(level) - 1).find(is_new);
        }
        let cuts = self.map.base.get(from / 2 + 1..to.div_ceil(2))?.iter();
        let cut = cuts.min_by_key(|x| (x.denominator().clone(), x.numerator().abs()))?;
        Some(MPoly::from_univariate(&UPoly::with_root(cut), polynomial.variable_count(), 0))
    }

    fn sign_feature(&self, (level, index): Id) -> Feature {
        let sign = |path: &Path| sign(path, (level, index));
        let polynomial = &self.map.polynomials[level][index];
        Feature::sign(polynomial, &self.map.variables, self.paths.iter().map(sign).collect())
    }

    fn root_features(&self, (level, index): Id) -> Vec<Feature> {
        let stack_of = |path: &Path| path.get(level).map(|&(stack, _)| stack.as_ptr());
        let groups: Vec<(&[Path], Vec<usize>)> =
            (self.paths.chunk_by(|a, b| stack_of(a) == stack_of(b)))
                .map(|paths| {
                    let stack = paths[0].get(level).map_or(&[][..], |&(stack, _)| stack);
                    (paths, (0..stack.len()).filter(|&at| is_root(stack, at, index)).collect())
                })
                .collect();
        let feature = |rank: Rank| {
            let sides = groups.iter().flat_map(|(paths, roots)| {
                paths.iter().map(move |path| rank.among(roots).map(|root| path[level].1.cmp(root)))
            });
            let polynomial = &self.map.polynomials[level][index];
            Feature::ranked(polynomial, rank, &self.map.variables, sides.collect())
        };
        let counts = BTreeSet::from_iter(groups.iter().map(|(_, roots)| roots.len()));
        // Where there are always as many roots or none, counting from the top says nothing new.
        let ends: &[bool] = if counts.range(1..).count() > 1 { &[false, true] } else { &[false] };
        let ranks = (0..counts.last().copied().unwrap_or(0))
            .flat_map(|index| ends.iter().map(move |&is_from_top| Rank { index, is_from_top }));
        ranks.map(feature).collect()
    }
}

fn are_parallel(p: &MPoly, q: &MPoly) -> bool {
    let normal = |own: &MPoly| own.leading_form(own.variable_count()).primitive();
    p.total_degree() == 1 && normal(p) == normal(q)
}

/// `None` on a whole cylinder below the polynomial's level.
fn sign(path: &Path, (level, index): Id) -> Option<Ordering> {
    path.get(level).and_then(|&(stack, at)| stack[at].signs.get(index))
}

fn is_root(stack: &[Branch], position: usize, index: usize) -> bool {
    stack[position].signs.is_root(&stack[0].signs, index)
}

/// The changes of truth above a cell, without the cuts that change nothing.
fn outline(above: &Above) -> Option<String> {
    match above {
        Above::Truth(truth) => Some(u8::from(*truth).to_string()),
        Above::Stack(stack) => {
            let mut parts: Vec<String> = stack.iter().filter_map(|b| outline(&b.above)).collect();
            parts.dedup();
            Some(if parts.len() == 1 { parts.remove(0) } else { format!("({})", parts.concat()) })
        }
        Above::Skipped => None,
    }
}

//! The sections and sectors over one sample point.

use std::{cmp::Ordering, sync::Arc};

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::{
    arith::{Int, MPoly, Rat, RealRoot, UPoly},
    cad::point::{Point, Root},
    effort,
};

/// Signs of the first polynomials of a level, as `-`, `0`, `+`, or `?` where not computed.
#[derive(Clone, Default, Serialize, Deserialize)]
pub(super) struct Signs(String);

impl Signs {
    fn new(signs: &[Option<Ordering>]) -> Self {
        let symbol =
            |sign: &Option<Ordering>| sign.map_or('?', |s| ['-', '0', '+'][(s as i8 + 1) as usize]);
        Self(signs.iter().map(symbol).collect())
    }

    /// Whether a polynomial has a root at a cell with these signs. One that vanishes on the lowest
    /// sector vanishes on the whole stack, and has no roots.
    pub fn is_root(&self, lowest: &Self, index: usize) -> bool {
        self.get(index) == Some(Ordering::Equal) && lowest.get(index) != Some(Ordering::Equal)
    }

    pub fn get(&self, index: usize) -> Option<Ordering> {
        match self.0.as_bytes().get(index)? {
            b'-' => Some(Ordering::Less),
            b'0' => Some(Ordering::Equal),
            b'+' => Some(Ordering::Greater),
            _ => None,
        }
    }
}

/// A cell of a stack, with the last coordinate of its sample. Only cells of the base line are stored.
#[derive(Clone, Serialize, Deserialize)]
#[serde(into = "Stored", from = "Stored")]
pub(super) struct Cell {
    pub root: Root,
    pub is_section: bool,
    pub signs: Signs,
    /// The root atoms whose truth the stack shows.
    pub root_atoms: Vec<(usize, bool)>,
    /// The polynomials that make it a section, where the base point is not rational.
    pub zeros: Vec<Arc<MPoly>>,
}

type Stored = (RealRoot, bool, Signs, Vec<(usize, bool)>);

impl From<Cell> for Stored {
    fn from(cell: Cell) -> Self {
        let Root::Plain(root) = cell.root else { unreachable!("the base line lies over no point") };
        (root, cell.is_section, cell.signs, cell.root_atoms)
    }
}

impl From<Stored> for Cell {
    fn from((root, is_section, signs, root_atoms): Stored) -> Self {
        Self { root: Root::Plain(root), is_section, signs, root_atoms, zeros: Vec::new() }
    }
}

impl Cell {
    /// A sample in a sector, at which no sign is known.
    pub fn at(value: Rat) -> Self {
        (RealRoot::rational(value), false, Signs::default(), Vec::new()).into()
    }

    /// Simple samples are cheap to lift over, and make good witnesses.
    pub fn weight(&self) -> (u64, bool, bool) {
        match (self.root.as_rational(), &self.root) {
            (Some(x), _) => (
                x.numerator().bits() + 2 * x.denominator().bits(),
                self.is_section,
                x.sign().is_lt(),
            ),
            (_, Root::Plain(root)) => {
                (u64::MAX / 2 + root.polynomial().degree() as u64, true, false)
            }
            (_, Root::Tower(_)) => (u64::MAX, true, false),
        }
    }
}

/// A polynomial over a point.
pub(super) enum Fibre {
    Plain(UPoly),
    /// Specialised and trimmed.
    Tower(Arc<MPoly>),
}

impl Fibre {
    /// A positive multiple of the polynomial in the next variable; `None` if that is zero.
    pub fn new(point: &mut Point, rationals: Option<&[Rat]>, polynomial: &MPoly) -> Option<Self> {
        if let Some(base) = rationals {
            return Some(polynomial.over(base)).filter(|p| !p.is_zero()).map(Self::Plain);
        }
        let trimmed = point.trimmed(point.specialised(polynomial), point.dimension());
        (!trimmed.is_zero()).then(|| Self::Tower(Arc::new(trimmed)))
    }

    fn sign_beside(&self, point: &mut Point, value: &Rat) -> Ordering {
        match self {
            Self::Plain(polynomial) => polynomial.sign_at(value),
            Self::Tower(polynomial) => point.sign_beside(polynomial, point.dimension(), value),
        }
    }
}

/// A polynomial that cuts a stack.
pub(super) struct Cutter {
    /// Its index in the level.
    pub index: usize,
    /// `None` if it vanishes throughout and no residue is wanted.
    pub fibre: Option<Fibre>,
    /// Whether it vanishes throughout, so that `fibre` is its residue.
    pub is_nullified: bool,
}

/// The cells from the bottom up, with the signs of those cutters whose index is below `signed`.
/// `factor` is as in [`Root::all`].
pub(super) fn cells(
    point: &mut Point,
    cutters: &[Cutter],
    signed: usize,
    factor: bool,
) -> Vec<Cell> {
    let mut walls = walls(point, cutters, factor);
    // Linear polynomials need next to no arithmetic that would pay for their cells.
    effort::spend(500 * (cutters.len() + 2 * walls.len()) as u64);
    let samples = sectors(point, &mut walls);
    let is_signed = |cutter: &Cutter| cutter.index < signed;
    let sign = |point: &mut Point, cutter: &Cutter, x: &Rat| match &cutter.fibre {
        Some(fibre) if !cutter.is_nullified => fibre.sign_beside(point, x),
        _ => Ordering::Equal,
    };
    let mut signs = vec![None; signed];
    let mut changed: Vec<&Cutter> = cutters.iter().collect();
    let (mut cells, mut walls) = (Vec::with_capacity(2 * samples.len()), walls.into_iter());
    for sample in samples {
        // A sign changes only at the polynomial's own roots.
        for cutter in changed.iter().filter(|cutter| is_signed(cutter)) {
            signs[cutter.index] = Some(sign(point, cutter, &sample));
        }
        cells.push(Cell { signs: Signs::new(&signs), ..Cell::at(sample) });
        let Some((root, owners)) = walls.next() else { break };
        changed = owners;
        changed
            .iter()
            .filter(|c| is_signed(c))
            .for_each(|c| signs[c.index] = Some(Ordering::Equal));
        let zeros = changed.iter().filter_map(|cutter| match &cutter.fibre {
            Some(Fibre::Tower(polynomial)) if root.as_rational().is_none() => {
                Some(Arc::clone(polynomial))
            }
            _ => None,
        });
        cells.push(Cell {
            zeros: zeros.collect(),
            root,
            is_section: true,
            root_atoms: Vec::new(),
            signs: Signs::new(&signs),
        });
    }
    cells
}

/// The distinct roots, ascending, each with the cutters that vanish there.
fn walls<'a>(
    point: &mut Point,
    cutters: &'a [Cutter],
    factor: bool,
) -> Vec<(Root, Vec<&'a Cutter>)> {
    let plain = |cutter: &Cutter| match &cutter.fibre {
        Some(Fibre::Plain(polynomial)) => Root::all(polynomial, factor),
        _ => Vec::new(),
    };
    // Higher stacks are many, and run side by side already.
    let isolated: Vec<Vec<Root>> = match point.dimension() {
        0 => cutters.par_iter().map(plain).collect(),
        _ => cutters.iter().map(plain).collect(),
    };
    let mut walls: Vec<(Root, Vec<&Cutter>)> = Vec::new();
    for (cutter, mut roots) in cutters.iter().zip(isolated) {
        if let Some(Fibre::Tower(polynomial)) = &cutter.fibre {
            roots = point.roots(polynomial, factor);
        }
        'roots: for mut root in roots {
            let (mut low, mut high) = (0, walls.len());
            while low < high {
                let middle = (low + high) / 2;
                match point.compare(&mut root, &mut walls[middle].0) {
                    Ordering::Less => high = middle,
                    Ordering::Greater => low = middle + 1,
                    Ordering::Equal => {
                        walls[middle].1.push(cutter);
                        continue 'roots;
                    }
                }
            }
            walls.insert(low, (root, vec![cutter]));
        }
    }
    walls
}

/// A simple rational below, between and above the walls.
fn sectors<T>(point: &mut Point, walls: &mut [(Root, T)]) -> Vec<Rat> {
    let Some(last) = walls.len().checked_sub(1) else { return vec![Rat::default()] };
    let inner: Vec<Rat> = (1..=last)
        .map(|next| {
            let (before, after) = walls.split_at_mut(next);
            point.rational_between(&mut before[next - 1].0, &mut after[0].0)
        })
        .collect();
    point.refine(&mut walls[0].0, 1);
    point.refine(&mut walls[last].0, 1);
    let beyond = |end: Rat| Rat::from((end.floor() + &Int::from(1)).max(Int::default()));
    let ends = (-&beyond(-&walls[0].0.low()), beyond(walls[last].0.high()));
    [ends.0].into_iter().chain(inner).chain([ends.1]).collect()
}

//! The sets on which the guess may be wrong.
//!
//! *Within the guess.* Where the polynomials of one conjunction that vanish have independent
//! gradients, the strict conjunction holds arbitrarily near, so the point is in Z.
//!
//! *Outside it.* A point of Z beside no open cell of Z is a local extremum of M with value 0, and M
//! is a root of ψ all around it. If ψ(Y, 0) had a non-zero derivative there, the value of M would
//! fix that parameter, and M would be monotone in it. So the point is a singular zero of ψ(Y, 0).
//! No such point needs to be found if counterexamples exclude all that lies outside the guess.

use std::collections::{BTreeMap, BTreeSet};

use serde::{Deserialize, Serialize};

use super::{Guess, point};
use crate::{
    Error,
    arith::MPoly,
    cad::{open::Arrangement, resultant::discriminant},
    methods::vqe::{
        boundary::Boundary,
        polynomials::{compared, factors_of, polynomial_of},
    },
    problem::{Formula, Relation, Var},
    random::Random,
    subsets::subsets,
    task::Work,
    zerodim,
};

/// A guess with more conjunctions is checked on all its hypersurfaces.
const MOST_TERMS: usize = 64;

/// The common zeros of some polynomials in the parameters, as far as a formula holds at them.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Locus {
    pub equations: Vec<MPoly>,
    pub within: Formula,
}

impl Locus {
    pub fn zeros(&self, parameters: &[Var]) -> Formula {
        let vanishes = |p: &MPoly| Formula::Atom(p.to_problem(parameters), Relation::Eq);
        Formula::all(self.equations.iter().map(vanishes))
    }

    pub fn formula(&self, parameters: &[Var]) -> Formula {
        Formula::all([self.zeros(parameters), self.within.clone()])
    }
}

#[derive(Serialize, Deserialize)]
pub(super) struct List {
    pub guess: Guess,
    pub boundary: Option<Boundary>,
    /// Holds on all of Z.
    pub outer: Formula,
}

impl Work for List {
    const KIND: &str = "vqe.loci";
    type Output = Vec<Locus>;

    fn run(self, random: &mut Random) -> Result<Vec<Locus>, Error> {
        let Self { guess, boundary, outer } = self;
        let mut loci = Loci { guess: &guess, found: BTreeMap::new(), random };
        loci.on_edges(&outer)?;
        loci.within_guess()?;
        loci.outside_guess(boundary.as_ref(), &outer)?;
        // A hyperplane is settled whole, so no other locus need meet it.
        let parameters = &guess.instance.parameters;
        let is_plane = |equations: &[MPoly]| {
            parameters.len() > 1 && matches!(equations, [p] if p.total_degree() == 1)
        };
        let planes = loci.found.keys().filter(|equations| is_plane(equations));
        let off_planes =
            Formula::all(planes.map(|own| compared(&own[0], Relation::Ne, parameters)));
        let locus = |(equations, places): (Vec<MPoly>, _)| {
            let elsewhere = (!is_plane(&equations)).then(|| off_planes.clone());
            Locus {
                within: Formula::all(elsewhere.into_iter().chain([Formula::any(places)])),
                equations,
            }
        };
        Ok(loci.found.into_iter().map(locus).collect())
    }
}

struct Loci<'a> {
    guess: &'a Guess,
    found: BTreeMap<Vec<MPoly>, BTreeSet<Formula>>,
    random: &'a mut Random,
}

impl Loci<'_> {
    fn parameters(&self) -> &[Var] {
        &self.guess.instance.parameters
    }

    /// The edge of the assumption, beyond which no cell was decided, and the places at which the
    /// roots of a root atom jump.
    fn on_edges(&mut self, outer: &Formula) -> Result<(), Error> {
        let mut edges = factors_of(&self.guess.assumption, self.parameters());
        edges.extend(self.jumps(&self.guess.formula));
        let anywhere = Formula::any([self.guess.formula.clone(), outer.clone()]);
        edges.into_iter().try_for_each(|edge| self.add(vec![edge], &anywhere))
    }

    fn jumps(&mut self, formula: &Formula) -> BTreeSet<MPoly> {
        let mut jumps = BTreeSet::new();
        for atom in formula.atoms() {
            let Formula::Root { polynomial, variable, .. } = atom else { continue };
            let p = MPoly::from_problem(polynomial, self.parameters());
            let main = self.parameters().iter().position(|v| v == variable).expect("it is an axis");
            let both = [discriminant(&p, main, self.random), p.leading_coefficient(main)];
            jumps.extend(both.iter().flat_map(MPoly::factors).map(|(factor, _)| factor));
        }
        jumps
    }

    fn within_guess(&mut self) -> Result<(), Error> {
        let (formula, d) = (&self.guess.formula, self.parameters().len());
        let Some(terms) = conjunctions(formula) else {
            let walls = factors_of(formula, self.parameters());
            return walls.into_iter().try_for_each(|wall| self.add(vec![wall], formula));
        };
        for term in terms {
            // One polynomial in two atoms has dependent gradients, as it should.
            let atoms = term.atoms();
            let walls =
                Vec::from_iter(atoms.iter().map(|atom| polynomial_of(atom, self.parameters())));
            // Two roots of one polynomial meet only where they jump.
            let are_apart = |i: usize, j: usize| match (atoms[i], atoms[j]) {
                (Formula::Root { index: a, .. }, Formula::Root { index: b, .. }) => {
                    a != b && walls[i] == walls[j]
                }
                _ => false,
            };
            let may_meet = |chosen: &Vec<usize>| {
                chosen.iter().all(|&i| chosen.iter().all(|&j| !are_apart(i, j)))
            };
            for chosen in (1..=d + 1).flat_map(|size| subsets(walls.len(), size)).filter(may_meet) {
                let rows = Vec::from_iter(chosen.into_iter().map(|i| walls[i].clone()));
                self.add([zerodim::minors(&rows, d), rows].concat(), &term)?;
            }
        }
        Ok(())
    }

    fn outside_guess(&mut self, boundary: Option<&Boundary>, outer: &Formula) -> Result<(), Error> {
        let d = self.parameters().len();
        let rest = Formula::all([outer.clone(), self.guess.formula.negated()]).nnf();
        let Some(rest) = point::narrowed(self.guess, rest, self.random)? else { return Ok(()) };
        if let Some(walls) = self.covering(&rest)? {
            return walls.into_iter().try_for_each(|wall| self.add(vec![wall], &rest));
        }
        let Boundary { arrangement, repeated } =
            boundary.ok_or_else(|| Error::failed("an exact answer needs the whole boundary"))?;
        let mut simple: Vec<MPoly> = Vec::new();
        for p in &arrangement.polynomials {
            for (factor, count) in Arrangement::in_coordinates(&arrangement.axes, p).factors() {
                match count > 1 || repeated.contains(p) {
                    true => self.add(vec![factor], &rest)?,
                    false => simple.push(factor),
                }
            }
        }
        for (i, p) in simple.iter().enumerate() {
            self.add(
                [p.clone()].into_iter().chain((0..d).map(|j| p.derivative(j))).collect(),
                &rest,
            )?;
            simple[..i].iter().try_for_each(|q| self.add(vec![q.clone(), p.clone()], &rest))?;
        }
        Ok(())
    }

    /// The fewest and simplest of a formula's own hypersurfaces that hold its set, if any do.
    fn covering(&mut self, formula: &Formula) -> Result<Option<Vec<MPoly>>, Error> {
        let (guess, parameters) = (self.guess, &self.guess.instance.parameters);
        let mut cover = |walls: &[MPoly]| {
            let off = walls.iter().map(|p| compared(p, Relation::Ne, parameters));
            guess.allows(&Formula::all(off.chain([formula.clone()])), self.random).map(|left| !left)
        };
        let mut walls = Vec::from_iter(factors_of(formula, parameters));
        if !cover(&walls)? {
            return Ok(None);
        }
        for i in (0..walls.len()).rev() {
            let fewer = [&walls[..i], &walls[i + 1..]].concat();
            if cover(&fewer)? {
                walls = fewer;
            }
        }
        Ok(Some(walls))
    }

    /// Replaces a locus that is not finite by hyperplanes that hold it, if an equation shows any.
    fn add(&mut self, equations: Vec<MPoly>, within: &Formula) -> Result<(), Error> {
        let distinct =
            BTreeSet::from_iter(equations.iter().filter(|p| !p.is_zero()).map(MPoly::primitive));
        let (equations, d) = (Vec::from_iter(distinct), self.parameters().len());
        if *within == Formula::Const(false)
            || equations.iter().any(MPoly::is_constant)
            || equations.len() > 1 && zerodim::is_inconsistent(d, &equations, self.random)
        {
            return Ok(());
        }
        let mut factored = equations.iter().map(MPoly::factors).collect::<Vec<_>>();
        factored.retain(|factors| factors.iter().all(|(factor, _)| factor.total_degree() == 1));
        let planes =
            factored.into_iter().min_by_key(Vec::len).filter(|_| d > 2 || equations.len() < d);
        let locus = Locus { equations, within: within.clone() };
        let Some(planes) = planes else {
            self.found.entry(locus.equations).or_default().insert(locus.within);
            return Ok(());
        };
        for (plane, _) in planes {
            let whole = Locus { equations: vec![plane], within: locus.formula(self.parameters()) };
            if !self.found.contains_key(&whole.equations)
                && self.guess.allows(&whole.formula(self.parameters()), self.random)?
            {
                self.found.insert(whole.equations, BTreeSet::from([Formula::Const(true)]));
            }
        }
        Ok(())
    }
}

/// The disjunctive normal form, unless it is long.
fn conjunctions(formula: &Formula) -> Option<Vec<Formula>> {
    let terms = match formula {
        Formula::Const(false) => Vec::new(),
        Formula::Or(parts) => parts.iter().map(conjunctions).collect::<Option<Vec<_>>>()?.concat(),
        Formula::And(parts) => {
            parts.iter().try_fold(vec![Formula::Const(true)], |terms, part| {
                let own = conjunctions(part)?;
                let both = |a: &Formula, b: &Formula| {
                    Formula::all(BTreeSet::from_iter(
                        a.conjuncts().iter().chain(b.conjuncts()).cloned(),
                    ))
                };
                (terms.len() * own.len() <= MOST_TERMS).then(|| {
                    terms.iter().flat_map(|a| own.iter().map(move |b| both(a, b))).collect()
                })
            })?
        }
        literal => vec![literal.clone()],
    };
    (terms.len() <= MOST_TERMS).then_some(terms)
}

//! A formula in one variable as intervals.

use std::collections::BTreeSet;

use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use super::Presenter;
use crate::{
    Error, Interval, Optimum,
    arith::{Int, MPoly, RealRoot, UPoly},
    cad::line,
    problem::{Formula, Polynomial, Relation, Var},
    random::Random,
    syntax,
    task::{Flow, Work},
    zerodim::Locus,
};

/// Up to this sum of degrees, the work takes less time than its checkpoint would.
const SMALL_DEGREE: usize = 40;

/// Beyond this degree an end keeps the square-free polynomial that it came with.
const MOST_DEGREE_TO_FACTOR: usize = 300;

/// The sign conditions of a longer formula tell a reader less than its ends do.
const LONG_TEXT: usize = 200;

/// An end is a root, and whether it belongs. `None` is infinite.
type Span = [Option<(RealRoot, bool)>; 2];

#[derive(Serialize, Deserialize)]
pub(in crate::methods) struct Spans {
    formula: Formula,
    assumption: Formula,
    variable: Var,
}

impl Presenter<'_> {
    /// The formula as text. With one parameter, that is written by its intervals wherever it reads
    /// better so, and the intervals come with it. `role` is as in [`Self::points`].
    pub fn formula(
        &mut self,
        role: &str,
        formula: &Formula,
        problem: &crate::Problem,
    ) -> Flow<(String, Option<Vec<Interval>>)> {
        let (text, assumption) = (syntax::print(formula, &problem.names), &problem.assumption);
        let [variable] = problem.free[..] else { return Ok((text, None)) };
        if problem.booleans.contains(&variable) {
            return Ok((text, None));
        }
        let work = || Spans { formula: formula.nnf(), assumption: assumption.nnf(), variable };
        let found = if formula.total_degree() + assumption.total_degree() <= SMALL_DEGREE {
            work().spans()?.into()
        } else {
            self.context.begin("points");
            self.context.run(&format!("{role}/intervals"), work)?
        };
        let [own, assumed] = &*found;
        let ends = written(own, variable);
        let by_ends = syntax::print(&ends, &problem.names);
        let is_better = reads_better(&by_ends, &text, ends.atoms().len() < formula.atoms().len());

        let mut ends = Vec::from_iter(assumed.iter().flatten().flatten().map(|end| &end.0));
        ends.dedup_by(|a, b| a.place() == b.place());
        let numbers = self.numbers(
            role,
            &Vec::from_iter(ends.iter().map(|end| Locus::number(end, &Int::from(1)))),
        )?;
        let end = |end: &Option<(RealRoot, bool)>, infinite: Optimum| match end {
            Some((root, closed)) => {
                let at = ends
                    .iter()
                    .position(|known| known.place() == root.place())
                    .expect("every end is listed");
                (Optimum::Finite(Box::new(numbers[at].clone())), *closed)
            }
            None => (infinite, false),
        };
        let interval = |[low, high]: &Span| {
            let ((low, low_closed), (high, high_closed)) =
                (end(low, Optimum::NegativeInfinity), end(high, Optimum::PositiveInfinity));
            Interval { low, high, low_closed, high_closed }
        };
        Ok((if is_better { by_ends } else { text }, Some(assumed.iter().map(interval).collect())))
    }
}

/// Ends are better than comparisons, unless they bring in `root`. Then they must be a third shorter,
/// or else be fewer than the atoms of a long text and hardly longer.
fn reads_better(ends: &str, text: &str, has_fewer_atoms: bool) -> bool {
    let most_percent = if has_fewer_atoms && text.len() > LONG_TEXT { 110 } else { 66 };
    !ends.contains("root(")
        || text.contains("root(")
        || 100 * ends.len() < most_percent * text.len()
}

impl Work for Spans {
    const KIND: &str = "points.intervals";
    type Output = [Vec<Span>; 2];

    fn run(self, _: &mut Random) -> Result<Self::Output, Error> {
        self.spans()
    }
}

impl Spans {
    /// Of the formula, and of its conjunction with the assumption.
    fn spans(&self) -> Result<[Vec<Span>; 2], Error> {
        let atoms = self.formula.atoms().into_iter().chain(self.assumption.atoms());
        let parts = atoms.flat_map(|atom| self.walls(atom)).flat_map(|p| p.square_free_factors());
        let factors = parts.flat_map(|part| {
            if part.0.degree() > MOST_DEGREE_TO_FACTOR { vec![part] } else { part.0.factors() }
        });
        let walls = line::sections(factors.map(|(factor, _)| factor));
        let mut sectors = line::sectors(&walls).into_iter().map(RealRoot::rational);
        let mut cells = Vec::from_iter(sectors.next());
        cells.extend(walls.into_iter().zip(sectors).flat_map(<[RealRoot; 2]>::from));
        let truths = |formula: &Formula| {
            cells.iter().map(|cell| self.holds(formula, cell)).collect::<Result<Vec<bool>, Error>>()
        };
        let own = truths(&self.formula)?;
        let both =
            Vec::from_iter(truths(&self.assumption)?.into_iter().zip(&own).map(|(a, b)| a && *b));
        Ok([own, both].map(|truth| runs(&cells, &truth)))
    }

    /// Polynomials between whose roots the atom keeps its truth.
    fn walls(&self, atom: &Formula) -> Vec<UPoly> {
        const BOUND: Var = Var::MAX;
        let ring = [self.variable, BOUND];
        let all = match atom {
            Formula::Root { value, polynomial, variable, .. } => {
                let hidden = polynomial.renamed(&|v| if v == *variable { BOUND } else { v });
                let whole = MPoly::from_problem(&hidden, &ring).square_free_part();
                let folds = (whole.degree(1) > 1 && whole.degree(0) > 0)
                    .then(|| whole.resultant(&whole.derivative(1), 1));
                let crossings =
                    hidden.variables().contains(&BOUND).then(|| hidden.substitute(BOUND, value));
                // Where a factor is the value itself, the other factors still cross it.
                let others = whole
                    .factors()
                    .into_iter()
                    .map(|(f, _)| f.to_problem(&ring).substitute(BOUND, value));
                let crossings =
                    crossings.into_iter().chain(others).map(|p| MPoly::from_problem(&p, &ring));
                crossings.chain(folds).chain([whole.leading_coefficient(1)]).collect()
            }
            Formula::Atom(p, _) => vec![MPoly::from_problem(p, &ring)],
            _ => Vec::new(),
        };
        all.iter().filter(|p| !p.is_constant()).map(|p| p.to_univariate(0)).collect()
    }

    fn holds(&self, formula: &Formula, at: &RealRoot) -> Result<bool, Error> {
        Ok(match formula {
            Formula::Atom(p, relation) => relation.holds(
                at.clone().sign_of(&MPoly::from_problem(p, &[self.variable]).to_univariate(0)),
            ),
            Formula::Root { value, relation, polynomial, variable, index }
                if *value == Polynomial::variable(self.variable)
                    && polynomial.variables() == BTreeSet::from([*variable]) =>
            {
                let mut roots = RealRoot::all(
                    &MPoly::from_problem(polynomial, &[*variable])
                        .to_univariate(0)
                        .square_free_part(),
                );
                roots
                    .get_mut(index - 1)
                    .is_some_and(|root| relation.holds(at.clone().compare(root)))
            }
            Formula::Not(inner) => !self.holds(inner, at)?,
            Formula::And(parts) | Formula::Or(parts) => {
                let truths =
                    parts.iter().map(|part| self.holds(part, at)).collect::<Result<Vec<_>, _>>()?;
                if matches!(formula, Formula::And(_)) {
                    !truths.contains(&false)
                } else {
                    truths.contains(&true)
                }
            }
            _ => formula
                .holds_at(&[self.variable], &Locus::number(at, &Int::from(1)).sites()[0].exact())?,
        })
    }
}

/// The maximal runs of true cells. Sectors and sections alternate, from a sector to a sector.
fn runs(cells: &[RealRoot], truth: &[bool]) -> Vec<Span> {
    let places = Vec::from_iter(0..cells.len());
    let span = |run: &[usize]| {
        let (first, last) = (run[0], run[run.len() - 1]);
        let low = if first % 2 == 1 { Some(first) } else { first.checked_sub(1) };
        let high = Some(last | 1).filter(|&at| at < cells.len());
        [low, high].map(|end| end.map(|at| (cells[at].clone(), truth[at])))
    };
    places.chunk_by(|&a, &b| truth[a] == truth[b]).filter(|run| truth[run[0]]).map(span).collect()
}

/// A formula with an atom for each end.
fn written(spans: &[Span], variable: Var) -> Formula {
    let value = Polynomial::variable(variable);
    let atom = |root: &RealRoot, relation: Relation| match root.precision() {
        None => {
            Formula::Atom(&value - &Polynomial::constant(BigRational::from(&root.low())), relation)
        }
        Some(_) => {
            let below = RealRoot::all(root.polynomial())
                .into_iter()
                .map(|mut other| other.compare(&mut root.clone()));
            let polynomial =
                MPoly::from_univariate(root.polynomial(), 1, 0).to_problem(&[variable]);
            Formula::Root {
                value: value.clone(),
                relation,
                polynomial,
                variable,
                index: below.filter(|order| order.is_le()).count(),
            }
        }
    };
    let is_same = |a: &Option<(RealRoot, bool)>, b: &Option<(RealRoot, bool)>| {
        a.as_ref().zip(b.as_ref()).is_some_and(|(a, b)| a.0.place() == b.0.place())
    };
    // Intervals that touch are one, with holes.
    let whole = |group: &[Span]| {
        let (low, high) = (&group[0][0], &group[group.len() - 1][1]);
        if let (Some((point, _)), true) = (low, is_same(low, high)) {
            return atom(point, Relation::Eq);
        }
        let above = low
            .iter()
            .map(|(end, closed)| atom(end, if *closed { Relation::Ge } else { Relation::Gt }));
        let below = high
            .iter()
            .map(|(end, closed)| atom(end, if *closed { Relation::Le } else { Relation::Lt }));
        let holes =
            group[1..].iter().flat_map(|span| &span[0]).map(|(hole, _)| atom(hole, Relation::Ne));
        Formula::all(above.chain(below).chain(holes))
    };
    Formula::any(spans.chunk_by(|a, b| is_same(&a[1], &b[0])).map(whole))
}

//! Formulas in the plane, along vertical lines.

use std::{cmp::Ordering, collections::BTreeMap};

use num_rational::BigRational;

use crate::{
    Error,
    arith::{MPoly, Rat, RealRoot},
    cad::{line, resultant::discriminant},
    problem::{Command, Formula, Polynomial, Var},
    random::Stream,
    syntax,
};

/// Bounds on all the polynomials together, which keep a plot to some seconds.
const MOST_TERMS: usize = 100_000;
const MOST_DEGREE: usize = 1200;

/// The variables of the ring: across, up, and the one that a root atom binds.
const VARIABLES: [Var; 3] = [Var::MAX - 2, Var::MAX - 1, Var::MAX];
pub(super) const UP: usize = 1;

/// The number of the first formula that holds, if any does.
pub(super) type Label = Option<usize>;

/// The label of all that lies outside the assumption.
pub(super) const UNASSUMED: usize = usize::MAX;

/// Whether the answer says that a formula holds.
pub(super) fn is_held(label: Label) -> bool {
    label.is_some_and(|label| label != UNASSUMED)
}

pub(super) struct Figure {
    /// The first formula is then the assumption.
    is_assumed: bool,
    formulas: Vec<Formula>,
    /// Those of all the formulas in turn, each with the number of the wall on which it is equal.
    atoms: Vec<(Atom, usize)>,
    /// No formula changes its truth except where one of these vanishes.
    pub walls: Vec<MPoly>,
}

enum Atom {
    Sign,
    Root { value: Polynomial, polynomial: MPoly, index: usize },
}

/// The walls on one vertical line.
pub(super) struct Column {
    pub x: Rat,
    /// Ascending.
    pub roots: Vec<RealRoot>,
    /// Neighbouring columns with one shape meet the same cells.
    pub shape: Shape,
}

#[derive(PartialEq)]
pub(super) struct Shape {
    /// The walls through each root.
    through: Vec<Vec<usize>>,
    /// The degree and the sign far up of each wall.
    tops: Vec<(usize, Ordering)>,
}

/// What holds along a column: below each root and above the last, and at each root.
pub(super) struct Labels {
    pub between: Vec<Label>,
    pub on: Vec<Label>,
}

impl Figure {
    /// A single axis is the vertical one.
    pub fn new(
        texts: &[&str],
        assumption: Option<&str>,
        axes: &[String],
        values: &BTreeMap<String, BigRational>,
    ) -> Result<Self, Error> {
        let (formulas, atoms, walls) = Default::default();
        let mut figure = Self { is_assumed: assumption.is_some(), formulas, atoms, walls };
        let too_large = || Error::refused("the formula is too large to plot");
        for text in assumption.iter().chain(texts) {
            // Determinants shrink if the values go in before they are expanded.
            let early =
                values.iter().filter(|(name, _)| text.contains("det(") && !name.contains('('));
            let lets: String =
                early.map(|(name, value)| format!("let {name} = {value};")).collect();
            let problem = syntax::expand_formula(&(lets + text)).map_err(|_| too_large())?;
            let formula = match &problem.command {
                Command::Formula(formula) if formula.is_quantifier_free() => formula,
                _ => return Err(Error::refused("only a formula of polynomials can be plotted")),
            };
            let image = |&v: &Var| match axes.iter().position(|axis| *axis == problem.names[v]) {
                Some(axis) => (v, Polynomial::variable(VARIABLES[axis + 2 - axes.len()])),
                None => (
                    v,
                    Polynomial::constant(
                        values.get(&problem.names[v]).cloned().unwrap_or_default(),
                    ),
                ),
            };
            let images: Vec<(Var, Polynomial)> = problem.free.iter().map(image).collect();
            let placed = |p: &Polynomial| {
                let fixed = images.iter().filter_map(|(v, image)| Some((*v, image.as_constant()?)));
                let (fixed, values): (Vec<Var>, Vec<BigRational>) = fixed.unzip();
                let axis =
                    |v: Var| images.iter().find(|(own, _)| *own == v)?.1.variables().pop_first();
                p.specialize(&fixed, &values).renamed(&|v| axis(v).unwrap_or(v))
            };
            for atom in formula.atoms() {
                figure.add(atom, &placed).ok_or_else(too_large)?;
            }
            figure.formulas.push(formula.clone());
        }
        let degree: usize = figure.walls.iter().map(|wall| wall.degree(UP)).sum();
        (figure.terms() <= MOST_TERMS && degree <= MOST_DEGREE)
            .then_some(figure)
            .ok_or_else(too_large)
    }

    pub fn terms(&self) -> usize {
        self.walls.iter().map(|wall| wall.coefficients().len()).sum()
    }

    /// `None` if the atom's walls would take long to find.
    fn add(&mut self, atom: &Formula, placed: &impl Fn(&Polynomial) -> Polynomial) -> Option<()> {
        const MOST_DISCRIMINANT_COST: f64 = 2e8;
        let own = |p: &Polynomial| MPoly::from_problem(p, &VARIABLES);
        let (atom, wall) = match atom {
            Formula::Root { value, polynomial, variable, index, .. } => {
                let bound =
                    placed(&polynomial.renamed(&|v| if v == *variable { VARIABLES[2] } else { v }));
                let (value, polynomial) = (placed(value), own(&bound));
                // Roots also come and go, which shows in a column only if they are its own.
                let is_own = polynomial.degree(UP) == 0 && value.degree_in(VARIABLES[UP]) > 0;
                if polynomial.degree(2) > 0 && !is_own {
                    (crate::cad::resultant::cost(&polynomial, &polynomial, 2)
                        < MOST_DISCRIMINANT_COST)
                        .then_some(())?;
                    self.wall(discriminant(
                        &polynomial,
                        2,
                        &mut Stream::new(0, "plot").for_proved_result(),
                    ));
                    self.wall(polynomial.leading_coefficient(2));
                }
                let wall = own(&bound.substitute(VARIABLES[2], &value));
                (Atom::Root { value, polynomial, index: *index }, wall)
            }
            Formula::Atom(polynomial, _) => (Atom::Sign, own(&placed(polynomial))),
            _ => unreachable!("not an atom"),
        };
        let wall = self.wall(wall);
        self.atoms.push((atom, wall));
        Some(())
    }

    fn wall(&mut self, wall: MPoly) -> usize {
        self.walls.iter().position(|known| *known == wall).unwrap_or_else(|| {
            self.walls.push(wall);
            self.walls.len() - 1
        })
    }

    pub fn column(&self, x: Rat) -> Column {
        let (mut roots, mut tops) = (Vec::new(), Vec::new());
        for (number, wall) in self.walls.iter().enumerate() {
            let fibre = wall.over(std::slice::from_ref(&x));
            tops.push((
                fibre.degree(),
                fibre.coefficients().last().map_or(Ordering::Equal, |c| c.sign()),
            ));
            roots.extend(
                RealRoot::all(&fibre.square_free_part()).into_iter().map(|root| (root, number)),
            );
        }
        let (roots, mut through): (Vec<RealRoot>, Vec<Vec<usize>>) =
            RealRoot::merge(roots).into_iter().unzip();
        through.iter_mut().for_each(|walls| walls.sort_unstable());
        Column { x, roots, shape: Shape { through, tops } }
    }

    pub fn labels(&self, column: &Column) -> Labels {
        let heights = line::sectors(&column.roots).into_iter();
        let orders = Vec::from_iter(heights.map(|height| self.orders(&[column.x.clone(), height])));
        let on = |(through, sides): (&Vec<usize>, &[Vec<Option<Ordering>>])| {
            let order = |(i, (atom, wall)): (usize, &(Atom, usize))| {
                let is_equal = through.contains(wall)
                    && (matches!(atom, Atom::Sign) || sides[0][i] != sides[1][i]);
                if is_equal { Some(Ordering::Equal) } else { sides[0][i] }
            };
            self.label(&Vec::from_iter(self.atoms.iter().enumerate().map(order)))
        };
        let on = column.shape.through.iter().zip(orders.windows(2)).map(on).collect();
        Labels { between: orders.iter().map(|orders| self.label(orders)).collect(), on }
    }

    /// How the two sides of each atom compare. `None` where a root does not exist.
    fn orders(&self, point: &[Rat; 2]) -> Vec<Option<Ordering>> {
        let signs: Vec<Ordering> = self.walls.iter().map(|wall| wall.sign_at(point)).collect();
        let order = |(atom, wall): &(Atom, usize)| {
            let Atom::Root { value, polynomial, index } = atom else { return Some(signs[*wall]) };
            let value = value.evaluate(&VARIABLES[..2], &point.each_ref().map(Into::into))?;
            let roots = RealRoot::all(&polynomial.over(point).square_free_part());
            Some(roots.get(index.checked_sub(1)?)?.cmp_rational(&Rat::from(&value)).reverse())
        };
        self.atoms.iter().map(order).collect()
    }

    fn label(&self, orders: &[Option<Ordering>]) -> Label {
        let mut orders = orders.iter().copied();
        let mut truths = self.formulas.iter().map(|formula| formula.holds_in_turn(&mut orders));
        match self.is_assumed && truths.next() == Some(false) {
            true => Some(UNASSUMED),
            false => truths.position(|holds| holds),
        }
    }
}

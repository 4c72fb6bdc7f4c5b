//! Reading a problem as a formula in the values of a quadratic map.

use num_bigint::BigInt;
use num_integer::Integer;

use super::map::Map;
use crate::{
    Problem,
    arith::{Int, MPoly, Rat},
    methods::{
        optimize::{Least, Objective},
        sample::{Clause, Set},
    },
    problem::{Command, Formula, Monomial, Polynomial, Relation, Sense, Var},
};

/// The variable of the first quadric's value. No problem has it, or any after it.
const FIRST_VALUE: Var = Var::MAX / 4;

/// `auto` takes the method up to this many quadrics, from twice as many variables and 5 at least.
const MOST_QUADRICS: usize = 3;
const LEAST_UNKNOWNS: usize = 5;

#[derive(Clone)]
pub(crate) struct Posed {
    pub(super) map: Map,
    /// The formula in the values.
    values: Set,
    /// The formula in what the map shows: the problem's variables, and then any definitions.
    shown: Set,
    /// As the problem has it, and the same in the values.
    objective: Option<(Sense, Polynomial, Polynomial)>,
    /// Whether the problem is too large to be expanded.
    is_only_way: bool,
}

impl Posed {
    /// `None` if the problem is not over a quadratic map.
    pub fn of(problem: &Problem) -> Option<Self> {
        let parts = |command: &Command| match command {
            Command::Sample(formula) => Some((formula.clone(), None)),
            Command::Optimize { sense, objective, constraint } => {
                Some((constraint.clone(), Some((*sense, objective.clone()))))
            }
            _ => None,
        };
        let expanded = parts(&problem.command);
        let is_quadratic = |(formula, objective): &(Formula, Option<(Sense, Polynomial)>)| {
            objective.iter().all(|(_, p)| p.degree() <= 2)
                && formula.polynomials().all(|p| p.degree() <= 2)
        };
        let composition =
            problem.composition.as_ref().filter(|_| !expanded.as_ref().is_some_and(is_quadratic));
        let definitions = composition.map_or(&[][..], |composition| &composition.quadrics);
        let (formula, objective) = composition.map_or(expanded, |c| parts(&c.command))?;
        let set = Set { formula, variables: problem.free.clone() };
        let is_only_way = matches!(problem.command, Command::Unexpanded(_));
        Some(Self { is_only_way, ..Self::new(&set, definitions, objective)? })
    }

    pub fn of_set(set: &Set, objective: Option<(Sense, Polynomial)>) -> Option<Self> {
        Self::new(set, &[], objective)
    }

    /// Whether the method is likely to beat the general ones.
    pub fn has_few_quadrics(&self) -> bool {
        let (k, m) = (self.map.quadrics.len(), self.map.unknowns);
        self.is_only_way || (1..=MOST_QUADRICS).contains(&k) && m >= LEAST_UNKNOWNS.max(2 * k)
    }

    fn new(
        set: &Set,
        definitions: &[(Var, Polynomial)],
        objective: Option<(Sense, Polynomial)>,
    ) -> Option<Self> {
        let formula = set.formula.nnf();
        let is_closed = |atom: &&Formula| {
            matches!(atom, Formula::Atom(_, Relation::Eq | Relation::Le | Relation::Ge))
        };
        let is_low = |p: &Polynomial| {
            p.degree() <= 2 || p.variables().iter().any(|v| !set.variables.contains(v))
        };
        let all_low = formula.polynomials().chain(objective.iter().map(|(_, p)| p)).all(is_low);
        if !formula.is_quantifier_free() || !formula.atoms().iter().all(is_closed) || !all_low {
            return None;
        }
        let mut reader =
            Reader { definitions, solved: Vec::new(), quadrics: Vec::new(), echelon: Vec::new() };
        for conjunct in formula.conjuncts() {
            if let Formula::Atom(p, Relation::Eq) = conjunct {
                reader.solve_if_linear(p);
            }
        }
        let in_values = reader.formula(&formula);
        let objective = objective.map(|(sense, p)| {
            let own = reader.in_values(&p);
            (sense, p, own)
        });
        let coordinates = set.variables.iter().map(|&v| reader.reduced(&Polynomial::variable(v)));
        let mut shown: Vec<Polynomial> = coordinates.collect();
        shown.extend(Vec::from_iter(
            definitions.iter().map(|(v, _)| reader.in_values(&Polynomial::variable(*v))),
        ));

        let is_left = |v: &Var| reader.solved.iter().all(|(solved, _)| solved != v);
        let unknowns: Vec<Var> = set.variables.iter().copied().filter(is_left).collect();
        let values: Vec<Var> = (FIRST_VALUE..).take(reader.quadrics.len()).collect();
        let divisor = shown.iter().fold(BigInt::from(1), |all, p| all.lcm(&p.integer_terms().0));
        let both = [&unknowns[..], &values].concat();
        let map = Map {
            unknowns: unknowns.len(),
            quadrics: reader.quadrics.iter().map(|q| MPoly::from_problem(q, &unknowns)).collect(),
            shown: shown
                .iter()
                .map(|p| MPoly::from_problem(&p.scaled(&divisor.clone().into()), &both))
                .collect(),
            divisor: Int::from(&divisor),
        };
        let defined = definitions
            .iter()
            .map(|(v, q)| Formula::Atom(&Polynomial::variable(*v) - q, Relation::Eq));
        let variables =
            set.variables.iter().copied().chain(definitions.iter().map(|(v, _)| *v)).collect();
        let shown = Set { formula: Formula::all([formula].into_iter().chain(defined)), variables };
        let values = Set { formula: in_values, variables: values };
        let is_short =
            Clause::all(&values.formula, &values.variables)?.iter().all(Clause::has_few_choices);
        is_short.then_some(Self { map, values, shown, objective, is_only_way: false })
    }

    /// What its points must satisfy.
    pub fn checked(&self) -> Set {
        self.shown.clone()
    }

    pub(super) fn clauses(&self) -> Vec<Clause> {
        Clause::all(&self.values.formula, &self.values.variables).expect("they were counted")
    }

    /// The objective, and a positive multiple of its integer polynomial in the values.
    pub(super) fn objective(&self) -> (Objective, MPoly) {
        let (sense, shown, in_values) =
            self.objective.as_ref().expect("the problem is an optimisation");
        (
            Objective::new(*sense, shown, self.checked()),
            Objective::new(*sense, in_values, self.values.clone()).f,
        )
    }

    /// The part of the set where the objective's integer polynomial is at most the level.
    pub fn below(&self, level: &Rat) -> Self {
        let (sense, shown, in_values) =
            self.objective.as_ref().expect("the problem is an optimisation");
        let divisor: BigInt =
            shown.integer_terms().0 * if *sense == Sense::Minimize { 1 } else { -1 };
        let excess = &in_values.scaled(&divisor.into()) - &Polynomial::constant(level.into());
        let cut = |set: &Set, atom: Formula| Set {
            formula: Formula::all([set.formula.clone(), atom]),
            ..set.clone()
        };
        Self {
            values: cut(&self.values, Formula::Atom(excess, Relation::Le)),
            shown: cut(
                &self.shown,
                Least::at_most(&self.objective().0.f, level, &self.shown.variables),
            ),
            ..self.clone()
        }
    }
}

/// Collects a basis of the quadrics that a problem uses, up to constants.
struct Reader<'a> {
    definitions: &'a [(Var, Polynomial)],
    /// Variables that linear equations give, in the order in which to substitute them.
    solved: Vec<(Var, Polynomial)>,
    quadrics: Vec<Polynomial>,
    /// Monic in a monomial that no later one has, each with the same polynomial in the values.
    echelon: Vec<(Monomial, Polynomial, Polynomial)>,
}

impl Reader<'_> {
    fn is_defined(&self, variable: Var) -> bool {
        self.definitions.iter().any(|(v, _)| *v == variable)
    }

    /// With definitions written out, and solved variables replaced.
    fn reduced(&self, p: &Polynomial) -> Polynomial {
        let all = self.definitions.iter().chain(&self.solved);
        all.fold(
            p.clone(),
            |p, (v, value)| if p.degree_in(*v) > 0 { p.substitute(*v, value) } else { p },
        )
    }

    fn solve_if_linear(&mut self, p: &Polynomial) {
        if p.degree() != 1 || p.variables().into_iter().any(|v| self.is_defined(v)) {
            return;
        }
        let p = self.reduced(p);
        if let Some(&variable) = p.variables().last()
            && let [rest, slope] = &p.coefficients_in(variable)[..]
            && let Some(slope) = slope.as_constant()
        {
            self.solved.push((variable, rest.scaled(&-slope.recip())));
        }
    }

    fn formula(&mut self, formula: &Formula) -> Formula {
        match formula {
            Formula::Atom(p, relation) => Formula::Atom(self.in_values(p), *relation),
            other => other.map_parts(|part| self.formula(part)),
        }
    }

    fn in_values(&mut self, p: &Polynomial) -> Polynomial {
        let weight = |monomial: &Monomial| {
            monomial.iter().map(|&(v, e)| e << u32::from(self.is_defined(v))).sum::<u32>()
        };
        if p.terms().all(|(monomial, _)| weight(monomial) <= 2) {
            return self.quadric(self.reduced(p));
        }
        p.variables()
            .into_iter()
            .fold(p.clone(), |p, v| p.substitute(v, &self.in_values(&Polynomial::variable(v))))
    }

    /// As a polynomial of degree at most 1 in the values, with a new one if need be.
    fn quadric(&mut self, q: Polynomial) -> Polynomial {
        let (mut rest, mut known) = (q.clone(), Polynomial::integer(0));
        for (pivot, row, in_values) in &self.echelon {
            let factor =
                rest.terms().find(|(monomial, _)| *monomial == pivot).map(|(_, c)| c.clone());
            let factor = factor.unwrap_or_default();
            (rest, known) = (&rest - &row.scaled(&factor), &known + &in_values.scaled(&factor));
        }
        let Some((pivot, lead)) = rest.terms().filter(|(monomial, _)| !monomial.is_empty()).last()
        else {
            return &known + &rest;
        };
        let whole = q.primitive();
        let ratio =
            q.terms().zip(whole.terms()).map(|((_, a), (_, b))| a / b).next().unwrap_or_default();
        let own = Polynomial::variable(FIRST_VALUE + self.quadrics.len()).scaled(&ratio);
        self.echelon.push((
            pivot.clone(),
            rest.scaled(&lead.recip()),
            (&own - &known).scaled(&lead.recip()),
        ));
        self.quadrics.push(whole);
        own
    }
}

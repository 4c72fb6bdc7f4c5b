//! Roots, moduli and maxima. Each is a variable while values are worked out, and is then removed
//! from each atom: by cases, by the sign rules for one square root, or by a quantifier.

use std::collections::BTreeSet;

use num_traits::{Pow, Signed};

use super::expander::{Expander, Role};
use super::expansion::{Expansion, Limit};
use super::quotient::{Quotient, distinct};
use crate::problem::{Formula, Polynomial, Quantifier, Relation, Var};
use crate::syntax::limits;

#[derive(Clone)]
pub(super) struct Radical {
    /// It is the greatest of these. If there are none, it is the non-negative root.
    choices: Vec<Quotient>,
    /// An index, and what that power of it is.
    power: Option<(u32, Quotient)>,
    /// Where it is defined.
    pub domain: Formula,
    /// Equal for radicals that were written alike.
    key: (u32, Vec<Polynomial>),
}

impl Radical {
    pub fn power(&self) -> Option<&(u32, Quotient)> {
        self.power.as_ref()
    }

    fn arguments(&self) -> impl Iterator<Item = &Quotient> {
        self.choices.iter().chain(self.power.iter().map(|power| &power.1))
    }
}

/// How roots are removed.
#[derive(Clone, Copy)]
pub(super) enum Removal<'a> {
    /// One square root by its sign rules, and others by quantifiers. Rules double the degree.
    Sparingly,
    ByRules,
    ByQuantifiers,
    /// By rules, and only those that depend on these variables.
    Involving(&'a BTreeSet<Var>),
    /// These count as ordinary variables.
    Except(&'a BTreeSet<Var>),
}

impl Expander<'_> {
    /// The non-negative root of a real value.
    pub fn root(&mut self, radicand: Quotient, index: u32) -> Result<Quotient, Limit> {
        if let Some((above, below)) =
            radicand.as_fraction().filter(|(above, _)| !above.is_negative())
        {
            self.ring
                .budget
                .spend((above.bits() + below.bits()).pow(2) / 8 * u64::from(index * index))?;
            let power = above * Pow::pow(below, index - 1);
            let root = power.nth_root(index);
            if Pow::pow(&root, index) == power {
                return Ok(Expansion::fraction(root, below.clone()).into());
            }
        }
        self.watch_radicand(&radicand);
        let domain = vec![self.finite(&radicand)?, self.signed(&radicand, Relation::Ge)?];
        self.radical(Vec::new(), Some((index, radicand)), domain)
    }

    pub fn modulus(&mut self, value: Quotient) -> Result<Quotient, Limit> {
        let (square, domain) = (self.quietly(|e| e.norm(&value))?, self.finite(&value)?);
        if value.as_fraction().is_none() && value.as_polynomial().is_some_and(Expansion::is_number)
        {
            return self.root(square, 2);
        }
        let choices =
            if self.is_real(&value)? { vec![value.clone(), value.negated()] } else { Vec::new() };
        self.radical(choices, Some((2, square)), vec![domain])
    }

    /// Of real values.
    pub fn maximum(&mut self, choices: Vec<Quotient>) -> Result<Quotient, Limit> {
        let domain = choices.iter().map(|choice| self.finite(choice)).collect::<Result<_, _>>()?;
        self.radical(choices, None, domain)
    }

    fn radical(
        &mut self,
        choices: Vec<Quotient>,
        power: Option<(u32, Quotient)>,
        domain: Vec<Formula>,
    ) -> Result<Quotient, Limit> {
        let numbers: Option<Vec<_>> =
            choices.iter().map(|choice| Some((choice.as_fraction()?, choice))).collect();
        let greatest = numbers
            .into_iter()
            .flatten()
            .max_by(|((a, b), _), ((c, d), _)| (*a * *d).cmp(&(*c * *b)));
        if let Some((_, greatest)) = greatest {
            return Ok(greatest.clone());
        }
        let index = power.as_ref().map_or(0, |power| power.0);
        let mut radical =
            Radical { choices, power, domain: distinct(domain), key: (index, Vec::new()) };
        let parts = Vec::from_iter(
            radical.arguments().flat_map(|own| [own.numerator.clone(), own.below()]),
        );
        radical.key.1 =
            parts.into_iter().map(|part| self.ring.polynomial(part)).collect::<Result<_, _>>()?;
        self.ring.budget.spend(1000 + 100 * self.radicals.len() as u64)?;
        let known = self
            .radicals
            .iter()
            .find(|(_, own)| own.key == radical.key && own.domain == radical.domain);
        let variable = match known {
            Some((&variable, _)) => variable,
            None => {
                let word = match (index, radical.choices.is_empty()) {
                    (0, _) => "max",
                    (_, false) => "abs",
                    (2, _) => "sqrt",
                    _ => "root",
                };
                let variable =
                    self.helper(format!("{word}{}", self.radicals.len() + 1), Role::Interim);
                self.radicals.insert(variable, radical);
                variable
            }
        };
        if index > 0 {
            self.never_negative(&Expansion::variable(variable));
        }
        self.met.insert(variable);
        if self.met.len() > limits::RADICALS {
            return Err(Limit::Radicals);
        }
        Ok(Expansion::variable(variable).into())
    }

    /// The value with a power of one radical put in, if it has any that is known.
    pub fn without_powers(&mut self, value: &Expansion) -> Result<Option<Quotient>, Limit> {
        if self.radicals.is_empty() {
            return Ok(None);
        }
        let powers =
            value.terms.iter().flat_map(|term| &term.0).filter_map(|&(variable, exponent)| {
                Some((
                    variable,
                    self.radicals.get(&variable)?.power().filter(|power| power.0 <= exponent)?,
                ))
            });
        let Some((variable, (index, radicand))) = powers.max_by_key(|power| power.0) else {
            return Ok(None);
        };
        let (index, radicand, mut sum) = (*index as usize, radicand.clone(), Quotient::integer(0));
        for block in value.coefficients_in(variable).chunks(index).rev() {
            let low = self.ring.horner(block.to_vec(), &Expansion::variable(variable))?;
            let terms = vec![self.quietly(|e| e.times(&sum, &radicand))?, self.whole(low)?];
            sum = self.total(terms)?;
        }
        Ok(Some(sum))
    }

    /// These variables, and all that the radicals among them depend on.
    pub fn reach(&self, variables: impl IntoIterator<Item = Var>) -> BTreeSet<Var> {
        let (mut pending, mut all) = (Vec::from_iter(variables), BTreeSet::new());
        while let Some(variable) = pending.pop() {
            if all.insert(variable)
                && let Some(radical) = self.radicals.get(&variable)
            {
                pending.extend(
                    radical.arguments().flat_map(Quotient::both).flat_map(Expansion::variables),
                );
            }
        }
        all
    }

    /// A variable, and those that stand for it in expansions.
    pub fn stand_ins(&self, variable: Var) -> BTreeSet<Var> {
        self.variables[variable]
            .plane
            .into_iter()
            .flat_map(|plane| [plane, plane + 1])
            .chain([variable])
            .collect()
    }

    /// Removes radicals from the atoms. A root has one value, so either quantifier can bind it:
    /// it gets the one that merges with the `enclosing` one.
    pub fn without_radicals(
        &mut self,
        formula: &Formula,
        way: Removal,
        enclosing: Quantifier,
    ) -> Result<Formula, Limit> {
        if self.radicals.is_empty() {
            return Ok(formula.clone());
        }
        let inner = match formula {
            Formula::Atom(polynomial, relation) => {
                return self.quietly(|e| e.plain_atom(polynomial, *relation, way, enclosing));
            }
            Formula::Quantified(quantifier, ..) => *quantifier,
            Formula::Not(_) => enclosing.dual(),
            _ => enclosing,
        };
        formula.try_map_parts(|part| self.without_radicals(part, way, inner))
    }

    fn plain_atom(
        &mut self,
        polynomial: &Polynomial,
        relation: Relation,
        way: Removal,
        enclosing: Quantifier,
    ) -> Result<Formula, Limit> {
        let is_due = |v: &Var| {
            self.radicals.contains_key(v)
                && match way {
                    Removal::Involving(variables) => !self.reach([*v]).is_disjoint(variables),
                    Removal::Except(kept) => !kept.contains(v),
                    _ => true,
                }
        };
        let Some(latest) = polynomial.variables().into_iter().rfind(is_due) else {
            return Ok(Formula::Atom(polynomial.clone(), relation));
        };
        let roots = self.reach(polynomial.variables()).into_iter().filter(is_due);
        let roots = BTreeSet::from_iter(roots.filter(|v| self.radicals[v].choices.is_empty()));
        let are_square = roots.iter().all(|v| self.radicals[v].key.0 == 2);
        let (value, radical) = (Expansion::from(polynomial), self.radicals[&latest].clone());
        self.ring.budget.spend(2000 + value.copy_work())?;
        let by_rules = match way {
            Removal::Sparingly => are_square && roots.len() <= 1,
            Removal::ByQuantifiers => roots.is_empty(),
            _ => are_square,
        };
        let step = match radical.power {
            _ if !self.ring.is_real(&value)? => {
                let parts = [true, false].map(|real| {
                    self.ring.part(&value, real).and_then(|part| self.sign_atom(part, relation))
                });
                Formula::joined(
                    relation == Relation::Eq,
                    parts.into_iter().collect::<Result<Vec<_>, _>>()?,
                )
            }
            Some((_, radicand)) if radical.choices.is_empty() && by_rules => {
                self.by_sign_rules(&value, relation, latest, &radicand)?
            }
            _ if radical.choices.is_empty() => {
                return self.by_quantifier(polynomial, relation, &roots, enclosing);
            }
            _ => self.by_cases(&value, relation, latest, &radical.choices)?,
        };
        self.without_radicals(&step, way, enclosing)
    }

    fn by_cases(
        &mut self,
        value: &Expansion,
        relation: Relation,
        maximum: Var,
        choices: &[Quotient],
    ) -> Result<Formula, Limit> {
        let mut cases = Vec::new();
        for choice in choices {
            let own = self.substituted(value, maximum, choice)?;
            cases.push(self.signed(&own, relation)?);
        }
        // A bound on the maximum is one on all choices, or on some.
        if let [_, slope] = &value.coefficients_in(maximum)[..]
            && let Some(slope) =
                slope.constant().filter(|_| !matches!(relation, Relation::Eq | Relation::Ne))
        {
            return Ok(Formula::joined(
                matches!(relation, Relation::Lt | Relation::Le) == slope.is_positive(),
                cases,
            ));
        }
        for (i, case) in cases.iter_mut().enumerate() {
            for other in (0..choices.len()).filter(|&other| other != i) {
                let lead = self.minus(&choices[i], &choices[other])?;
                let wins =
                    self.signed(&lead, if other < i { Relation::Gt } else { Relation::Ge })?;
                *case = Formula::all([wins, std::mem::replace(case, Formula::Const(true))]);
            }
        }
        Ok(Formula::any(cases))
    }

    /// The sign of `a + b*r` from those of `a`, `b` and `a^2 - b^2*r^2`.
    fn by_sign_rules(
        &mut self,
        value: &Expansion,
        relation: Relation,
        root: Var,
        radicand: &Quotient,
    ) -> Result<Formula, Limit> {
        use Relation::{Eq, Ge, Gt, Le, Lt, Ne};
        let mut parts = [Quotient::integer(0), Quotient::integer(0)];
        for (power, coefficient) in value.coefficients_in(root).into_iter().enumerate().rev() {
            let terms = vec![self.times(&parts[power % 2], radicand)?, coefficient.into()];
            parts[power % 2] = self.total(terms)?;
        }
        let ([a, b], relation) = match parts[1].as_fraction().is_some_and(|(b, _)| b.is_negative())
        {
            true => (parts.map(Quotient::negated), relation.mirrored()),
            false => (parts, relation),
        };
        if b.numerator.is_zero() {
            return self.signed(&a, relation);
        }
        let (first, second) = (self.times(&a, &a)?, self.times(&b, &b)?);
        let second = self.times(&second, radicand)?;
        let (norm, product) = (self.minus(&first, &second)?, self.times(&a, &b)?);
        let mut both = |p: &Quotient, r: Relation, q: &Quotient, s: Relation| {
            Ok::<_, Limit>(Formula::all([self.signed(p, r)?, self.signed(q, s)?]))
        };
        let is_positive = b.as_fraction().is_some();
        let (opposite, holds) = match relation {
            Eq | Ne => (relation == Ne, both(&product, Le, &norm, Eq)?),
            Le | Gt if is_positive => (relation == Gt, both(&a, Le, &norm, Ge)?),
            Lt | Ge if is_positive => (relation == Ge, both(&a, Lt, &norm, Gt)?),
            Le | Gt => {
                (relation == Gt, Formula::any([both(&a, Le, &norm, Ge)?, both(&b, Le, &norm, Le)?]))
            }
            Lt | Ge => {
                (relation == Lt, Formula::any([both(&a, Ge, &norm, Ge)?, both(&b, Ge, &norm, Le)?]))
            }
        };
        Ok(if opposite { holds.negated() } else { holds })
    }

    fn by_quantifier(
        &mut self,
        polynomial: &Polynomial,
        relation: Relation,
        roots: &BTreeSet<Var>,
        quantifier: Quantifier,
    ) -> Result<Formula, Limit> {
        let (mut definitions, first) = (Vec::new(), self.variables.len());
        for &root in roots {
            let (index, radicand) =
                self.radicals[&root].power.clone().expect("a root has a radicand");
            let power = self.ring.power(&Expansion::variable(root), index)?;
            let equation = self.ring.cross([
                &power,
                &radicand.below(),
                &radicand.numerator,
                &Expansion::integer(1),
            ])?;
            definitions.extend([
                Formula::Atom(Polynomial::variable(root), Relation::Ge),
                self.sign_atom(equation, Relation::Eq)?,
            ]);
            self.helper(self.variables[root].name.clone(), Role::Radical);
        }
        let exists = quantifier == Quantifier::Exists;
        let given =
            if exists { Formula::all(definitions) } else { Formula::all(definitions).negated() };
        let body = Formula::joined(exists, [given, Formula::Atom(polynomial.clone(), relation)]);
        let body = self.without_radicals(&body, Removal::Except(roots), quantifier)?;
        let own =
            |v: Var| roots.iter().position(|&root| root == v).map_or(v, |place| first + place);
        Ok(Formula::Quantified(
            quantifier,
            (first..first + roots.len()).collect(),
            Box::new(body.renamed(&own)),
        ))
    }
}

//! Algebraic sets: solving the finite ones, and simplifying the others.

use serde::{Deserialize, Serialize};

use super::finite;
use crate::{
    Error,
    arith::{Int, MPoly},
    ideal::Ideal,
    random::Random,
    task::{Context, Flow, Work},
    zerodim::Locus,
};

/// The real zeros of an ideal, and the polynomials whose values there are wanted.
#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Variety {
    pub ideal: Ideal,
    pub wanted: Vec<MPoly>,
    /// What is wanted is those values over this.
    pub divisor: Int,
}

#[derive(Clone, Serialize, Deserialize)]
pub(crate) struct Solutions {
    /// The number of distinct complex ones.
    pub count: usize,
    pub real: Vec<Locus>,
}

impl Variety {
    /// With this many of its first coordinates wanted.
    pub fn new(ideal: Ideal, shown: usize) -> Self {
        let wanted = (0..shown).map(|i| MPoly::variable(ideal.variables(), i)).collect();
        Self { ideal, wanted, divisor: Int::from(1) }
    }

    pub fn with_ideal(&self, ideal: Ideal) -> Self {
        Self { ideal, wanted: self.wanted.clone(), divisor: self.divisor.clone() }
    }

    /// Every real point, if the complex ones are finitely many.
    pub fn finite(&self, context: &mut Context) -> Flow<Option<Vec<Locus>>> {
        Ok(self.solutions(context, "finite")?.map(|solutions| solutions.real))
    }

    /// `None` if there are infinitely many. `name` is that of the tasks.
    pub fn solutions(&self, context: &mut Context, name: &str) -> Flow<Option<Solutions>> {
        context.begin("solve");
        Ok(finite::solve(context, name, std::slice::from_ref(self))?.remove(0))
    }

    /// Every real point of varieties that are known to be finite.
    pub fn solve_each(context: &mut Context, varieties: &[Self]) -> Flow<Vec<Locus>> {
        context.begin("solve");
        let all: Option<Vec<_>> =
            finite::solve(context, "systems", varieties)?.into_iter().collect();
        let all = all.ok_or_else(|| Error::failed("a system is not finite; try another seed"))?;
        Ok(all.into_iter().flat_map(|solutions| solutions.real).collect())
    }

    /// The same set, in fewer variables if its ideal holds linear equations.
    pub fn simplified(&self, context: &mut Context) -> Flow<Self> {
        context.begin("solve");
        Ok(Self::clone(&*context.run("simplify", || Simplify(self.clone()))?))
    }
}

/// The same set in fewer variables, without the linear equations that the ideal holds.
#[derive(Serialize, Deserialize)]
pub(super) struct Simplify(Variety);

impl Work for Simplify {
    const KIND: &str = "points.simplify";
    type Output = Variety;

    fn run(self, random: &mut Random) -> Result<Variety, Error> {
        let ideal = Ideal::new(
            self.0.ideal.variables(),
            self.0.ideal.generators().iter().map(MPoly::square_free_part),
        );
        let mut choices = vec![ideal.clone()];
        if Some(ideal.generators().len()) > ideal.leads(random)?.codimension() {
            let basis = ideal.reduced(random)?;
            let linear = basis.generators().iter().filter(|g| g.total_degree() == 1).cloned();
            choices = vec![ideal.with(linear), basis];
        }
        let simplified = choices.into_iter().map(|ideal| self.0.with_ideal(ideal).without_linear());
        Ok(simplified.min_by_key(|own| own.ideal.generators().len()).expect("there is a choice"))
    }
}

impl Variety {
    fn without_linear(self) -> Self {
        let (n, generators) = (self.ideal.variables(), self.ideal.generators());
        let Some(linear) = generators.iter().find(|g| g.total_degree() == 1 && n > 1) else {
            return self;
        };
        let x = linear.variables().next().expect("its degree is 1");
        let (slope, value) = (linear.coefficient(x, 1), [-&linear.coefficient(x, 0)]);
        let others = Vec::from_iter((0..n).filter(|&v| v != x));
        let changed = |g: &MPoly| g.substituted(&[x], &value, &slope).reordered(&others);
        let scale = |power: usize| slope.coefficients()[0].pow(power as u32);
        let highest = self.wanted.iter().map(|p| p.degree(x)).max().unwrap_or(0);
        let wanted =
            self.wanted.iter().map(|p| changed(p).scaled(&scale(highest - p.degree(x)))).collect();
        let ideal = Ideal::new(n - 1, generators.iter().map(changed));
        Self { ideal, wanted, divisor: scale(highest) * &self.divisor }.without_linear()
    }
}

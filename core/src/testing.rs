//! What the crate's property tests share.

use crate::{
    Answer, Method, Point, Request,
    arith::{Int, MPoly},
    problem::{Command, Formula, Problem},
    random::Random,
    task::{Context, Flow, Stop},
};

/// One seeded stream for each case. `VQE_TEST_SCALE` multiplies their number.
pub(crate) fn cases(name: &str, count: u64) -> impl Iterator<Item = Random> {
    let scale = std::env::var("VQE_TEST_SCALE").map_or(1, |text| text.parse().expect("a number"));
    (0..count * scale).map(move |seed| Random::new(seed, name))
}

/// At most this total degree and number of terms, with coefficients below `2^bits`.
pub(crate) fn random_polynomial(
    random: &mut Random,
    variables: usize,
    degree: u32,
    terms: usize,
    bits: u32,
) -> MPoly {
    let term = |_| {
        let mut exponents = vec![0; variables + 1];
        (0..degree).for_each(|_| exponents[random.below(variables as u64 + 1) as usize] += 1);
        exponents.pop();
        let size = random.within(1..=(1 << bits) - 1);
        (exponents, Int::from(if random.below(2) == 0 { size } else { -size }))
    };
    MPoly::new(variables, (0..terms).map(term))
}

/// A positive multiple of an expression, with `names[i]` as variable `i`.
pub(crate) fn polynomial(text: &str, names: &[&str]) -> MPoly {
    let problem = Problem::parse(&format!("{text} > 0")).expect("an expression");
    let Command::Formula(Formula::Atom(polynomial, _)) = &problem.command else {
        panic!("{text} is not a polynomial");
    };
    let index = |name: &&str| problem.names.iter().position(|known| known == name);
    let variables: Vec<usize> =
        names.iter().map(|name| index(name).unwrap_or(usize::MAX)).collect();
    MPoly::from_problem(polynomial, &variables)
}

/// A quantifier-free formula in the first variables, with small coefficients.
pub(crate) fn random_formula(
    random: &mut Random,
    variables: usize,
    degree: u32,
    atoms: usize,
) -> Formula {
    use crate::problem::Relation::{Eq, Ge, Gt, Le, Lt, Ne};
    if atoms > 1 {
        let left = random.within(1..=atoms as i64 - 1) as usize;
        let parts =
            [left, atoms - left].map(|atoms| random_formula(random, variables, degree, atoms));
        return Formula::joined(random.below(3) > 0, parts);
    }
    let polynomial = random_polynomial(random, variables, degree, 3, 2);
    let relation = [Lt, Le, Eq, Eq, Ne, Ge, Gt][random.below(7) as usize];
    Formula::Atom(polynomial.to_problem(&Vec::from_iter(0..variables)), relation)
}

/// Small numbers, which often lie on the boundaries of a [`random_formula`].
pub(crate) fn small_point(random: &mut Random, dimension: usize) -> Vec<num_rational::BigRational> {
    let number = |_| {
        num_rational::BigRational::new(random.within(-3..=3).into(), random.within(1..=2).into())
    };
    (0..dimension).map(number).collect()
}

/// The formula with these values for its first variables.
pub(crate) fn specialised(formula: &Formula, values: &[num_rational::BigRational]) -> Formula {
    match formula {
        Formula::Atom(p, relation) => {
            Formula::Atom(p.specialize(&Vec::from_iter(0..values.len()), values), *relation)
        }
        _ => formula.map_parts(|part| specialised(part, values)),
    }
}

pub(crate) fn solved(problem: &str, method: Method) -> Answer {
    crate::solve(Request { method, ..Request::new(problem) })
        .unwrap_or_else(|e| panic!("{e}: {problem}"))
}

/// Whether a formula holds at the lower corner of some point's box.
pub(crate) fn is_met(formula: &str, points: &[Point]) -> bool {
    let problem = Problem::parse(formula).expect(formula);
    let Command::Formula(formula) = &problem.command else { panic!("not a formula") };
    points.iter().any(|point| {
        let corner = |name: String| point[&name].interval[0].parse().expect("a fraction");
        let values = Vec::from_iter(problem.free_variables().into_iter().map(corner));
        formula.holds_at_rationals(&problem.free, &values).expect("every variable has a value")
    })
}

/// Definitions of `u0, u1, …` as a random invertible linear change of `x0, x1, …`.
pub(crate) fn random_coordinates(random: &mut Random, count: usize) -> String {
    let mut rows: Vec<Vec<i64>> =
        (0..count).map(|i| (0..count).map(|j| i64::from(i == j)).collect()).collect();
    for (i, j) in
        (0..2 * count).map(|i| (i % count, (i + 1 + i / count) % count)).filter(|(i, j)| i != j)
    {
        let factor = random.within(-1..=1);
        rows[i] = rows[i].iter().zip(&rows[j]).map(|(a, b)| a + factor * b).collect();
    }
    let definition = |(i, row): (usize, &Vec<i64>)| {
        let terms: String = row.iter().enumerate().map(|(j, c)| format!(" + ({c})*x{j}")).collect();
        format!("let u{i} = {}{terms};\n", random.within(-2..=2))
    };
    rows.iter().enumerate().map(definition).collect()
}

/// Runs a method as a plan would, with every task through its stored form. Also counts the tasks.
pub(crate) fn checkpointed<T>(method: impl Fn(&mut Context) -> Flow<T>) -> (T, usize) {
    let (mut context, mut count) = (Context::new(0), 0);
    loop {
        match method(&mut context) {
            Ok(value) => return (value, count),
            Err(Stop::Error(error)) => panic!("{error}"),
            Err(Stop::Waiting) => {}
        }
        for task in context.drain().2 {
            context.record(task.key(), task.run().expect("it is of this version"));
            count += 1;
        }
    }
}

use num_rational::BigRational;

use super::*;
use crate::{
    Problem,
    cad::full::{self, Question},
    problem::{Command, Polynomial, Quantifier, Relation},
    random::Random,
    task::Context,
    testing::{self, random_formula, small_point, specialised},
};

const STYLES: [Style; 3] = [Style::GENTLE, Style::THOROUGH, Style::INSIDE_OUT];

fn quantified(quantifier: Quantifier, variables: &[Var], body: Formula) -> Formula {
    Formula::Quantified(quantifier, variables.to_vec(), Box::new(body))
}

/// The truth of a sentence by one decomposition. Binders get variables of their own first.
fn truth(sentence: &Formula) -> bool {
    fn prenex(formula: &Formula, prefix: &mut Vec<(Quantifier, Var)>) -> Formula {
        let Formula::Quantified(quantifier, variables, body) = formula else {
            return formula.map_parts(|part| prenex(part, prefix));
        };
        let first = 100 + prefix.len();
        prefix.extend((0..variables.len()).map(|i| (*quantifier, first + i)));
        let fresh = |v: Var| variables.iter().position(|&own| own == v).map_or(v, |i| first + i);
        prenex(&body.renamed(&fresh), prefix)
    }
    if let Formula::And(parts) | Formula::Or(parts) = sentence {
        let wanted = matches!(sentence, Formula::Or(_));
        return parts.iter().any(|part| truth(part) == wanted) == wanted;
    }
    let mut prefix = Vec::new();
    let matrix = prenex(sentence, &mut prefix);
    let question = Question::new(prefix, &matrix, true, &[]);
    let found = Context::inline(&mut Random::new(0, "judge"), |c| full::solve(c, &question));
    found.unwrap().formula == Formula::Const(true)
}

fn unaided(formula: &Formula, style: Style) -> Formula {
    reduced(&formula.nnf(), true, style, &mut |_| None).unwrap_or_else(|| formula.nnf())
}

/// Compares at small values of the first two variables, and counts the false and the true points.
fn compare(random: &mut Random, formula: &Formula, outcomes: &mut [usize; 2]) {
    let style = STYLES[random.below(3) as usize];
    let Ok(result) = crate::effort::within(30_000_000, || unaided(formula, style)) else { return };
    for point in (0..4).map(|_| small_point(random, 2)) {
        let expected = truth(&specialised(formula, &point));
        assert_eq!(truth(&specialised(&result, &point)), expected, "{formula:?} at {point:?}");
        outcomes[usize::from(expected)] += usize::from(result.is_quantifier_free());
    }
}

fn parsed(text: &str) -> (Problem, Formula) {
    let problem = Problem::parse(text).unwrap();
    let Command::Formula(formula) = problem.command.clone() else { panic!("not a formula") };
    (problem, formula)
}

#[test]
fn simplifying_keeps_the_truth_at_every_point() {
    let mut dropped = 0;
    for mut random in testing::cases("simplified", 600) {
        let (variables, degree) = (random.within(1..=3) as usize, random.within(1..=3) as u32);
        let formula = random_formula(&mut random, variables, degree, 6);
        let results = [unaided(&formula, Style::GENTLE), crate::simplify::pruned(&formula)];
        dropped += formula.atoms().len().saturating_sub(results[0].atoms().len());
        for point in (0..30).map(|_| small_point(&mut random, 3)) {
            let holds = |formula: &Formula| formula.holds_at_rationals(&[0, 1, 2], &point).unwrap();
            assert!(results.iter().all(|result| holds(result) == holds(&formula)), "{formula:?}");
        }
    }
    assert!(dropped > 600, "{dropped}");
}

#[test]
fn simplifying_by_irrational_constants_keeps_the_set() {
    let mut satisfiable = 0;
    for mut random in testing::cases("constants", 150) {
        let mut root = |variable: Var| {
            let below = if variable == 1 { random.within(0..=1) } else { 0 };
            let square = &(&Polynomial::variable(0) * &Polynomial::integer(below))
                + &Polynomial::integer([2, 3, 8][random.below(3) as usize]);
            Formula::Atom(&Polynomial::variable(variable).pow(2) - &square, Relation::Eq)
        };
        let formula = Formula::all([root(0), root(1), random_formula(&mut random, 3, 2, 3)]);
        let result = unaided(&formula, Style::GENTLE);
        let differ = Formula::Iff(Box::new(formula.clone()), Box::new(result.clone())).negated();
        assert!(!truth(&quantified(Quantifier::Exists, &[0, 1, 2], differ)), "{formula:?}");
        satisfiable += usize::from(result != Formula::Const(false));
    }
    assert!(satisfiable > 40);
}

#[test]
fn blocks_agree_with_decompositions() {
    let mut outcomes = [0; 2];
    for mut random in testing::cases("blocks", 250) {
        let (atoms, degree) = (random.within(2..=4) as usize, random.within(2..=3) as u32);
        let body = random_formula(&mut random, 4, degree, atoms);
        compare(&mut random, &quantified(Quantifier::Exists, &[2, 3], body), &mut outcomes);
    }
    assert!(outcomes.iter().all(|&count| count > 60), "{outcomes:?}");
}

#[test]
fn alternations_agree_with_decompositions() {
    let mut outcomes = [0; 2];
    for mut random in testing::cases("alternations", 200) {
        let inner =
            quantified(Quantifier::Forall, &[3], random_formula(&mut random, 4, 2, 3).negated());
        let body =
            Formula::joined(random.below(4) > 0, [random_formula(&mut random, 3, 2, 2), inner]);
        compare(&mut random, &quantified(Quantifier::Exists, &[2], body), &mut outcomes);
    }
    assert!(outcomes.iter().all(|&count| count > 60), "{outcomes:?}");
}

#[test]
fn symmetric_blocks_agree_with_decompositions() {
    let invariants = [
        ["x - y", "(x - y)^2", "a*(y - x)"],
        ["x^2 + y^2", "a*(x^2 + y^2)", "(x^2 + y^2)^2"],
        ["x^2", "x^2*y^2", "y^4"],
        ["x*y", "x^2*y^2", "b*x*y"],
    ];
    let mut outcomes = [0; 2];
    for mut random in testing::cases("symmetric", 150) {
        let kind = random.below(5) as usize;
        let mut atom = |i: usize| {
            let [p, q, r] = [0; 3].map(|_| random.within(-2..=2));
            let relation = ["<", "<=", "=", "!=", ">="][random.below(5) as usize];
            let mut term = |own: &[&'static str; 3]| own[random.below(3) as usize];
            match invariants.get(kind) {
                Some(own) => {
                    format!("({p})*({}) + ({q})*({}) + ({r})*b {relation} 1", term(own), term(own))
                }
                None if i == 0 => format!("x^2 + ({p})*y^2 = {q}"),
                None => format!("({p})*a*x^2 + ({q})*x*y + ({r} + b)*y^2 {relation} 0"),
            }
        };
        let text =
            format!("a + b > -9 and exists x, y: {} and {} and {}", atom(0), atom(1), atom(2));
        compare(&mut random, &parsed(&text).1, &mut outcomes);
    }
    assert!(outcomes.iter().all(|&count| count > 60), "{outcomes:?}");
}

#[test]
fn a_rigid_frame_is_solved_without_an_oracle() {
    let (problem, formula) = parsed(
        "exists a1, a2, a3, b1, b2, b3, c1, c2, c3: \
         a1^2 + a2^2 + a3^2 = 4 and b1^2 + b2^2 + b3^2 = 4 and c1^2 + c2^2 + c3^2 = 4 \
         and a1*b1 + a2*b2 + a3*b3 = 2 and a1*c1 + a2*c2 + a3*c3 = 2 and b1*c1 + b2*c2 + b3*c3 = 2 \
         and s = (a1 + b1 + c1)^2 + (a2 + b2 + c2)^2 + (a3 + b3 + c3)^2",
    );
    let expected = &Polynomial::variable(problem.free[0]) - &Polynomial::integer(24);
    assert_eq!(unaided(&formula, Style::THOROUGH), Formula::Atom(expected, Relation::Eq));
}

#[test]
fn only_an_almost_equivalent_answer_drops_an_equation_in_the_parameters() {
    let (problem, formula) = parsed("exists x: a*x = 0 and x > 0 or x^2 + a < 0");
    let at_zero = |exact: bool| {
        let result = reduced(&formula.nnf(), exact, Style::THOROUGH, &mut |_| None).unwrap();
        result.holds_at_rationals(&problem.free, &[BigRational::default()]).unwrap()
    };
    assert!(at_zero(true) && !at_zero(false));
}

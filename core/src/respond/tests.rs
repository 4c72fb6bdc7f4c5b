use num_rational::BigRational;

use super::formula::witness;
use crate::{
    Answer, Guarantee, Kind, Method, Problem, Request, Verdict,
    methods::{EliminationGoal, Solution, Witness, cad, present::Presenter},
    problem::{Command, Formula, Quantifier, Var},
    random::Random,
    strategy, syntax,
    task::{Context, Flow},
    testing::{cases, random_formula, random_polynomial, small_point, specialised},
};

const GENERAL: [Method; 2] = [Method::Cad, Method::Auto];

fn ask(problem: &str, method: Method, exact: bool) -> Answer {
    crate::solve(Request { method, exact, ..Request::new(problem) }).expect(problem)
}

fn is_witnessed(
    context: &mut Context,
    names: &[String],
    sentence: &Formula,
    solution: &Solution,
) -> Flow<bool> {
    let Some((witness, goal)) = witness(context, names, sentence, solution)? else {
        return Ok(true);
    };
    Ok(goal.holds_at(&witness.variables, &witness.point)?)
}

fn eliminated(formula: &Formula, method: Method, exact: bool) -> Solution {
    let names: Vec<String> = (0..8).map(|i| format!("v{i}")).collect();
    let run = |context: &mut Context| {
        let solution = match method {
            Method::Cad => cad::solve(context, formula, exact)?,
            _ => strategy::solve(context, &EliminationGoal::new(&names, formula, exact))?,
        };
        if formula.free_variables().is_empty() {
            assert!(is_witnessed(context, &names, formula, &solution)?);
        }
        Ok(solution)
    };
    Context::inline(&mut Random::new(0, "tests"), run)
        .unwrap_or_else(|e| panic!("{e}: {formula:?}"))
}

fn decided(formula: &Formula, values: &[BigRational]) -> bool {
    eliminated(&specialised(formula, values), Method::Cad, true).formula == Formula::Const(true)
}

fn generic_point(random: &mut Random, dimension: usize) -> Vec<BigRational> {
    let number =
        |_| BigRational::new(random.within(-3_000_000..=3_000_000).into(), 1_000_003.into());
    (0..dimension).map(number).collect()
}

/// The problem is equivalent to `expected` under both methods, in at most as many atoms.
fn assert_exactly(problem: &str, expected: &str) {
    let atoms =
        |text: &str| text.split([' ', '(']).filter(|w| w.starts_with(['<', '>', '=', '!'])).count();
    for method in GENERAL {
        let answer = ask(&format!("{problem}; expect {expected}"), method, true);
        assert_eq!(
            (answer.verdict, answer.guarantee),
            (Some(Verdict::Pass), Guarantee::Exact),
            "{answer:?}"
        );
        assert!(atoms(answer.formula.as_ref().unwrap()) <= atoms(expected), "{answer:?}");
    }
}

#[test]
fn random_formulas_agree_with_direct_decisions_on_and_off_their_boundaries() {
    let mut outcomes = [0; 2];
    for mut random in cases("general", 80) {
        let (free, atoms) = (random.within(1..=2) as usize, random.within(1..=3) as usize);
        let count = free + random.within(1..=2) as usize;
        let matrix = random_formula(&mut random, count, 2, atoms);
        let formula = (free..count).rev().fold(matrix, |body, variable| {
            let quantifier = [Quantifier::Exists, Quantifier::Forall][random.below(2) as usize];
            Formula::Quantified(quantifier, vec![variable], Box::new(body))
        });
        let parameters: Vec<Var> = (0..free).collect();
        for (method, exact) in GENERAL.into_iter().flat_map(|m| [(m, true), (m, false)]) {
            let answer = eliminated(&formula, method, exact).formula;
            for _ in 0..6 {
                let point = if exact { small_point } else { generic_point }(&mut random, free);
                let truth = decided(&formula, &point);
                assert_eq!(
                    answer.holds_at_rationals(&parameters, &point).unwrap(),
                    truth,
                    "{formula:?}"
                );
                outcomes[usize::from(truth)] += 1;
            }
        }
    }
    assert!(outcomes.iter().all(|&count| count > 300), "{outcomes:?}");
}

#[test]
fn cad_and_vqe_agree_on_random_claims_about_compact_curves() {
    let names = ["a", "b", "x", "y"].map(String::from);
    for mut random in cases("cad and vqe", 20) {
        let curve = ["x^2 + y^2 = 1", "x^2 + x*y + 2*y^2 - x = 3", "x^4 + y^2 = 2"]
            [random.below(3) as usize];
        let f = random_polynomial(&mut random, 4, 2, 4, 2).to_problem(&[0, 1, 2, 3]);
        let f = syntax::print_polynomial(&f, &names);
        let problem = format!("forall x, y: {curve} implies a*x + b + {f} <= 0");
        let expected = ask(&problem, Method::Vqe, false).formula.unwrap();
        let (definitions, expected) = expected
            .rsplit_once(';')
            .map_or((String::new(), &expected[..]), |(d, e)| (format!("{d};"), e));
        let answer =
            ask(&format!("{definitions} {problem}; expect {expected}"), Method::Cad, false);
        assert_eq!(answer.verdict, Some(Verdict::Pass), "{problem}: {answer:?} against {expected}");
    }
}

#[test]
fn classic_problems_get_short_exact_formulas() {
    assert_exactly("exists x: a*x^2 + b*x + c = 0", "b^2 >= 4*a*c and (a != 0 or b != 0 or c = 0)");
    assert_exactly("exists u, v: x = u*v and y = v and z = u^2", "x^2 = y^2*z and z >= 0");
    assert_exactly("forall w: k = w iff w = 1", "k = 1");
    assert_exactly("exists x: a*x = b and x > 0 and a != 0", "a*b > 0");
    assert_exactly(
        "forall x, y: x^2 + 2*y^2 = 2 and 2*x >= -1 implies b*y < 2*y + 3*x + b",
        "2*b > 3 and b^2 + 4*b > 10",
    );
    assert_exactly(
        "exists c: forall b, a: (a = d and b = c) or (a = c and b = 1) implies a^2 = b",
        "d = 1 or d = -1",
    );
    assert_exactly("exists x: x^2 = 2 and x > 0 and a > x", "a > 0 and a^2 > 2");
    assert_exactly("(exists x: x^2 = a) and not (exists y: y^2 = a - 1)", "0 <= a < 1");
}

#[test]
fn a_best_constant_comes_with_its_end_unasked() {
    let nesbitt = "forall a, b, c: a > 0 and b > 0 and c > 0 \
                   implies a/(b + c) + b/(a + c) + c/(a + b) >= k";
    let answer = ask(nesbitt, Method::Auto, false);
    assert_eq!((answer.formula.as_deref(), answer.guarantee), (Some("k <= 3/2"), Guarantee::Exact));
}

#[test]
fn two_bounds_on_one_form_are_a_chain_and_no_product() {
    let problem = "forall x, y: x^2 <= 1 and y^2 <= 1 implies a*x <= 1 and (a + b)*y <= 2";
    let formula = ask(problem, Method::Cad, true).formula.unwrap();
    assert!(formula.contains("-1 <= a <= 1") && formula.contains("-2 <= a + b <= 2"), "{formula}");
}

#[test]
fn short_atoms_replace_fewer_long_ones() {
    let problem = "b^2 < 1 and (b - 1)^2*(a - b - 1)*(a + b + 1) < 0";
    let formula = ask(problem, Method::Auto, true).formula;
    assert_eq!(formula.as_deref(), Some("b < 1 and a < b + 1 and a + b > -1"));
}

#[test]
fn an_equation_that_vanishes_on_whole_fibres_loses_no_case() {
    assert_exactly("exists x: a*x = b and x^2 < c", "b^2 < c*a^2 or (a = 0 and b = 0 and c > 0)");
    assert_exactly(
        "exists x, y: a*x + b*y = 0 and x > c and y > 0 and x < 1 and a = 0",
        "a = 0 and b = 0 and c < 1",
    );
}

#[test]
fn root_atoms_can_be_submitted_again() {
    assert_exactly("exists y: y = root(z^2 - a, z, 2) and y > b", "a > 0 and (b < 0 or b^2 < a)");
    assert_exactly("not (x + 1 < root(x^2 - a, x, 1))", "a < 0 or x >= -1 or (x + 1)^2 <= a");
    assert_eq!(ask("1 < root(x^2 - 2, x, 2)", Method::Cad, false).truth, Some(true));
}

#[test]
fn a_witness_has_the_original_outermost_variables_and_is_rational_where_that_is_easy() {
    let sentences = [
        (
            "exists x, y, idle: x = 2*y + 1 and y^2 = 4 and x < 0",
            [("x", "-3"), ("y", "-2"), ("idle", "0")],
        ),
        (
            "not (exists x: exists y, z: x^2 = 1 and x > 0 and y = x and z = 3*y)",
            [("x", "1"), ("y", "1"), ("z", "3")],
        ),
        (
            "exists x, y, z: x^2 + y^2 = 2 and x > 0 and y > 0 and z = 0",
            [("x", "1"), ("y", "1"), ("z", "0")],
        ),
        (
            "exists x, y, z: z = 1 and y = z and forall t: t^2 + y >= x*t and x >= 2",
            [("x", "2"), ("y", "1"), ("z", "1")],
        ),
    ];
    for ((sentence, expected), method) in sentences.iter().flat_map(|s| GENERAL.map(|m| (s, m))) {
        let witness = serde_json::to_value(ask(sentence, method, false).witness).unwrap();
        assert_eq!(witness.as_object().unwrap().len(), 3);
        for (name, value) in expected {
            let ends = &witness[name]["interval"];
            let is_value =
                |end: &serde_json::Value| end.as_str().unwrap().trim_end_matches("/1") == *value;
            assert!(is_value(&ends[0]) && is_value(&ends[1]), "{sentence}: {witness}");
        }
    }
}

#[test]
fn algebraic_witnesses_of_independent_parts_are_joined() {
    let part = |x: &str, y: &str, n: u32| {
        format!("{x}^3 + {y}^2 = {n} and {x}*{y} = 1 and {x}^2 < {y}^4 + 9")
    };
    let parts = [part("a", "b", 3), part("c", "d", 5), "u = a + c".to_owned()];
    let answer =
        ask(&format!("exists a, b, c, d, u: {}", parts.join(" and ")), Method::Auto, false);
    assert_eq!((answer.truth, answer.witness.unwrap().len()), (Some(true), 5));
}

#[test]
fn a_method_that_locates_no_witness_still_comes_with_one() {
    let sentence = "forall x, y, z: x^2 + y^2 + z^2 = 7 implies -(z^2 - 2)^2 < 0";
    let answer = ask(sentence, Method::Vqe, false);
    assert!(answer.witness.unwrap()["z"].decimal.contains("1.41421356"));
}

#[test]
fn a_wrong_witness_is_caught() {
    for text in ["exists x: x^2 = 4", "exists x: forall y: x*y = 2*y"] {
        let problem = Problem::parse(text).unwrap();
        let Command::Formula(sentence) = &problem.command else { panic!("not a formula") };
        let accepts = |x: i64| {
            let point =
                crate::problem::ExactPoint::Rational(vec![BigRational::from_integer(x.into())]);
            let solution = Solution::decided(Some(Witness { variables: vec![0], point }));
            let (request, names) = (&Request::new(text), &problem.names);
            let answer = &mut Answer::without_result(request, &problem, Kind::Decide, Method::Cad);
            let check = |context: &mut Context| {
                let (witness, goal) = witness(context, names, sentence, &solution)?.unwrap();
                Presenter { context, request, answer }.witness(&witness, names, goal)
            };
            Context::inline(&mut Random::new(0, "check"), check).is_ok()
        };
        assert!(accepts(2) && !accepts(3), "{text}");
    }
}

#[test]
fn a_verdict_follows_the_guarantee() {
    let problem = "exists x: x^2 <= a; expect a > 0";
    assert_eq!(ask(problem, Method::Cad, false).verdict, Some(Verdict::Pass));
    let strict = ask(problem, Method::Cad, true);
    assert_eq!(strict.verdict, Some(Verdict::Fail));
    assert_eq!(strict.witness.unwrap()["a"].decimal.parse::<f64>(), Ok(0.0));
    let narrow = ask("exists x: x^2 <= a; expect a > 1/10^30", Method::Auto, false);
    assert_eq!(narrow.verdict, Some(Verdict::Fail));
    assert_eq!(
        ask("forall x: x^2 > 0; expect true", Method::Auto, false).verdict,
        Some(Verdict::Fail)
    );
    let quantified = "exists x: x^2 = a; expect forall y: y^2 + a >= 0";
    assert_eq!(ask(quantified, Method::Auto, true).verdict, Some(Verdict::Pass));
}

#[test]
fn ends_that_are_closer_than_the_precision_keep_their_order() {
    let cases = [
        ("x > 1 and x^2 < 1 + 2/10^100", "/0/low"),
        ("x < 1 and x > 0 and x^2 > 1 - 2/10^100", "/0/high"),
        ("x <= 1 or x^3 > 1 + 3/10^100", "/0/high"),
    ];
    for (problem, end) in cases {
        let intervals = serde_json::to_value(ask(problem, Method::Auto, true).intervals).unwrap();
        assert_eq!(intervals.pointer(end).unwrap()["rational"], "1", "{problem}");
    }
    let problem = "x > 0 and x^6 > 8 - 1/10^100 and x^2 < 2";
    let intervals = serde_json::to_value(ask(problem, Method::Auto, true).intervals).unwrap();
    assert!(intervals[0]["high"].to_string().contains("\"t^2 - 2\""), "{intervals}");
}

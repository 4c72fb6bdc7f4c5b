use std::collections::BTreeMap;

use super::*;
use crate::{
    Answer, Method, Request,
    arith::{MPoly, Rat},
    evaluate,
    random::Random,
    solve,
    testing::{cases, random_polynomial},
    zerodim,
};

fn answer(problem: &str) -> Result<Answer, crate::Error> {
    solve(Request { method: Method::Hermite, ..Request::new(problem) })
}

fn formula(problem: &str) -> String {
    answer(problem).unwrap().formula.unwrap()
}

fn text(p: &MPoly) -> String {
    syntax::print_polynomial(&p.to_problem(&[0, 1, 2, 3]), &["x", "z", "a", "b"].map(String::from))
}

/// The values of `a` and `b`, and those of them that a formula mentions, as text.
fn random_point(
    random: &mut Random,
) -> ([Rat; 2], impl Fn(&str) -> BTreeMap<String, String> + use<>) {
    let point =
        [(); 2].map(|()| Rat::new(random.within(-3_000_000..=3_000_000).into(), 1_000_003.into()));
    let values = point.clone();
    let named = move |formula: &str| {
        let words: Vec<&str> = formula.split(|c: char| !c.is_alphanumeric() && c != '_').collect();
        ["a", "b"]
            .iter()
            .zip(&values)
            .filter(|(name, _)| words.contains(name))
            .map(|(n, x)| (n.to_string(), x.to_string()))
            .collect()
    };
    (point, named)
}

#[test]
fn the_papers_examples_1_and_7_get_short_formulas() {
    assert!(formula("exists x: x^2 + y^2 = 1").matches(['<', '>']).count() <= 2);
    assert_eq!(
        answer("exists x: x^2 + y^2 = 1; expect y^2 < 1").unwrap().verdict,
        Some(crate::Verdict::Pass)
    );
    let conic =
        answer("exists u, v: u^2 + a*v^2 + b*v + c = 0; expect a < 0 or b^2 > 4*a*c").unwrap();
    assert_eq!(conic.verdict, Some(crate::Verdict::Pass));
    assert!(conic.formula.unwrap().matches(['<', '>']).count() <= 4);
}

#[test]
fn regions_agree_with_exact_root_counts() {
    let mut seen = std::collections::BTreeSet::new();
    for mut random in cases("classify", 14) {
        let variable = |i: usize| MPoly::variable(4, i);
        let mut equation = |i: usize| {
            variable(i) * &variable(i) - &variable(i + 2)
                + &random_polynomial(&mut random, 4, 1, 2, 2)
        };
        let equations = [equation(0), equation(1)];
        let positive: Vec<MPoly> =
            (0..random.below(2)).map(|_| variable(0) + &MPoly::constant(4, 1)).collect();
        let atoms = equations
            .iter()
            .map(|g| text(g) + " = 0")
            .chain(positive.iter().map(|g| text(g) + " > 0"));
        let problem = format!("classify x, z: {}", atoms.collect::<Vec<_>>().join(" and "));
        let regions = answer(&problem).unwrap().regions.unwrap();
        for _ in 0..10 {
            let (point, named) = random_point(&mut random);
            let at = |list: &[MPoly]| {
                list.iter().map(|p| p.specialised(2, &point).resized(2)).collect::<Vec<_>>()
            };
            let solutions =
                zerodim::solve(2, &at(&equations), &at(&positive), &mut random).unwrap().unwrap();
            let mut roots = solutions.real_roots();
            roots.retain_mut(|root| positive.is_empty() || solutions.sign(2, root).is_gt());
            let inside = regions
                .iter()
                .filter(|region| evaluate(&region.formula, &named(&region.formula)).unwrap());
            assert_eq!(
                inside.map(|region| region.solutions).collect::<Vec<_>>(),
                [roots.len()],
                "{problem} at {point:?}"
            );
            seen.insert(roots.len());
        }
    }
    assert!(seen.len() >= 4, "{seen:?}");
}

#[test]
fn a_solution_that_appears_where_another_is_at_infinity_is_not_counted() {
    for (system, count) in [
        ("x*(x - 5) = 0 and a*x = 0 and x*y = 0 and (x - 5)*(a*y - 1) = 0 and x > 1", 0),
        ("(x = 2 and a*y = 1 or x = 0 and y = 0 and a = 0) and x > 1", 1),
        ("x^2 + 1 = 0 and a*y = 1 or a = 0 and y = 0 and x^2 = 1", 0),
    ] {
        let regions = answer(&format!("classify x, y: {system}")).unwrap().regions.unwrap();
        let [region] = &regions[..] else { panic!("{system}: {regions:?}") };
        assert_eq!(region.solutions, count, "{system}");
        assert_ne!(region.sample["a"].rational.as_deref(), Some("0"), "{system}");
    }
}

#[test]
fn short_and_determinantal_formulas_agree_with_decisions_at_random_parameters() {
    let (mut outcomes, mut long) = ([0; 2], 0);
    for mut random in cases("hermite", 24) {
        // Long coefficients lead to determinants, and the leading ones to denominators.
        let bits = [2, 60][random.below(2) as usize];
        let size = 1_i64 << bits;
        let curve = format!(
            "{size}*(a*x^2 + z^2 - b) + {}",
            text(&random_polynomial(&mut random, 4, 2, 6, bits))
        );
        let problem = [format!("exists x, z: {curve} = 0"), format!("forall x, z: {curve} != 0")]
            [random.below(2) as usize]
            .clone();
        let found = formula(&problem);
        long += usize::from(found.contains("det("));
        for _ in 0..8 {
            let ([a, b], named) = random_point(&mut random);
            let direct = solve(Request {
                method: Method::Cad,
                ..Request::new(format!("let a = {a}; let b = {b}; {problem}"))
            });
            let truth = direct.unwrap().truth.unwrap();
            assert_eq!(evaluate(&found, &named(&found)).unwrap(), truth, "{problem} at {a}, {b}");
            outcomes[usize::from(truth)] += 1;
        }
    }
    assert!(long >= 3 && outcomes.iter().all(|&count| count > 20), "{long} {outcomes:?}");
}

#[test]
fn degenerate_systems_are_answered_or_refused_by_name() {
    let thin = answer("exists x: x = a and x^2 = b").unwrap();
    assert!(thin.formula.unwrap() == "false" && thin.warnings.concat().contains("measure zero"));
    assert_eq!(formula("exists x: x^2 + a^2 = 0"), "false");
    assert_eq!(formula("exists x, z: x^3 + a*z^2 = b"), "true");
    assert_eq!(formula("exists x: (x^2 - a)^2 = 0"), "a > 0");
    assert_eq!(answer("exists x, z: x^2 + z^2 = 3").unwrap().truth, Some(true));
    let exceptional = answer("classify x: a*(x - 1) = 0").unwrap().regions.unwrap();
    assert!(exceptional.len() == 1 && exceptional[0].sample["a"].rational.as_deref() != Some("0"));
    for (problem, cause) in [
        ("exists x, z: (x^2 + z^2 - a)^2 = 0", "not smooth"),
        ("exists x: x^2 < a", "equations"),
        ("classify x, z: x^2 + z^2 = a", "infinitely many"),
        ("classify x: x^2 = a and exists y: y > x", "without quantifiers"),
    ] {
        let error = answer(problem).unwrap_err();
        assert!(error.is_refusal() && error.to_string().contains(cause), "{problem}: {error}");
    }
}

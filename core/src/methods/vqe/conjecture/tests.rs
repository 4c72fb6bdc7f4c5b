use super::{Subject, wall::Crossing};
use crate::{
    Accept, Answer, Certainty, Guarantee, Method, Plot, Problem, Request, Verdict,
    problem::Command,
    solve,
    task::Context,
    testing::{cases, polynomial, solved},
};

const LAX_WENDROFF: &str = "forall s, t: abs2(1 - I*(a*sin(s) + b*sin(t)) - a^2*(1 - cos(s)) \
    - b^2*(1 - cos(t)) - a*b*sin(s)*sin(t)) <= 1";

fn tested(problem: &str) -> Answer {
    solve(Request { method: Method::Vqe, accept: Accept::Tested, ..Request::new(problem) }).unwrap()
}

fn holds(answer: &Answer, a: &str, b: &str) -> bool {
    answer.evaluate(&[("a".into(), a.into()), ("b".into(), b.into())].into()).unwrap()
}

/// Whether two formulas agree outside a set of measure zero, by a decomposition.
fn agree(found: &Answer, expected: &str) -> bool {
    let problem = format!("{}; expect {expected}", found.formula.as_ref().unwrap());
    solved(&problem, Method::Cad).verdict == Some(Verdict::Pass)
}

#[test]
fn walls_of_every_kind_are_found() {
    for (problem, expected) in [
        // At a point where f vanishes for all parameters.
        (LAX_WENDROFF, "(a^2 + b^2 - 1)^3 + 27*a^2*b^2 < 0"),
        // At a peak that moves.
        ("forall x, z: x^4 + z^4 = 1 implies a*x + b*z <= 1", "(a^4 + b^4 - 1)^3 + 27*a^4*b^4 < 0"),
        // At one that stays, beside a condition and under `exists`.
        ("a > b and exists x, z: x^2 + z^2 = 1 and (a + 2*b)*x > 3", "a > b and (a + 2*b)^2 > 9"),
    ] {
        let found = tested(problem);
        assert_eq!(
            (found.certainty, found.guarantee),
            (Certainty::Tested, Guarantee::AlmostEquivalent)
        );
        assert!(agree(&found, expected), "{problem} gave {:?}", found.formula);
    }
}

#[test]
fn lines_that_lower_the_degree_of_a_wall_give_no_plane_in_its_place() {
    let problem = Problem::parse("forall x, z: x^2 + z^2 = 1 implies a*b*x + c*z <= 1").unwrap();
    let Command::Formula(formula) = &problem.command else { panic!() };
    let (x, y) = ([0.21, 0.9559f64.sqrt()], [0.3, 0.7, 0.9559f64.sqrt()]);
    let found = Vec::from_iter(cases("walls", 12).filter_map(|mut random| {
        let subject = Subject::of(&problem.names, formula, &problem.assumption, &mut random);
        let part = subject.unwrap().claims[0].whole.clone();
        let crossing = Crossing { part, x: x.into(), y: y.into(), across: vec![0.0, 0.0, 1e-3] };
        Context::inline(&mut random, |context| crossing.wall(context)).unwrap()
    }));
    let expected = polynomial("a^2*b^2 + c^2 - 1", &["a", "b", "c"]);
    assert!(!found.is_empty() && found.iter().all(|wall| *wall == expected), "{found:?}");
}

#[test]
fn a_planted_island_escapes_the_test_and_not_the_complete_method() {
    let problem = "forall x, z: x^2 + z^2 = 1 implies \
        (a*x + b*z - 1)*((a - 1/3)^2 + (b - 1/5)^2 - 1/10^12) <= 0";
    let (guess, complete) = (tested(problem), solved(problem, Method::Vqe));
    assert_eq!(
        (guess.certainty, complete.certainty),
        (Certainty::Tested, Certainty::Probabilistic)
    );
    assert!(holds(&guess, "1/3", "1/5") && !holds(&complete, "1/3", "1/5"));
    for answer in [&guess, &complete] {
        assert!(holds(answer, "1/3", "1/4") && !holds(answer, "1", "1/4"));
    }
    let says_so = |answer: &Answer| answer.plot(&Plot::default()).unwrap().contains("conjecture");
    assert!(says_so(&guess) && !says_so(&complete));
    assert!(guess.warnings.iter().any(|warning| warning.contains("conjecture")));
}

#[test]
fn a_counterexample_leads_to_a_wall_that_the_first_lines_missed() {
    let found = tested(
        "forall x, z: x^2 + z^2 = 1 implies (a*x + b*z - 1)*((a - 1/3)^2 + (b - 1/5)^2 - 1/400) <= 0",
    );
    assert!(
        agree(&found, "a^2 + b^2 < 1 and (a - 1/3)^2 + (b - 1/5)^2 > 1/400"),
        "{:?}",
        found.formula
    );
}

#[test]
fn a_verdict_on_a_conjecture_is_only_tested() {
    let found = tested("forall t: a*cos(t) + b*sin(t) <= 1; expect a^2 + b^2 <= 1");
    assert_eq!((found.verdict, found.certainty), (Some(Verdict::Pass), Certainty::Tested));
}

#[test]
fn what_cannot_be_conjectured_is_completed() {
    for problem in ["forall t: abs2(1 - I*(a^2 + b^2)*sin(t)) <= 1", "forall t: cos(t) <= 1"] {
        assert_eq!(tested(problem).certainty, Certainty::Probabilistic, "{problem}");
    }
    let request = Request { accept: Accept::Tested, exact: true, ..Request::new(LAX_WENDROFF) };
    let exact = solve(request).unwrap();
    assert!(exact.guarantee == Guarantee::Exact && exact.certainty > Certainty::Tested);
}

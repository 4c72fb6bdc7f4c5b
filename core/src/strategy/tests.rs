use super::points;
use crate::{
    Method, Problem, Request, Verdict,
    methods::{Goal, cad, substitute::Substitute, vqe, witness::Outermost},
    problem::{Command, Formula, Quantifier, Var},
    random::Random,
    respond, simplify, syntax,
    task::{Context, Flow, Work},
    testing::{cases, random_formula, small_point, solved, specialised},
};

fn inline<T>(body: impl FnOnce(&mut Context) -> Flow<T>) -> T {
    Context::inline(&mut Random::new(0, "auto"), body).unwrap()
}

fn exists(variables: &[Var], body: &Formula) -> Formula {
    Formula::Quantified(Quantifier::Exists, variables.to_vec(), Box::new(body.clone()))
}

#[test]
fn virtual_substitution_agrees_with_decompositions_and_gives_witnesses() {
    let mut outcomes = [0; 2];
    for mut random in cases("substitute", 120) {
        let body = random_formula(&mut random, 4, 2, 3);
        let substitute = |body: &Formula| {
            let task = Substitute { variables: vec![2, 3], body: simplify::pruned(body) };
            task.run(&mut Random::new(0, "task")).unwrap()
        };
        let general = substitute(&body);
        for _ in 0..4 {
            let point = small_point(&mut random, 2);
            let body = specialised(&body, &point);
            let truth = inline(|c| cad::solve(c, &exists(&[2, 3], &body), true)).formula
                == Formula::Const(true);
            if let Some(general) = &general {
                assert_eq!(
                    general.formula.holds_at_rationals(&[0, 1], &point).unwrap(),
                    truth,
                    "{body:?}"
                );
                outcomes[usize::from(truth)] += 1;
            }
            let decided = substitute(&body).unwrap();
            assert_eq!(decided.formula, Formula::Const(truth));
            let witness = decided.witness.map(|witness| witness.restricted(&[2, 3]).point);
            assert_eq!(witness.is_some_and(|point| body.holds_at(&[2, 3], &point).unwrap()), truth);
        }
    }
    assert!(outcomes.iter().all(|&count| count > 20), "{outcomes:?}");
}

#[test]
fn pruning_keeps_the_truth_at_every_point() {
    let mut dropped = 0;
    for mut random in cases("pruned", 200) {
        let formula = random_formula(&mut random, 1, 1, 6);
        let pruned = simplify::pruned(&formula);
        dropped += formula.atoms().len() - pruned.atoms().len();
        for point in (0..20).map(|_| small_point(&mut random, 1)) {
            assert_eq!(
                pruned.holds_at_rationals(&[0], &point),
                formula.holds_at_rationals(&[0], &point)
            );
        }
    }
    assert!(dropped > 400);
}

#[test]
fn intervals_boxes_and_balls_take_the_shape_of_variant_qe() {
    let problems = [
        "forall x: 0 <= x <= 1 implies x^3 + a*x + b >= 0",
        "not (exists x, y: -1 < x < 2 and 0 <= 3*y <= 1 and a*x*y + b > x^2)",
        "forall x, y: x^2 + y^2 > 1 or (a*x + y <= 2 and b*x*y < 1)",
        "exists x, y: x^2 + y^2 = 1 and x >= 0 and a*x + b*y > 1",
    ];
    for text in problems {
        let problem = Problem::parse(text).unwrap();
        let Command::Formula(formula) = &problem.command else { panic!("not a formula") };
        let outermost = Outermost::of(formula).unwrap();
        let formula = exists(&outermost.variables, &outermost.goal.nnf());
        let goal = Goal::new(&problem.names, &formula, false);
        let found = inline(|context| vqe::shape::solve(context, &goal)).expect(text).formula;
        let expected = inline(|context| cad::solve(context, &formula, false)).formula;
        let differ = inline(|c| respond::expect::difference(c, &problem, &found, &expected, false));
        assert!(differ.is_none(), "{text}");
    }
}

#[test]
fn a_failed_hypothesis_is_reported_and_another_method_answers() {
    let problem = "forall x, z: z^2 = x^3 - x^4 implies (a*x + z)^2 + b*x^3*z <= 1";
    let answer = crate::solve(Request::new(problem)).unwrap();
    assert_eq!(answer.method, Method::Cad);
    assert!(answer.notes.iter().any(|note| note.contains("not smooth")), "{:?}", answer.notes);
}

#[test]
fn many_variables_of_low_degree_need_no_decomposition() {
    let names: Vec<String> = (0..12).map(|i| format!("x{i}")).collect();
    let chain: Vec<String> =
        names.windows(2).map(|w| format!("{} + 1 <= {}", w[0], w[1])).collect();
    let sum = names.join(" + ");
    let problem = format!(
        "exists {}: a <= x0 and {} and {sum} <= b; expect 12*a + 66 <= b",
        names.join(", "),
        chain.join(" and ")
    );
    let answer = crate::solve(Request { exact: true, ..Request::new(problem) }).unwrap();
    assert_eq!(answer.verdict, Some(Verdict::Pass));
}

#[test]
fn optima_decide_bounded_conjunctions_as_a_decomposition_does() {
    let (names, mut decided) = (["x", "y"].map(String::from), [0, 0]);
    for mut random in cases("extremes", 150) {
        let formula = syntax::print(&random_formula(&mut random, 2, 2, 3), &names);
        let sentence =
            format!("exists x, y, z, w: -1 <= x < 1 and y^2 + z^2 + w^2 <= 1 and ({formula})");
        let problem = Problem::parse(&sentence).unwrap();
        let Command::Formula(formula) = &problem.command else { panic!("{sentence}") };
        let attempt =
            |c: &mut Context| points::decide_bound(c, &Goal::new(&problem.names, formula, true));
        if let Some(solution) = Context::inline(&mut random, attempt).unwrap() {
            let truth = solved(&sentence, Method::Cad).truth.unwrap();
            assert_eq!(solution.formula, Formula::Const(truth), "{sentence}");
            decided[usize::from(truth)] += 1;
        }
    }
    assert!(decided.iter().all(|&count| count > 5), "{decided:?}");
}

use num_rational::BigRational;

use super::{
    Almost, Instance, Posed, almost, cells, check::Check, dear, interior::WithBoundary,
    plane::Confine,
};
use crate::{
    Answer, Error, Method, Problem, Request,
    arith::MPoly,
    cad::open::Projection,
    problem::{Command, Formula},
    random::Random,
    solve, syntax,
    task::Context,
    testing::{cases, random_polynomial},
};

fn answer(problem: &str) -> Result<Answer, Error> {
    solve(Request { method: Method::Vqe, ..Request::new(problem) })
}

pub(super) fn posed(text: &str) -> (Problem, Instance) {
    let problem = Problem::parse(text).unwrap();
    let Command::Formula(formula) = &problem.command else { panic!("not a formula") };
    let instance = Instance::recognise(&problem.names, formula).unwrap();
    (problem, instance)
}

fn formula(problem: &str) -> String {
    answer(problem).unwrap().formula.unwrap()
}

fn truth(problem: &str) -> bool {
    answer(problem).unwrap().truth.unwrap()
}

/// Parameters are named `a` and `b`.
fn holds(formula: &str, point: &[BigRational]) -> bool {
    let problem = Problem::parse(formula).unwrap();
    let Command::Formula(formula) = &problem.command else { panic!("not a formula") };
    let value = |&v: &usize| point[usize::from(problem.names[v] == "b")].clone();
    formula
        .holds_at_rationals(&problem.free, &problem.free.iter().map(value).collect::<Vec<_>>())
        .unwrap()
}

fn random_point(random: &mut Random) -> [BigRational; 2] {
    [(); 2]
        .map(|()| BigRational::new(random.within(-2_000_000..=2_000_000).into(), 1_000_003.into()))
}

fn assert_equivalent(problem: &str, expected: &str) {
    let found = formula(problem);
    for mut random in cases("equivalent", 200) {
        let point = random_point(&mut random);
        assert_eq!(holds(&found, &point), holds(expected, &point), "{problem} gave {found}");
    }
}

#[test]
fn random_problems_agree_with_direct_decisions_at_random_parameters() {
    const VARIETIES: [(&[&str], &str); 7] = [
        (&["x", "y"], "x^2 + y^2 = 1"),
        (&["x", "y"], "x^2 + x*y + 2*y^2 - x = 3"),
        (&["x", "y"], "x^4 + y^4 = 2"),
        (&["x", "y"], "y^2 + (x^2 - 1)*(x^2 - 4) = 0"),
        (&["x"], "x^3 - 4*x + 1 = 0"),
        (&["x", "y", "z"], "x^2 + y^2 + z^2 = 1"),
        (&["x", "y", "z"], "x^2 + y^2 + z^2 = 2 and x + y = z"),
    ];
    let mut outcomes = [0; 2];
    for mut random in cases("vqe", 42) {
        let (unknowns, equations) = VARIETIES[random.below(7) as usize];
        let names: Vec<String> =
            unknowns.iter().chain(&["a", "b"]).map(|name| name.to_string()).collect();
        let variables: Vec<usize> = (0..names.len()).collect();
        let f = random_polynomial(&mut random, names.len(), 2, 5, 2).to_problem(&variables);
        let f = format!("{} + a*x + b", syntax::print_polynomial(&f, &names));
        let (relation, unknowns) =
            (["<", "<=", ">=", ">"][random.below(4) as usize], unknowns.join(", "));
        let problem = match random.below(2) {
            0 => format!("forall {unknowns}: {equations} implies {f} {relation} 0"),
            _ => format!("exists {unknowns}: {equations} and {f} {relation} 0"),
        };
        let Some(found) = answer(&problem).unwrap().formula else { continue };
        for _ in 0..8 {
            let point = random_point(&mut random);
            let direct = truth(&format!("let a = {}; let b = {}; {problem}", point[0], point[1]));
            assert_eq!(holds(&found, &point), direct, "{problem} gave {found}, at {point:?}");
            outcomes[usize::from(direct)] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 40), "{outcomes:?}");
}

#[test]
fn the_papers_example_and_its_dual_have_one_atom() {
    assert_eq!(formula("forall x, z: x^2 + z^2 = 1 implies x^2*y - (z - 1)^2 <= 0"), "y < 0");
    assert_eq!(formula("exists x, z: x^2 + z^2 = 1 and x^2*y > (z - 1)^2"), "y > 0");
}

#[test]
fn a_factor_that_cancels_against_the_denominator_is_kept() {
    let problem =
        "let r = x^2 + z^2; forall x, z: r^2 = 1 implies y*(1 + r) + (1 - r)*(y*x^2 + x) <= 0";
    assert_eq!(formula(problem), "y < 0");
}

#[test]
fn even_critical_values_do_not_make_the_answer_even() {
    // The real points have x = 1 or 2 and the complex ones x = -1 or -2.
    assert_equivalent(
        "forall x, z: (x^2 - 1)*(x^2 - 4) = 0 and z^2 = x implies a*x <= 1",
        "a < 1/2",
    );
}

#[test]
fn circles_of_critical_points_are_decided() {
    let problem = "forall x, y, z: x^2 + y^2 + z^2 = 3 implies a*(x^2 + y^2) + b*z^2 < 3";
    assert_equivalent(problem, "a < 1 and b < 1");
    // The maximum 0 is attained on an irrational circle, and a hair less is not.
    let on_sphere = "forall x, y, z: x^2 + y^2 + z^2 = 7 implies";
    assert!(truth(&format!("{on_sphere} -(z^2 - 2)^2 <= 0")));
    assert!(!truth(&format!("{on_sphere} -(z^2 - 2)^2 < 0")));
    assert!(truth(&format!("{on_sphere} -(z^2 - 2)^2 < 1/10^60")));
    assert!(!truth(&format!("{on_sphere} -(z^2 - 2)^2 <= -1/10^60")));
}

#[test]
fn a_violation_too_narrow_for_floats_is_found_with_a_witness() {
    for equation in ["x^2 + z^2 = 1", "x^4 + z^4 = 1"] {
        let found =
            answer(&format!("forall x, z: {equation} implies 10^80*(7*x - 3)^2 >= 1")).unwrap();
        assert_eq!(found.truth, Some(false));
        assert!(found.witness.unwrap()["x"].decimal.starts_with("0.428571428571"));
    }
}

#[test]
fn degenerate_problems_are_answered() {
    assert_eq!(formula("forall x, z: x^2 + z^2 + 1 = 0 implies y*x <= 0"), "true");
    assert_eq!(formula("forall x: x = 1 and x = 2 implies y > x"), "true");
    assert_equivalent("forall x, w: x^2 = 1 implies a*x <= b", "a < b and -a < b");
    assert_equivalent("forall x: a^2 <= b", "a^2 < b");
    assert!(truth("exists x, y: x^2 + y^2 = 3") && !truth("exists x, y: x^4 + y^2 = -1"));
    assert!(
        truth("forall x: x^2 = 2 implies x^2 <= 2") && !truth("forall x: x^2 = 2 implies x^2 < 2")
    );
}

#[test]
fn a_failed_hypothesis_is_refused_by_name() {
    for (equations, cause) in [
        ("z^2 = x^3 - x^4", "not smooth"),
        ("(x^2 + z^2 - 1)^2 = 0", "not smooth"),
        // The only singular points are complex.
        ("(x^2 + z^2 - 1)*(x^2 + 2*z^2 - 9) = 0", "not smooth"),
        ("x*z = 1", "not compact"),
        ("x^2 = 1", "not compact"),
        // An oval near the origin, and a branch that starts far away.
        ("z^2 = (x^2 - 1)*(x - 10^9)", "not compact"),
        ("x^2 + z^2 = y", "parameter y"),
    ] {
        let error = answer(&format!("forall x, z: {equations} implies y*x + z <= 1")).unwrap_err();
        assert!(error.is_refusal() && error.to_string().contains(cause), "{equations}: {error}");
    }
}

#[test]
fn the_answer_does_not_depend_on_the_number_of_threads() {
    let problem = "forall x, z: z^2 + (x^2 - 1)*(x^2 - 4) = 0 implies a*x*z + b*x <= x^2";
    let on = |threads| {
        rayon::ThreadPoolBuilder::new()
            .num_threads(threads)
            .build()
            .unwrap()
            .install(|| answer(problem))
    };
    assert_eq!(on(1).unwrap(), on(5).unwrap());
}

#[test]
fn mixed_and_shifted_parameters_give_the_same_region() {
    let scheme = "let g = 1 - I*(a*sin(s) + b*sin(t)) - a^2*(1 - cos(s)) - b^2*(1 - cos(t)) - a*b*sin(s)*sin(t) \
        - a^2*b^2*(1 - cos(s))*(1 - cos(t))/2; forall s, t: abs2(g) <= 1";
    let plain = crate::testing::solved(scheme, crate::Method::Vqe).formula.unwrap();
    let change = "let a = 2*p - 3*q + 1; let b = 1/2 - 5*p - q;";
    let mut plan = crate::Plan::new(crate::Request {
        method: crate::Method::Vqe,
        ..crate::Request::new(format!("{change}{scheme}"))
    })
    .unwrap();
    let mut keys = Vec::new();
    let mixed = loop {
        match plan.advance().unwrap().next {
            crate::Next::Answer(answer) => break answer.formula.unwrap(),
            crate::Next::Tasks(tasks) => tasks.iter().for_each(|task| {
                keys.push(task.key().to_owned());
                plan.record(task.key(), task.run().unwrap());
            }),
        }
    };
    assert!(keys.iter().any(|key| key.starts_with("decision") && key.contains("straight/")));
    for (p, q) in (-10..10)
        .flat_map(|p| (-10..10).map(move |q| (format!("({p}/37)"), format!("({q}/13 + 1/101)"))))
    {
        let at = |formula: &str| {
            crate::evaluate(&format!("let p = {p}; let q = {q}; {formula}"), &Default::default())
        };
        assert_eq!(at(&mixed), at(&format!("{change}{plain}")));
    }
}

#[test]
fn a_claim_and_its_assumption_are_carried_to_sparse_coordinates_and_back() {
    let mixed = "let p = 2*a - 3*b + 1; let q = 1/2 - 5*a - b;";
    let text = format!(
        "{mixed} assume q - p > 0; exists x, y: x^2 + y^2 = 1 and p^3*x + q^3*y + p^2*q^2 > 9"
    );
    let (problem, instance) = posed(&text);
    let solve = |c: &mut Context| {
        let variety = &*c.run("check", || Check::new(&instance))?;
        let assumption = &problem.assumption.nnf();
        dear::in_sparse_coordinates(
            c,
            Posed { names: None, instance: &instance, variety, assumption },
        )
    };
    let found = Context::inline(&mut Random::new(0, &text), solve).unwrap().unwrap();
    let found = syntax::print(&found, &problem.names);
    let expected = format!("{mixed} p^2*q^2 > 9 or p^6 + q^6 > (9 - p^2*q^2)^2");
    let mut outcomes = [0; 2];
    for mut random in cases("sparse", 200) {
        let point = random_point(&mut random);
        if holds(&format!("{mixed} q > p"), &point) {
            assert_eq!(holds(&found, &point), holds(&expected, &point), "{found} at {point:?}");
            outcomes[usize::from(holds(&found, &point))] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 0), "{outcomes:?}");
}

#[test]
fn four_parameters_are_completed_within_the_outer_bound() {
    let found = answer(
        "forall s, t: abs2(1 - I*(c*sin(s) + e*sin(t)) - 2*a*(1 - cos(s)) - 2*b*(1 - cos(t))) <= 1",
    )
    .unwrap();
    let known = "a > 0 and b > 0 and a + b < 1/2 and c^2*b + e^2*a < 2*a*b";
    let mut outcomes = [0; 2];
    for mut random in cases("diffusion", 400) {
        let value = |name: &str| (name.to_owned(), format!("{}/1009", random.within(-100..=400)));
        let point = ["a", "b", "c", "e"].map(value).into();
        let truth = crate::evaluate(known, &point).unwrap();
        assert_eq!(found.evaluate(&point), Ok(truth), "{point:?}");
        outcomes[usize::from(truth)] += 1;
    }
    assert!(outcomes.iter().all(|&count| count > 40), "{outcomes:?}");
}

/// Its degree promises a hard decomposition, which is easy, while the critical points are not.
#[test]
fn an_easy_decomposition_in_four_parameters_is_not_passed_over() {
    let found =
        answer("forall x, z: x^2 + z^2 = 1 implies (p + r*x)^2 + (q + s*z)^2 <= 1").unwrap();
    for (r, fits) in [("1/3", true), ("1/2", false)] {
        let at = [("p", "1/2"), ("q", "1/5"), ("r", r), ("s", "1/4")];
        let at = at.map(|(name, value)| (name.into(), value.into()));
        assert_eq!(found.evaluate(&at.into()).unwrap(), fits);
    }
}

#[test]
fn a_long_factor_is_found_beside_a_short_leading_coefficient() {
    for claim in ["a*x^2 + b*y + x", "a*x^2 + b^2*y", "(a + b)*x*y + x"] {
        let problem = format!("forall x, y: x^2 + y^2 = 1 implies {claim} <= 2 + 1/10^30");
        let (found, mut outcomes) = (formula(&problem), [0; 2]);
        for mut random in cases("long factor", 12) {
            let point = random_point(&mut random);
            let sentence = format!("let a = {}; let b = {}; {problem}", point[0], point[1]);
            let truth = crate::testing::solved(&sentence, Method::Cad).truth.unwrap();
            assert_eq!(holds(&found, &point), truth, "{sentence}");
            outcomes[usize::from(truth)] += 1;
        }
        assert!(outcomes.iter().all(|&count| count > 0), "{claim}");
    }
}

#[test]
fn an_outer_bound_is_the_answer_only_if_no_cell_within_it_is_false() {
    // The answers of the strip, and of the whole plane if that has none.
    let answers = |factor: &str| {
        let text =
            format!("forall x, y: x^2 + y^2 = 1 implies (a^2*x^2 + b^2*y^2 - 1)*{factor} <= 0");
        let (problem, instance) = posed(&text);
        let (anywhere, random) = (Formula::Const(true), &mut Random::new(0, &text));
        let solve = |c: &mut Context| {
            let (Almost { variety, boundary, .. }, _) =
                almost(c, None, instance.clone(), anywhere.clone(), true)?;
            let walls = boundary.unwrap().arrangement;
            let (instance, variety, assumption) = (&instance, &variety, &anywhere);
            let posed = Posed { names: None, instance, variety, assumption };
            let strip = c.run("strip", || Confine(WithBoundary::new(posed, &walls)))?;
            let strip = Option::as_ref(&strip).expect("the bound is a square");
            let cut = walls.with(&strip.walls);
            let projection = Projection::new(c, &cut)?;
            // A wall of high degree that bounds nothing makes the strip worth trying.
            let long = walls.with(&[MPoly::variable(2, 0).pow(24) - &MPoly::constant(2, 3)]);
            Ok((strip.solve(c, posed, &cut, &projection)?, cells::solve(c, posed, &long)?.0))
        };
        let (strip, plane) = Context::inline(random, solve).unwrap();
        let print = |found: Formula| syntax::print(&found, &problem.names);
        (strip.map(print), print(plane))
    };
    let square = answers("(2 + x)").0.unwrap();
    // An island that neither a simple point nor a numerical search shows.
    let (strip, holed) = answers("((a - 1/3)^2 + (b - 1/5)^2 + (x - 1/7)^2 - 1/10^6)");
    assert_eq!(strip, None);
    assert!(!holds(&holed, &[3, 5].map(|n| BigRational::new(1.into(), n.into()))), "{holed}");
    for mut random in cases("strip", 50) {
        let point = random_point(&mut random);
        let expected = holds("a^2 < 1 and b^2 < 1", &point);
        assert_eq!([&square, &holed].map(|found| holds(found, &point)), [expected; 2], "{holed}");
    }
}

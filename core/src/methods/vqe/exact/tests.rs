use crate::{
    Answer, Guarantee, Method, Request, solve, syntax,
    testing::{cases, random_polynomial, solved},
};

fn exact(problem: &str, method: Method) -> Answer {
    let answer = solve(Request { method, exact: true, ..Request::new(problem) }).unwrap();
    assert_eq!(answer.guarantee, Guarantee::Exact);
    answer
}

/// The judge is a complete decomposition of the two formulas.
fn assert_exactly(problem: &str, assumed: &str, expected: &str) {
    let found = exact(&format!("assume {assumed}; {problem}"), Method::Vqe).formula.unwrap();
    let same = format!("forall a, b, c: ({assumed}) implies (({found}) iff ({expected}))");
    assert_eq!(
        solved(&same, Method::Cad).truth,
        Some(true),
        "{problem} gave {found}, not {expected}"
    );
}

#[test]
fn thin_parts_and_boundaries_are_right() {
    for (body, expected) in [
        ("a*x <= 0", "a = 0"),
        ("(a^2 - 2)*x <= 0", "a^2 = 2"),
        ("a*x + b*z <= 0", "a = 0 and b = 0"),
        ("(a^2 - 2)*x + (b - a)*z <= 0", "a^2 = 2 and b = a"),
        // The only factor of the boundary is b, and it does not show where these end.
        ("a*x^2 + b*x*z <= 0", "a <= 0 and b = 0"),
        ("a^2*x^2 + b*x*z <= 0", "a = 0 and b = 0"),
        ("(a^2 + b^2 - 2)*x + a*z^2 <= 0", "a^2 + b^2 = 2 and a <= 0"),
        // Closing the inequalities of the open cells would add the line a = b = 0.
        ("c*x*z <= a*x^2 + b*z^2", "a >= 0 and b >= 0 and c^2 <= 4*a*b"),
        ("(a*b - c)*x + (a + b)*z^2 <= 0", "a*b = c and a + b <= 0"),
        ("(a*b + a*c^2)*x + (a - b)*z^2 <= 0", "a*(b + c^2) = 0 and a <= b"),
        ("a*x + b*z < 1", "a^2 + b^2 < 1"),
        ("x - 1 < a^2 + b^2", "a != 0 or b != 0"),
        ("x - 1 < (a^2 - 3)^2", "a^2 != 3"),
    ] {
        let problem = format!("forall x, z: x^2 + z^2 = 1 implies {body}");
        assert_exactly(&problem, "true", expected);
        assert_exactly(&format!("not ({problem})"), "true", &format!("not ({expected})"));
    }
}

#[test]
fn random_problems_agree_everywhere_with_a_decomposition() {
    let names = ["x", "z", "a", "b"].map(String::from);
    for mut random in cases("exact variant", 30) {
        let mut coefficient = || {
            let p = random_polynomial(&mut random, 2, 1, 2, 2).to_problem(&[2, 3]);
            syntax::print_polynomial(&p, &names)
        };
        let [p, q, r] = [(); 3].map(|()| coefficient());
        let f = match random.below(4) {
            0 => format!("({p})*x + ({q})*z + ({r})"),
            1 => format!("({p})*x*z + ({q})*z^2"),
            2 => format!("({p})*(x - 1) + ({q})*({r})*z^2"),
            _ => format!("({p})*(x - 1) + ({q})*z + ({r})*z^2"),
        };
        let relation = ["<", "<=", "<="][random.below(3) as usize];
        let problem = format!("forall x, z: x^2 + z^2 = 1 implies {f} {relation} 0*a*b");
        if let Some(expected) = exact(&problem, Method::Cad).formula {
            let assumed =
                ["true", "true", "a >= 0", "a + b < 1 and b <= 0"][random.below(4) as usize];
            assert_exactly(&problem, assumed, &expected);
        }
    }
}

#[test]
fn schemes_get_closed_regions_without_being_asked() {
    let lax_wendroff = "forall s, t: abs2(1 - I*(a*sin(s) + b*sin(t)) - a^2*(1 - cos(s)) \
        - b^2*(1 - cos(t)) - a*b*sin(s)*sin(t)) <= 1";
    assert_exactly(lax_wendroff, "true", "(a^2 + b^2 - 1)^3 + 27*a^2*b^2 <= 0");
    for problem in [lax_wendroff, "forall t: abs2(1 - c*(1 - exp(-I*t))) <= 1"] {
        assert_eq!(solved(problem, Method::Auto).guarantee, Guarantee::Exact);
    }
}

#[test]
fn an_assumption_shortens_the_answer_and_keeps_its_own_edge() {
    let upwind = "forall t: abs2(1 - c*(1 - exp(-I*t))) <= 1";
    let found = exact(&format!("assume c > 0; {upwind}"), Method::Vqe);
    assert_eq!(found.formula.unwrap(), "c <= 1");
    // The true cells all lie beyond the edge, which is true itself.
    assert_exactly(upwind, "c <= 0", "c = 0");
}

#[test]
fn advection_and_diffusion_is_exact_in_four_parameters() {
    let problem =
        "forall s, t: abs2(1 - I*(c*sin(s) + e*sin(t)) - 2*a*(1 - cos(s)) - 2*b*(1 - cos(t))) <= 1";
    let found = exact(problem, Method::Vqe).formula.unwrap();
    let known = "a + b <= 1/2 and c^2 <= 2*a and e^2 <= 2*b and c^2*b + e^2*a <= 2*a*b";
    let same = format!("forall a, b, c, e: ({found}) iff ({known})");
    assert_eq!(solved(&same, Method::Cad).truth, Some(true), "{found}");
}

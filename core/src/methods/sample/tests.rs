use num_rational::BigRational;

use crate::{
    Certainty, Method, Point, Request, syntax,
    testing::{cases, is_met, random_coordinates, random_formula, solved},
};

/// The answer has a point at which each of the formulas holds.
pub(in crate::methods) fn assert_meets(
    lets: &str,
    set: &str,
    method: Method,
    components: &[&str],
) -> Vec<Point> {
    let answer = solved(&format!("{lets} sample {set}"), method);
    assert!(method == Method::Auto || answer.method == method);
    let points = answer.points.unwrap();
    for component in components {
        assert!(
            is_met(&format!("{lets} {component}"), &points),
            "{method} misses {component}: {lets} {set}"
        );
    }
    points
}

#[test]
fn polar_finds_planted_spheres_and_unbounded_sheets() {
    for mut random in cases("polar", 6) {
        let lets = random_coordinates(&mut random, 3);
        let spheres = "((u0 - 2)^2 + u1^2 + u2^2 - 1)*((u0 + 2)^2 + u1^2 + u2^2 - 2) = 1/100";
        assert_meets(&lets, spheres, Method::Polar, &["u0 > 0", "u0 < 0"]);
        let octants =
            ["u0 > 0 and u1 > 0", "u0 > 0 and u1 < 0", "u0 < 0 and u1 > 0", "u0 < 0 and u1 < 0"];
        assert_meets(&lets, "u0*u1*u2 = 1", Method::Polar, &octants);
        assert_meets(
            &lets,
            "u0*u1 = 1 and u2^2 = u0^2 + 1",
            Method::Polar,
            &["u0 > 0 and u2 < 0", "u0 < 0 and u2 < 0"],
        );
    }
}

#[test]
fn any_algebraic_set_has_each_planted_component_found() {
    for mut random in cases("properness", 5) {
        let lets = random_coordinates(&mut random, 3);
        let sphere = "(u0^2 + u1^2 + u2^2 - 1)^2";
        let pairs = ["u0*u1 - 1", "u2 - 5"]
            .into_iter()
            .flat_map(|a| ["u0", "u1", "u2 + 5"].map(|b| (a, b)));
        let union =
            Vec::from_iter(pairs.map(|(a, b)| format!("{sphere}*({a})*({b}) = 0"))).join(" and ");
        for method in [Method::Properness, Method::Auto] {
            assert_meets(
                &lets,
                &union,
                method,
                &["u2^2 < 2", "u2 < -4", "u2 > 4 and u0 > 0", "u2 > 4 and u0 < 0"],
            );
            assert_meets(&lets, "u1^2 + u2^2 = u0^2*(u0 - 1)", method, &["u0 < 1/2", "u0 > 1/2"]);
            assert_meets(&lets, "(u0*u1 - 1)^2 + u2^2 = 0", method, &["u0 < 0", "u0 > 0"]);
        }
    }
}

#[test]
fn open_sets_get_rational_points_in_each_planted_component() {
    for mut random in cases("open", 4) {
        let lets = random_coordinates(&mut random, 3);
        for method in [Method::CriticalValues, Method::Auto] {
            let horns = assert_meets(
                &lets,
                "u0^2 + (u0*u1 - 1)^2 + u2^2 < 1/10^6",
                method,
                &["u1 > 0", "u1 < 0"],
            );
            assert!(horns.iter().flat_map(Point::values).all(|number| number.rational.is_some()));
            assert_meets(
                &lets,
                "(u0^2 - 1)^2 + u1^2 + u2^2 != 1/1000",
                method,
                &["(u0 - 1)^2 < 1/100", "(u0 + 1)^2 < 1/100"],
            );
        }
    }
}

#[test]
fn a_polynomial_that_keeps_away_from_zero_has_one_component() {
    for (set, count) in [("x^2*y^2 + 2 > 0", 1), ("x^2*y^2 + 2 < 0", 0), ("-x^4 - y^2 != 3", 1)] {
        assert_eq!(assert_meets("", set, Method::CriticalValues, &[]).len(), count, "{set}");
    }
}

#[test]
fn a_factor_of_one_sign_still_keeps_points_off_its_zeros() {
    let cone = "(a^2 + b^2 + c^2)*d^4 + a*d^3 < (a^2 + b^2 + c^2)*(1 + a^4)";
    let points = assert_meets(
        "",
        &format!("not {cone} and {}", cone.replace('<', "!=")),
        Method::Auto,
        &["d > 0", "d < 0"],
    );
    assert!(!is_met(cone, &points));
}

#[test]
fn random_formulas_are_empty_exactly_when_a_decomposition_says_so() {
    let names = ["x", "y", "z"].map(String::from);
    for mut random in cases("mixed", 60) {
        let problem =
            format!("sample {}", syntax::print(&random_formula(&mut random, 3, 2, 3), &names));
        let [ours, theirs] =
            [Method::Auto, Method::Cad].map(|method| solved(&problem, method).points.unwrap());
        assert_eq!(ours.is_empty(), theirs.is_empty(), "{problem}");
    }
}

#[test]
fn inequalities_cut_a_curve_into_its_arcs() {
    let circle = "x^2 + y^2 = 1 and x*y";
    assert_meets("", &format!("{circle} > 0"), Method::Auto, &["x > 0", "x < 0"]);
    assert_eq!(
        assert_meets("", &format!("{circle} >= 1/2"), Method::Auto, &["x > 0", "x < 0"]).len(),
        2
    );
}

#[test]
fn a_large_system_whose_solutions_share_coordinates_has_each_listed_once() {
    let sides = ["x", "y", "z", "w"].map(|v| format!("({v}^2 - 2)*({v} - 1) = 0")).join(" and ");
    let points = assert_meets("", &sides, Method::Auto, &["x < 0 and y > 1 and z = 1 and w < 0"]);
    assert_eq!(points.len(), 81);
    assert_eq!(points.iter().filter(|point| point["z"].rational.is_some()).count(), 27);
}

#[test]
fn a_point_that_two_parts_share_is_listed_once() {
    let points =
        assert_meets("", "(x^2 = 2 and y = x^3) or (y^2 = 8 and x*y = 4)", Method::Auto, &[]);
    assert_eq!(points.len(), 2);
}

#[test]
fn numbers_have_the_precision_and_encoding_asked_for() {
    let request = Request {
        precision: 2000,
        thom: true,
        ..Request::new("sample x^3 = 3*x - 1 and 3*y = -1")
    };
    let points = crate::solve(request).unwrap().points.unwrap();
    assert_eq!(points[1]["x"].decimal, "0.3472963553338606977");
    assert_eq!(points[1]["y"].rational.as_deref(), Some("-1/3"));
    for point in &points {
        let [low, high] =
            point["x"].interval.clone().map(|end| end.parse::<BigRational>().unwrap());
        assert!(high - low <= BigRational::new(1.into(), 2.into()).pow(2000));
    }
    let mut encodings: Vec<_> =
        points.iter().map(|p| p["x"].algebraic.clone().unwrap().thom.unwrap()).collect();
    encodings.sort();
    encodings.dedup();
    assert!(encodings.len() == 3 && encodings.iter().all(|signs| signs.len() == 2));
    assert!(crate::solve(Request { precision: 5, ..Request::new("true") }).is_err());
}

#[test]
fn forced_methods_name_the_assumption_that_fails() {
    for (set, method, cause) in [
        ("y^2 = x^3", Method::Polar, "not smooth"),
        ("x^2 + y^2 = 1", Method::CriticalValues, "open sets"),
        ("x*y > 0", Method::Properness, "equations"),
        ("x^3 = y", Method::Quadratic, "quadratic map"),
    ] {
        let error =
            crate::solve(Request { method, ..Request::new(format!("sample {set}")) }).unwrap_err();
        assert!(error.is_refusal() && error.to_string().contains(cause), "{error}");
    }
}

#[test]
fn auto_decides_a_block_of_many_variables_by_sampling() {
    let cubic = "a^3 + b^3 + c^3 + d^3 + e^3 + a*b*c + c*d*e + b*d + 2*a*e";
    for (level, truth) in [(1, true), (4, false)] {
        let sentence = format!(
            "exists a, b, c, d, e: a^2 + b^2 + c^2 + d^2 + e^2 = 1 and 7*({cubic}) = 7*{level} + 1"
        );
        let answer = solved(&sentence, Method::Auto);
        assert_eq!((answer.truth, answer.witness.is_some()), (Some(truth), truth));
        // A search may find a point sooner, but cannot show that there is none.
        if !truth {
            assert_eq!(
                (answer.method, answer.certainty),
                (Method::Polar, Certainty::Probabilistic)
            );
        }
    }
}

#[test]
fn a_bound_on_an_open_ball_is_decided_by_its_optimum() {
    for mut random in cases("bounds", 2) {
        let lets = random_coordinates(&mut random, 6);
        let ball = "x0, x1, x2, x3, x4, x5: u0^2 + u1^2 + u2^2 + u3^2 + u4^2 + u5^2 < 1";
        let form = "3*u0^2 + 2*u1^2 - u2^2 + u3^2 - 4*u4^2 + u5 + u1/2";
        // The greatest value is 3 + 1/16 + 1/12.
        for (bound, truth) in [("151/48", true), ("151/48 - 1/10^6", false)] {
            let sentence = format!("{lets} forall {ball} implies {form} <= {bound}");
            let answer = solved(&sentence, Method::Quadratic);
            assert_eq!(answer.truth, Some(truth), "{sentence}");
            assert!(answer.witness.iter().flat_map(Point::values).all(|x| x.rational.is_some()));
        }
    }
}

#[test]
fn an_optimum_on_an_excluded_boundary_is_no_witness() {
    let circles = "a^2 + b^2 = 1 and c^2 + d^2 = 1 and e^2 + f^2 = 1 and g^2 + h^2 = 1";
    let obtuse = "a*c + b*d < 0 and a*e + b*f < 0 and c*e + d*f < 0 and a*g + b*h < 0 \
                  and c*g + d*h < 0 and e*g + f*h < 0";
    let sentence =
        format!("exists a, b, c, d, e, f, g, h: a = 1 and b = 0 and {circles} and {obtuse}");
    assert_eq!(solved(&sentence, Method::Auto).truth, Some(false));
}

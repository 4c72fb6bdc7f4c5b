//! Quotients, radicals, matrices and definitions, against floating point and by example.

use super::{assert_refused, read, values};
use crate::{
    Method, Problem, evaluate,
    random::Random,
    testing::{cases, solved},
};

/// A random expression in `x`, and its value, which is not finite where it is not defined.
fn expression(random: &mut Random, x: f64, depth: u32) -> (String, f64) {
    if depth == 0 {
        let shift = random.within(-3..=3);
        return if random.below(3) == 0 {
            (format!("({shift})"), shift as f64)
        } else {
            (format!("(x + {shift})"), x + shift as f64)
        };
    }
    let ((a, p), (b, q)) = (
        expression(random, x, depth - 1),
        expression(random, x, random.clone().below(depth.into()) as u32),
    );
    let strict = |value: f64| if p.is_finite() && q.is_finite() { value } else { f64::NAN };
    match random.below(8) {
        0 => (format!("({a} + {b})"), p + q),
        1 => (format!("({a} - 2*{b})"), p - 2.0 * q),
        2 => (format!("({a}*{b})"), p * q),
        3 => (format!("({a}/({b} + x/7 + 1/11))"), strict(p / (q + x / 7.0 + 1.0 / 11.0))),
        4 => (format!("|{a}|"), p.abs()),
        5 => (format!("sqrt({a} + 1/13)"), (p + 1.0 / 13.0).sqrt()),
        6 => (format!("min({a}, {b})"), strict(p.min(q))),
        _ => (format!("max({a}, {b})"), strict(p.max(q))),
    }
}

#[test]
fn random_expressions_have_the_sign_that_floating_point_gives() {
    let mut outcomes = [0; 3];
    for mut random in cases("expressions", 200) {
        let x = random.within(-9..=9);
        let (text, value) = expression(&mut random, x as f64 / 3.0, 3);
        let (symbol, holds) = [("<", value < 0.3), (">=", value >= 0.3), ("!=", value.is_finite())]
            [random.below(3) as usize];
        let claim = format!("{text} + 0*x {symbol} 0.3");
        if value.is_nan() || (value - 0.3).abs() > 1e-9 {
            assert_eq!(
                evaluate(&claim, &values(&[("x", &format!("{x}/3"))])),
                Ok(holds),
                "{claim} at {x}/3"
            );
            assert_eq!(
                solved(&format!("exists x: 3*x = {x} and {claim}"), Method::Auto).truth,
                Some(holds),
                "{claim} at {x}/3"
            );
            outcomes[if value.is_finite() { usize::from(holds) } else { 2 }] += 1;
        }
    }
    assert!(outcomes.iter().all(|&count| count > 10), "{outcomes:?}");
}

#[test]
fn new_forms_lower_to_the_shapes_that_an_expert_would_write() {
    for (text, plain) in [
        ("1/x > 1", "x != 0 and x*(1 - x) > 0"),
        ("1/x^2 > 1", "x != 0 and x^2 < 1"),
        ("(x^2 - 1)/(x - 1) > 0", "x > -1"),
        ("abs(x + I*y) <= c", "c >= 0 and c^2 >= x^2 + y^2"),
        (
            "|x| < 2 or ||x| - 1| < 0||y > 0",
            "(x < 2 and x > -2) or (x < 1 and x > -1 and (x > 1 or x < -1)) or y > 0",
        ),
        ("sqrt(x) >= y", "x >= 0 and (y <= 0 or y^2 <= x)"),
        ("sqrt(9/4) + 8^(2/3) = x", "x = 11/2"),
        ("re((x^2 + 1)/(x - I)) > 0", "x > 0"),
        ("forall t: sin(t/2)^2 < a", "forall t: 1 - cos(t) < 2*a"),
        ("forall t: re((exp(2*I*t) - 1)/(exp(I*t) - 1)) < a", "forall t: cos(t) + 1 < a"),
        ("forall t: diff(sin(2*t), t) < a", "forall t: 2*cos(2*t) < a"),
        ("let f(x, y) = x - y; let x = 2; f(y, x) > 0", "y > 2"),
        ("let f(x) = diff(x*y, x); f(y) > 1", "y > 1"),
        ("det([[a, 1], [2, b]] - eye(2)) > trace(diag(a, b)^2)", "(a - 1)*(b - 1) - 2 > a^2 + b^2"),
        ("inv([[1, a], [0, 1]])*[x, y] = [1, 2]", "x - a*y = 1 and y = 2"),
        ("jacobian([x*y, y], [x, y])*[1, 2] > 0", "y + 2*x > 0"),
        ("[[a, b]]*transpose([[a, b]]) > 1", "a^2 + b^2 > 1"),
    ] {
        assert_eq!(read(text), read(plain), "{text}");
    }
    assert!(Problem::parse("(x^2 - 1)/(x - 1) > 0").unwrap().notes[0].contains("x - 1"));
    assert!(Problem::parse("1/x + 1/x^2 > 0").unwrap().notes.is_empty());
    assert_eq!(
        solved("let p(x) = exists y: y^2 = x; forall y: p(y)", Method::Auto).truth,
        Some(false)
    );
}

#[test]
fn new_words_are_keywords_only_where_they_were_errors() {
    for (text, plain) in [
        ("assume - stable*min > inv", "assume > inv + min*stable"),
        ("stable - 1 > 0; expect stable > 1", "stable > 1"),
        ("forall complex w: complex > w", "forall complex, w: complex > w"),
        ("let p = real^2; exists real x: p < x", "exists real, x: real^2 < x"),
        ("assume -1 < x; x > [2]", "x > 2"),
    ] {
        assert_eq!(read(text), read(plain), "{text}");
    }
}

#[test]
fn a_forgotten_complex_is_refused_or_warned_of() {
    assert_refused(&[
        ("forall s: s^2 + a*s + b = 0 implies re(s) < 0", "`complex s`"),
        ("let left(z) = re(z) < 0; forall s: left(s)", "`complex s`"),
        ("forall t, w: w^2 + I*sin(t)*w = 1 implies abs2(w) <= 1", "`complex w`"),
    ]);
    let warnings = |text: &str| Problem::parse(text).unwrap().warnings.concat();
    assert!(warnings("forall w: w^2 + a = 0 implies |w| <= 1").contains("`complex w`"));
    assert_eq!(warnings("forall real w: w^2 + a = 0 implies |w| <= 1 and re(w) < 1"), "");
    assert_eq!(warnings("forall x, y: x = a implies |x| < re(x + I*y)"), "");
}

#[test]
fn bad_input_is_refused_with_its_place_and_cause() {
    let doubling: String =
        (1..60).map(|k| format!("let f{k}(x) = f{0}(x) + f{0}(x + 1);", k - 1)).collect();
    assert_refused(&[
        ("stable u[n+1, j] = u[n, j]^2", "column 8: the scheme is not linear"),
        ("stable u[n+1, j] = abs(u[n, j])", "not linear"),
        ("stable u[n+1, j] = j*u[n, j]", "depends on the index `j`"),
        ("stable u[n+1, j] = v[n, j]", "one equation for each"),
        ("stable u[n+1, 2*j] = u[n, j]", "column 15: an index is a name plus"),
        ("stable u[n+1, j] = u[j, n]", "same distinct names"),
        ("stable u[n+1, j] = v[n, j] and 2*u[n+1, j] = 2*v[n, j]", "depend on one another"),
        ("u[n] > 0", "only `stable`"),
        ("[1, 2] + [1, 2, 3] = 0", "column 10: the sizes do not match"),
        ("[1, 2]*[1, 2] = 0", "cannot multiply a column of 2"),
        ("[[1, 2], [3]] = 0", "sizes do not match"),
        ("inv([[x, x], [1, 1]]) = 0", "singular"),
        ("x/(sqrt(2)^2 - 2) > 0", "always zero"),
        ("let f(x) = f(x - 1); f(1) > 0", "column 12: `f` is defined in terms of itself"),
        ("let f(x) = x; f(1, 2) > 0", "takes 1 argument"),
        ("2*spectral_radius([[x]]) < 1", "stands alone"),
        ("assume y > 0; x > 0", "`y` is in `assume`"),
        ("forall complex z: z > 0", "complex"),
        ("diff(max(x, 0), x) > 0", "no derivative"),
        ("x^(1/1000) > 1", "limit"),
        ("eye(1000) = 0", "limit"),
        ("exists t: sin(t/7 + t/11 + t/13) > 0", "limit"),
        ("root_condition(w^100 - a, w)", "limit"),
        (&format!("let f0(x) = x; {doubling} f59(x) > 0"), "limit"),
    ]);
}

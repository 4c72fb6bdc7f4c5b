//! Text that could be read as another problem than its author meant.

use super::{assert_refused, read};
use crate::{Method, Problem, testing::solved};

#[test]
fn a_parameter_is_not_taken_for_a_constant_in_the_variable_of_its_argument() {
    assert_refused(&[
        (
            "let D(f, v) = diff(f, v); D(y^2, y) > 1",
            "column 20: the parameter `f` does not depend on `v`",
        ),
        ("let L(V) = diff(V, x); let W(x) = L(x^2); W(2) > 1", "`V` does not depend on `x`"),
        ("let ok(p) = root_condition(p, w); ok(w^2 - a)", "`p` does not depend on `w`"),
        ("let left(p, x) = 0 < root(p, x, 1); left(y - a, y)", "`p` does not depend on `x`"),
    ]);
    for (text, plain) in [
        ("let L(V) = diff(V, x)*y; L(L(x^3)) > 1", "6*x*y^2 > 1"),
        ("let f(x, y) = y; let d(x, y) = diff(f(x, y), x) + diff(x*y, y); d(t, t^2) > 1", "t > 1"),
        ("let ok(c) = root_condition(w - c, w); ok(a)", "a^2 <= 1"),
    ] {
        assert_eq!(read(text), read(plain), "{text}");
    }
}

#[test]
fn a_binder_captures_no_argument_and_prints_so() {
    for (text, printed) in [
        ("let f(c) = x < root(y^2 - c, y, 2); f(y)", "x < root(y_1^2 - y, y_1, 2)"),
        ("let f(c) = y < root(y^2 - c, y, 2); f(a)", "y < root(y^2 - a, y, 2)"),
        ("let f(y) = exists x: x^2 = y; f(x) and x_1 > 0", "(exists x_2: x_2^2 = x) and x_1 > 0"),
        (
            "(assert (forall ((y Real)) (let ((z y)) (exists ((y Real)) (> y z)))))",
            "forall y: exists y_1: y < y_1",
        ),
    ] {
        assert_eq!(read(text), printed);
        assert_eq!(read(printed), printed);
    }
    let truth = |text: &str| solved(text, Method::Auto).truth;
    assert_eq!(truth("let f(c) = 2 = root(y^2 - c, y, 2); exists y: y = 4 and f(y)"), Some(true));
}

#[test]
fn a_delayed_definition_puts_its_arguments_in_as_text() {
    for (foreign, native) in [
        ("pos[p_] := ForAll[x, p > 0]; Resolve[pos[x^2 + a], Reals]", "forall x: x^2 + a > 0"),
        ("some[v_, c_] := Exists[v, c]; Resolve[some[y, y^2 < a], Reals]", "exists y: y^2 < a"),
        ("p = x^3; f[x_] := D[p, x]; Resolve[f[x] > 3, Reals]", "x^2 > 1"),
        ("d[f_, v_] := D[f, v]; Resolve[d[d[y^3, y], y] > 6, Reals]", "y > 1"),
        ("at[p_, v_] := p /. x -> v; Resolve[at[x^2, a] > 1, Reals]", "a^2 > 1"),
        ("f[x_] := x + y; g[y_] := f[y] f[2]; Resolve[g[a] > 0, Reals]", "(a + y)*(2 + y) > 0"),
        ("c = {x > 0}; f[x_, c_] := x < c; Resolve[f[1, b], Reals]", "1 < b"),
        ("c = {x > y}; f[x_] := Exists[y, c]; Resolve[f[1], Reals]", "exists y: x > y"),
        ("f[x_] := k x; k = 2; Resolve[f[a] > 1, Reals]", "2*a > 1"),
    ] {
        assert_eq!(read(foreign), read(native), "{foreign}");
    }
    let doubling: String =
        (1..60).map(|k| format!("f{k}[x_] := f{0}[x] + f{0}[x + 1];", k - 1)).collect();
    assert_refused(&[
        ("f[x_] := f[x - 1]; Resolve[f[1] > 0, Reals]", "limit"),
        ("f[x_] := x; Resolve[f[1, 2] > 0, Reals]", "wrong number of arguments"),
        ("f[x_] := D[x^2, x]; Resolve[f[2] > 0, Reals]", "expected a variable"),
        (&format!("f0[x_] := x; {doubling} Resolve[f59[x] > 0, Reals]"), "limit"),
    ]);
}

#[test]
fn only_a_condition_on_the_whole_quantifier_makes_a_variable_real() {
    assert_refused(&[
        ("Resolve[Exists[y, !Element[y, Reals] && y^2 == -1]]", "takes `y` as complex"),
        ("Resolve[Exists[y, Element[y, Reals] || a == 1, y^2 == -1]]", "takes `y` as complex"),
        ("Resolve[ForAll[y, Element[y, Reals] && y^2 != -1]]", "takes `y` as complex"),
    ]);
    for text in [
        "Resolve[ForAll[y, Element[y, Reals], y^2 != -1]]",
        "Resolve[ForAll[y, !Element[y, Reals] || y^2 != -1]]",
    ] {
        assert_eq!(solved(text, Method::Auto).truth, Some(true), "{text}");
    }
}

#[test]
fn what_nobody_means_is_refused() {
    assert_refused(&[
        ("stable u[n+1, j] = u[n, j] + c*conj(u[n, j])", "column 32: a scheme takes no `re`"),
        ("stable u[n+1, j] = u[n, j] + c*diff(u[n, j], j)", "by the index `j`"),
        ("let Q = [[a, -b], [b, a]]; transpose(Q)*Q = I", "`eye(2)`"),
        ("sin^2(t) > 0", "argument comes first"),
        ("sin² t > 0", "argument comes first"),
        ("exp^x > 0", "argument comes first"),
    ]);
    assert_eq!(read(&read("exp*exp > 1")), "exp^2 > 1");
}

#[test]
fn what_few_mean_is_warned_of() {
    let warnings = |text: &str| Problem::parse(text).unwrap().warnings.concat();
    for (text, warning) in [
        ("[[a, b], [b, c]] > 0", "entry by entry"),
        ("stable u[j, n+1] = u[j, n] - c*(u[j, n] - u[j-1, n])", "`j` is time"),
        ("im(z) > 0", "`z` is real"),
        ("abs(1 + sqrt(-1)*x) >= 1", "the imaginary unit is `I`"),
        ("cos(pi/3) < x", "`pi` is a variable"),
        ("v = I*sqrt(r)", "two real ones"),
        ("let all(p) = forall s: p > 0; all(s^2 + a)", "the `s` in an argument stays free"),
    ] {
        assert!(warnings(text).contains(warning), "{text}: {}", warnings(text));
    }
    for text in [
        "[[a, b], [c, d]] > 0 and [a, b] > 0 and diag(a, b) = eye(2)",
        "stable u[n+1, t] = re(1 + I*c)*u[n, t]",
        "pi*r^2 > 1",
        "det([[a, 1], [b, 0]] - I*w*eye(2)) = 0",
        "let f(y) = exists x: x^2 = y; f(x) and forall x: f(x^2 + 1)",
    ] {
        assert_eq!(warnings(text), "", "{text}");
    }
}

#[test]
fn a_pole_that_a_reciprocal_removes_is_noted() {
    let notes = |text: &str| Problem::parse(text).unwrap().notes.concat();
    for text in ["1/(1 + 1/x) >= 0", "(1/x)^-1 = 0", "(1/x)^0 = 1"] {
        assert!(notes(text).contains("the factor x was"), "{text}");
    }
    assert_eq!(notes("(1/x^2)/(1/x) > 0"), "");
}

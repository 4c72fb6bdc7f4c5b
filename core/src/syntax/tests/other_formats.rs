use super::{assert_refused, read};
use crate::Format;

/// Texts in other formats, each with its meaning in the problem language.
pub(super) const SAMPLES: &[(&str, &str)] = &[
    (
        "; c\n(set-logic QF_NRA)(declare-fun x () Real)(assert (< 0 (* x x) (/ 1 2)))(check-sat)(get-model)",
        "exists x: 0 < x^2 < 1/2",
    ),
    (
        "(declare-const I Real)(declare-const a.b Real)(assert (exists ((x Real)) (= (- x I 1) a.b)))(apply qe)",
        "exists x: x - I_ - 1 = a_b",
    ),
    (
        "(declare-const x Real)(define-fun f ((y Real)) Real (+ y x))(get-qe (let ((x 2) (z x)) (distinct (f x) z 0)))",
        "2 + x != x and 2 + x != 0 and x != 0",
    ),
    (
        "(declare-const x Real)(assert (> (ite (> x 1) x (- x)) 3))",
        "(x > 1 and x > 3) or (not x > 1 and -x > 3)",
    ),
    (
        "[ a root ]\n(a,b,x)\n2\n(Ex)[ x^2 + a x + 1/2 b = 0 /\\ ~ [x > 1] ].\nassume [a > 0]\ngo\nfinish\n",
        "a > 0 and exists x: x^2 + a*x + b/2 = 0 and not x > 1",
    ),
    ("x, y\r\n0\r\nx^2+y^2-1,\r\n2/3*x\r\n-y\r\n", "sample x^2 + y^2 = 1 and 2/3*x = y"),
    (
        r#"{"variables": ["x", "y"], "equations": ["x^2 + y^2 - 1"], "inequality": "a*x <= 1"}"#,
        "forall x, y: x^2 + y^2 = 1 implies a*x <= 1",
    ),
];

#[test]
fn other_formats_mean_what_the_problem_language_says() {
    for (foreign, native) in SAMPLES {
        assert_eq!(read(foreign), read(native));
    }
}

#[test]
fn what_is_not_supported_is_refused_by_name() {
    assert_refused(&[
        ("(declare-const n Int)", "`Int`"),
        ("(declare-fun f (Real) Real)", "`f`"),
        ("(declare-const x Real)(assert (> (sin x) 0))", "`sin`"),
        ("(assert true)(check-sat)(assert false)", "asks one"),
        ("[](a,x) 1 (F x)[x > a].", "`F`"),
        ("[](a,x) 1 (E x)[x > a].\nasume [a > 0]", "`asume`"),
        ("x\n65521\nx^2-1", "characteristic"),
        ("x,y\n0\nx+1\ny-1", "expected `,`"),
        (r#"{"variables": ["x"], "inequality": "x +* 1"}"#, "column 40: in `inequality`"),
        (r#"{"variables": [], "parameters": ["a"], "inequality": "b > 0"}"#, "`b` is in neither"),
    ]);
}

#[test]
fn smtlib_output_reads_back_as_the_same_formula() {
    for text in [
        "let h = (a - 0.5)^3 - α/3; let p = h > 0; p or not (h != 1 iff a <= 2)",
        "det([[a]]) + det([[a, b], [c, d]]) > det([[a, b, 1], [c, 2, d], [b, a, 3]])",
        "det([[a, 1, 2, b], [3, c, 5, 7], [d, 1, a, 4], [2, b, 9, c]]) = 0",
    ] {
        assert_eq!(read(&Format::Smtlib.render(text).unwrap()), read(text));
    }
}

#[test]
fn each_format_has_its_own_spelling() {
    let text = "let h = k_1^2 - 1/2; h <= 0 and (beta = 1 or -2*h > 0)";
    for (format, expected) in [
        (
            Format::Latex,
            r"h \le 0 \land \left(\beta = 1 \lor -2 h > 0\right) \quad\text{where}\quad h = k_{1}^{2} - \frac{1}{2}",
        ),
        (
            Format::Sympy,
            "And(k_1**2 - Rational(1, 2) <= 0, Or(Eq(Symbol('beta'), 1), -2*(k_1**2 - Rational(1, 2)) > 0))",
        ),
        (Format::Mathematica, "Module[{h}, h = k$1^2 - 1/2; h <= 0 && (beta == 1 || -2*h > 0)]"),
    ] {
        assert_eq!(format.render(text).unwrap(), expected);
        assert_eq!(format.name().parse(), Ok(format));
    }
}

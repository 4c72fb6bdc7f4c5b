use super::{assert_refused, read, values};
use crate::{Format, Method, Problem, decode, testing::solved};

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
        "(declare-const p Bool)(declare-const x Real)(push 2)(assert false)(pop)(assert (! (< (/ x 4) 1) :named n))(get-qe (= p n))",
        "let b = p > 0; x/4 < 1 and (b iff x/4 < 1)",
    ),
    (
        "(assert (exists ((|0| Real) (|let| Real)) (> |0| |let| 0)))(check-sat)(get-proof)(exit) )",
        "exists v0, let_: v0 > let_ > 0",
    ),
    ("[](e1,x) 2 [x = 2e1 + 2/3^2 + e1^2/3 + 2 3 x].", "-e1 + e1 + x = 2*e1 + 4/9 + e1^2/3 + 6*x"),
    (
        "[](a,x) 1 (A x)[x^2 > a].\nprop\nas [a > 0 # ]\n/\\ a < 5]\nassume a /=\n2.\ngo # assume [a = 0]\nproj-op (m,\nm)\nsol\nT\nd-st\nq\nanything",
        "(a > 0 and a < 5) and a != 2 and forall x: x^2 > a",
    ),
    ("_x[1], _x[2]\n0\n_x[1]^2-2,_x[2]*_x[1]-1", "sample _x_1^2 = 2 and _x_2*_x_1 = 1"),
    (
        "(* a (* nested *) comment *) h = a x^2\nf[u_] := u + 2e1;\nResolve[ForAll[{x}, x > 0, h + f[x] >= 2*^3], Reals] // Simplify",
        "forall x: x > 0 implies a*x^2 + x + 2*e1 >= 2000",
    ),
    (
        "Reduce[Exists[\\[Alpha], \\[Alpha] > 1/2 y[1] && !\\[Alpha] == -y[1]^2]]",
        "exists α: α > y_1/2 and not α = -y_1^2",
    ),
    ("f[x_] := x^2; f[a] > 1", "a^2 > 1"),
    ("Resolve[a != b != c, Reals]", "a != b and a != c and b != c"),
    ("# title\n```text\nforall x: x^2 > a\n```\n", "forall x: x^2 > a"),
    ("~~~ smt2\r\n(assert true)\r\n~~~", "true"),
    ("~~~x > 0", "not not not x > 0"),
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
        (
            "(declare-const x Real)(push)(declare-const y Real)(pop)(assert (> y x))",
            "`y` is not declared",
        ),
        ("(push 2)(pop 3)", "the depth is 2"),
        ("(declare-const x Real)(minimize x)(maximize x)(check-sat)", "one objective"),
        ("(declare-const x Real)(assert (> (^ 2 x) 0))", "an exponent"),
        ("(assert (> (root-obj (+ (^ x 2) 1) 1) 0))", "no real root"),
        ("[](a,x) 1 (X0 x)[x > a].", "`X` takes a count"),
        ("[](a,x) 1 (E x)[x > a].\ngo\nneg\nfinish", "`negate-truth-values` changes"),
        ("[](a,x) 1 (E x)[x > a].\na [a > 0]", "may be any of"),
        ("Resolve[Exists[x, x^2 == -1]]", "takes `x` as complex"),
        ("Resolve[Exists[x, Abs[x] < 1 && x^2 == -1/4]]", "takes `x` as complex"),
        ("Resolve[Exists[x, x^2 == -1] && Exists[x, x > 0]]", "takes `x` as complex"),
        ("Reduce[x^2 == -1 && Exists[x, x > 0], x]", "takes `x` as complex"),
        ("Reduce[x^2 == 2 && x > 0, x, Modulus -> 7]", "the option `Modulus`"),
        ("With[{x = 2, y = x}, Resolve[y > a, Reals]]", "cannot use each other"),
        ("Abs[x] < 1 and y > 0", "`and` is a word of the problem language"),
        ("Reduce[x^2 == 2, x, Integers]", "only domain"),
        ("Resolve[Exists[x, 2 x == 1 && x > 0], PositiveIntegers]", "only domain"),
        ("Resolve[Exists[x, x^2 == 2 && x > 0], Algebraics]", "only domain"),
        ("Resolve[Sqrt(a) > 1, Reals]", "square brackets"),
        ("Resolve[sqrt[2] > a, Reals]", "with a capital"),
        ("Minimize[x^2 + a x, x]", "`a` is not among"),
        ("Resolve[ForAll[x, x^2 > Pi], Reals]", "`Pi` is built in"),
        ("g = k x; k = 2; Resolve[Exists[x, g > 0], Reals]", "before this definition"),
        ("rlset ofsf;\nrlqe ex(x, x > a);", "looks like Redlog"),
        (
            "with(QuantifierElimination):\nQuantifierEliminate(exists(x, x > a));",
            "looks like Maple",
        ),
        ("(qepcad-qe [ex x [x > a]])", "looks like Tarski"),
        ("\\forall x (x^2 >= 0)", "looks like KeYmaera"),
        ("$\\forall x: x^2 \\ge 0$", "LaTeX is not read"),
        ("```\nforall x:\n  x >> 0\n```", "line 3, column 6"),
        ("[](a,x) 1 (E x)[x > a].\nasume [a > 0]", "`asume`"),
        ("x\n65521\nx^2-1", "characteristic"),
        ("x,y\n0\nx+1\ny-1", "expected `,`"),
        (r#"{"variables": ["x"], "inequality": "x +* 1"}"#, "column 40: in `inequality`"),
        (r#"{"variables": [], "parameters": ["a"], "inequality": "b > 0"}"#, "`b` is in neither"),
    ]);
}

#[test]
fn other_tools_mean_exact_unless_they_ask_for_less() {
    for (text, exact) in [
        ("(assert true)", true),
        ("[](a) 1 [a > 0].", true),
        ("[](a) 1 [a > 0]. measure", false),
        ("Resolve[a > 0]", true),
        ("Minimize [x^2]", false),
    ] {
        assert_eq!(Problem::parse(text).unwrap().exact, exact, "{text}");
    }
}

#[test]
fn legacy_bytes_are_passed_over_only_where_they_mean_nothing() {
    for (bytes, native) in [
        (&b"# caf\xe9 \x85 x > 1 \xc2\x85 x > 2\nx > 0"[..], "x > 0"),
        (b"[ caf\xe9 ](x) 1 [x > 0].", "x > 0"),
        (b"(* caf\xe9 *) x > 0", "x > 0"),
        (b"(declare-const |\xe9| Real)(declare-const |\xe8| Real)(assert (< |\xe9| |\xe8|)) ; \xff", "_ < __1"),
    ] {
        assert_eq!(read(&decode(bytes).unwrap()), read(native));
    }
    let error = decode(b"# caf\xe9\n\xb5 > 0").unwrap_err().to_string();
    assert!(error.contains("line 2, column 1: the byte 0xB5"), "{error}");
}

#[test]
fn mathematica_output_reads_back_as_the_same_formula() {
    for text in [
        "let h = (E - 1/2)^3 - k_1/3; 0 < h <= 1 or not (h != 1 iff _a <= 2)",
        "det([[a, b], [c, N]]) > 0",
    ] {
        assert_eq!(read(&Format::Mathematica.render(text).unwrap()), read(text));
    }
    assert_eq!(read(&Format::Mathematica.render("exp^3 > 1").unwrap()), "exp_^3 > 1");
}

#[test]
fn root_atoms_mean_the_same_in_every_format_that_is_read() {
    for format in [Format::Smtlib, Format::Mathematica] {
        let text = format.render("let p = y^3 - y; y < root(p, y, 2)").unwrap();
        let answer = solved(&text, Method::Auto);
        let truths = ["-1/9", "0", "1/9"].map(|y| answer.evaluate(&values(&[("y", y)])).unwrap());
        assert_eq!(truths, [true, false, false], "{text}");
    }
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

#[test]
fn an_immediate_definition_reaches_its_parameter_within_other_definitions() {
    for (foreign, native) in [
        ("p = x^3; f[x_] = D[p, x]; Resolve[f[a] > 3, Reals]", "3*a^2 > 3"),
        ("p = x^3; f[x_] = p; Resolve[f[a] > x, Reals]", "a^3 > x"),
        ("p = x^3; f[x_] := p; Resolve[f[a] > 8, Reals]", "x^3 > 8"),
        ("x = 2; f[x_] = x^2; Resolve[f[5] > a, Reals]", "4 > a"),
        ("x = 2; f[x_] := x^2; Resolve[f[5] > a, Reals]", "25 > a"),
    ] {
        assert_eq!(read(foreign), read(native), "{foreign}");
    }
}

#[test]
fn a_variable_is_real_by_what_its_own_quantifier_holds() {
    let foreign = "q = x > a; Resolve[Exists[x, q] && Exists[y, Element[y, Reals], y^2 == a], Method -> Automatic]";
    assert_eq!(read(foreign), read("(exists x: x > a) and (exists y: true and y^2 = a)"));
}

use super::{assert_refused, read, values};
use crate::problem::{Command, Formula, Polynomial, Relation};
use crate::testing::{cases, random_formula, random_polynomial, small_point};
use crate::{Format, Problem, decode, evaluate};

#[test]
fn formulas_print_in_a_natural_form_that_reads_back() {
    for (text, printed) in [
        ("8 - a^2 > 0", "a^2 < 8"),
        ("b - a > 0", "a < b"),
        ("1 - a > b", "a + b < 1"),
        ("0 <= 2*x <= 1", "x >= 0 and x <= 1/2"),
        ("-x^2 + 2^3^2 = 0.5", "x^2 = 1023/2"),
        ("det([[a, b], [c, d]]) != 0", "a*d != b*c"),
        ("det([[0, 1/2], [3, 4]]) = x", "x = -3/2"),
        ("a > 0 or b > 0 and not c > 0", "a > 0 or (b > 0 and not (c > 0))"),
        ("root(y^2 - a, y, 2) > y", "y < root(y^2 - a, y, 2)"),
        ("let p = x + a; p > 0 and exists x: p < 0", "a + x > 0 and (exists x: a + x < 0)"),
        (
            "0 < (h + b + 1)^2 or (h + b + 1)^2 = 0",
            "let h1 = b^2 + 2*b*h + h^2 + 2*b + 2*h + 1; h1 > 0 or h1 = 0",
        ),
    ] {
        assert_eq!(read(text), printed);
        assert_eq!(read(printed), printed);
    }
}

#[test]
fn answers_have_chains_products_and_completed_powers() {
    for (text, printed) in [
        ("x >= 0 and y > 0 and 2*x <= 1", "0 <= x <= 1/2 and y > 0"),
        ("x + y > 0 and 2*x + 2*y < 1", "0 < x + y < 1/2"),
        ("a <= x and x < b", "a <= x < b"),
        ("x > 0 and x < root(x^3 - 2, x, 1) or x = 5", "0 < x < root(x^3 - 2, x, 1) or x = 5"),
        ("(a^2 + b^2 - 1)^3 + 27*a^2*b^2 <= 0", "(a^2 + b^2 - 1)^3 + 27*a^2*b^2 <= 0"),
        ("(x - a)^2 + (y - b)^2 <= r^2", "(a - x)^2 + (b - y)^2 <= r^2"),
        ("(a + b)^2*(a - 2*c)^3 > 1", "(a + b)^2*(a - 2*c)^3 > 1"),
        ("x^2 > 1", "x^2 > 1"),
    ] {
        let problem = Problem::parse(text).unwrap();
        let Command::Formula(formula) = &problem.command else { panic!("not a formula") };
        assert_eq!(crate::syntax::print(formula, &problem.names), printed);
    }
}

#[test]
fn printing_keeps_the_meaning() {
    let names = ["x", "y", "z"].map(String::from);
    for mut random in cases("printing", 300) {
        let mut part = || random_polynomial(&mut random, 3, 2, 3, 2).to_problem(&[0, 1, 2]);
        let (shaped, other) =
            (&(&part().pow(2) * &part().pow(1)) + &part(), &part().pow(3) + &part());
        let shift = &other + &Polynomial::integer(random.within(-3..=3));
        let atoms = [(shaped, Relation::Le), (other, Relation::Gt), (shift, Relation::Le)]
            .map(|(p, r)| Formula::Atom(p, r));
        let formula =
            Formula::all(atoms.into_iter().skip(random.below(2) as usize).chain([random_formula(
                &mut random,
                3,
                1,
                2,
            )]));
        let text =
            format!("({}) and x + y + z = x + y + z", crate::syntax::print(&formula, &names));
        for _ in 0..if text.contains("let") { 0 } else { 8 } {
            let point = small_point(&mut random, 3);
            let named = names.iter().cloned().zip(point.iter().map(ToString::to_string)).collect();
            assert_eq!(
                evaluate(&text, &named),
                formula.holds_at_rationals(&[0, 1, 2], &point),
                "{text}"
            );
        }
    }
}

#[test]
fn angles_become_points_of_circles() {
    assert_eq!(
        read("exists t: cos(2*t) = a"),
        "exists cos(t), sin(t): cos(t)^2 + sin(t)^2 = 1 and 2*cos(t)^2 = a + 1"
    );
    assert_eq!(
        read("forall s, t: im(exp(I*(s - t))) < a*abs2(exp(I*t))"),
        read("forall s, t: sin(s)*cos(t) - cos(s)*sin(t) < a")
    );
    assert_eq!(read("exists I: I^2 = 2"), "exists I: I^2 = 2");
}

#[test]
fn pasted_spellings_mean_the_same() {
    let clean = read("forall x: x^2 >= 2*(x - 1) and x != 1/1000 implies 2*x*α = 1 or x <= 0");
    for text in [
        "\u{feff}∀x:\u{a0}x² ≥ 2(x − 1) ∧ x ≠ 1e-3 ⇒ 2x·α = 1 ∨ x ≤ 0\r\n",
        "FORALL x: x**2 >= 2 × (x - 1) && x /= .001 ==> 2x*α == 1 || x <= 0;",
    ] {
        assert_eq!(read(text), clean);
    }
}

#[test]
fn what_is_ambiguous_or_not_polynomial_is_refused_with_its_cause() {
    assert_refused(&[
        ("x > 0 and\r\n  y <", "line 2, column 6: expected a number"),
        ("x/(1 - 1) > 0", "division by zero"),
        ("x > 1,5", "decimal"),
        ("1/2x > 0", "ambiguous"),
        ("2e-3 > e", "ambiguous"),
        ("x => 0", "`>=`"),
        ("forall x: exists x: x > 0", "bound twice"),
        ("let a = b; let b = 1; a > 0", "used before"),
        ("forall t: t > sin(t)", "both as an angle"),
        ("v < I*r", "complex"),
        ("a > 0; expect b > 0", "not a free variable"),
    ]);
}

#[test]
fn input_beyond_a_limit_is_refused_and_deep_input_fits_a_small_stack() {
    let chain = |first: &str, step: &str| {
        let steps = (1..100).map(|k| format!("let p{k} = p{0} {step} p{0};", k - 1));
        format!("let p0 = {first};{} p99", steps.collect::<String>())
    };
    let nested = |open: &str, core: &str, close: &str, depth| {
        format!("{}{core}{}", open.repeat(depth), close.repeat(depth))
    };
    let run = move || {
        assert_refused(&[
            ("(a+b+c+d)^100000 > 0", "limit"),
            ("(a+b+c+d)^1000 > 0", "limit"),
            ("9^9^9^9 > 0", "limit"),
            ("(9^9999)^9999 > 0", "limit"),
            ("x > 1e999999999", "limit"),
            (&(chain("x + y", "*") + " > 0"), "limit"),
            (&chain("x > 0", "and"), "limit"),
            (&nested("x > 0 iff ", "true", "", 60), "limit"),
            (&"(".repeat(100_000), "limit"),
            (&"-".repeat(100_000), "limit"),
            (&"not ".repeat(100_000), "limit"),
            (&nested("(assert ", "true", ")", 100_000), "`assert`"),
            ("(define-fun f ((x Real)) Bool (f x)) (assert (f 1))", "not defined"),
        ]);
        for text in [
            nested("(", "x", ")", 390),
            nested("det([[", "x", "]])", 390),
            nested("1*(", "x", ")", 390),
        ] {
            let text = text + " > 0";
            assert_eq!(read(&text), "x > 0");
            assert_eq!(evaluate(&text, &values(&[("x", "1")])), Ok(true));
            assert!(Format::ALL.iter().all(|format| format.render(&text).is_ok()));
        }
        assert!(read(&nested("not ", "x > 0", "", 390)).starts_with("not (not"));
    };
    std::thread::Builder::new().stack_size(2 << 20).spawn(run).unwrap().join().unwrap();
}

#[test]
fn quadrics_stay_unexpanded_beside_the_command() {
    let problem = Problem::parse("let q = x^2 + y^2 + z^2 + x*y + 1; sample q^500 = 2").unwrap();
    assert!(matches!(problem.command, Command::Unexpanded(_)));
    assert_eq!(problem.free_variables(), ["x", "y", "z"]);
    let composition = problem.composition.unwrap();
    let Command::Sample(formula) = &composition.command else { panic!("not a sample") };
    let names = vec!["q".to_owned(); composition.quadrics[0].0 + 1];
    assert_eq!(crate::syntax::print(formula, &names), "q^500 = 2");
    assert_eq!(composition.quadrics.len(), 1);
}

#[test]
fn evaluation_is_exact_and_expands_nothing() {
    let at = |text: &str, x| evaluate(text, &values(&[("x", x)]));
    assert_eq!(at("3*x = 1", "1/3"), Ok(true));
    assert_eq!(at("3*x = 1", "0.3333333333333333333333"), Ok(false));
    assert_eq!(at("let p = (x^2 - 2)^2*(x - 1); x = root(p, x, 2)", "1"), Ok(true));
    assert_eq!(at("x != root(x^2 + 1, x, 1)", "1"), Ok(false));
    let steps: String = (1..5000).map(|k| format!("let p{k} = p{0} and p{0};", k - 1)).collect();
    assert_eq!(at(&format!("let p0 = x > 0; {steps} p4999"), "2"), Ok(true));
    for (text, x, cause) in [
        ("x > y", "1", "no value is given for `y`"),
        ("true", "1", "`x` is not a variable"),
        ("x > 0", "1,5", "not a number"),
    ] {
        assert!(at(text, x).unwrap_err().to_string().contains(cause));
    }
}

#[test]
fn unicode_encodings_are_decoded_and_others_refused() {
    for text in ["\u{feff}∀x: x² ≥ 0", "∀x: x² ≥ 0"] {
        let utf16 =
            |bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect::<Vec<_>>();
        let utf32 = text.chars().flat_map(|c| (c as u32).to_le_bytes()).collect();
        for bytes in [text.into(), utf16(u16::to_le_bytes), utf16(u16::to_be_bytes), utf32] {
            assert_eq!(decode(&bytes).unwrap(), "∀x: x² ≥ 0");
        }
    }
    assert!(decode(b"\nx\xb2 > 0").unwrap_err().to_string().contains("line 2, column 2"));
}

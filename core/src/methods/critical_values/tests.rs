use crate::{Method, Number, testing::solved};

fn listed(numbers: Option<Vec<Number>>) -> Vec<String> {
    numbers.unwrap().into_iter().map(|number| number.rational.unwrap_or(number.decimal)).collect()
}

#[test]
fn classical_and_asymptotic_values_are_told_apart() {
    for (f, classical, asymptotic) in [
        ("x*(x*y - 1)", &[][..], &["0"][..]),
        ("-y*(2*x^2*y^2 - 9*x*y + 12) + 1/3", &[], &["1/3"]),
        ("x + x^2*y + x^4*y*z", &[], &["0"]),
        ("x + x^2*y + 0*z", &[], &["0"]),
        ("x^3 - 3*x + y^2", &["-2", "2"], &[]),
        ("x^3/2 - x", &["-0.54433105395181735515", "0.54433105395181735515"], &[]),
        ("(x*y - 1)^2 + x^2", &["1"], &["0"]),
        ("(x^2 + y^2 - 1)^2", &["0", "1"], &["0"]),
        ("7", &["7"], &[]),
    ] {
        let answer = solved(&format!("critical_values {f}"), Method::Auto);
        assert_eq!(listed(answer.classical_values), classical, "{f}");
        assert_eq!(listed(answer.asymptotic_values), asymptotic, "{f}");
        let mut both = [classical, asymptotic].concat();
        both.sort_by(|a, b| a.parse::<f64>().ok().partial_cmp(&b.parse().ok()).unwrap());
        both.dedup();
        assert_eq!(listed(answer.values), both, "{f}");
    }
}

#[test]
fn regular_points_exist_where_a_factor_changes_sign() {
    for (f, truth) in [
        ("x^2 - y^2*z", true),
        ("(x^2 + y^2 - 1)^2", true),
        ("(x - 100)^2 + (y*z - 1)^2 - 1/10^9", true),
        ("x^2 + (y - z)^2", false),
        ("x^4*y^2 + x^2*y^4 - 3*x^2*y^2 + 1", false),
        ("(x*y - 1)^2 + x^2", false),
        // A level must be nearer to 0 than a value at infinity, or on a circle of critical points.
        ("(x*y - 1)^2 + x^2 - 2/10^9", true),
        ("(x^2 + y^2 - 1)^2 - 2/10^9", true),
        ("2/10^9 - (x^2 + y^2 - 1)^2", true),
        ("(x^2 + y^2 - 1)^2 + 2/10^9", false),
        ("3", false),
    ] {
        for method in [Method::Auto, Method::CriticalValues] {
            assert_eq!(
                solved(&format!("regular_points {f}"), method).truth,
                Some(truth),
                "{f} by {method}"
            );
        }
    }
}

#[test]
fn a_claim_about_regular_points_gets_a_verdict() {
    for (claim, verdict) in [("false", crate::Verdict::Pass), ("true", crate::Verdict::Fail)] {
        assert_eq!(
            solved(&format!("regular_points x^2 + y^2; expect {claim}"), Method::Auto).verdict,
            Some(verdict)
        );
    }
}

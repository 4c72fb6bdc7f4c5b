//! The names that Mathematica has built in, as far as they matter here.

fn is_among(name: &str, words: &str) -> bool {
    words.split(' ').any(|word| word == name)
}

pub(super) fn is_question(head: &str) -> bool {
    let questions = "Resolve Reduce FindInstance CylindricalDecomposition \
        SemialgebraicComponentInstances Minimize Maximize MinValue MaxValue ArgMin ArgMax";
    is_among(head, questions)
}

/// A function whose name gives the format away, and which is never a variable.
pub(super) fn is_head(name: &str) -> bool {
    let heads = "ForAll Exists Solve NSolve NMinimize NMaximize Module With Block Implies \
        Equivalent And Or Xor Not Element Inequality Det Abs RealAbs Sqrt Min Max Sin Cos Tan Exp \
        Log Root Subscript Simplify FullSimplify";
    is_question(name) || is_among(name, heads)
}

pub(super) fn is_domain(name: &str) -> bool {
    let signs = ["Positive", "Negative", "NonPositive", "NonNegative"];
    let unsigned = signs.iter().find_map(|sign| name.strip_prefix(sign)).unwrap_or(name);
    is_among(unsigned, "Reals Rationals Integers Complexes Algebraics Primes Booleans")
}

/// A symbol that is no rational number.
pub(super) fn is_constant(name: &str) -> bool {
    let constants = "E I Pi π Infinity ComplexInfinity Indeterminate Degree GoldenRatio \
        EulerGamma Catalan Null";
    is_domain(name) || is_among(name, constants)
}

/// An option that cannot change an answer.
pub(super) fn is_idle_option(name: &str) -> bool {
    let options = "Backsubstitution Cubics Quartics GeneratedParameters Method RandomSeeding \
        WorkingPrecision";
    is_among(name, options)
}

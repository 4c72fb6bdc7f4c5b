use rayon::ThreadPoolBuilder;

use super::*;
use crate::{
    Certainty, Method, Optimum, Verdict,
    arith::{Int, Prime},
    testing::{is_met, solved},
};

/// Each task from its start, as a worker runs it. Returns the answer and the checkpoints.
fn by_workers(request: &Request) -> (Answer, Vec<(String, Output)>) {
    let (mut plan, mut outputs) = (Plan::new(request.clone()).unwrap(), Vec::new());
    loop {
        match plan.advance().unwrap().next {
            Next::Answer(answer) => return (*answer, outputs),
            Next::Tasks(tasks) => {
                for task in tasks.iter().rev() {
                    let output = task.run().unwrap();
                    plan.record(task.key(), output.clone());
                    outputs.push((task.key().to_owned(), output));
                }
            }
        }
    }
}

#[test]
fn a_conjecture_is_the_weakest_certainty() {
    assert!(Certainty::Tested < Certainty::Probabilistic);
    assert!(Certainty::Probabilistic < Certainty::Proved);
}

#[test]
fn a_race_gives_one_answer_on_any_threads_or_workers_and_from_its_checkpoints() {
    let problems = [
        "forall x, y, z: x^2 + y^2 + z^2 = 1 and x > 1 implies a*x^3*y + b*y^3*z + z^4 <= 0",
        "exists x, y, z, w: x^2 + y^2 + z^2 + w^2 = 1 and x^3 + y*z*w + 2*z*w - y^3 + x*z = 3",
        "minimize x^4 + y^4 + z^4 - x*y*z + x*y - 2*z subject to x^2 + y^2 + z^2 <= 2",
    ];
    let mut paused = 0;
    for request in problems.map(Request::new) {
        let (answer, outputs) = by_workers(&request);
        paused += outputs.iter().filter(|(_, output)| output.as_str().contains(":paused:")).count();
        for threads in [1, 3] {
            let pool = ThreadPoolBuilder::new().num_threads(threads).stack_size(64 << 20).build();
            assert_eq!(pool.unwrap().install(|| solve(request.clone())).unwrap(), answer);
        }
        let mut resumed = Plan::new(request).unwrap();
        outputs.into_iter().rev().for_each(|(key, output)| resumed.record(&key, output));
        assert!(matches!(resumed.advance().unwrap().next, Next::Answer(again) if *again == answer));
    }
    assert!(paused > 0, "no race went beyond its first round");
}

#[test]
fn a_thin_claim_is_compared_exactly() {
    let truth = "exists x: x^2 + (k - 3)^2 <= 0";
    for method in [Method::Auto, Method::Cad] {
        let verdict = |text: String| solved(&text, method).verdict.unwrap();
        assert_eq!(verdict(format!("{truth}; expect k = 11")), Verdict::Fail);
        assert_eq!(verdict(format!("{truth}; expect k = 3")), Verdict::Pass);
        assert_eq!(verdict(format!("not ({truth}); expect k != 11")), Verdict::Fail);
        assert_eq!(verdict(format!("assume k > 0; {truth}; expect k^2 = 9")), Verdict::Pass);
        assert_eq!(verdict("exists x: x^2 <= k; expect k > 0".to_owned()), Verdict::Pass);
    }
    let forced = "forall x, y: x^2 + y^2 = 1 implies (k - 3)*x <= 0; expect k = 11";
    assert_eq!(solved(forced, Method::Vqe).verdict, Some(Verdict::Fail));
}

#[test]
fn strata_that_primes_have_sorted_out_make_the_answer_probabilistic() {
    let point = "sample 3*x >= 1 and 3*x <= 1 and 3*y >= 1 and 3*y <= 1 and x != 2";
    assert_eq!(solved(point, Method::Auto).certainty, Certainty::Probabilistic);
    assert_eq!(solved(point, Method::Cad).certainty, Certainty::Proved);
}

#[test]
fn a_problem_that_is_built_from_its_primes_gets_other_primes() {
    let problem = |n: &Int| Request::new(format!("sample x^2 = 2 and y^2 = {n}"));
    let first = |n: &Int| Prime::random(&mut Plan::new(problem(n)).unwrap().context.random("p"));
    let prime = first(&Int::from(3));
    assert_eq!(prime, first(&Int::from(3)));
    assert_ne!(prime, first(&Int::from(i64::from(prime.get()))));
}

#[test]
fn a_level_set_steps_aside_from_complex_critical_values() {
    for method in [Method::Auto, Method::CriticalValues] {
        let points = |text: &str| solved(text, method).points.unwrap();
        assert!(!points("sample x^2 + y^2 + z^2 + w^2 + x^2*y^2 > 0").is_empty());
        let sides = points("sample x^2 - y^2 - x*y^2 < 0");
        assert!(is_met("y > 0", &sides) && is_met("y < 0", &sides));
    }
}

#[test]
fn a_root_atom_in_a_dead_disjunct_is_harmless() {
    let dead = "x >= 1 or (0 > 0 and x > root(t^3 - t - 1, t, 1))";
    for method in [Method::Auto, Method::CriticalValues, Method::Cad] {
        let answer = solved(&format!("minimize x^2 subject to {dead}"), method);
        let Some(Optimum::Finite(value)) = answer.value else { panic!("{answer:?}") };
        assert_eq!(value.decimal.parse(), Ok(1.0));
    }
    assert!(is_met("x >= 1", &solved(&format!("sample {dead}"), Method::Auto).points.unwrap()));
}

#[test]
fn forced_quadratic_says_when_the_general_solver_has_the_whole_problem() {
    let answer = solved("sample x^2 + y^2 = 3 and x*y = 1", Method::Quadratic);
    assert_ne!(answer.method, Method::Quadratic);
    assert!(answer.notes[0].contains("gave way to the general solver"), "{:?}", answer.notes);
}

/// Degenerate input of every command, where an assumption of some method is likeliest to fail.
#[test]
fn degenerate_problems_are_answered_by_auto_and_at_worst_refused_by_a_forced_method() {
    let sets = [
        "true",
        "0 > 0 and x > 1",
        "x - x = 0 and y^2 <= 0",
        "x*y != 0 and x^2 >= 0",
        "x^2 + 1 = 0 or (1 = 2 and not y < root(t^2 - x, t, 2))",
        "(x^2 + y^2)^2 <= 0 iff x = y",
        "x = 1 and x = 2",
        "x = root(t^2 - 2, t, 3) or y^2 = x^3",
    ];
    let commands = ["sample", "minimize 3 subject to", "maximize x*y subject to", "exists x, y:"];
    let formulas = sets.iter().flat_map(|set| commands.map(|command| format!("{command} {set}")));
    let others = ["regular_points 0", "regular_points 2", "critical_values 5", "critical_values x"];
    for problem in formulas.chain(others.map(String::from)) {
        solved(&problem, Method::Auto);
        for &method in Method::ALL {
            let outcome = solve(Request { method, ..Request::new(&problem) });
            assert!(outcome.as_ref().err().is_none_or(Error::is_refusal), "{problem}: {outcome:?}");
        }
    }
}

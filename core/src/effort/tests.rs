use rayon::prelude::*;

use super::*;

/// Pays in parallel loops, gives up once within a bound, and hires threads once.
fn busy() -> (Result<(), Shortage>, u64) {
    (0..100_u64).into_par_iter().for_each(|_| spend(10));
    let bounded = within(500, || (0..100_u64).into_par_iter().for_each(|_| spend(7)));
    let sum = prepaid(5 * MILLISECOND, || (0..9_u64).into_par_iter().inspect(|_| spend(1)).sum());
    (bounded, sum)
}

#[test]
fn the_result_and_the_cost_are_the_same_under_any_caps() {
    for first in [1, 999, 1200, u64::MAX] {
        let (mut progress, mut cap) = (Capped::new(0, busy).run(first), first);
        while let Progress::Paused(work, needed) = progress {
            assert!(needed > cap);
            cap = needed;
            progress = work.run(cap);
        }
        let Progress::Done(value, cost) = progress else { panic!("the work failed") };
        assert_eq!((value, cost), ((Err(Shortage::Effort), 36), 1501 + 5 * MILLISECOND));
    }
}

#[test]
fn the_bound_that_is_passed_first_ends_its_work() {
    let nested = |outer, inner| alone(|| within(outer, || within(inner, || spend(100))));
    assert_eq!(nested(50, 200), Err(Shortage::Effort));
    assert_eq!(nested(200, 50), Ok(Err(Shortage::Effort)));
    assert_eq!(nested(200, 100), Ok(Ok(())));
}

#[test]
fn much_memory_counts_as_effort_and_too_much_ends_the_work() {
    let large = Capped::new(0, || hold(1 << 30)).run(1000 * MILLISECOND);
    assert!(matches!(large, Progress::Paused(_, needed) if needed > 60_000 * MILLISECOND));
    assert!(matches!(Capped::new(0, || borrow(1 << 40)).run(u64::MAX), Progress::OutOfMemory(_)));
    assert_eq!(alone(|| within(MILLISECOND, || hold(1 << 30))), Err(Shortage::Memory));
}

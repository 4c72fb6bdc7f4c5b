//! The kernels' figures in docs/performance.md: `cargo bench --bench kernels --features benchmark`.

use std::time::{Duration, Instant};

fn main() {
    vqe_core::benchmark::kernels(|kernel, instruction_set, products, run| {
        let (start, mut runs) = (Instant::now(), 0);
        while start.elapsed() < Duration::from_millis(500) {
            (0..16).for_each(|_| run());
            runs += 16;
        }
        let rate = (products * runs) as f64 / start.elapsed().as_secs_f64();
        println!("{instruction_set:<10}{kernel:<22}{:6.2} products a nanosecond", rate / 1e9);
    });
}

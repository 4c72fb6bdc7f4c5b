//! The modular kernels on each instruction set, for `benches/kernels.rs`. This is no stable interface.

use std::hint::black_box;

use crate::{
    arith::{
        Int, MPoly, Prime,
        lanes::{DenseMatrix, Field, Kernel, LANES, Lanes, Moduli, Pattern, Simd},
    },
    groebner::{ModularTerms, Quotient, Replayer},
    random::Stream,
    subsets::subsets,
};

/// Calls `measure` with a kernel's name, an instruction set, about how many modular products one
/// run makes, and the run.
pub fn kernels(mut measure: impl FnMut(&str, &str, usize, &mut dyn FnMut())) {
    const VARIABLES: usize = 7;
    let mut random = Stream::new(0, "kernels").for_proved_result();
    let prime = Prime::random(&mut random);
    let monomials = || {
        subsets(VARIABLES + 2, 2).map(|pair| {
            Vec::from_iter(
                (0..VARIABLES).map(|i| u32::from(pair[0] == i) + u32::from(pair[1] == i + 1)),
            )
        })
    };
    let mut quadric =
        |_| MPoly::new(VARIABLES, monomials().map(|e| (e, Int::from(random.within(1..=999)))));
    let system = Vec::from_iter((0..VARIABLES).map(&mut quadric));
    let mut quotient = Quotient::new(
        prime,
        VARIABLES,
        &Vec::from_iter(system.iter().map(|g| ModularTerms::new(g, prime))),
    );
    let (_, slots) =
        quotient.multiplication(&mut []).expect("generic quadrics have finitely many solutions");
    let trace = quotient.trace(&slots);
    for moduli in Moduli::all(prime).on_each_instruction_set() {
        let set = moduli.instruction_set();
        let inputs = Vec::from_iter(
            system.iter().flat_map(MPoly::coefficients).map(|c| moduli.encode_int(c)),
        );
        let mut values = inputs.clone();
        measure("Montgomery products", set, LANES * values.len(), &mut || {
            moduli.run(Squares(black_box(&mut values)))
        });
        let mut replayer = Replayer::new(&trace);
        measure("Replay of F4", set, LANES * trace.cost(), &mut || {
            drop(black_box(replayer.run(&moduli, &inputs)))
        });
        let (rows, width) = (256, 1024);
        let (pattern, packed) = Pattern::new(&vec![true; rows * width], width, false);
        let entries = Vec::from_iter(inputs.iter().copied().cycle().take(packed.len()));
        let [matrix] = DenseMatrix::of_lanes(&pattern, entries.iter(), &moduli, [0]);
        let (vector, mut product) = (vec![1; width], vec![0; rows]);
        measure("Matrix times vector", set, rows * width, &mut || {
            matrix.times(&vector, black_box(&mut product))
        });
    }
}

struct Squares<'a>(&'a mut [Lanes]);

impl Kernel for Squares<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) {
        for x in self.0 {
            *x = field.mul(*x, *x);
        }
    }
}

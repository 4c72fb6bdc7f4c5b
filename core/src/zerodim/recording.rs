//! Traces of computations on integer polynomials, and their outputs over the rationals.

use rayon::prelude::*;

use crate::{
    Error,
    arith::{
        Int, MPoly, Prime, Primes,
        lanes::{LANES, Lanes, Moduli},
    },
    groebner::{Element, Quotient, Replayer, Residues, Slot, Trace},
    lift,
    random::Random,
};

/// Three million bits. A result that has not appeared by then is taken to be spoilt by bad luck.
const MOST_PRIMES: usize = 100_000;

/// A quotient modulo one prime, with the integers behind its inputs.
pub(super) struct Recording {
    pub quotient: Quotient,
    pub prime: Prime,
    pub variables: usize,
    inputs: Vec<Int>,
}

#[derive(PartialEq)]
pub(super) struct Program {
    trace: Trace,
    inputs: Vec<Int>,
}

impl Recording {
    pub fn new(variables: usize, system: &[MPoly], prime: Prime) -> Self {
        let generators: Vec<Residues> = system.iter().map(|g| Residues::new(g, prime)).collect();
        let inputs = system.iter().flat_map(MPoly::coefficients).cloned().collect();
        Self { quotient: Quotient::new(prime, variables, &generators), prime, variables, inputs }
    }

    pub fn dimension(&mut self) -> Option<usize> {
        self.quotient.dimension()
    }

    pub fn element(&mut self, polynomial: &MPoly) -> Element {
        self.inputs.extend_from_slice(polynomial.coefficients());
        self.quotient.element(&Residues::new(polynomial, self.prime))
    }

    pub fn finish(self, outputs: &[Slot]) -> Program {
        Program { trace: self.quotient.trace(outputs), inputs: self.inputs }
    }
}

/// What two random primes both give. An unlucky prime makes a zero that no other prime makes.
pub(crate) fn agreed<T: PartialEq + Send>(
    random: &mut Random,
    record: impl Fn(Prime) -> T + Sync,
) -> Result<T, Error> {
    const MOST_ATTEMPTS: usize = 8;
    let mut primes = Primes::new(random.fork());
    for _ in 0..MOST_ATTEMPTS {
        let (p, q) = (primes.draw(), primes.draw());
        let (first, second) = rayon::join(|| record(p), || record(q));
        if first == second {
            return Ok(first);
        }
    }
    Err(Error::failed("no two primes gave the same Gröbner basis computation; try another seed"))
}

/// A positive multiple of the program's outputs over the rationals, after `adjust`.
pub(super) fn lift(
    program: &Program,
    random: &mut Random,
    adjust: impl Fn(&Moduli, Vec<Lanes>) -> Vec<Lanes> + Sync,
) -> Result<Vec<Int>, Error> {
    let (mut primes, mut images) = (Primes::new(random.fork()), Vec::new());
    let mut drawn = 0;
    while drawn < MOST_PRIMES {
        let batches = (drawn / LANES / 3).max(1);
        drawn += batches * LANES;
        let batches: Vec<Moduli> =
            (0..batches).map(|_| Moduli::new(std::array::from_fn(|_| primes.draw()))).collect();
        let run = |replayer: &mut Replayer, moduli: &Moduli| -> Vec<(Prime, Vec<u32>)> {
            let inputs: Vec<Lanes> = program.inputs.iter().map(|c| moduli.encode_int(c)).collect();
            let (outputs, lucky) = replayer.run(moduli, &inputs);
            moduli.split(&adjust(moduli, outputs), lucky)
        };
        images.par_extend(
            batches.par_iter().map_init(|| Replayer::new(&program.trace), run).flatten_iter(),
        );
        if let Some(numerators) = lift::confirmed(&images) {
            return Ok(numerators);
        }
    }
    Err(Error::failed(format!(
        "a solution did not settle over {MOST_PRIMES} primes; try another seed"
    )))
}

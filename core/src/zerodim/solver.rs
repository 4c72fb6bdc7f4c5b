//! The trace that solves a finite system modulo any prime.

use super::{
    Parametrisation, System, parametrisation,
    sequence::{self, Layout, Separated},
};
use crate::{
    Error,
    arith::{MPoly, Prime, lanes::Moduli},
    groebner::Outputs,
    ideal::{Program, Recording, agreed},
    lift::Residues,
    random::{Random, Stream},
};

/// Up to this many solutions, eliminating among powers costs less than a second Gröbner basis.
pub(super) const MOST_FOR_POWERS: usize = 64;

pub(super) struct Solver {
    /// With these two, the same system gives the same solver again.
    pub prime: Prime,
    pub forms: u64,
    program: Program,
    /// `None` if the program's outputs are the parametrisation itself.
    layout: Option<Layout>,
    solutions: usize,
    wanted: usize,
}

impl PartialEq for Solver {
    fn eq(&self, other: &Self) -> bool {
        (&self.program, &self.layout) == (&other.program, &other.layout)
    }
}

impl Solver {
    /// `None` if there are infinitely many solutions.
    pub fn agreed(system: System, random: &mut Random) -> Result<Option<Self>, Error> {
        let forms = random.word();
        agreed(random, |prime| Self::new(system, prime, forms))
    }

    /// `forms` seeds the linear forms that are tried.
    pub fn new(system: System, prime: Prime, forms: u64) -> Option<Self> {
        let System { variables, equations, wanted } = system;
        if variables == 0 {
            // The one point of this space is the origin of a line, which has a form to tell it by.
            let widened = |list: &[MPoly]| Vec::from_iter(list.iter().map(|p| p.resized(1)));
            let equations = &[widened(equations), vec![MPoly::variable(1, 0)]].concat();
            let line = System { variables: 1, equations, wanted: &widened(wanted) };
            return Self::new(line, prime, forms);
        }
        let mut recording = Recording::new(variables, equations, prime);
        let (solutions, random) = (recording.dimension()?, Stream::new(forms, ""));
        let by_sequences = match solutions > MOST_FOR_POWERS {
            true => sequence::record(&mut recording, equations, wanted, random.clone()),
            false => None,
        };
        let (program, layout) = match by_sequences {
            Some(Separated { widened, outputs, layout }) => {
                (widened.unwrap_or(recording).finish(&outputs), Some(layout))
            }
            None => {
                let outputs = parametrisation::record(&mut recording, wanted, random)?;
                (recording.finish(&outputs), None)
            }
        };
        Some(Self { prime, forms, program, layout, solutions, wanted: wanted.len() })
    }

    /// About the effort of one batch of primes: the replay, the sequences, and the numerators.
    pub fn batch_cost(&self) -> u64 {
        let short = || 3 * self.solutions.pow(2) * self.wanted;
        (2 * self.program.cost() + self.layout.as_ref().map_or_else(short, Layout::cost) + 1) as u64
    }

    /// About the effort of [`Self::new`], which also reduces rows to zero but has only one lane.
    pub fn recording_cost(&self) -> u64 {
        2 * self.program.cost() as u64
    }

    /// The solutions, or else the images of the `most` batches of primes that were too few.
    pub fn lift(&self, most: usize, random: &mut Random) -> Result<Parametrisation, Vec<Residues>> {
        // Hardly any polynomial of a high degree is short enough for one batch.
        let first = match self.layout {
            Some(_) => rayon::current_num_threads(),
            None => self.program.first_batches(),
        };
        let lifted =
            self.program
                .lift_within(first..=most, self.batch_cost(), random, |m, o| self.read(m, o))?;
        Ok(Parametrisation::new(lifted, self.wanted))
    }

    pub fn images(&self, batches: usize, random: &mut Random) -> Vec<Residues> {
        self.program.images(batches, random, |m, o| self.read(m, o))
    }

    fn read(&self, moduli: &Moduli, outputs: Outputs) -> Vec<Residues> {
        match &self.layout {
            Some(layout) => layout.images(moduli, outputs),
            None => {
                let shortened = parametrisation::shortened(moduli, outputs.to_vec(), self.wanted);
                moduli.split(&shortened, outputs.lucky)
            }
        }
    }
}

//! A dense matrix modulo one prime, with its columns in lanes.

use super::{Field, Kernel, LANES, Lanes, Moduli, Simd, Wide};
use crate::effort;

/// Two products can be added before a fold, so rows are padded to pairs of [`Lanes`].
const STRIDE: usize = 2 * LANES;

pub(crate) struct DenseMatrix {
    moduli: Moduli,
    /// Row after row, in Montgomery form, so that a product with plain residues is plain.
    entries: Vec<Lanes>,
    width: usize,
    vector: Vec<Lanes>,
}

impl DenseMatrix {
    /// One lane of a list of rows of this width. `moduli` has that lane's prime in all of them.
    pub fn from_lane(rows: &[Lanes], width: usize, lane: usize, moduli: Moduli) -> Self {
        let vector = vec![Lanes::default(); width.div_ceil(STRIDE) * 2];
        let mut entries = vec![Lanes::default(); rows.len() / width * vector.len()];
        for (row, packed) in rows.chunks(width).zip(entries.chunks_mut(vector.len())) {
            for (column, entry) in row.iter().enumerate() {
                packed[column / LANES].0[column % LANES] = entry.0[lane];
            }
        }
        Self { moduli, entries, width, vector }
    }

    pub fn times(&mut self, vector: &[u32]) -> Vec<u32> {
        effort::pay(|| 3.0 * self.entries.len() as f64);
        assert_eq!(vector.len(), self.width);
        for (lanes, part) in self.vector.iter_mut().zip(vector.chunks(LANES)) {
            lanes.0[..part.len()].copy_from_slice(part);
        }
        self.moduli.run(&*self)
    }
}

impl Kernel for &DenseMatrix {
    type Output = Vec<u32>;

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) -> Vec<u32> {
        let mut product = Vec::with_capacity(self.entries.len() / self.vector.len());
        let vector = self.vector.as_chunks::<2>().0;
        for row in self.entries.chunks_exact(self.vector.len()) {
            let mut sum = Wide::default();
            for (a, b) in row.as_chunks::<2>().0.iter().zip(vector) {
                sum = field.accumulate_pair(sum, a[0], b[0], a[1], b[1]);
            }
            let total: u64 = field.reduce(sum).0.iter().map(|&x| u64::from(x)).sum();
            product.push(self.moduli.primes[0].reduce(total));
        }
        product
    }
}

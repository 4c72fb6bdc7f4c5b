//! Linear algebra modulo one prime, with neighbouring entries in the lanes.

use super::{Field, Kernel, LANES, Lanes, Moduli, Simd, Wide};
use crate::effort;

/// The columns of a tile. That many products of centred residues fit in a word.
const TILE: usize = 8;

/// Which tiles of a matrix are not zero. A band of tiles has a row in each lane.
#[derive(PartialEq)]
pub(crate) struct Pattern {
    /// For each band, its tiles' numbers from the left.
    bands: Vec<Vec<u32>>,
    width: usize,
}

impl Pattern {
    /// Takes the entries row after row, and lists them again as a [`DenseMatrix`] wants them.
    pub fn new<T: Copy + PartialEq>(entries: &[T], width: usize, zero: T) -> (Self, Vec<T>) {
        let mut packed = Vec::new();
        let band = |rows: &[T]| {
            let is_kept = |&tile: &u32| {
                let entry = |i: usize| {
                    let (row, column) = (i % LANES, tile as usize * TILE + i / LANES);
                    *rows.get(row * width + column).filter(|_| column < width).unwrap_or(&zero)
                };
                let entries: [T; LANES * TILE] = std::array::from_fn(entry);
                let is_kept = entries.iter().any(|&entry| entry != zero);
                packed.extend_from_slice(if is_kept { &entries } else { &[] });
                is_kept
            };
            (0..width.div_ceil(TILE) as u32).filter(is_kept).collect()
        };
        let bands = entries.chunks(LANES * width).map(band).collect();
        (Self { bands, width: width.next_multiple_of(TILE) }, packed)
    }

    /// Filled up to whole tiles.
    pub fn width(&self) -> usize {
        self.width
    }

    /// Filled up to whole bands.
    pub fn height(&self) -> usize {
        self.bands.len() * LANES
    }

    pub fn entries(&self) -> usize {
        self.bands.iter().map(Vec::len).sum::<usize>() * TILE * LANES
    }
}

pub(crate) struct DenseMatrix<'a> {
    pattern: &'a Pattern,
    moduli: Moduli,
    /// Column after column of each tile. They are centred, and in Montgomery form, so that a product
    /// with plain residues is plain.
    entries: Vec<Lanes>,
}

impl<'a> DenseMatrix<'a> {
    /// From plain residues in the pattern's order. `moduli` has one prime in all its lanes.
    pub fn new(pattern: &'a Pattern, entries: &[u32], moduli: &Moduli) -> Self {
        let columns = entries.as_chunks::<LANES>().0.iter().map(|&column| moduli.encode(column));
        Self::of_columns(pattern, columns.collect(), moduli)
    }

    fn of_columns(pattern: &'a Pattern, mut entries: Vec<Lanes>, moduli: &Moduli) -> Self {
        assert_eq!(entries.len() * LANES, pattern.entries());
        moduli.run(Centre(&mut entries));
        Self { pattern, moduli: moduli.clone(), entries }
    }

    /// The matrices in some lanes of a list of entries in that order.
    pub fn of_lanes<'b, const N: usize>(
        pattern: &'a Pattern,
        entries: impl Iterator<Item = &'b Lanes>,
        moduli: &Moduli,
        lanes: [usize; N],
    ) -> [Self; N] {
        let mut lists = lanes.map(|_| vec![Lanes::default(); pattern.entries() / LANES]);
        for (i, entry) in entries.enumerate() {
            for (list, lane) in lists.iter_mut().zip(lanes) {
                list[i / LANES].0[i % LANES] = entry.0[lane];
            }
        }
        std::array::from_fn(|i| {
            let own = Moduli::all(moduli.primes[lanes[i]]);
            let own = Moduli { instructions: moduli.instructions, ..own };
            Self::of_columns(pattern, std::mem::take(&mut lists[i]), &own)
        })
    }

    /// Both vectors are centred, and have the pattern's width and height.
    pub fn times(&self, vector: &[i32], product: &mut [i32]) {
        effort::pay(|| self.entries.len() as f64);
        assert_eq!((vector.len(), product.len()), (self.pattern.width(), self.pattern.height()));
        self.moduli.run(Times { matrix: self, vector, product });
    }
}

#[inline(always)]
fn centred<S: Simd>(field: &Field<S>, a: Lanes) -> Lanes {
    let half = Lanes([field.p.0[0] / 2; LANES]);
    field.simd.sub(field.add(a, half), half)
}

struct Centre<'a>(&'a mut [Lanes]);

impl Kernel for Centre<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) {
        for entry in self.0 {
            *entry = centred(field, *entry);
        }
    }
}

struct Times<'a> {
    matrix: &'a DenseMatrix<'a>,
    vector: &'a [i32],
    product: &'a mut [i32],
}

impl Kernel for Times<'_> {
    type Output = ();

    /// Nothing is reduced along a row. The sums of its tiles are added with wrapping, and their
    /// upper halves are added too, which together give the whole sum.
    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) {
        let (simd, vector) = (field.simd, self.vector.as_chunks::<TILE>().0);
        // A tile's sum is smaller than this multiple of the prime, and twice this fits in a word.
        let bias = Wide([2 * u64::from(field.p.0[0]).pow(2); LANES]);
        let mut tiles = self.matrix.entries.as_chunks::<TILE>().0.iter();
        let products = self.product.as_chunks_mut::<LANES>().0;
        for (band, product) in self.matrix.pattern.bands.iter().zip(products) {
            let (mut wrapped, mut high) = (Wide::default(), Wide::default());
            for (&number, tile) in band.iter().zip(&mut tiles) {
                let mut sum = bias;
                let factors = &vector[number as usize];
                for i in 0..TILE {
                    sum = simd.add_wide(sum, simd.scaled(tile[i], factors[i]));
                }
                wrapped = simd.add_wide(wrapped, sum);
                high = simd.add_wide(high, simd.high(sum));
            }
            let low = field.reduce(simd.sub_shifted(wrapped, high));
            let total = centred(field, field.add(low, field.mul(field.reduce(high), field.square)));
            *product = total.0.map(u32::cast_signed);
        }
    }
}

impl Moduli {
    /// Sets `sums`, at least [`LANES`] of them, to a combination of stretches of `values`. A term
    /// has a factor and its stretch's start. All are plain residues, modulo the one prime.
    pub fn combine(&self, values: &[u32], terms: &[(u32, usize)], sums: &mut [u32]) {
        self.run(Combine { values, terms, sums });
    }
}

struct Combine<'a> {
    values: &'a [u32],
    terms: &'a [(u32, usize)],
    sums: &'a mut [u32],
}

impl Kernel for Combine<'_> {
    type Output = ();

    #[inline(always)]
    fn run<S: Simd>(self, field: &Field<S>) {
        #[inline(always)]
        fn load(values: &[u32], start: usize) -> Lanes {
            Lanes(*values[start..].first_chunk().expect("the stretch is whole"))
        }
        let (pairs, odd) = self.terms.as_chunks::<2>();
        for step in 0..self.sums.len().div_ceil(LANES) {
            // The last step overlaps the one before it.
            let offset = (step * LANES).min(self.sums.len() - LANES);
            let (values, mut sum) = (&self.values[offset..], Wide::default());
            for &[(a, i), (b, j)] in pairs {
                let (a, b) = (Lanes([a; LANES]), Lanes([b; LANES]));
                sum = field.accumulate_pair(sum, a, load(values, i), b, load(values, j));
            }
            for &(a, i) in odd {
                sum = field.accumulate(sum, Lanes([a; LANES]), load(values, i));
            }
            let plain = field.mul(field.reduce(sum), field.square);
            self.sums[offset..offset + LANES].copy_from_slice(&plain.0);
        }
    }
}

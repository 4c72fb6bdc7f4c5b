//! Parameters whose sign provably does not matter.

use fixedbitset::FixedBitSet;

use super::Instance;

impl Instance {
    /// Whether negating the parameter, along with some of the unknowns, keeps `f` and the variety.
    pub(super) fn is_symmetric_in(&self, parameter: usize) -> bool {
        // One linear condition modulo 2 for each term, on which unknowns are negated. Its last
        // column is the right-hand side.
        let n = self.dimension();
        let odd = |exponents: &[u32], last: u32| {
            let mut row = FixedBitSet::with_capacity(n + 1);
            row.extend(
                exponents[..n]
                    .iter()
                    .chain([&last])
                    .enumerate()
                    .filter(|(_, e)| *e % 2 == 1)
                    .map(|(i, _)| i),
            );
            row
        };
        let mut rows: Vec<FixedBitSet> =
            self.f.terms().map(|(e, _)| odd(&e, e[n + parameter])).collect();
        for equation in &self.equations {
            let terms: Vec<FixedBitSet> = equation.terms().map(|(e, _)| odd(&e, 0)).collect();
            rows.extend(terms.iter().map(|term| term ^ &terms[0]));
        }
        let mut pivots: Vec<Option<FixedBitSet>> = vec![None; n + 1];
        for mut row in rows {
            while let Some(column) = row.minimum() {
                match &pivots[column] {
                    Some(pivot) => row ^= pivot,
                    None => pivots[column] = Some(std::mem::take(&mut row)),
                }
            }
        }
        pivots[n].is_none()
    }
}

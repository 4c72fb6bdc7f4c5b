//! Hermite's quadratic form `(u, v) -> trace(g u v)` on a quotient of finite dimension.

use super::{
    Element, Quotient, Slot,
    monomial::Monomial,
    trace::{Multiplier, Row},
};

impl Quotient {
    /// The matrix of the form with this weight, on the ascending standard monomials, if they are
    /// finitely many. Over the reals, its signature sums the signs of `g` at the distinct solutions.
    pub fn trace_form(&mut self, weight: &mut Element) -> Option<Vec<Vec<Slot>>> {
        let (basis, numbers) = self.numbered()?;
        let scratch = self.new_column(None);
        let scratch = self.recorder.head(scratch);
        let mut product = |a: Monomial, b: Monomial| {
            let product = self.table.product(a, b);
            self.normal_form(product)
        };
        let products: Vec<Vec<Row>> =
            basis.iter().map(|&a| basis.iter().map(|&b| product(a, b)).collect()).collect();
        let trace = |row: &Vec<Row>| {
            let diagonal = row.iter().zip(&basis).flat_map(|(&product, &b)| {
                self.terms(product).into_iter().filter(move |&(m, _)| m == b)
            });
            let pairs: Vec<(Slot, Slot)> = diagonal.map(|(_, slot)| (slot, Slot::ONE)).collect();
            self.dot(pairs, scratch)
        };
        let traces: Vec<Slot> = products.iter().map(trace).collect();
        let apply = |this: &mut Self, form: &[Slot], row: Row| {
            let terms = this.terms(row).into_iter();
            let pairs = terms.map(|(m, slot)| (slot, form[numbers[&m]])).collect();
            this.dot(pairs, scratch)
        };
        let weigh = |&b: &Monomial| {
            let multiple = self.multiple(weight, b);
            apply(self, &traces, multiple)
        };
        let weighted: Vec<Slot> = basis.iter().map(weigh).collect();
        let mut matrix = vec![vec![Slot::ZERO; basis.len()]; basis.len()];
        for (i, j) in (0..basis.len()).flat_map(|i| (0..=i).map(move |j| (i, j))) {
            matrix[i][j] = apply(self, &weighted, products[i][j]);
            matrix[j][i] = matrix[i][j];
        }
        Some(matrix)
    }

    fn dot(&mut self, pairs: Vec<(Slot, Slot)>, scratch: u32) -> Slot {
        for (a, b) in pairs {
            let row = self.recorder.entry(b, scratch);
            self.recorder.add(Multiplier::Plus(a), row);
        }
        let sum = self.recorder.store();
        self.recorder.first_slot(sum)
    }
}

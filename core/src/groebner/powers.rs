//! Minimal polynomials, from the first linear relation among successive powers.

use super::{
    Element, Quotient, Slot,
    quotient::Vector,
    trace::{Multiplier, Row},
};

/// The span of `v, g v, g^2 v, ...` for an element `g` and a vector `v`.
pub(crate) struct Powers {
    vectors: Vec<Vector>,
    /// For each power, the column that counts how much of it a row contains.
    tags: Vec<u32>,
    /// Monic rows. Each is zero in the pivot columns of those before it.
    echelon: Vec<Row>,
    minimal: Vec<Slot>,
}

impl Powers {
    /// The monic polynomial `m` of least degree with `m(g) v = 0`, from the constant up.
    pub fn minimal_polynomial(&self) -> &[Slot] {
        &self.minimal
    }

    pub fn degree(&self) -> usize {
        self.minimal.len() - 1
    }
}

impl Quotient {
    /// The element must take finitely many values on the variety, or this does not end.
    pub fn powers(&mut self, element: &mut Element, start: Vector) -> Powers {
        let mut powers = Powers {
            vectors: Vec::new(),
            tags: Vec::new(),
            echelon: Vec::new(),
            minimal: Vec::new(),
        };
        let mut vector = start;
        loop {
            let tag = self.new_column(None);
            powers.tags.push(self.recorder.head(tag));
            self.recorder.add(Multiplier::Plus(Slot::ONE), tag);
            match self.eliminate(&powers, Multiplier::Plus(Slot::ONE), vector) {
                Ok(relation) => return Powers { minimal: relation, ..powers },
                Err(independent) => powers.echelon.push(independent),
            }
            powers.vectors.push(vector);
            vector = self.times(element, vector);
        }
    }

    /// The polynomial `q`, of degree below the minimal one's, with `vector = q(g) v`, if any.
    pub fn express(&mut self, powers: &Powers, vector: Vector) -> Option<Vec<Slot>> {
        let mut coefficients = self.eliminate(powers, Multiplier::Minus(Slot::ONE), vector).ok()?;
        coefficients.pop();
        Some(coefficients)
    }

    /// `m'(g) v`, whose own minimal polynomial is the square-free part of `m`.
    pub fn derivative_of_minimal(&mut self, powers: &Powers) -> Vector {
        // Summing the tails of `m(g) v / g` counts each term as often as its degree.
        let one = Multiplier::Plus(Slot::ONE);
        let (mut tail, mut tails) = (Row::default(), Vec::new());
        for (&c, vector) in powers.minimal[1..].iter().zip(&powers.vectors).rev() {
            tail = self.combination(vec![(one, tail), (Multiplier::Plus(c), vector.0)]);
            tails.push((one, tail));
        }
        Vector(self.combination(tails))
    }

    /// Adds the vector to the accumulator and reduces it: to the coefficients of a relation among
    /// the powers, or else to a new row of the echelon form.
    fn eliminate(
        &mut self,
        powers: &Powers,
        sign: Multiplier,
        vector: Vector,
    ) -> Result<Vec<Slot>, Row> {
        self.recorder.add(sign, vector.0);
        powers.echelon.iter().for_each(|&row| self.recorder.add(Multiplier::Clear, row));
        let (row, independent) =
            self.recorder.store_monic(|column| self.columns[column as usize].is_some());
        if independent {
            return Err(row);
        }
        let entries = self.recorder.entries(row);
        let slot = |tag: &u32| {
            entries
                .binary_search_by_key(tag, |&(column, _)| column)
                .map_or(Slot::ZERO, |i| entries[i].1)
        };
        Ok(powers.tags.iter().map(slot).collect())
    }
}

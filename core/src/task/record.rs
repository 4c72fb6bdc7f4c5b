//! What an answer rests on, and what its reader is told about the way to it.

use super::Context;
use crate::{Certainty, Method, random::Reliance};

#[derive(Default)]
pub(super) struct Record {
    pub reliance: Reliance,
    notes: Vec<String>,
    /// In order of first use.
    methods: Vec<Method>,
}

/// An earlier state of a [`Record`].
pub(super) struct Mark {
    certainty: Certainty,
    notes: usize,
    methods: usize,
}

impl Record {
    pub fn mark(&self) -> Mark {
        let (notes, methods) = (self.notes.len(), self.methods.len());
        Mark { certainty: self.reliance.certainty(), notes, methods }
    }

    /// Forgets work whose result is thrown away.
    pub fn return_to(&mut self, mark: &Mark) {
        self.reliance.reset(mark.certainty);
        self.notes.truncate(mark.notes);
        self.methods.truncate(mark.methods);
    }
}

impl Context {
    /// A remark for the answer's `notes`. It is dropped if its method loses a race.
    pub fn note(&mut self, note: impl Into<String>) {
        let note = note.into();
        if !self.record.notes.contains(&note) {
            self.record.notes.push(note);
        }
    }

    pub fn notes(&self) -> &[String] {
        &self.record.notes
    }

    /// Says that the answer comes from this method, and whether that is news.
    pub fn uses(&mut self, method: Method) -> bool {
        let is_new = !self.record.methods.contains(&method);
        self.record.methods.extend(is_new.then_some(method));
        is_new
    }

    /// The first method in use that is not a decomposition, if there is one.
    pub fn method(&self) -> Method {
        self.record.methods.iter().copied().find(|&m| m != Method::Cad).unwrap_or(Method::Cad)
    }

    /// The least of all tasks whose outputs were used, and of all primes drawn between them.
    pub fn certainty(&self) -> Certainty {
        self.record.reliance.certainty()
    }

    pub fn relies_on(&mut self, certainty: Certainty) {
        self.record.reliance.lower(certainty);
    }

    /// Runs a step that has an answer of its own, and leaves no trace in this one.
    pub fn apart<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.record.mark();
        let value = step(self);
        self.record.return_to(&mark);
        value
    }

    /// Runs a step whose methods are not worth a remark. Its certainty counts all the same.
    pub fn aside<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let mark = self.record.mark();
        let value = step(self);
        self.record.return_to(&Mark { certainty: self.certainty(), ..mark });
        value
    }
}

//! Which methods a search for points has used.

use crate::{Answer, Certainty, Method};

pub(crate) struct Trail {
    /// What the request asked for.
    pub forced: Method,
    /// In order of first use.
    used: Vec<Method>,
    notes: Vec<String>,
    certainty: Certainty,
}

impl Trail {
    pub fn new(forced: Method) -> Self {
        Self { forced, used: Vec::new(), notes: Vec::new(), certainty: Certainty::Proved }
    }

    /// The reason follows "because".
    pub fn used(&mut self, method: Method, reason: &str) {
        if !self.used.contains(&method) {
            self.used.push(method);
            if self.forced == Method::Auto {
                self.note(format!("{method} ran because {reason}"));
            }
        }
    }

    pub fn note(&mut self, note: String) {
        if !self.notes.contains(&note) {
            self.notes.push(note);
        }
    }

    pub fn relies_on(&mut self, certainty: Certainty) {
        self.certainty = self.certainty.min(certainty);
    }

    /// Runs a step that chooses its own methods, and is not worth a remark.
    pub fn aside<T>(&mut self, step: impl FnOnce(&mut Self) -> T) -> T {
        let mut inner = Self::new(Method::Auto);
        let value = step(&mut inner);
        self.relies_on(inner.certainty());
        value
    }

    /// The one that was forced, or else the first that is not a decomposition.
    pub fn method(&self) -> Method {
        let mut all = [self.forced].into_iter().chain(self.used.iter().copied());
        all.find(|method| ![Method::Auto, Method::Cad].contains(method)).unwrap_or(Method::Cad)
    }

    pub fn certainty(&self) -> Certainty {
        if self.method() == Method::Cad { self.certainty } else { Certainty::Probabilistic }
    }

    pub fn notes(&self) -> &[String] {
        &self.notes
    }

    pub fn sign(self, answer: Answer) -> Answer {
        Answer { method: self.method(), certainty: self.certainty(), notes: self.notes, ..answer }
    }
}

//! Names of other formats, as names of the problem language.

use std::collections::{HashMap, HashSet};

use super::is_word;
use crate::syntax::lexer;

/// Respells names so that answers can be submitted again.
/// A name that is valid already keeps its spelling, and no other takes it.
pub(super) struct Renamer {
    /// The names that are written, and those that were given.
    taken: HashSet<String>,
    renamed: HashMap<String, String>,
    /// The last number that followed each stem.
    counts: HashMap<String, usize>,
}

impl Renamer {
    pub fn new<'a>(written: impl IntoIterator<Item = &'a str>) -> Self {
        let taken = written.into_iter().map(str::to_owned).collect();
        Self { taken, renamed: HashMap::new(), counts: HashMap::new() }
    }

    pub fn name(&mut self, foreign: &str) -> String {
        self.name_like(foreign, foreign)
    }

    /// A name for `foreign` that is made from `model`.
    pub fn name_like(&mut self, foreign: &str, model: &str) -> String {
        if let Some(name) = self.renamed.get(foreign) {
            return name.clone();
        }
        let mut name = lexer::canonical_name(model).replace(|c| !lexer::continues_name(c), "_");
        if !is_word(&name) {
            name.insert(0, 'v');
        }
        if lexer::keyword(&name).is_some() || name == "I" || lexer::is_function_word(&name) {
            name.push('_');
        }
        if name != foreign && !self.taken.insert(name.clone()) {
            name = self.fresh(&name);
        }
        self.renamed.insert(foreign.to_owned(), name.clone());
        name
    }

    /// A name that nothing else has.
    pub fn fresh(&mut self, stem: &str) -> String {
        let count = self.counts.entry(stem.to_owned()).or_default();
        loop {
            *count += 1;
            let name = format!("{stem}_{count}");
            if self.taken.insert(name.clone()) {
                return name;
            }
        }
    }
}

//! The parser's rules for formulas.

use super::{Dialect, Parser};
use crate::syntax::fault::{Read, fault};
use crate::syntax::lexer::{self, Kind, Token};
use crate::syntax::tree::{Field, Id, Node, Symbol};

impl Parser<'_> {
    pub fn expression(&mut self) -> Read<Id> {
        let id = self.formula()?;
        self.tree.require(id, false)
    }

    /// A formula that is no part of another.
    pub fn whole_formula(&mut self) -> Read<Id> {
        let id = self.formula()?;
        self.logical(id)
    }

    /// Checks that what was just read is a formula. If not, the next token is the likelier cause.
    fn logical(&self, id: Id) -> Read<Id> {
        match self.spelling(self.token) {
            _ if self.tree.is_formula(id) => Ok(id),
            "=>" => fault(self.token.start, "`=>` means `implies`: write `>=` to compare"),
            _ => self.unexpected("a comparison such as `>= 0`"),
        }
    }

    /// A formula or an expression: only what follows a parenthesis tells which it holds.
    pub fn formula(&mut self) -> Read<Id> {
        let left = self.joined(Kind::Or)?;
        let connective = self.token.kind;
        let reversed = connective == Kind::ImpliedBy && self.dialect == Dialect::Qepcad;
        if !(matches!(connective, Kind::Implies | Kind::Iff) || reversed) {
            return Ok(left);
        }
        self.logical(left)?;
        self.advance()?;
        let right = self.nested(Self::whole_formula)?;
        let node = match connective {
            Kind::Implies => Node::Implies(left, right),
            Kind::Iff => Node::Iff(left, right),
            _ => Node::Implies(right, left),
        };
        self.tree.add(node, self.tree.offset(left))
    }

    fn joined(&mut self, connective: Kind) -> Read<Id> {
        let start = self.token.start;
        let mut items = Vec::new();
        loop {
            let item =
                if connective == Kind::Or { self.joined(Kind::And)? } else { self.negation()? };
            if items.is_empty() && self.token.kind != connective {
                return Ok(item);
            }
            items.push(self.logical(item)?);
            if !self.take(connective)? {
                let join = if connective == Kind::Or { Node::Or } else { Node::And };
                return self.tree.add(join(items), start);
            }
        }
    }

    fn negation(&mut self) -> Read<Id> {
        let start = self.token.start;
        let node = match self.token.kind {
            _ if self.pending.is_some() => return self.sum(),
            Kind::Not => {
                self.advance()?;
                let inner = self.nested(Self::negation)?;
                Node::Not(self.logical(inner)?)
            }
            Kind::Quantifier(quantifier) => {
                self.advance()?;
                let (variables, body) = self.binder()?;
                Node::Quantified(quantifier, variables, body)
            }
            _ => {
                let first = self.sum()?;
                let mut links = Vec::new();
                while let Kind::Relation(relation) = self.token.kind {
                    self.advance()?;
                    let is_root = self.dialect == Dialect::Qepcad
                        && self.spelling(self.token).starts_with("_root_");
                    links.push((
                        relation,
                        if is_root { self.indexed_root(first)? } else { self.sum()? },
                    ));
                }
                if links.is_empty() {
                    return Ok(first);
                }
                Node::Compare(first, links)
            }
        };
        self.tree.add(node, start)
    }

    /// QEPCAD's `_root_k p`, which is in the variable on the left of the comparison.
    #[inline(never)]
    fn indexed_root(&mut self, left: Id) -> Read<Id> {
        let start = self.token.start;
        let &Node::Name(variable) = self.tree.node(left) else {
            return fault(
                start,
                "`_root_` is compared with a variable alone, as in `x < _root_1 x^2 - 2`",
            );
        };
        let rest = self.text[start + "_root_".len()..].trim_start_matches(lexer::is_blank);
        let digits = rest.strip_prefix(['-', '+']).unwrap_or(rest);
        let after = digits.trim_start_matches(|c: char| c.is_ascii_digit());
        let Some(index) = rest[..rest.len() - after.len()].parse::<i32>().ok().filter(|&k| k != 0)
        else {
            return fault(
                start,
                "`_root_` takes an index: from 1 on the left, or from -1 on the right",
            );
        };
        self.token.end = self.text.len() - after.len();
        self.advance()?;
        let polynomial = self.sum()?;
        self.tree.add(Node::Root { polynomial, variable, index: index.into() }, start)
    }

    /// `x, complex y: F`.
    pub fn binder(&mut self) -> Read<(Vec<Symbol>, Id)> {
        let names = self.bound_names()?;
        let body = self.nested(Self::whole_formula)?;
        Ok((self.close_binder(&names, body)?, body))
    }

    /// Each name, with any `real` or `complex` before it.
    #[inline(never)]
    fn bound_names(&mut self) -> Read<Vec<(Option<Token>, Symbol)>> {
        let mut names = Vec::new();
        loop {
            let is_field = field(self.spelling(self.token)).is_some()
                && self.peek().is_some_and(|next| next.kind == Kind::Name);
            let word = if is_field { Some(self.advance()?) } else { None };
            let variable = self.variable()?;
            if !self.bound.insert(variable) {
                return self.misnamed("is bound twice: give one of the two another name");
            }
            names.push((word, variable));
            let comma = self.take(Kind::Comma)?;
            match self.token.kind {
                Kind::Quantifier(_) => return Ok(names),
                Kind::Name => {}
                _ if comma => {}
                Kind::Colon | Kind::Dot => return self.advance().map(|_| names),
                Kind::Relation(_) => {
                    return self
                        .unexpected("`:` (write a range as in `forall x: x > 0 implies …`)");
                }
                _ => return self.unexpected("`,` or `:`"),
            }
        }
    }

    /// `complex` and `real` are themselves bound names if the body uses them.
    #[inline(never)]
    fn close_binder(&mut self, names: &[(Option<Token>, Symbol)], body: Id) -> Read<Vec<Symbol>> {
        let mut variables = Vec::new();
        for &(word, variable) in names {
            self.bound.remove(&variable);
            if let Some(word) = word.map(|word| self.spelling(word)) {
                match self.tree.find(word).filter(|symbol| !variables.contains(symbol)) {
                    Some(symbol) if self.tree.free_symbols(body)?.0.contains(&symbol) => {
                        variables.push(symbol)
                    }
                    _ => {
                        self.tree.fields.extend(field(word).map(|field| ((body, variable), field)))
                    }
                }
            }
            variables.push(variable);
        }
        Ok(variables)
    }
}

fn field(word: &str) -> Option<Field> {
    let fields = [("real", Field::Real), ("complex", Field::Complex)];
    fields.into_iter().find(|entry| entry.0.eq_ignore_ascii_case(word)).map(|entry| entry.1)
}

//! Tokens, names and formulas of the problem language, by recursive descent.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::fault::{Read, fault, quoted};
use super::lexer::{self, Kind, Token};
use super::tree::{Field, Id, Node, Symbol, Tree, check_depth};
use crate::problem::Relation;

/// Whose formulas are read. Other formats write theirs almost as the problem language does.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Dialect {
    Native,
    /// Names are declared, and none is reserved.
    Msolve,
    /// As msolve, and a space between factors multiplies.
    Qepcad,
}

pub(super) type Declared<'a> = BTreeMap<&'a str, Symbol>;

pub(super) struct Parser<'a> {
    pub tree: &'a mut Tree,
    pub text: &'a str,
    pub dialect: Dialect,
    /// The next token.
    pub token: Token,
    pub previous: Token,
    /// In other dialects, the symbol of each name as it is written.
    pub declared: &'a Declared<'a>,
    /// The definition that each name of a `let` stands for.
    pub defined: HashMap<Symbol, usize>,
    /// Numbers such as `2e-3`, which could also be a product with a variable `e`.
    pub scientific: Vec<Token>,
    /// The names that have been used, other than as parameters of a definition.
    pub mentioned: HashSet<Symbol>,
    /// The name whose `let` is being read.
    pub defining: Option<Symbol>,
    /// A primary that has been read already, and comes next.
    pub pending: Option<Id>,
    /// How many `|` are open.
    pub bars: usize,
    bound: HashSet<Symbol>,
    depth: usize,
}

impl<'a> Parser<'a> {
    pub fn native(tree: &'a mut Tree, text: &'a str) -> Read<Self> {
        tree.is_native = true;
        Self::new(tree, text, 0, Dialect::Native, const { &Declared::new() })
    }

    pub fn new(
        tree: &'a mut Tree,
        text: &'a str,
        offset: usize,
        dialect: Dialect,
        declared: &'a Declared<'a>,
    ) -> Read<Self> {
        let token = Token { kind: Kind::End, start: offset, end: offset };
        let mut parser = Self {
            tree,
            text,
            dialect,
            token,
            previous: token,
            declared,
            defined: HashMap::new(),
            scientific: Vec::new(),
            mentioned: HashSet::new(),
            defining: None,
            pending: None,
            bars: 0,
            bound: HashSet::new(),
            depth: 0,
        };
        parser.advance()?;
        Ok(parser)
    }

    pub fn spelling(&self, token: Token) -> &'a str {
        &self.text[token.start..token.end]
    }

    /// Moves past the next token, and returns it.
    pub fn advance(&mut self) -> Read<Token> {
        self.previous = self.token;
        self.token = lexer::token(self.text, self.token.end)?;
        if self.dialect != Dialect::Native {
            self.respect_declared_names();
        }
        Ok(self.previous)
    }

    /// A declared name is one token, whatever the problem language would make of its characters.
    fn respect_declared_names(&mut self) {
        let Token { kind, start, end } = self.token;
        let rest = &self.text[start..];
        if kind == Kind::Number {
            // `2e1` is a product if `e1` is a variable.
            let letter = rest[..end - start].find(['e', 'E']);
            let name = |at: usize| rest[at..].split(|c| !lexer::continues_name(c)).next();
            if let Some(at) =
                letter.filter(|&at| name(at).is_some_and(|n| self.declared.contains_key(n)))
            {
                self.token.end = start + at;
            }
            return;
        }
        let ends_name = |c: char| lexer::is_blank(c) || "+-*/^,".contains(c);
        let indexed = || {
            rest.split(ends_name)
                .next()
                .filter(|_| self.dialect == Dialect::Msolve && kind == Kind::Name)
        };
        let candidates = indexed().into_iter().flat_map(|name| [name, name.trim_end_matches(')')]);
        if let Some(name) =
            candidates.chain([&rest[..end - start]]).find(|name| self.declared.contains_key(name))
        {
            self.token = Token { kind: Kind::Name, start, end: start + name.len() };
        }
    }

    /// The token after the next one.
    pub fn peek(&self) -> Option<Token> {
        lexer::token(self.text, self.token.end).ok()
    }

    pub fn take(&mut self, kind: Kind) -> Read<bool> {
        let found = self.token.kind == kind;
        if found {
            self.advance()?;
        }
        Ok(found)
    }

    pub fn need(&mut self, kind: Kind, expected: &str) -> Read<Token> {
        if self.token.kind == kind { self.advance() } else { self.unexpected(expected) }
    }

    #[cold]
    pub fn unexpected<T>(&self, expected: &str) -> Read<T> {
        let Token { kind, start, end } = self.token;
        let spelling = self.spelling(self.token);
        let between_digits = self.previous.kind == Kind::Number
            && self.previous.end == start
            && self.text[end..].starts_with(|c: char| c.is_ascii_digit());
        let advice = match (self.previous.kind, kind) {
            (_, Kind::End) => {
                return fault(
                    self.previous.end,
                    format!("expected {expected}, found the end of the text"),
                );
            }
            (_, Kind::Comma) if between_digits => {
                ": write a decimal with a point, as in `1.5`, and no separator between thousands"
            }
            (Kind::Number, Kind::Number) => {
                ": write a number without separators, or put `*` between two"
            }
            (Kind::Relation(Relation::Eq), Kind::Relation(Relation::Lt)) => ": write `<=`",
            (_, Kind::Bar) if self.bars == 0 => {
                ": write `or` for a disjunction, and `*` before `|x|`"
            }
            (Kind::Slash, Kind::Slash | Kind::Times) => ": a comment starts with `#`",
            (Kind::Name, Kind::Name | Kind::Number) if !expected.contains(':') => {
                ": write `*` to multiply, and `^` for a power"
            }
            (_, Kind::Comma) if expected.contains("operator") => ": join conditions with `and`",
            _ if expected.contains("name") && lexer::keyword(spelling).is_some() => {
                ", which is a keyword"
            }
            _ => "",
        };
        fault(start, format!("expected {expected}, found {}{advice}", quoted(spelling)))
    }

    /// Checks that the text ends here.
    pub fn finish(&mut self, expected: &str) -> Read<()> {
        self.need(Kind::End, expected)?;
        for &token in &self.scientific {
            let spelling = self.spelling(token);
            let tail = spelling.trim_start_matches(|c: char| !c.is_alphabetic());
            let name = tail.split(|c| !lexer::continues_name(c)).next().unwrap_or(tail);
            if self.tree.find(name).is_some() || self.declared.contains_key(name) {
                let (number, name) = (quoted(spelling), quoted(name));
                let advice = "write `*` for a product, or the number with `10^`";
                return fault(
                    token.start,
                    format!("{number} is ambiguous beside the name {name}: {advice}"),
                );
            }
        }
        Ok(())
    }

    /// Runs `read` one level deeper.
    pub fn nested(&mut self, read: impl FnOnce(&mut Self) -> Read<Id>) -> Read<Id> {
        self.depth += 1;
        check_depth(self.depth, self.token.start)?;
        let id = read(self)?;
        self.depth -= 1;
        Ok(id)
    }

    pub fn name(&mut self) -> Read<Symbol> {
        let token = self.need(Kind::Name, "a name")?;
        let name = self.spelling(token);
        match (self.dialect, self.declared.get(name)) {
            (_, Some(&symbol)) => Ok(symbol),
            (Dialect::Msolve | Dialect::Qepcad, None) => {
                fault(token.start, format!("{} is not in the list of variables", quoted(name)))
            }
            _ => {
                let symbol = match name.is_ascii() {
                    true => self.tree.symbol(name),
                    false => self.tree.symbol(&lexer::canonical_name(name)),
                };
                self.mentioned.insert(symbol);
                Ok(symbol)
            }
        }
    }

    /// A name that no `let` has taken.
    pub fn variable(&mut self) -> Read<Symbol> {
        let symbol = self.name()?;
        if self.defined.contains_key(&symbol) {
            return self.misnamed("is already defined by `let`: choose another name");
        }
        Ok(symbol)
    }

    pub fn misnamed<T>(&self, complaint: &str) -> Read<T> {
        fault(self.previous.start, format!("{} {complaint}", quoted(self.spelling(self.previous))))
    }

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

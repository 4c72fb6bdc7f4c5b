//! Statements and formulas of the problem language, by recursive descent.

use std::collections::{BTreeMap, HashMap, HashSet};

use super::fault::{Read, fault, quoted};
use super::lexer::{self, Kind, Token};
use super::tree::{Id, Node, Source, Statement, Symbol, Tree, check_depth};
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
    bound: HashSet<Symbol>,
    depth: usize,
}

/// Reads a whole text in the problem language.
pub(super) fn read(text: &str) -> Read<Source> {
    let mut tree = Tree::default();
    let mut parser = Parser::native(&mut tree, text)?;
    while parser.take(Kind::Let)? {
        parser.definition()?;
    }
    let statement = parser.statement()?;
    let closed = parser.take(Kind::Semicolon)?;
    let expect = if parser.take(Kind::Expect)? { Some(parser.whole_formula()?) } else { None };
    if parser.take(Kind::Semicolon)? || closed && expect.is_none() {
        parser.finish(
            "the end: a problem has one command, after its `let`s and before any `expect`",
        )?;
    }
    parser.finish("an operator or the end")?;
    tree.imaginary = tree.find("I");
    Ok(Source { tree, statement, expect })
}

impl<'a> Parser<'a> {
    pub fn native(tree: &'a mut Tree, text: &'a str) -> Read<Self> {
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
        if self.declared.contains_key(self.spelling(self.token)) {
            self.token.kind = Kind::Name;
        }
        Ok(self.previous)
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
            if self.tree.find(name).is_some() {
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
            _ if name.is_ascii() => Ok(self.tree.symbol(name)),
            _ => Ok(self.tree.symbol(&lexer::canonical_name(name))),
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

    fn misnamed<T>(&self, complaint: &str) -> Read<T> {
        fault(self.previous.start, format!("{} {complaint}", quoted(self.spelling(self.previous))))
    }

    fn definition(&mut self) -> Read<()> {
        let (known, token) = (self.tree.names.len(), self.token);
        let symbol = self.variable()?;
        if symbol < known {
            return self.misnamed(
                "is used before this definition: move the `let` up, or choose another name",
            );
        }
        if !self.take(Kind::Define)? {
            self.need(Kind::Relation(Relation::Eq), "`=` (a `let` takes no parameters)")?;
        }
        let first = self.tree.len();
        let body = self.formula()?;
        if (first..self.tree.len())
            .any(|id| matches!(self.tree.node(id), Node::Name(s) if *s == symbol))
        {
            let name = quoted(self.spelling(token));
            return fault(
                token.start,
                format!("{name} is defined in terms of itself: choose another name"),
            );
        }
        self.need(Kind::Semicolon, "an operator or `;`")?;
        self.defined.insert(symbol, self.tree.define(symbol, body));
        Ok(())
    }

    fn statement(&mut self) -> Read<Statement> {
        Ok(if self.take(Kind::Sample)? {
            Statement::Sample(self.whole_formula()?)
        } else if self.take(Kind::Classify)? {
            let (unknowns, system) = self.binder()?;
            Statement::Classify(unknowns, self.tree.require(system, true)?)
        } else if self.take(Kind::CriticalValues)? {
            Statement::CriticalValues(self.expression()?)
        } else if self.take(Kind::RegularPoints)? {
            Statement::RegularPoints(self.expression()?)
        } else if let Kind::Optimize(goal) = self.token.kind {
            self.advance()?;
            let objective = self.expression()?;
            let mut constraint = None;
            if self.take(Kind::Subject)? {
                if !self.spelling(self.token).eq_ignore_ascii_case("to") {
                    return self.unexpected("`to`");
                }
                self.advance()?;
                constraint = Some(self.whole_formula()?);
            }
            Statement::Optimize(goal, objective, constraint)
        } else if self.token.kind == Kind::End {
            return self.unexpected("a formula or a command");
        } else {
            Statement::Formula(self.whole_formula()?)
        })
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
                    links.push((relation, self.sum()?));
                }
                if links.is_empty() {
                    return Ok(first);
                }
                Node::Compare(first, links)
            }
        };
        self.tree.add(node, start)
    }

    /// `x, y: F`.
    fn binder(&mut self) -> Read<(Vec<Symbol>, Id)> {
        let mut variables = Vec::new();
        loop {
            let variable = self.variable()?;
            if !self.bound.insert(variable) {
                return self.misnamed("is bound twice: give one of the two another name");
            }
            variables.push(variable);
            let comma = self.take(Kind::Comma)?;
            match self.token.kind {
                Kind::Quantifier(_) => break,
                Kind::Name => {}
                _ if comma => {}
                Kind::Colon | Kind::Dot => break self.advance().map(drop)?,
                Kind::Relation(_) => {
                    return self
                        .unexpected("`:` (write a range as in `forall x: x > 0 implies …`)");
                }
                _ => return self.unexpected("`,` or `:`"),
            }
        }
        let body = self.nested(Self::whole_formula)?;
        for variable in &variables {
            self.bound.remove(variable);
        }
        Ok((variables, body))
    }
}

//! The problem language, by recursive descent. Here are the parser's state, tokens and names.

mod call;
mod expression;
mod formula;
mod statement;

use std::collections::{BTreeMap, HashMap, HashSet};
use std::iter::successors;

use crate::problem::Relation;
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::lexer::{self, Kind, Token};
use crate::syntax::tree::{Id, Symbol, Tree, check_depth};
pub(super) use statement::read;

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
    text: &'a str,
    dialect: Dialect,
    /// The next token.
    pub token: Token,
    previous: Token,
    /// In other dialects, the symbol of each name as it is written.
    declared: &'a Declared<'a>,
    /// The definition that each name of a `let` stands for.
    defined: HashMap<Symbol, usize>,
    /// Numbers such as `2e-3`, which could also be a product with a variable `e`.
    scientific: Vec<Token>,
    /// The names that have been used, other than as parameters of a definition.
    mentioned: HashSet<Symbol>,
    /// The name whose `let` is being read.
    defining: Option<Symbol>,
    /// A primary that has been read already, and comes next.
    pending: Option<Id>,
    /// How many `|` are open.
    bars: usize,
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

    /// The kinds of the tokens after the next.
    fn ahead(&self) -> impl Iterator<Item = Kind> {
        let next = |token: &Token| {
            lexer::token(self.text, token.end).ok().filter(|_| token.kind != Kind::End)
        };
        successors(self.peek(), next).map(|token| token.kind)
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
}

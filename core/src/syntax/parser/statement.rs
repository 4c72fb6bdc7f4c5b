//! The parser's rules for a whole problem: definitions, assumptions, the command and `expect`.

use super::Parser;
use crate::problem::Relation;
use crate::syntax::fault::Read;
use crate::syntax::lexer::Kind;
use crate::syntax::query::{Query, Source, Statement};
use crate::syntax::tree::{Symbol, Tree};

/// Reads a whole text in the problem language.
pub(in crate::syntax) fn read(text: &str) -> Read<Source> {
    let mut tree = Tree::default();
    let mut parser = Parser::native(&mut tree, text)?;
    let mut assumptions = Vec::new();
    loop {
        if parser.take(Kind::Let)? {
            parser.definition()?;
        } else if parser.is_assumption() {
            parser.advance()?;
            assumptions.push(parser.whole_formula()?);
            parser.need(Kind::Semicolon, "an operator or `;`")?;
        } else {
            break;
        }
    }
    let statement = parser.statement()?;
    let closed = parser.take(Kind::Semicolon)?;
    let expect = if parser.take(Kind::Expect)? { Some(parser.whole_formula()?) } else { None };
    if parser.take(Kind::Semicolon)? || closed && expect.is_none() {
        parser.finish(
            "the end: a problem has one command, after any `let` and `assume`, and before any `expect`",
        )?;
    }
    parser.finish("an operator or the end")?;
    tree.imaginary = tree.find("I");
    Ok(Source::new(tree, Query { expect, assumptions, ..Query::new(statement, Vec::new()) }))
}

impl Parser<'_> {
    /// Whether `word` comes next as a keyword. It is an ordinary name wherever it can be one, so
    /// before a sign it takes `proof` to tell.
    fn is_keyword(&self, word: &str, proof: impl FnOnce() -> bool) -> bool {
        use Kind::{Bar, Minus, Name, Not, Number, Open, Plus, Quantifier, Truth};
        let is_function = || {
            let defined =
                self.tree.find(self.spelling(self.token)).and_then(|s| self.defined.get(&s));
            defined.is_some_and(|index| self.tree.parameters.contains_key(index))
        };
        self.spelling(self.token).eq_ignore_ascii_case(word)
            && match self.ahead().next() {
                Some(Name | Number | Open(_) | Bar | Not | Quantifier(_) | Truth(_)) => {
                    !is_function()
                }
                Some(Plus | Minus) => proof(),
                _ => false,
            }
    }

    fn is_assumption(&self) -> bool {
        self.is_keyword("assume", || {
            let after = self.ahead().skip_while(|&kind| kind != Kind::Semicolon).nth(1);
            !matches!(after, None | Some(Kind::End | Kind::Expect | Kind::Semicolon))
        })
    }

    fn is_scheme(&self) -> bool {
        let has_index = || {
            self.ahead().zip(self.ahead().skip(1)).any(|pair| pair == (Kind::Name, Kind::Open('[')))
        };
        self.is_keyword("stable", has_index)
    }

    fn definition(&mut self) -> Read<()> {
        let known = self.mentioned.len();
        let symbol = self.variable()?;
        if self.mentioned.len() == known {
            return self.misnamed(
                "is used before this definition: move the `let` up, or choose another name",
            );
        }
        let (parameters, unused) = self.parameters()?;
        if !self.take(Kind::Define)? {
            self.need(Kind::Relation(Relation::Eq), "`=`")?;
        }
        let shadowed =
            Vec::from_iter(parameters.iter().filter_map(|name| self.defined.remove_entry(name)));
        self.defining = Some(symbol).filter(|symbol| !parameters.contains(symbol));
        let body = self.formula()?;
        self.defining = None;
        self.need(Kind::Semicolon, "an operator or `;`")?;
        self.defined.extend(shadowed);
        for name in unused {
            self.mentioned.remove(&name);
        }
        let index = match parameters.is_empty() {
            true => self.tree.define(symbol, body),
            false => self.tree.define_function(symbol, parameters, body),
        };
        self.defined.insert(symbol, index);
        Ok(())
    }

    /// The parameters of a definition, and those whose names are otherwise unused so far.
    fn parameters(&mut self) -> Read<(Vec<Symbol>, Vec<Symbol>)> {
        const MOST: usize = 100;
        let (mut parameters, mut unused) = (Vec::new(), Vec::new());
        if self.take(Kind::Open('('))? {
            while parameters.is_empty() || self.take(Kind::Comma)? {
                let known = self.mentioned.len();
                let name = self.name()?;
                if parameters.contains(&name) {
                    return self.misnamed("is a parameter twice");
                }
                if parameters.len() == MOST {
                    return self.misnamed(&format!("is beyond the limit of {MOST} parameters"));
                }
                parameters.push(name);
                unused.extend((self.mentioned.len() > known).then_some(name));
            }
            self.need(Kind::Close('('), "`,` or `)`")?;
        }
        Ok((parameters, unused))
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
        } else if self.is_scheme() {
            self.advance()?;
            Statement::Stable(self.whole_formula()?)
        } else if let Kind::Optimize(sense) = self.token.kind {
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
            Statement::Optimize(sense, objective, constraint)
        } else if self.token.kind == Kind::End {
            return self.unexpected("a formula or a command");
        } else {
            Statement::Formula(self.whole_formula()?)
        })
    }
}

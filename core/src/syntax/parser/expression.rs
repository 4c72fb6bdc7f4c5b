//! The parser's rules for expressions.

use super::{Dialect, Parser};
use crate::syntax::fault::{Read, fault, is_line_break};
use crate::syntax::lexer::{self, Kind, Token};
use crate::syntax::tree::{Function, Gather, Id, Node, number};

pub(super) const RECURSIVE: &str =
    "is defined in terms of itself: a definition cannot be recursive";

impl Parser<'_> {
    pub fn sum(&mut self) -> Read<Id> {
        let start = self.token.start;
        let first = self.product()?;
        if !matches!(self.token.kind, Kind::Plus | Kind::Minus) {
            return Ok(first);
        }
        let mut terms = vec![first];
        while matches!(self.token.kind, Kind::Plus | Kind::Minus) {
            let sign = self.advance()?;
            let term = self.product()?;
            terms.push(self.with_sign(sign, term)?);
        }
        self.tree.add(Node::Sum(terms), start)
    }

    fn with_sign(&mut self, sign: Token, id: Id) -> Read<Id> {
        if sign.kind == Kind::Minus {
            self.tree.add(Node::Neg(id), sign.start)
        } else {
            self.tree.require(id, false)
        }
    }

    fn product(&mut self) -> Read<Id> {
        let start = self.token.start;
        let mut factors = vec![self.signed()?];
        let mut divides = false;
        loop {
            if matches!(self.token.kind, Kind::Times | Kind::Slash) {
                divides = self.advance()?.kind == Kind::Slash;
            } else if !self.is_juxtaposed(divides)? {
                return self.tree.join(Node::Product, factors, start);
            } else {
                divides = false;
            }
            let (offset, factor) = (self.token.start, self.signed()?);
            factors.push(if divides {
                self.tree.add(Node::Divisor(factor), offset)?
            } else {
                factor
            });
        }
    }

    /// Whether the next token starts a factor with no `*` before it, as in `2x` and `2(x + 1)`.
    fn is_juxtaposed(&self, after_divisor: bool) -> Read<bool> {
        let (previous, next) = (self.previous, self.token);
        if self.dialect == Dialect::Qepcad {
            // `1.2.3` is no product.
            let is_apart = previous.kind != Kind::Number || previous.end < next.start;
            let number = next.kind == Kind::Number && is_apart;
            return Ok(number || matches!(next.kind, Kind::Name | Kind::Open('(')));
        }
        let gap = &self.text[previous.end..next.start];
        let opens_bars = next.kind == Kind::Bar && self.bars == 0 && gap.is_empty();
        if !matches!(previous.kind, Kind::Number | Kind::Superscript | Kind::Close(_))
            || !(matches!(next.kind, Kind::Name | Kind::Open('(')) || opens_bars)
            || gap.contains(is_line_break)
            || self.dialect == Dialect::Msolve
        {
            return Ok(false);
        }
        if after_divisor {
            return fault(
                next.start,
                "a product after `/` is ambiguous: write `(1/2)*x` or `1/(2*x)`",
            );
        }
        if self.spelling(previous) == "0" && gap.is_empty() || self.spelling(next).starts_with('_')
        {
            return fault(
                previous.start,
                "write a number in decimal digits alone, or put `*` before the name",
            );
        }
        Ok(true)
    }

    fn signed(&mut self) -> Read<Id> {
        if !matches!(self.token.kind, Kind::Plus | Kind::Minus) || self.pending.is_some() {
            return self.power();
        }
        let sign = self.advance()?;
        let operand = self.nested(Self::signed)?;
        self.with_sign(sign, operand)
    }

    fn power(&mut self) -> Read<Id> {
        let start = self.token.start;
        let base = if self.is_at_fraction() { self.fraction()? } else { self.primary()? };
        let exponent = match self.token.kind {
            Kind::Caret => {
                self.advance()?;
                self.nested(Self::signed)?
            }
            Kind::Superscript => self.superscript()?,
            _ => return Ok(base),
        };
        self.tree.add(Node::Power(base, exponent), start)
    }

    /// In QEPCAD `2/3` is one number, so that `2/3^2` is 4/9.
    fn is_at_fraction(&self) -> bool {
        let after = self.text[self.token.end..].strip_prefix('/');
        self.dialect == Dialect::Qepcad
            && self.token.kind == Kind::Number
            && !matches!(self.previous.kind, Kind::Caret | Kind::Slash)
            && after.is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
    }

    #[inline(never)]
    fn fraction(&mut self) -> Read<Id> {
        let (start, numerator) = (self.token.start, self.leaf()?);
        let (slash, denominator) = (self.advance()?.start, self.leaf()?);
        let divisor = self.tree.add(Node::Divisor(denominator), slash)?;
        self.tree.add(Node::Product(vec![numerator, divisor]), start)
    }

    #[inline(never)]
    fn superscript(&mut self) -> Read<Id> {
        let token = self.advance()?;
        let spelling = self.spelling(token);
        let size =
            self.tree.add(number(&lexer::lowered_digits(spelling), token.start)?, token.start)?;
        if spelling.starts_with('⁻') {
            self.tree.add(Node::Neg(size), token.start)
        } else {
            Ok(size)
        }
    }

    fn primary(&mut self) -> Read<Id> {
        if let Some(id) = self.pending.take() {
            return Ok(id);
        }
        match self.token.kind {
            Kind::Open(bracket) => {
                let start = self.advance()?.start;
                let inner = self.nested(Self::formula)?;
                self.close(bracket, inner, start)
            }
            Kind::Bar | Kind::Or if self.is_at_bar() => self.nested(Self::modulus),
            Kind::Name if self.is_followed_by('(') => self.nested(Self::call),
            Kind::Name if self.is_followed_by('[') => self.nested(Self::grid_value),
            _ => self.leaf(),
        }
    }

    /// What follows the first item in brackets. Square ones around one scalar only group it.
    #[inline(never)]
    fn close(&mut self, bracket: char, first: Id, start: usize) -> Read<Id> {
        let is_row = matches!(self.tree.node(first), Node::Gather(Gather::List, _));
        if bracket == '['
            && self.dialect == Dialect::Native
            && (self.token.kind == Kind::Comma || is_row)
        {
            let mut items = vec![first];
            while self.take(Kind::Comma)? {
                items.push(self.nested(Self::expression)?);
            }
            self.need(Kind::Close('['), "`,` or `]`")?;
            return self.tree.add(Node::Gather(Gather::List, items), start);
        }
        let expected = match bracket {
            '(' => "an operator or `)`",
            '[' => "an operator or `]`",
            _ => "an operator or `}`",
        };
        self.need(Kind::Close(bracket), expected).map(|_| first)
    }

    fn is_at_bar(&self) -> bool {
        self.dialect == Dialect::Native
            && (self.token.kind == Kind::Bar || self.spelling(self.token) == "||")
    }

    /// Moves past one bar. Where one is due, `||` is two.
    fn bar(&mut self) -> Read<usize> {
        if !self.is_at_bar() {
            return self.unexpected("the closing `|`");
        }
        if self.token.kind == Kind::Or {
            self.token = Token { kind: Kind::Bar, end: self.token.start + 1, ..self.token };
        }
        Ok(self.advance()?.start)
    }

    #[inline(never)]
    fn modulus(&mut self) -> Read<Id> {
        let start = self.bar()?;
        self.bars += 1;
        let inner = self.sum()?;
        self.bar()?;
        self.bars -= 1;
        self.tree.add(Node::Call(Function::Abs, inner), start)
    }

    #[inline(never)]
    fn grid_value(&mut self) -> Read<Id> {
        let start = self.token.start;
        let name = self.variable()?;
        self.advance()?;
        let indices = self.expressions()?;
        self.need(Kind::Close('['), "`,` or `]`")?;
        self.tree.add(Node::Grid(name, indices), start)
    }

    /// One or more, with commas between.
    pub fn expressions(&mut self) -> Read<Vec<Id>> {
        let mut items = Vec::new();
        while items.is_empty() || self.take(Kind::Comma)? {
            items.push(self.expression()?);
        }
        Ok(items)
    }

    fn is_followed_by(&self, bracket: char) -> bool {
        let next = lexer::skip_blanks(self.text, self.token.end, '#');
        self.dialect == Dialect::Native && self.text[next..].starts_with(bracket)
    }

    /// Whether what comes next makes the last name a function, as in `sin t`, `sin^2(t)` and
    /// `exp^x`. A plain power does not, since answers hold those of a variable named `exp`.
    fn awaits_argument(&self) -> bool {
        let mut ahead = self.ahead();
        match self.token.kind {
            Kind::Name => true,
            Kind::Caret if ahead.next() != Some(Kind::Number) => true,
            Kind::Caret | Kind::Superscript => {
                matches!(ahead.next(), Some(Kind::Name | Kind::Open(_)))
            }
            _ => false,
        }
    }

    #[inline(never)]
    fn leaf(&mut self) -> Read<Id> {
        let token = self.token;
        let spelling = self.spelling(token);
        let node = match token.kind {
            Kind::Number => {
                self.advance()?;
                // Nobody writes 1 as a coefficient, so `1e-3` is always a number.
                if spelling.split_once(['e', 'E']).is_some_and(|(mantissa, _)| mantissa != "1") {
                    self.scientific.push(token);
                }
                number(spelling, token.start)?
            }
            Kind::Truth(truth) => self.advance().map(|_| Node::Truth(truth))?,
            Kind::Name => {
                let symbol = self.name()?;
                if self.dialect == Dialect::Native
                    && lexer::is_function_word(spelling)
                    && self.awaits_argument()
                {
                    return fault(
                        token.start,
                        "a function's argument comes first, in parentheses, as in `sin(t)^2`",
                    );
                }
                match self.defined.get(&symbol) {
                    Some(index) if self.tree.parameters.contains_key(index) => {
                        return self.misnamed("takes arguments, in parentheses");
                    }
                    Some(&index) => Node::Defined(index),
                    None if self.defining == Some(symbol) => return self.misnamed(RECURSIVE),
                    None => Node::Name(symbol),
                }
            }
            _ => return self.unexpected("a number, a name or `(`"),
        };
        self.tree.add(node, token.start)
    }
}

//! The Wolfram Language's operators, to the heads and arguments that they stand for.

use super::tokens::{Kind, Token, token};
use crate::syntax::fault::{Read, fault, quoted};
use crate::syntax::tree::check_depth;

#[derive(Debug)]
pub(super) enum Shape {
    Number(String),
    Name(String),
    Call(String, Vec<Form>),
}

#[derive(Debug)]
pub(super) struct Form {
    pub shape: Shape,
    pub at: usize,
    depth: usize,
}

impl Form {
    fn leaf(shape: Shape, at: usize) -> Self {
        Self { shape, at, depth: 0 }
    }

    fn new(head: &str, arguments: Vec<Form>, at: usize) -> Read<Self> {
        let depth = arguments.iter().map(|argument| argument.depth + 1).max().unwrap_or(0);
        check_depth(depth, at)?;
        Ok(Self { shape: Shape::Call(head.to_owned(), arguments), at, depth })
    }

    pub fn name(&self) -> Option<&str> {
        if let Shape::Name(name) = &self.shape { Some(name) } else { None }
    }

    pub fn mentions(&self, name: &str) -> bool {
        self.name() == Some(name)
            || self.call().is_some_and(|call| call.1.iter().any(|part| part.mentions(name)))
    }

    pub fn call(&self) -> Option<(&str, &[Form])> {
        if let Shape::Call(head, arguments) = &self.shape { Some((head, arguments)) } else { None }
    }
}

pub(super) const RELATIONS: [(&str, &str); 6] = [
    ("<", "Less"),
    ("<=", "LessEqual"),
    ("==", "Equal"),
    ("!=", "Unequal"),
    (">=", "GreaterEqual"),
    (">", "Greater"),
];

const NOT: u8 = 10;
const PRODUCT: u8 = 14;

/// How tightly an infix operator binds, and its head.
fn infix(mark: &str) -> Option<(u8, &'static str)> {
    Some(match mark {
        ";" => (1, "CompoundExpression"),
        "=" => (2, "Set"),
        ":=" => (2, "SetDelayed"),
        "//" => (3, "Postfix"),
        "/." => (4, "ReplaceAll"),
        "->" => (5, "Rule"),
        "⇒" => (6, "Implies"),
        "⇔" => (7, "Equivalent"),
        "||" => (8, "Or"),
        "&&" => (9, "And"),
        "∈" => (11, "Element"),
        "<" | "<=" | "==" | "!=" | ">=" | ">" => (12, "Inequality"),
        "+" | "-" => (13, "Plus"),
        "*" | "/" => (PRODUCT, "Times"),
        "^" => (15, "Power"),
        _ => return None,
    })
}

struct Parser<'a> {
    text: &'a str,
    token: Token,
    /// Outside all brackets, a line ends an expression that is complete.
    brackets: usize,
    depth: usize,
}

/// The expressions of a text, in order.
pub(super) fn parse(text: &str) -> Read<Vec<Form>> {
    let mut parser = Parser { text, token: token(text, 0)?, brackets: 0, depth: 0 };
    let mut forms = Vec::new();
    while parser.token.kind != Kind::End {
        forms.push(parser.expression(2)?);
        if !(parser.take(";")? || parser.token.starts_line || parser.token.kind == Kind::End) {
            return parser.unexpected("an operator or the end");
        }
    }
    Ok(forms)
}

impl Parser<'_> {
    fn advance(&mut self) -> Read<Token> {
        let next = token(self.text, self.token.end)?;
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn take(&mut self, mark: &'static str) -> Read<bool> {
        if self.token.kind == Kind::Mark(mark) { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn unexpected<T>(&self, expected: &str) -> Read<T> {
        let found = match &self.text[self.token.start..self.token.end] {
            "" => "the end of the text".to_owned(),
            spelling => quoted(spelling),
        };
        fault(self.token.start, format!("expected {expected} in Mathematica input, found {found}"))
    }

    /// The next operator, which is "" between factors with no sign.
    fn operator(&self) -> Option<(&'static str, u8, &'static str)> {
        match self.token.kind {
            _ if self.token.starts_line && self.brackets == 0 => None,
            Kind::Number(_) | Kind::Name(_) | Kind::Mark("(") => Some(("", PRODUCT, "Times")),
            Kind::Mark(mark) => infix(mark).map(|(level, head)| (mark, level, head)),
            Kind::End => None,
        }
    }

    /// An expression whose operators bind at least this tightly.
    fn expression(&mut self, least: u8) -> Read<Form> {
        self.depth += 1;
        check_depth(self.depth, self.token.start)?;
        let mut left = self.operand()?;
        while let Some((_, level, head)) = self.operator().filter(|operator| operator.1 >= least) {
            left = self.joined(left, level, head)?;
        }
        self.depth -= 1;
        Ok(left)
    }

    #[inline(never)]
    fn joined(&mut self, first: Form, level: u8, head: &str) -> Read<Form> {
        let groups_right = matches!(head, "Set" | "SetDelayed" | "Rule" | "Implies" | "Power");
        let is_binary = groups_right || matches!(head, "Postfix" | "ReplaceAll" | "Element");
        let (at, mut parts) = (first.at, vec![first]);
        while let Some((mark, ..)) =
            self.operator().filter(|next| next.1 == level && !(is_binary && parts.len() == 2))
        {
            let place = if mark.is_empty() { self.token.start } else { self.advance()?.start };
            if mark == ";" && matches!(self.token.kind, Kind::Mark("]" | ")")) {
                break;
            }
            let right = self.expression(level + u8::from(!groups_right))?;
            let relation = RELATIONS.iter().find(|relation| relation.0 == mark);
            parts.extend(
                relation.map(|relation| Form::leaf(Shape::Name(relation.1.to_owned()), place)),
            );
            parts.push(match mark {
                "-" => Form::new("Minus", vec![right], place)?,
                "/" => Form::new("/", vec![right], place)?,
                _ => right,
            });
        }
        if head != "Postfix" {
            return Form::new(head, parts, at);
        }
        match parts.pop().as_ref().and_then(Form::name) {
            Some(function) => Form::new(function, parts, at),
            None => fault(at, "expected the name of a function after `//`"),
        }
    }

    #[inline(never)]
    fn operand(&mut self) -> Read<Form> {
        let at = self.token.start;
        if !matches!(
            self.token.kind,
            Kind::Number(_) | Kind::Name(_) | Kind::Mark("(" | "{" | "-" | "+" | "!")
        ) {
            return self.unexpected("a number, a name or `(`");
        }
        match self.advance()?.kind {
            Kind::Number(text) => Ok(Form::leaf(Shape::Number(text), at)),
            Kind::Name(head) if self.take("[")? => Form::new(&head, self.arguments("]")?, at),
            Kind::Name(name) if self.take("_")? => {
                Form::new("Pattern", vec![Form::leaf(Shape::Name(name), at)], at)
            }
            Kind::Name(name) => Ok(Form::leaf(Shape::Name(name), at)),
            Kind::Mark("{") => Form::new("List", self.arguments("}")?, at),
            Kind::Mark("-") => Form::new("Minus", vec![self.expression(PRODUCT + 1)?], at),
            Kind::Mark("+") => self.expression(PRODUCT + 1),
            Kind::Mark("!") => Form::new("Not", vec![self.expression(NOT)?], at),
            _ => match <[Form; 1]>::try_from(self.arguments(")")?) {
                Ok([inner]) => Ok(inner),
                Err(_) => fault(at, "parentheses hold one expression: a list is written `{a, b}`"),
            },
        }
    }

    fn arguments(&mut self, close: &'static str) -> Read<Vec<Form>> {
        let mut arguments = Vec::new();
        self.brackets += 1;
        while !self.take(close)? {
            if !arguments.is_empty() && !self.take(",")? {
                return self.unexpected(&format!("an operator, `,` or `{close}`"));
            }
            arguments.push(self.expression(1)?);
        }
        self.brackets -= 1;
        Ok(arguments)
    }
}

//! Text to problems, and formulas to text.
//!
//! A reader turns text into a tree, with nothing expanded. A tree is then lowered to a
//! [`Problem`], evaluated at a point, or written in another format.

mod expand;
mod expansion;
mod expression;
mod fault;
mod lexer;
mod limits;
mod lower;
mod parser;
mod print;
mod tree;

pub(crate) use print::{print, print_polynomial};

use crate::{Error, Problem};
use fault::{Read, fault};

pub(crate) fn parse(text: &str) -> Result<Problem, Error> {
    let read = || {
        check_length(text, limits::PROBLEM_BYTES)?;
        lower::lower(&parser::read(text)?, text)
    };
    read().map_err(|fault| fault.located(text))
}

fn check_length(text: &str, limit: usize) -> Read<()> {
    if text.len() > limit {
        return fault(0, format!("the text is longer than the limit of {} MiB", limit >> 20));
    }
    Ok(())
}

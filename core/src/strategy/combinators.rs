//! The few ways in which strategies are put together.

use crate::{
    Method,
    effort::MILLISECOND,
    task::{Contender, Context, Flow, Stop},
};

/// Answers a goal, or gives `None` for a goal of another kind.
pub(super) type Step<G, T> = fn(&mut Context, &G) -> Flow<Option<T>>;

/// A way from goals of type `G` to answers of type `T`.
pub(super) enum Strategy<G, T> {
    Row { name: &'static str, method: Option<Method>, because: &'static str, step: Step<G, T> },
    When(fn(&G) -> bool, Box<Self>),
    Briefly(u64, Box<Self>),
    FirstOf(Vec<Self>),
    Race(Vec<(u64, Self)>),
}

/// One step, named in the user's words. If it answers, the notes say "`name` ran because …", unless
/// no reason is given. Rows of the same name share their checkpoints.
pub(super) fn row<G, T>(
    name: &'static str,
    because: &'static str,
    step: Step<G, T>,
) -> Strategy<G, T> {
    Strategy::Row { name, method: None, because, step }
}

/// A row whose answer goes by the name of this method.
pub(super) fn method<G, T>(
    method: Method,
    because: &'static str,
    step: Step<G, T>,
) -> Strategy<G, T> {
    Strategy::Row { name: method.name(), method: Some(method), because, step }
}

/// One of several ways to run a method.
pub(super) fn named<G, T>(method: Method, name: &'static str, step: Step<G, T>) -> Strategy<G, T> {
    Strategy::Row { name, method: Some(method), because: "no other method was faster", step }
}

pub(super) fn when<G, T>(applies: fn(&G) -> bool, strategy: Strategy<G, T>) -> Strategy<G, T> {
    Strategy::When(applies, Box::new(strategy))
}

/// Gives up after the effort of this many milliseconds.
pub(super) fn briefly<G, T>(milliseconds: u64, strategy: Strategy<G, T>) -> Strategy<G, T> {
    Strategy::Briefly(milliseconds * MILLISECOND, Box::new(strategy))
}

/// One after another, until one answers. One that refuses or fails gives way to the next.
pub(super) fn first_of<G, T>(all: impl Into<Vec<Strategy<G, T>>>) -> Strategy<G, T> {
    Strategy::FirstOf(all.into())
}

/// Side by side, with shares of the effort by these weights. Ties go to the one listed first.
pub(super) fn race<G, T>(all: impl Into<Vec<(u64, Strategy<G, T>)>>) -> Strategy<G, T> {
    Strategy::Race(all.into())
}

impl<G: Sync, T: Send> Strategy<G, T> {
    /// Each call needs a scope of its own.
    pub fn run(&self, context: &mut Context, goal: &G) -> Flow<Option<T>> {
        self.run_at(context, goal, "#")
    }

    /// `place` is its path in the table.
    fn run_at(&self, context: &mut Context, goal: &G, place: &str) -> Flow<Option<T>> {
        match self {
            Self::Row { name, method, because, step } => {
                if let Some(method) = method {
                    context.uses(*method);
                }
                if !because.is_empty() {
                    context.note(format!("{name} ran because {because}"));
                }
                context.scoped(name, |context| step(context, goal))
            }
            Self::When(applies, _) if !applies(goal) => Ok(None),
            Self::When(_, inner) => inner.run_at(context, goal, place),
            Self::Briefly(units, inner) => {
                let place = format!("{place}.b");
                context.attempt(&place, Some(*units), &|c| inner.run_at(c, goal, &place))
            }
            Self::FirstOf(all) => {
                let mut failure = None;
                for (rank, own) in all.iter().enumerate() {
                    let place = format!("{place}.{rank}");
                    match context.attempt(&place, None, &|c| own.run_at(c, goal, &place)) {
                        Ok(None) => {}
                        Err(Stop::Error(error)) => {
                            context.note(format!(
                                "{} gave way to another method: {error}",
                                own.name()
                            ));
                            failure = Some(error);
                        }
                        outcome => return outcome,
                    }
                }
                failure.map_or(Ok(None), |error| Err(error.into()))
            }
            Self::Race(all) => {
                let entered = all.iter().filter(|(_, own)| own.applies(goal)).enumerate();
                let contenders = entered.map(|(rank, (weight, own))| Contender {
                    name: own.name(),
                    weight: *weight,
                    attempt: Box::new(move |c| own.run_at(c, goal, &format!("{place}.{rank}"))),
                });
                context.race(place, &Vec::from_iter(contenders))
            }
        }
    }

    fn applies(&self, goal: &G) -> bool {
        if let Self::When(applies, inner) = self {
            applies(goal) && inner.applies(goal)
        } else {
            true
        }
    }

    /// A sequence goes by its last resort, and a race by its favourite.
    fn name(&self) -> &'static str {
        match self {
            Self::Row { name, .. } => name,
            Self::When(_, inner) | Self::Briefly(_, inner) => inner.name(),
            Self::FirstOf(all) => all.last().map_or("", Self::name),
            Self::Race(all) => all.iter().max_by_key(|own| own.0).map_or("", |own| own.1.name()),
        }
    }
}

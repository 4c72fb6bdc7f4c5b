//! Contenders under budgets of effort that grow, round by round, until one of them answers.
//!
//! A contender's cost is the sum of its tasks' costs, which no cap changes. It answers in the first
//! round whose budget covers that, and the first to answer, by round and then by rank, wins. So the
//! winner depends on those costs alone: not on the workers, nor on the order of the checkpoints.

use std::collections::HashMap;

use serde_json::json;

use super::{Context, Flow, Stop};
use crate::{
    Error,
    effort::{self, MILLISECOND, MOST_UNITS, Shortage},
};

/// The first round's budget for a weight of 1. A round trip to a server's queue takes longer.
const FIRST_BUDGET: u64 = 4 * MILLISECOND;

/// On average the rivals of higher rank then overshoot by 1.8, and a task that has to start again,
/// as on another worker, repeats 0.9 of its work. Any other factor makes one of the two worse.
const GROWTH: u64 = 3;

/// From this budget on all contenders are handed out together, for idle workers to take. Before it
/// they take turns, which wastes nothing on those that rank below the winner.
const LEAST_SHARED_BUDGET: u64 = 900 * MILLISECOND;

const LEAST_CAP: u64 = 2 * MILLISECOND;

/// Every wave costs a run of the method. The first budget covers 80 tasks at most, so five of these.
const LEAST_WAVE: u64 = 16;

/// The stage whose reports tell the course of a race.
const STAGE: &str = "race";

/// Gives `None` where the problem is not of its kind.
pub(crate) type Attempt<'a, T> = dyn Fn(&mut Context) -> Flow<Option<T>> + Sync + 'a;

pub(crate) struct Contender<'a, T> {
    /// In the user's words.
    pub name: &'a str,
    /// Its share of each round.
    pub weight: u64,
    pub attempt: Box<Attempt<'a, T>>,
}

/// The effort of the contender that is running.
#[derive(Clone, Copy)]
pub(super) struct Account {
    /// A lower bound, until no task is missing.
    pub spent: u64,
    /// The least of its own budget and what is left of those around it.
    pub limit: u64,
    /// How many tasks others had asked for when it began.
    wanted_before: usize,
}

/// Caps and waves affect only the time.
impl Account {
    fn left(self) -> u64 {
        self.limit.saturating_sub(self.spent)
    }

    /// Siblings get twice an even share, and more if that is too little.
    pub fn cap(self, siblings: u64, least_cost: u64) -> u64 {
        (self.left() / siblings.div_ceil(2)).max(LEAST_CAP).max(3 * least_cost).min(self.left())
    }

    /// Whether another task joins those that are wanted. A wave whose caps are far beyond the budget
    /// would start each of its tasks just to find that out, so the rest wait for the next.
    pub fn has_room(self, wanted: usize) -> bool {
        ((wanted - self.wanted_before) as u64) < LEAST_WAVE.max(2 * self.left() / LEAST_CAP)
    }
}

/// What earlier runs of the plan found out, so that lost rounds are not replayed.
#[derive(Default)]
pub(super) struct Losses(HashMap<(String, bool), Loss>);

#[derive(Clone)]
struct Loss {
    /// A lower bound, unless the attempt has ended.
    cost: u64,
    ending: Option<Result<(), Error>>,
}

enum Outcome<T> {
    Ended(Result<Option<T>, Error>),
    OverBudget,
    /// For tasks, or for an enclosing race to raise its budget.
    Waiting,
}

impl Context {
    /// Runs an attempt, and keeps its notes and stages only if it answers. It gives up beyond the
    /// budget, if there is one. `place` must be unique within the scope, and names no task.
    pub fn attempt<T: Send>(
        &mut self,
        place: &str,
        budget: Option<u64>,
        attempt: &Attempt<T>,
    ) -> Flow<Option<T>> {
        let (outcome, cost) = self.trial(place, budget, attempt);
        self.charge(cost)?;
        match outcome {
            Outcome::Ended(result) => Ok(result?),
            Outcome::OverBudget => Ok(None),
            Outcome::Waiting => Err(Stop::Waiting),
        }
    }

    /// The answer of the winner. A contender that fails drops out, with a note, and the last one
    /// left has no budget. If none answers, the error is that of the last to fail.
    pub fn race<T: Send>(&mut self, place: &str, contenders: &[Contender<T>]) -> Flow<Option<T>> {
        let (start, mut failure) = (self.account, None);
        let mut costs = vec![0; contenders.len()];
        let mut left = Vec::from_iter(0..contenders.len());
        let place_of = |rank: usize| format!("{place}.{rank}");
        let (mut round, mut unit) = (1, FIRST_BUDGET);
        while !left.is_empty() {
            let budget = |rank: usize| unit.saturating_mul(contenders[rank].weight).min(MOST_UNITS);
            for rank in left.clone() {
                let Contender { name, attempt, .. } = &contenders[rank];
                let is_contested = left.len() > 1 && budget(rank) < MOST_UNITS;
                let rivals = Vec::from_iter(left.iter().filter(|&&other| other != rank));
                let rivals =
                    Vec::from_iter(rivals.into_iter().map(|&other| contenders[other].name));
                if round > 1 && is_contested {
                    self.announce(&[STAGE]);
                }
                // A contender is run again from its start, and so is charged afresh.
                costs[rank] = 0;
                self.account = start;
                self.charge(costs.iter().sum())?;
                let own = is_contested.then(|| budget(rank));
                let (outcome, cost) = self.trial(&place_of(rank), own, attempt);
                costs[rank] = cost;
                self.charge(cost)?;
                let mut tell = |event: &str| {
                    if round > 1 && is_contested {
                        let output = || json!({ "round": round, event: name, "rivals": rivals });
                        self.report_on(STAGE, &format!("{place}.{rank}/{round}/{event}"), output);
                    }
                };
                match outcome {
                    Outcome::Ended(Ok(Some(answer))) => {
                        tell("won");
                        if round > 1 && is_contested {
                            self.note(format!("{name} finished before {}", rivals.join(", ")));
                        }
                        return Ok(Some(answer));
                    }
                    Outcome::Ended(result) => {
                        left.retain(|&other| other != rank);
                        if let Err(error) = result {
                            self.note(format!("{name} gave way to another method: {error}"));
                            failure = Some(error);
                        }
                    }
                    Outcome::OverBudget => {}
                    Outcome::Waiting => {
                        tell("running");
                        let is_shared = unit >= LEAST_SHARED_BUDGET;
                        for &later in left.iter().filter(|&&other| is_shared && other > rank) {
                            self.trial(
                                &place_of(later),
                                Some(budget(later)),
                                &contenders[later].attempt,
                            );
                        }
                        return Err(Stop::Waiting);
                    }
                }
            }
            (round, unit) = (round + 1, unit.saturating_mul(GROWTH));
        }
        failure.map_or(Ok(None), |error| Err(error.into()))
    }

    /// Stops the running contender if that takes it beyond its budget.
    pub(super) fn charge(&mut self, cost: u64) -> Flow<()> {
        let Some(account) = &mut self.account else { return Ok(()) };
        account.spent = account.spent.saturating_add(cost);
        if account.spent > account.limit { Err(Stop::Waiting) } else { Ok(()) }
    }

    /// Stops the running contender if the tasks that it is about to ask for, which cost at least
    /// this, cannot fit its budget. Otherwise a wave of them would use up the budget to find that out.
    pub fn afford(&mut self, least_cost: u64) -> Flow<()> {
        match self.account {
            Some(own) if own.spent.saturating_add(least_cost) > own.limit => {
                self.charge(least_cost)
            }
            _ => Ok(()),
        }
    }

    /// Also returns the cost, up to the budget, which is not yet charged.
    fn trial<T: Send>(
        &mut self,
        place: &str,
        budget: Option<u64>,
        attempt: &Attempt<T>,
    ) -> (Outcome<T>, u64) {
        let (outer, most) = (self.account, budget.unwrap_or(u64::MAX));
        let key = (self.key(place), budget.is_some() || outer.is_some());
        match self.losses.0.get(&key).cloned() {
            Some(Loss { cost, .. }) if cost > most => return (Outcome::OverBudget, most),
            Some(Loss { cost, ending: Some(ending) }) => {
                return (Outcome::Ended(ending.map(|()| None)), cost);
            }
            _ => {}
        }
        let (mark, stage, scope) = (self.record.mark(), self.stage, self.scope.len());
        let (stages, wanted) = (self.stages.len(), self.wanted.len());
        let (outcome, cost) = match self.inline {
            true => (self.on_the_spot(budget, attempt), 0),
            false => self.in_tasks(budget, attempt),
        };
        (self.account, self.stage) = (outer, stage);
        self.scope.truncate(scope);
        let ending = match &outcome {
            Outcome::Ended(Ok(Some(_))) | Outcome::Waiting => return (outcome, cost),
            Outcome::Ended(result) => Some(result.as_ref().map(|_| ()).map_err(Error::clone)),
            Outcome::OverBudget => None,
        };
        self.record.return_to(&mark);
        self.stages.truncate(stages);
        self.wanted.truncate(wanted);
        if !self.inline {
            self.losses.0.insert(key, Loss { cost, ending });
        }
        (outcome, cost.min(most))
    }

    fn in_tasks<T>(&mut self, budget: Option<u64>, attempt: &Attempt<T>) -> (Outcome<T>, u64) {
        let (outer, wanted) = (self.account, self.wanted.len());
        let room = outer.map(Account::left);
        let limit = budget.into_iter().chain(room).min();
        self.account = limit.map(|limit| Account { spent: 0, limit, wanted_before: wanted });
        let result = attempt(self);
        let cost = self.account.map_or(0, |account| account.spent);
        // What the attempt returns means nothing while its cost is unknown, or beyond a limit.
        let is_open = self.wanted.len() > wanted || limit.is_some_and(|limit| cost > limit);
        let outcome = match result {
            _ if budget.is_some_and(|budget| cost > budget) => Outcome::OverBudget,
            Ok(answer) if !is_open => Outcome::Ended(Ok(answer)),
            Err(Stop::Error(error)) if !is_open => Outcome::Ended(Err(error)),
            _ => Outcome::Waiting,
        };
        (outcome, cost)
    }

    fn on_the_spot<T: Send>(&mut self, budget: Option<u64>, attempt: &Attempt<T>) -> Outcome<T> {
        let result = match budget {
            Some(units) => effort::alone(|| effort::within(units, || attempt(self))),
            None => Ok(attempt(self)),
        };
        match result {
            Ok(Ok(answer)) => Outcome::Ended(Ok(answer)),
            Ok(Err(Stop::Error(error))) => Outcome::Ended(Err(error)),
            Ok(Err(Stop::Waiting)) => Outcome::Waiting,
            Err(Shortage::Effort) => Outcome::OverBudget,
            Err(Shortage::Memory) => Outcome::Ended(Err(Error::failed("it ran out of memory"))),
        }
    }
}

//! How well a run would spread over machines, from the processor time of its tasks.

use std::fmt;

use nix::sys::{
    resource::{UsageWho, getrusage},
    time::TimeValLike,
};

/// Tasks must run one at a time, because the clock is the whole process's.
#[derive(Default)]
pub struct Profile {
    work: f64,
    /// With a core for every task: each planning step, and the longest task of each round.
    critical_path: f64,
    longest_of_round: f64,
    longest: (f64, String),
    tasks: usize,
    rounds: usize,
}

fn processor_seconds() -> f64 {
    let usage = getrusage(UsageWho::RUSAGE_SELF);
    usage.map_or(0.0, |usage| (usage.user_time() + usage.system_time()).num_microseconds() as f64)
        / 1e6
}

impl Profile {
    /// Counts all the time since the last task as the planning of a new round.
    pub fn planned(&mut self) {
        self.longest_of_round = 0.0;
        self.count("planning", processor_seconds());
        (self.longest_of_round, self.rounds) = (0.0, self.rounds + 1);
    }

    /// Counts the time since the last call as this task's.
    pub fn ran(&mut self, key: &str) {
        self.count(key, processor_seconds());
        self.tasks += 1;
    }

    fn count(&mut self, name: &str, now: f64) {
        let seconds = now - std::mem::replace(&mut self.work, now);
        self.critical_path += (seconds - self.longest_of_round).max(0.0);
        self.longest_of_round = self.longest_of_round.max(seconds);
        if seconds > self.longest.0 {
            self.longest = (seconds, name.to_owned());
        }
    }
}

impl fmt::Display for Profile {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { work, critical_path, longest: (longest, key), tasks, rounds, .. } = self;
        writeln!(f, "work: {work:.2} s in {tasks} tasks and {rounds} planning steps")?;
        writeln!(f, "longest task: {longest:.2} s, {key}")?;
        write!(f, "critical path: {critical_path:.2} s; work over it: {:.1}", work / critical_path)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_longest_task_of_a_round_is_on_the_critical_path() {
        let mut profile = Profile::default();
        for (key, now) in [("a", 2.0), ("b", 7.0), ("c", 10.0)] {
            profile.count(key, now);
        }
        assert_eq!((profile.work, profile.critical_path), (10.0, 5.0));
        assert_eq!(profile.longest, (5.0, "b".to_owned()));
    }
}

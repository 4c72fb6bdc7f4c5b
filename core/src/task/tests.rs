use serde::{Deserialize, Serialize};

use super::*;
use crate::{
    Certainty, Error,
    arith::Prime,
    effort::{self, MILLISECOND},
    random::Random,
    testing::cases,
};

/// Pays this many milliseconds, one by one.
#[derive(Clone, Copy, Serialize, Deserialize)]
enum Chore {
    Plain(u64),
    Modular(u64),
    Greedy,
}

impl Work for Chore {
    const KIND: &str = "test.chore";
    type Output = ();

    fn run(self, random: &mut Random) -> Result<(), Error> {
        match self {
            Self::Plain(time) => (0..time).for_each(|_| effort::spend(MILLISECOND)),
            Self::Modular(time) => {
                Prime::random(&mut random.fork());
                Self::Plain(time).run(random)?;
            }
            Self::Greedy => effort::borrow(1 << 50),
        }
        Ok(())
    }
}

/// A contender's weight, and its waves of tasks.
type Entry = (u64, Vec<Vec<Chore>>);

fn race(context: &mut Context, entries: &[Entry]) -> Flow<Option<usize>> {
    let contender = |rank: usize| Contender {
        name: "one",
        weight: entries[rank].0,
        attempt: Box::new(move |context: &mut Context| {
            for (i, wave) in entries[rank].1.iter().enumerate() {
                context.run_each(&format!("{rank}.{i}"), 0..wave.len(), |j| wave[j])?;
            }
            Ok(Some(rank))
        }),
    };
    context.race("", &Vec::from_iter((0..entries.len()).map(contender)))
}

/// Runs one of the missing tasks at a time, and each time starts from the checkpoints alone.
fn driven<T>(
    random: &mut Random,
    run: impl Fn(&Task) -> Output,
    method: impl Fn(&mut Context) -> Flow<T>,
) -> (T, Context) {
    let mut outputs: Vec<(String, Output)> = Vec::new();
    loop {
        let mut context = Context::new(0);
        outputs.iter().for_each(|(key, output)| context.record(key, output.clone()));
        match method(&mut context) {
            Ok(value) => return (value, context),
            Err(Stop::Error(error)) => panic!("{error}"),
            Err(Stop::Waiting) => {
                let tasks = context.drain().2;
                let task = &tasks[random.below(tasks.len() as u64) as usize];
                outputs.push((task.key().to_owned(), run(task)));
            }
        }
    }
}

fn run(task: &Task) -> Output {
    task.run_among(vec![runner::<Chore>()], None).unwrap().0
}

fn random_entries(random: &mut Random) -> (Vec<Entry>, usize) {
    let entry = |_| {
        let weight = 1 << random.below(4);
        let longest = 1 << random.below(12);
        let mut wave = |_| Vec::from_iter((0..3).map(|_| Chore::Plain(random.below(longest))));
        (weight, vec![wave(0), wave(1)])
    };
    let entries: Vec<Entry> = (0..3).map(entry).collect();
    let round = |(weight, waves): &Entry| {
        let time = |chore: &Chore| if let Chore::Plain(time) = chore { *time } else { 0 };
        // The tasks' fixed costs add up to less than a millisecond.
        let cost: u64 = waves.iter().flatten().map(time).sum();
        (0..).find(|&round| cost < 4 * weight * 3_u64.pow(round))
    };
    let winner = (0..3).min_by_key(|&rank| round(&entries[rank])).unwrap();
    (entries, winner)
}

#[test]
fn the_winner_is_the_first_by_round_and_rank_in_whatever_order_tasks_finish() {
    for mut random in cases("race", 60) {
        let (entries, winner) = random_entries(&mut random);
        assert_eq!(driven(&mut random, run, |c| race(c, &entries)).0, Some(winner));
    }
}

#[test]
fn a_race_within_a_race_has_its_own_winner_and_is_charged_for_its_losers() {
    for mut random in cases("nested", 20) {
        let (entries, winner) = random_entries(&mut random);
        let nested = |context: &mut Context| {
            let endless =
                [(1, vec![vec![Chore::Plain(u64::MAX)]]), (1, vec![vec![Chore::Plain(u64::MAX)]])];
            let contender = |scope: &'static str, entries: Vec<Entry>| Contender {
                name: scope,
                weight: 1,
                attempt: Box::new(move |c: &mut Context| c.scoped(scope, |c| race(c, &entries))),
            };
            context.race("", &[contender("a", endless.to_vec()), contender("b", entries.clone())])
        };
        assert_eq!(driven(&mut random, run, nested).0, Some(winner));
    }
}

#[test]
fn tasks_that_a_budget_cannot_afford_are_not_started() {
    let dear = |c: &mut Context| {
        c.afford(50 * MILLISECOND)?;
        c.run_each("many", 0..50, |_| Chore::Plain(1)).map(Some)
    };
    let never = |task: &Task| panic!("{} was handed out", task.key());
    let random = &mut Random::new(0, "afford");
    assert!(driven(random, never, |c| c.attempt("", Some(40 * MILLISECOND), &dear)).0.is_none());
    assert!(driven(random, run, |c| c.attempt("", Some(80 * MILLISECOND), &dear)).0.is_some());
}

#[test]
fn a_contender_that_runs_out_of_memory_loses_and_the_race_goes_on() {
    let (random, slow) = (&mut Random::new(0, "memory"), (1, vec![vec![Chore::Plain(500)]]));
    let greedy = [(16, vec![vec![Chore::Greedy]]), slow.clone()];
    let by_estimate = driven(random, run, |c| race(c, &greedy));
    let killed = |task: &Task| task.out_of_memory().unwrap_or_else(|| run(task));
    let quick = [(16, vec![vec![Chore::Plain(1)]]), slow];
    for (winner, context) in [by_estimate, driven(random, killed, |c| race(c, &quick))] {
        assert_eq!(winner, Some(1));
        assert!(context.notes()[0].contains("out of memory"), "{:?}", context.notes());
    }
}

#[test]
fn a_prime_lowers_the_certainty_only_if_its_contender_wins() {
    for (time, certainty) in [(1, Certainty::Probabilistic), (900, Certainty::Proved)] {
        let modular = vec![vec![Chore::Modular(1)], vec![Chore::Plain(time)]];
        let entries = [(1, modular), (1, vec![vec![Chore::Plain(20)]])];
        let random = &mut Random::new(0, "certainty");
        assert_eq!(driven(random, run, |c| race(c, &entries)).1.certainty(), certainty);
        Context::inline(random, |c| race(c, &entries)).unwrap();
        assert_eq!(random.certainty(), certainty);
    }
}

#[test]
fn a_budget_starts_few_of_the_tasks_that_it_cannot_cover() {
    let many = |c: &mut Context| c.run_each("many", 0..1000, |_| Chore::Plain(3)).map(Some);
    let mut context = Context::new(0);
    assert!(context.attempt("", Some(10 * MILLISECOND), &many).is_err());
    let wave = context.drain().2;
    assert_eq!(wave.len(), 16);
    wave.iter().for_each(|task| context.record(task.key(), run(task)));
    assert!(context.attempt("", Some(10 * MILLISECOND), &many).unwrap().is_none());
}

#[test]
fn tasks_and_outputs_of_the_release_load_and_count_as_stale() {
    let old = r#"{"key":"a","stage":"","version":2,"seed":1,"kind":"test.chore","input":"{\"Plain\":1}"}"#;
    let task: Task = serde_json::from_str(old).unwrap();
    assert_eq!(task.run_among(vec![runner::<Chore>()], None).err(), Some(Error::StaleTask));

    let chore = |context: &mut Context| context.run("a", || Chore::Plain(1));
    let mut context = Context::new(0);
    assert!(chore(&mut context).is_err());
    let task = context.drain().2.remove(0);
    let sound = run(&serde_json::from_str(&serde_json::to_string(&task).unwrap()).unwrap());
    let (text, head) = (sound.as_str(), sound.as_str().trim_end_matches('A'));
    for damaged in [r#"2:{"Ok":null}"#, head, &format!("{text}AA"), &format!("{head}!!")] {
        context.record(task.key(), damaged.to_owned().into());
        assert!(chore(&mut context).is_err(), "{damaged}");
    }
    context.record(task.key(), sound);
    assert!(chore(&mut context).is_ok());
}

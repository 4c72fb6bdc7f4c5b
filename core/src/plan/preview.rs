//! Work towards a [`Preview`], in short steps that share nothing with the job's own plan.
//!
//! How many steps are taken, and when, therefore cannot change an answer.

use std::collections::BTreeMap;

use num_rational::BigRational;
use serde::{Deserialize, Serialize};

use crate::{
    Certainty, DecidedPoint, Output, Preview, Problem, Request, Task,
    arith::Rat,
    effort::{self, MILLISECOND},
    methods::{
        EliminationGoal,
        vqe::{conjecture, scattered},
    },
    plot::cloud,
    problem::{Command, Formula, Quantifier},
    random::{Random, Reliance, Stream},
    respond::assumption,
    strategy, syntax,
    task::{Context, Stop},
};

/// They fill a picture.
const MOST_POINTS: usize = 1500;

/// Points that fail the assumption count too, so that work on a thin one ends.
const MOST_TRIES: u64 = 200_000;

/// With three parameters or more, a plane is chosen once both truths are known, or after this many.
const MOST_UNSLICED: usize = 300;

/// The effort that a point may take at first. It grows by half with each point that needs more.
const FIRST_EFFORT: u64 = 200 * MILLISECOND;

/// An assumption whose quantifiers take more to eliminate keeps them. There is then no conjecture.
const ASSUMPTION_EFFORT: u64 = 500 * MILLISECOND;

/// Builds the preview of one request.
pub struct Previewer {
    problem: Problem,
    formula: Formula,
    seed: u64,
    state: State,
    /// The quick way to decide points, once it is known whether there is one.
    subject: Option<Option<conjecture::Subject>>,
    waiting: Vec<Task>,
}

#[derive(Default, Serialize, Deserialize)]
struct State {
    preview: Preview,
    /// What became of a quantified assumption, so that it is worked on once.
    assumption: Option<Formula>,
    tries: u64,
    /// How many points have needed more effort than they were given.
    shortages: u32,
    /// The point that those of the plane agree with, beyond the first two parameters.
    anchor: Option<Vec<Rat>>,
    /// Where those lie in the plane, and their truth.
    plane: Vec<([f64; 2], bool)>,
    checkpoints: BTreeMap<String, Output>,
    /// Whether the search for a conjecture has ended, with one or without.
    is_search_over: bool,
}

impl Previewer {
    /// Goes on from what [`Self::saved`] gave, or starts if that cannot be read. `None` unless the
    /// request is an elimination.
    pub fn new(request: &Request, saved: &str) -> Option<Self> {
        let mut problem = Problem::parse(&request.problem).ok()?;
        let Command::Formula(formula) = problem.command.clone() else { return None };
        let mut state: State = serde_json::from_str(saved).unwrap_or_default();
        state.preview.free_variables = problem.free_variables();
        // Where the text leaves values open, `formula` has only one choice of them.
        if state.preview.free_variables.is_empty() || problem.weakened.is_some() {
            return None;
        }
        if !problem.assumption.is_quantifier_free() {
            let eliminated = || eliminated_assumption(&problem, request.seed);
            problem.assumption = state.assumption.get_or_insert_with(eliminated).clone();
        }
        state.preview.assumption = assumption::stated(&problem);
        let (seed, waiting) = (request.seed, Vec::new());
        Some(Self { problem, formula, seed, state, subject: None, waiting })
    }

    pub fn saved(&self) -> String {
        serde_json::to_string(&self.state).expect("its maps have string keys")
    }

    pub fn preview(&self) -> &Preview {
        &self.state.preview
    }

    pub fn wants_points(&self) -> bool {
        self.state.preview.points.len() < MOST_POINTS && self.state.tries < MOST_TRIES
    }

    pub fn wants_formula(&self) -> bool {
        !self.state.is_search_over
    }

    /// Runs one task of the conjecture.
    pub fn work_on_formula(&mut self) {
        if !self.wants_formula() {
            return;
        }
        if self.waiting.is_empty() {
            let (Problem { names, assumption, .. }, mut context) =
                (&self.problem, Context::new(self.seed));
            self.state
                .checkpoints
                .iter()
                .for_each(|(key, output)| context.record(key, output.clone()));
            match conjecture::solve(&mut context, names, &self.formula, assumption) {
                Err(Stop::Waiting) => self.waiting = context.drain().2,
                Ok(Some(found))
                    if self.problem.hidden.is_disjoint(&found.formula.free_variables()) =>
                {
                    self.state.preview.formula = Some(syntax::print(&found.formula, names));
                    self.state.preview.certainty = Some(Certainty::Tested);
                }
                _ => {}
            }
        }
        match self.waiting.pop().and_then(|task| Some((task.run().ok()?, task))) {
            Some((output, task)) => {
                _ = self.state.checkpoints.insert(task.key().to_owned(), output)
            }
            None => (self.state.is_search_over, self.state.checkpoints) = (true, BTreeMap::new()),
        }
    }

    /// Tries to decide one more point.
    pub fn work_on_points(&mut self) {
        self.state.tries += 1;
        // No answer rests on a preview, which claims no more than to be tested.
        let stream = Stream::new(self.seed, &format!("preview/{}", self.state.tries));
        let random = &mut stream.answering_to(&Reliance::default());
        let point = self.on_circles(self.next_point(random));
        let units = (0..self.state.shortages)
            .fold(FIRST_EFFORT, |units, _| units.saturating_add(units / 2));
        let Problem { names, assumption, .. } = &self.problem;
        let prepare = || conjecture::Subject::of(names, &self.formula, assumption, random);
        let subject = self.subject.take().unwrap_or_else(prepare);
        let decide = || self.decided(subject.as_ref(), &point, random);
        match effort::alone(|| effort::within(units, decide)) {
            Ok(Some(truth)) => self.add(point, truth),
            Ok(None) => {}
            Err(_) => self.state.shortages += 1,
        }
        self.subject = Some(subject);
    }

    /// Scattered at first. Once there is a plane, most lie in its window, and half of those near the
    /// boundary.
    fn next_point(&self, random: &mut Random) -> Vec<Rat> {
        let State { preview, anchor, plane, .. } = &self.state;
        let mut point = scattered(preview.free_variables.len(), random);
        let Some(anchor) = anchor else { return point };
        point.splice(2.min(point.len()).., anchor.iter().skip(2).cloned());
        // The window follows the first points in steps, and some points always look beyond it.
        let seen = (1..=8).map(|k| k * cloud::SETTLED / 8).rfind(|&count| count <= plane.len());
        let Some(seen) = seen.filter(|_| random.below(8) > 0) else { return point };
        let window = cloud::window(&plane[..seen]);
        let mut place = window.map(|r| r.low + r.width() * random.below(1024) as f64 / 1024.0);
        if plane.len() > cloud::SETTLED && random.below(2) == 0 {
            // Between the nearest points of either truth, the boundary is least known.
            let distance = |at: &[f64; 2]| {
                (0..point.len().min(2))
                    .map(|i| ((at[i] - place[i]) / window[i].width()).abs())
                    .sum::<f64>()
            };
            let nearest = |truth: bool| {
                let own = plane.iter().filter(|point| point.1 == truth).map(|point| point.0);
                own.min_by(|a, b| distance(a).total_cmp(&distance(b)))
            };
            if let (Some(a), Some(b)) = (nearest(true), nearest(false)) {
                place = [0, 1].map(|i| (a[i] + b[i]) / 2.0);
            }
        }
        for ((x, place), range) in point.iter_mut().zip(place).zip(window) {
            // Short fractions are decided sooner.
            let end = |side: f64| {
                Rat::from_f64(place + side * range.width() / 2000.0).unwrap_or_default()
            };
            *x = Rat::simplest_between(&end(-1.0), &end(1.0));
        }
        point
    }

    /// Moves the point onto the circle of each free angle. The coordinate that was drawn for the
    /// sine serves as the tangent of half the angle.
    fn on_circles(&self, mut point: Vec<Rat>) -> Vec<Rat> {
        for &(cosine, sine) in self
            .problem
            .circles
            .iter()
            .filter(|c| c.0.max(c.1) < self.state.preview.free_variables.len())
        {
            let (t, one) = (point[sine].clone(), Rat::from(1));
            let (square, twice) = (&t * &t, &t + &t);
            (point[cosine], point[sine]) =
                ((&one - &square) / &(&one + &square), twice / &(one + &square));
        }
        point
    }

    /// `None` where the assumption fails, or the decision does.
    fn decided(
        &self,
        subject: Option<&conjecture::Subject>,
        point: &[Rat],
        random: &mut Random,
    ) -> Option<bool> {
        let Problem { names, free, assumption, .. } = &self.problem;
        let (shown, hidden) = free.split_at(point.len());
        let values = Vec::from_iter(point.iter().map(BigRational::from));
        let holds = |formula: &Formula, random: &mut Random| {
            let body = formula.specialize(shown, &values);
            let sentence = match hidden {
                [] => body,
                _ => Formula::Quantified(Quantifier::Exists, hidden.to_vec(), Box::new(body)),
            };
            let found = Context::inline(random, |c| {
                strategy::solve(c, &EliminationGoal::new(names, &sentence, true))
            });
            found.ok().map(|solution| solution.formula == Formula::Const(true))
        };
        holds(assumption, random)?.then_some(())?;
        match subject.filter(|_| hidden.is_empty()) {
            Some(subject) => {
                let own = Vec::from_iter(subject.parameters.iter().map(|&v| point[v].clone()));
                subject.decided(&[own], random).ok()?.pop()
            }
            None if hidden.is_empty() => holds(&self.formula, random),
            None => holds(&Formula::all([assumption.clone(), self.formula.clone()]), random),
        }
    }

    fn add(&mut self, point: Vec<Rat>, truth: bool) {
        let State { preview, anchor, plane, .. } = &mut self.state;
        let at =
            preview.free_variables.iter().cloned().zip(point.iter().map(Rat::to_string)).collect();
        let decided = DecidedPoint { at, truth };
        if preview.points.contains(&decided) {
            return;
        }
        // The first point of the rarer truth is the one to cut through.
        let is_telling = preview.points.first().is_some_and(|first| first.truth != truth);
        if anchor.is_none()
            && (point.len() <= 2 || is_telling || preview.points.len() >= MOST_UNSLICED)
        {
            *anchor = Some(point.clone());
        }
        if anchor.is_some() {
            plane.push(([0, 1].map(|i| point.get(i).map_or(0.0, Rat::to_f64)), truth));
        }
        preview.points.push(decided);
    }
}

/// The problem's assumption, without its quantifiers if that is cheap.
fn eliminated_assumption(problem: &Problem, seed: u64) -> Formula {
    let random = &mut Stream::new(seed, "preview/assumption").answering_to(&Reliance::default());
    let eliminate = || Context::inline(random, |c| assumption::without_quantifiers(c, problem));
    let found = effort::alone(|| effort::within(ASSUMPTION_EFFORT, eliminate));
    found.ok().and_then(Result::ok).unwrap_or_else(|| problem.assumption.clone())
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Saved and read again after every few points, as on a server.
    fn preview(problem: &str, points: usize) -> Preview {
        let (request, mut saved) = (Request::new(problem), String::new());
        loop {
            let mut previewer = Previewer::new(&request, &saved).unwrap();
            (0..20).for_each(|_| previewer.work_on_points());
            (0..20).for_each(|_| previewer.work_on_formula());
            if previewer.preview().points.len() >= points && !previewer.wants_formula() {
                return previewer.preview().clone();
            }
            saved = previewer.saved();
        }
    }

    fn assert_agrees(preview: &Preview, formula: &str) {
        for point in &preview.points {
            assert_eq!(crate::evaluate(formula, &point.at), Ok(point.truth), "{point:?}");
        }
        let holding = preview.points.iter().filter(|point| point.truth).count();
        assert!((20..preview.points.len() - 20).contains(&holding), "{holding}");
    }

    #[test]
    fn any_elimination_gets_points_that_satisfy_its_assumption() {
        let found = preview("assume b > 0; exists x: x^2 + a*x + b = 0 and x > c", 200);
        assert_agrees(&found, "b > 0 and a^2 >= 4*b and (c^2 + a*c + b < 0 or 2*c < -a)");
        assert!(found.points.iter().all(|point| !point.at["b"].starts_with(['-', '0'])));
        assert_eq!(found.formula, None);
        let picture = found.plot(&Default::default()).unwrap();
        assert!(picture.contains("Preview") && picture.contains("not assumed"));
        assert!(picture.matches("m-2").count() > 50 && !picture.contains("conjecture"));
    }

    #[test]
    fn a_scheme_gets_a_tested_formula_too() {
        let found = preview("forall t: a*cos(t) + b*sin(t) <= 1", 200);
        assert_agrees(&found, "a^2 + b^2 <= 1");
        assert_eq!(found.formula.as_deref(), Some("a^2 + b^2 < 1"));
        assert_eq!(found.certainty, Some(Certainty::Tested));
        assert!(found.plot(&Default::default()).unwrap().contains("conjecture"));
    }

    #[test]
    fn a_quantified_assumption_is_shown_and_bounds_the_conjecture() {
        let found =
            preview("assume forall x: x^2 + a > 0; forall t: a*cos(t) + b*sin(t) <= 1", 200);
        assert_eq!(found.assumption.as_deref(), Some("a > 0"));
        assert_agrees(&found, "a > 0 and a^2 + b^2 <= 1");
        assert_eq!(found.formula.as_deref(), Some("a^2 + b^2 < 1"));
        assert!(found.plot(&Default::default()).unwrap().contains("not assumed"));

        // One that keeps its quantifiers cannot be shaded, but the points are still drawn.
        let assumption = Some("forall x: x^2 + a > 0".to_owned());
        let picture = Preview { assumption, formula: None, ..found }.plot(&Default::default());
        assert!(picture.unwrap().contains("decided true"));
    }

    #[test]
    fn the_circle_of_a_free_angle_is_no_part_of_the_assumption() {
        let request = Request::new("assume a > 0 and a < 3; exists x: x^2 < a - cos(t)");
        let previewer = Previewer::new(&request, "").unwrap();
        assert_eq!(previewer.preview().assumption.as_deref(), Some("0 < a < 3"));
    }

    #[test]
    fn other_problems_have_no_preview() {
        for problem in ["exists x: x^2 = 2", "minimize x^2", "forall"] {
            assert!(Previewer::new(&Request::new(problem), "").is_none());
        }
    }
}

//! Schemes, assumptions, intervals and warnings, through the command line, the API and the dashboard.

use crate::support::*;

const LIMITED: &str = "assume c > 0; stable u[n+1, j] = u[n, j] - c^3/2*(u[n, j] - u[n, j-1])";
const REAL_ROOTS: &str = "forall w: w^2 + a = 0 implies abs(w) <= 1";

#[test]
fn irrational_ends_get_decimals_and_warnings_reach_every_format() {
    let printed = run(&["solve", "-"], LIMITED).stdout;
    assert!(printed.contains("# that is, 0 < c <= 1.2599210…\n# assumption: c > 0"), "{printed}");
    assert_eq!(run(&["evaluate", "-", "c=1.26"], &printed).stdout, "false\n");
    let outside = run(&["evaluate", "-", "c=-1"], &printed);
    assert!(outside.status == 2 && outside.stderr.contains("`c > 0` fails"), "{outside:?}");
    for options in [&[][..], &["--json"], &["--format", "smtlib"]] {
        let done = run(&[&["solve", "-"], options].concat(), REAL_ROOTS);
        assert!(done.status == 0 && done.stderr.contains("warning: `w` is real"), "{done:?}");
    }
    assert!(run(&["expand", "-"], LIMITED).stdout.starts_with("# characteristic polynomial: "));
}

#[test]
fn the_dashboard_shows_intervals_and_a_scheme_s_faults_in_place() {
    let (database, browser) = (Database::serving(&[]), Browser::start());
    browser.open(&database.client.url);
    browser.click("//a[.='Submit a problem']");
    browser.type_into("problem", &format!("{LIMITED}*u[n, j]"));
    browser.click("//button[.='Solve']");
    browser.shows("#fault", "not linear");
    browser.value("document.querySelector('#problem').value = ''");
    browser.type_into("problem", LIMITED);
    browser.click("//button[.='Solve']");
    browser.shows("#intervals", "∈ (0, 1.2599210498948731648…]");
    browser.shows("#assumption", "c > 0");
    browser.shows("#plot svg", "holds");
}

#[test]
fn the_dashboard_opens_on_a_slice_that_shows_the_region() {
    let (database, browser) = (Database::serving(&[]), Browser::start());
    browser.open(&database.client.url);
    browser.click("//a[.='Submit a problem']");
    // Every JavaScript object has a property of this name.
    browser.type_into("problem", "a^2 + b^2 + (constructor - 70)^2 < 1");
    // A key that is held down submits again and again.
    browser.value("[1, 2].forEach(() => document.querySelector('main form').requestSubmit())");
    browser.shows("#plot svg", "where constructor = 70");
    assert_eq!(database.sql("SELECT id::text FROM jobs").len(), 1);
    assert_eq!(
        browser.value("document.querySelector('input[size][placeholder]').placeholder"),
        "70"
    );
}

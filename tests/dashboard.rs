//! The dashboard, in a real browser.

use crate::support::*;

const HOSTILE: &str = "<script>document.title = 'taken'</script><img src=x onerror=alert(1)>";

#[test]
fn a_problem_is_submitted_watched_answered_and_plotted() {
    let (database, browser) = (Database::start(), Browser::start());
    database.bar(&["decision"]);
    browser.open(&database.client.url);
    browser.shows("main", "No worker is running");
    browser.click("//a[.='Submit a problem']");
    browser.click("//button[strong='lax-wendroff-2d']");
    browser.type_into("name", HOSTILE);
    browser.click("//button[.='Solve']");
    browser.shows("h1", "queued");
    browser.click("//button[.='Cancel']");
    browser.click("//button[.='Resume']");
    let _worker = database.worker();
    browser.shows("h1", "running");
    database.reach("decision");
    database.admit("decision");
    assert!(browser.shows("h1", "succeeded").contains(HOSTILE));
    browser.shows("#answer", "(a2 + b2 − 1)3");

    browser.shows("#plot svg", "holds");
    let is_shaded = |a: f64, b: f64| {
        browser.value(&format!(
            "(([x0, x1, y0, y1], box) => document.querySelector('.drawing .region').isPointInFill(
                new DOMPoint(box.x + box.width * ({a} - x0) / (x1 - x0), box.y + box.height * (y1 - ({b})) / (y1 - y0))
            ))(document.querySelector('#plot svg').dataset.window.split(',').map(Number), document.querySelector('.frame').getBBox())"
        )) == true
    };
    assert!(is_shaded(0.3, -0.3) && is_shaded(-0.95, 0.0) && !is_shaded(0.4, 0.4));
    browser.click("//*[@id='plot']");
    browser.shows("#verdict", ": true");
    browser.click("//*[@id='samples']");
    browser.shows("#verdict", "sample points");
    let window = || browser.value("document.querySelector('#plot svg').dataset.window");
    let before = window();
    browser.type_into("plot", "+");
    until("the plot is zoomed", || (window() != before).then_some(()));
    browser.click("//summary[contains(., 'decision')]");
    browser.shows(".timeline table", "truth");

    browser.click("//nav/a[.='Jobs']");
    browser.shows("table", HOSTILE);
    browser.click("//nav/a[.='API']");
    browser.click("//summary[contains(., 'plot.svg')]");
    browser.shows("details[open]", "window");
    assert_eq!(browser.errors(), [""; 0]);
    assert!(
        database
            .client
            .get("/")
            .header("content-security-policy")
            .starts_with("default-src 'none'")
    );
}

#[test]
fn a_token_is_asked_for_and_a_syntax_error_is_shown_in_place() {
    let (database, browser) = (Database::serving(&[]), Browser::start());
    let directory = database.directory.path().to_str().unwrap();
    let token = run(&["token", "--data-dir", directory, "create", "--owner", "lab"], "").stdout;
    browser.open(&database.client.url);
    browser.shows("dialog[open]", "token");
    browser.type_into("token", token.trim());
    browser.click("//button[.='Use it']");
    browser.click("//a[.='Submit a problem']");
    browser.type_into("problem", "sample x^2 = 2 and\n  y = (x");
    browser.click("//button[.='Solve']");
    browser.shows("#fault", "line 2");
    browser.type_into("problem", ")");
    browser.click("//button[.='Solve']");
    browser.shows("#answer table", "−1.41421356");
    let errors = browser.errors();
    assert!(
        errors.iter().all(|error| error.contains("401") || error.contains("422")),
        "{errors:?}"
    );
}

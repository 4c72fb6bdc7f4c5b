use std::{
    io::{BufRead, BufReader},
    process::{Child, Command, Stdio},
};

use serde_json::{Value, json};
use tempfile::TempDir;

use super::{Client, until};

/// Headless Chromium, through the WebDriver protocol.
pub struct Browser {
    driver: Child,
    session: Client,
    _profile: TempDir,
}

impl Browser {
    pub fn start() -> Self {
        let mut driver = Command::new("chromedriver")
            .arg("--port=0")
            .stdout(Stdio::piped())
            .spawn()
            .expect("chromedriver is on PATH");
        let mut lines = BufReader::new(driver.stdout.take().unwrap()).lines().map_while(Result::ok);
        let port = lines
            .find_map(|line| Some(line.split_once("successfully on port ")?.1.replace('.', "")))
            .unwrap();
        std::thread::spawn(move || lines.for_each(drop));
        let profile = TempDir::new().unwrap();
        let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking \
            --disable-component-update --disable-sync --disable-dev-shm-usage --no-proxy-server --window-size=1200,1400";
        let mut flags: Vec<String> = flags.split_whitespace().map(str::to_owned).collect();
        flags.push(format!("--user-data-dir={}", profile.path().display()));
        // Chromium cannot use its sandbox as root.
        flags.extend(nix::unistd::geteuid().is_root().then(|| "--no-sandbox".to_owned()));
        let wishes = json!({ "goog:chromeOptions": { "args": flags }, "goog:loggingPrefs": { "browser": "ALL" } });
        let root = format!("http://127.0.0.1:{port}/session");
        let opened = Client::new(&root)
            .post("", json!({ "capabilities": { "alwaysMatch": wishes } }))
            .json();
        let id =
            opened["value"]["sessionId"].as_str().unwrap_or_else(|| panic!("no session: {opened}"));
        Self { driver, session: Client::new(&format!("{root}/{id}")), _profile: profile }
    }

    fn command(&self, path: &str, body: Value) -> Value {
        let reply = self.session.post(path, body);
        assert_eq!(reply.status, 200, "{path}: {}", reply.text);
        reply.json()["value"].take()
    }

    pub fn open(&self, url: &str) {
        self.command("/url", json!({ "url": url }));
    }

    /// The value of a JavaScript expression.
    pub fn value(&self, expression: &str) -> Value {
        self.command(
            "/execute/sync",
            json!({ "script": format!("return {expression}"), "args": [] }),
        )
    }

    /// Waits until the first element that matches has this text in it, and returns all of its text.
    pub fn shows(&self, selector: &str, text: &str) -> String {
        let content = || self.value(&format!("document.querySelector({selector:?})?.textContent"));
        until(&format!("{selector} shows {text}"), || {
            content().as_str().filter(|all| all.contains(text)).map(str::to_owned)
        })
    }

    fn element(&self, xpath: &str) -> String {
        let find = || self.command("/elements", json!({ "using": "xpath", "value": xpath }));
        let id =
            until(xpath, || Some(find()[0].as_object()?.values().next()?.as_str()?.to_owned()));
        format!("/element/{id}")
    }

    pub fn click(&self, xpath: &str) {
        self.command(&format!("{}/click", self.element(xpath)), json!({}));
    }

    pub fn type_into(&self, id: &str, text: &str) {
        self.command(
            &format!("{}/value", self.element(&format!("//*[@id='{id}']"))),
            json!({ "text": text }),
        );
    }

    /// The errors on the console since the last call.
    pub fn errors(&self) -> Vec<String> {
        let log = self.command("/se/log", json!({ "type": "browser" }));
        let errors = log.as_array().unwrap().iter().filter(|entry| entry["level"] == "SEVERE");
        errors.map(|entry| entry["message"].to_string()).collect()
    }
}

impl Drop for Browser {
    fn drop(&mut self) {
        self.session.call("DELETE", "", "");
        _ = self.driver.kill();
        _ = self.driver.wait();
    }
}

//! A headless Chromium the size of a phone, driven over its DevTools protocol.

use std::net::TcpStream;
use std::process::Command;

use serde_json::{Value, json};
use spore_testkit::process::Process;
use spore_testkit::wait::{PATIENCE, wait_for, wait_until};
use tempfile::TempDir;
use tungstenite::{Message, WebSocket};

pub struct Browser {
    socket: WebSocket<TcpStream>,
    session: Option<Value>,
    last_id: u64,
    _process: Process,
    _profile: TempDir,
}

impl Browser {
    /// Chromium calls home, so open it only in a network namespace.
    ///
    /// Names under `.test` lead to 192.168.4.1, as all names do on a node's access point.
    pub fn open(url: &str) -> Self {
        let profile = TempDir::new().unwrap();
        let mut command = Command::new("chromium");
        command.args(["--headless", "--no-sandbox", "--disable-gpu", "--disable-dev-shm-usage"]);
        command
            .args(["--no-proxy-server", "--remote-debugging-port=0"])
            .env("HOME", profile.path());
        command.arg("--host-resolver-rules=MAP *.test 192.168.4.1");
        command.arg(format!("--user-data-dir={}", profile.path().display()));
        let process = Process::start(command, b"");
        process.wait_for_stderr("ws://");
        let target = wait_for("Chromium's address", || {
            Some(process.stderr().split_once("ws://")?.1.split_once('\n')?.0.to_owned())
        });
        let stream = TcpStream::connect(target.split('/').next().unwrap()).unwrap();
        stream.set_read_timeout(Some(PATIENCE)).unwrap();
        let (socket, _) = tungstenite::client(format!("ws://{target}"), stream).unwrap();

        let mut browser =
            Self { socket, session: None, last_id: 0, _process: process, _profile: profile };
        let page = browser.call("Target.createTarget", json!({ "url": "about:blank" }));
        let attach = json!({ "targetId": page["targetId"], "flatten": true });
        browser.session = Some(browser.call("Target.attachToTarget", attach)["sessionId"].take());
        let phone = json!({ "width": 320, "height": 640, "deviceScaleFactor": 2, "mobile": true });
        browser.call("Emulation.setDeviceMetricsOverride", phone);
        let loaded = browser.call("Page.navigate", json!({ "url": url }));
        assert!(loaded["errorText"].is_null(), "{url}: {loaded}");
        browser.wait_until("location.host != '' && document.readyState == 'complete'");
        browser
    }

    #[track_caller]
    pub fn evaluate(&mut self, script: &str) -> Value {
        let request = json!({ "expression": script, "returnByValue": true });
        let mut reply = self.call("Runtime.evaluate", request);
        assert!(reply["exceptionDetails"].is_null(), "{script}: {reply}");
        reply["result"]["value"].take()
    }

    #[track_caller]
    pub fn wait_until(&mut self, script: &str) {
        wait_until(script, || self.evaluate(script) == true);
    }

    #[track_caller]
    pub fn click(&mut self, selector: &str) {
        self.evaluate(&format!("document.querySelector('{selector}').click()"));
    }

    /// Replaces the text of a field, as a keyboard would.
    #[track_caller]
    pub fn type_into(&mut self, id: &str, text: &str) {
        self.evaluate(&format!(
            "for (const act of ['focus', 'select']) document.getElementById('{id}')[act]()"
        ));
        self.call("Input.insertText", json!({ "text": text }));
    }

    #[track_caller]
    fn call(&mut self, method: &str, params: Value) -> Value {
        self.last_id += 1;
        let mut request = json!({ "id": self.last_id, "method": method, "params": params });
        if let Some(session) = &self.session {
            request["sessionId"] = session.clone();
        }
        self.socket.send(Message::text(request.to_string())).unwrap();
        loop {
            let text = self.socket.read().unwrap().into_text().unwrap();
            let mut reply: Value = serde_json::from_str(&text).unwrap();
            if reply["id"] == self.last_id {
                assert!(reply["error"].is_null(), "{method}: {reply}");
                return reply["result"].take();
            }
        }
    }
}

//! The checks can fail in ways that the release does not show: a true report, altered, breaks a rule.

use serde_json::{Value, json};
use spore_testkit::cluster::Kind;

use crate::SPORE;
use crate::checks::{Rule, complaint, violations};
use crate::play::play;
use crate::script::{BoardPlan, Choice, Command, Script};

#[test]
fn each_alteration_of_a_true_report_is_noticed() {
    let boards = ["lamp-0", "lamp-1", "pump-2"].map(|name| BoardPlan::new(Kind::Native, name));
    let (choice, command) = (Choice::LampsByLabel, Command::CallCounter);
    let script = Script { boards: boards.into(), is_mature: false, choice, command, steps: vec![] };
    let mut played = play(&script, SPORE);
    assert_eq!(complaint(&played), None);

    let report = played.finished.json();
    let [first, second] = [0, 1].map(|index| &report["results"][index]);
    let with = |field: &str, value: Value| {
        let mut result = second.clone();
        result[field] = value;
        json!([first, result])
    };
    let forgeries = [
        (1, json!([first, second]), Rule::TheExitCodeFitsTheResults),
        (0, with("ok", false.into()), Rule::TheExitCodeFitsTheResults),
        (1, with("ok", false.into()), Rule::EachOutcomeIsTrue),
        (0, with("node", first["node"].clone()), Rule::EachOutcomeIsTrue),
        (0, with("hostname", "pump-2".into()), Rule::EachOutcomeIsTrue),
        (0, with("chipId", played.truths[2].chip_id.into()), Rule::EachOutcomeIsTrue),
        (0, json!([first, second, second]), Rule::EachOutcomeIsTrue),
        (0, json!([first]), Rule::EachChosenBoardIsReported),
    ];
    for (code, results, rule) in forgeries {
        played.finished.code = Some(code);
        played.finished.stdout = json!({"ok": code == 0, "results": results}).to_string();
        assert!(violations(&played).iter().any(|found| found.rule == rule), "{rule:?}\n{played}");
    }
}

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::dotenv::lookup;

fn value(text: &str) -> Option<String> {
    lookup(text, "KEY").unwrap_or_else(|doubt| panic!("{text}: {doubt:?}")).map(|found| found.value)
}

#[test]
fn an_assignment_reads_as_in_a_shell() {
    for (text, expected) in [
        ("KEY=a", "a"),
        ("\texport  KEY=a   # it's the lamp", "a"),
        ("KEY=a#b", "a#b"),
        ("KEY=\"a # b\";", "a # b"),
        (r#"KEY='$a "b" \n'"#, r#"$a "b" \n"#),
        (r#"KEY="\$a \"b\" \n 5$""#, r#"$a "b" \n 5$"#),
        (r"KEY=it\'s\ me", "it's me"),
        ("KEY=a\\\nb", "ab"),
        ("export A=1 KEY=a B=2", "a"),
        ("declare -x KEY=a", "a"),
        ("KEY=old\nKEY=a", "a"),
        ("KEY=$OLD\nKEY=a\nexport KEY", "a"),
        ("KEY=a && echo done", "a"),
        ("KEY = a", "a"),
        ("KEY= \"a b\"", "a b"),
        ("KEY= # none", ""),
    ] {
        assert_eq!(value(text).as_deref(), Some(expected), "{text}");
    }
}

#[test]
fn other_lines_are_passed_over() {
    for other in [
        "#!/bin/sh\n# r\u{fffd}seau",
        "set -euo pipefail",
        "export PATH=\"$HOME/bin:$PATH\"",
        "NOW=$(date +%s)",
        "[ -f local.env ] && . ./local.env",
        "if [ -n \"$CI\" ]; then\n  OTHER=1\nfi",
        "greet() {\n  echo \"KEY=no\"\n}",
        "case $1 in\n  a) X=1 ;;\nesac",
        "cat <<'EOF'\nKEY=no, it's text\nEOF",
        "CERT=\"one\ntwo\"",
        "MY_KEY=no\nKEYS=no\n# KEY=no\necho KEY=no",
    ] {
        assert_eq!(value(other), None, "{other}");
        assert_eq!(value(&format!("{other}\nKEY=a\n{other}\n")).as_deref(), Some("a"), "{other}");
    }
    assert_eq!(value("KEY=a\nunset KEY"), None);
}

#[test]
fn what_would_be_a_guess_is_refused_with_its_line() {
    for (text, line, cause) in [
        ("\nKEY=$(hostname)", 2, "never run"),
        ("KEY=\"pa$word\"", 1, "single quotes"),
        ("KEY=`id`", 1, "never run"),
        ("KEY=My Network", 1, "in quotes"),
        ("KEY=a&b", 1, "outside quotes"),
        ("KEY=\"open\nOTHER=\"x\"", 1, "not closed"),
        ("OTHER=it's\nKEY=a", 1, "close that quote"),
        ("KEY=old\necho don't\nKEY=new", 2, "close that quote"),
        ("KEY=a\nif true; then\nKEY=b\nfi", 3, "condition"),
        ("[ -z \"$KEY\" ] && KEY=a", 1, "condition"),
        ("KEY=K\u{fffd}che", 1, "UTF-8"),
        ("KEY=“a b”", 1, "curly"),
        ("KEY: a", 1, "NAME=VALUE"),
    ] {
        let doubt = lookup(text, "KEY").unwrap_err();
        assert!(doubt.line == line && doubt.cause.contains(cause), "{text}: {doubt:?}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..ProptestConfig::default() })]

    #[test]
    fn any_value_survives_single_quotes(wanted in "[^\n\u{fffd}]*") {
        let text = format!("export KEY='{}' # note\n", wanted.replace('\'', r"'\''"));
        prop_assert_eq!(value(&text), Some(wanted));
    }

    #[test]
    fn any_text_gives_a_line_that_exists(text in "(KEY|=|export|if|fi|<<|&&|[ \n'\"\\\\$#;aé])*") {
        let line = lookup(&text, "KEY").map_or_else(|doubt| doubt.line, |found| found.map_or(1, |it| it.line));
        prop_assert!((1..=text.split('\n').count()).contains(&line));
    }
}

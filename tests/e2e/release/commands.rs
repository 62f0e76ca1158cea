//! Commands, flags, arguments and defaults, as `-h` shows them.

use spore_testkit::spore::Spore;

use crate::interface::{Interface, NEEDS};
use crate::user::{current, released, run};

/// A line for each command of the release, which never changes.
const RELEASED: &str = include_str!("commands.txt");

fn frozen() -> Interface {
    let mut interface = Interface::default();
    for (command, statements) in RELEASED.lines().map(|line| line.split_once(": ").unwrap()) {
        statements.split(' ').for_each(|statement| interface.add(command, statement));
    }
    interface
}

fn commands_of(spore: &Spore) -> Interface {
    let mut interface = Interface::default();
    let mut unread = vec![String::new()];
    while let Some(words) = unread.pop() {
        let help = run(spore, &format!("{words} -h")).ok().stdout;
        let subcommands = read_help(&format!("spore{words}"), &help, &mut interface);
        unread.extend(subcommands.iter().map(|name| format!("{words} {name}")));
    }
    interface
}

/// Returns the names of the subcommands.
fn read_help(command: &str, help: &str, interface: &mut Interface) -> Vec<String> {
    let mut subcommands = Vec::new();
    let mut position = 0;
    let mut add = |statement: String| interface.add(command, statement);
    let usage = help.lines().find_map(|line| line.strip_prefix("Usage: ")).unwrap();
    for flag in usage.split(' ').filter(|word| word.starts_with(['-', '<']) && word.contains("--"))
    {
        add(format!("{NEEDS}{flag}"));
    }
    for (heading, entry) in entries(help) {
        let (syntax, text) = entry.split_once("  ").unwrap_or((&entry, ""));
        let name = match heading {
            "Commands:" => {
                subcommands.extend(Some(syntax.to_owned()).filter(|name| name != "help"));
                continue;
            }
            "Arguments:" => {
                position += 1;
                let name = format!("argument{position}");
                if syntax.starts_with('<') {
                    add(format!("{NEEDS}{name}"));
                }
                add(name.clone());
                name
            }
            _ if syntax.starts_with('-') => {
                let long = syntax.split(' ').find(|word| word.starts_with("--")).unwrap();
                add(if syntax.contains('<') { format!("{long}=VALUE") } else { long.to_owned() });
                if let Some((short, _)) = syntax.split_once(", ") {
                    add(format!("{long}:short={short}"));
                }
                long.to_owned()
            }
            _ => continue,
        };
        if syntax.ends_with("...") {
            add(format!("{name}:repeats"));
        }
        // A default that is described in words may be described in other words.
        if let Some(default) = remark(text, "[default: ").filter(|text| !text.contains(' ')) {
            add(format!("{name}:default={default}"));
        }
        for value in remark(text, "[possible values: ").iter().flat_map(|list| list.split(", ")) {
            add(format!("{name}:takes={value}"));
        }
    }
    subcommands
}

/// Each indented entry on one line, with the heading that it stands under.
fn entries(help: &str) -> Vec<(&str, String)> {
    let mut heading = "";
    let mut entries: Vec<(&str, String)> = Vec::new();
    for line in help.lines() {
        let text = line.trim_start();
        match (line.len() - text.len(), entries.last_mut()) {
            (0, _) => heading = line,
            (7.., Some((_, entry))) => {
                *entry += if entry.contains("  ") { " " } else { "  " };
                *entry += text;
            }
            _ => entries.push((heading, text.to_owned())),
        }
    }
    entries
}

fn remark<'a>(text: &'a str, opening: &str) -> Option<&'a str> {
    text.split_once(opening)?.1.split([']', ';']).next()
}

#[test]
fn every_released_command_flag_argument_and_default_is_still_there() {
    frozen().assert_kept_in(&commands_of(&current()));
}

#[test]
#[ignore = "needs the release in SPORE_RELEASE_BINARY"]
fn the_frozen_list_is_what_the_release_prints() {
    let line =
        |(command, statements)| format!("{command}: {}\n", Vec::from_iter(statements).join(" "));
    let printed: String = commands_of(&released()).0.into_iter().map(line).collect();
    assert!(printed == RELEASED, "commands.txt should be:\n{printed}");
}

#[test]
fn each_kind_of_break_is_noticed_and_an_addition_is_none() {
    const HELP: &str = "Usage: spore x [OPTIONS] [FILE]...

Arguments:
  [FILE]...  The files

Options:
  -n, --count <N>  How many [default:
                   5]
      --mode <M>   Which [possible values: a, b]
";
    let read = |help: &str| {
        let mut interface = Interface::default();
        read_help("x", help, &mut interface);
        interface
    };
    let breaks = |from, to| read(HELP).breaks_in(&read(&HELP.replace(from, to)));
    for (from, to, expected) in [
        ("--mode", "--kind", "x lost --mode=VALUE"),
        ("-n, ", "    ", "x lost --count:short=-n"),
        (" <N>", "", "x lost --count=VALUE"),
        ("5]", "6]", "x lost --count:default=5"),
        ("a, b", "a", "x lost --mode:takes=b"),
        ("...", "", "x lost argument1:repeats"),
        ("[FILE]", "<FILE>", "x now needs:argument1"),
        ("[OPTIONS]", "[OPTIONS] --mode <M>", "x now needs:--mode"),
    ] {
        assert!(breaks(from, to).contains(&expected.to_owned()), "{:?}", breaks(from, to));
    }
    assert_eq!(breaks("a, b]", "a, b, c]\n      --new  More"), [""; 0]);
    assert_eq!(read(HELP).breaks_in(&Interface::default()), ["x is gone"]);
}

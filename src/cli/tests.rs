//! Tests the help examples, the list of flags and the exit code of a panic.

use clap::{CommandFactory, Parser};

use super::run::{Command, exit_code_of};

#[test]
fn help_examples_of_each_subcommand_parse() {
    for command in Command::command().get_subcommands() {
        let help = command.get_after_help().map(ToString::to_string).unwrap_or_default();
        let examples = Vec::from_iter(help.lines().skip(1).map(|line| line.split(" > ").next().unwrap()));
        assert!(!examples.is_empty(), "{} has no example", command.get_name());
        for example in examples {
            let words = Vec::from_iter(example.split_whitespace());
            assert_eq!(words[..2], ["skylace", command.get_name()]);
            Command::try_parse_from(words).unwrap_or_else(|error| panic!("{example}: {error}"));
        }
    }
}

/// Scripts rely on these flags. A flag may be added to the snapshot, but never removed.
#[test]
fn flags_match_snapshot() {
    let line = |command: &clap::Command| {
        let names = |flag: &clap::Arg| {
            let short = flag.get_short().map(|short| format!("-{short}"));
            short.into_iter().chain(flag.get_long().map(|long| format!("--{long}")))
        };
        let mut flags = Vec::from_iter(command.get_arguments().flat_map(names));
        flags.sort();
        format!("{}: {}\n", command.get_name(), flags.join(" ")).replace(" \n", "\n")
    };
    insta::assert_snapshot!(String::from_iter(Command::command().get_subcommands().map(line)));
}

#[test]
fn panic_exits_with_internal_error_code() {
    assert_eq!(exit_code_of(|| panic!("a bug")), 5);
}

//! The help's examples are commands that the program takes, and no flag goes away.

use clap::{CommandFactory, Parser};

use super::run::{Command, exit_code_of};

#[test]
fn each_subcommand_has_examples_that_parse() {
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

/// Scripts rely on these, so the snapshot may only grow.
#[test]
fn the_flags_are_those_promised() {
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
fn a_panic_exits_with_the_code_of_an_internal_error() {
    assert_eq!(exit_code_of(|| panic!("a bug")), 5);
}

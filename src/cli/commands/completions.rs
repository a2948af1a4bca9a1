//! `skylace completions` prints a shell completion script.

use clap_complete::Shell;

use crate::cli::print;

/// Prints a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "Examples:
  skylace completions bash > ~/.local/share/bash-completion/completions/skylace
  skylace completions fish > ~/.config/fish/completions/skylace.fish")]
pub(crate) struct Completions {
    /// The shell that the script is for
    #[arg(ignore_case = true)]
    shell: Shell,
}

impl Completions {
    pub fn run(self, mut program: clap::Command) -> anyhow::Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut program, "skylace", &mut script);
        print::document(&script)
    }
}

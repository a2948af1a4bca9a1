//! `skylace man` prints the man page in roff format.

use std::io::Write;

use crate::cli::print;

/// Prints the man page
#[derive(clap::Args)]
#[command(after_help = "Example:\n  skylace man > ~/.local/share/man/man1/skylace.1")]
pub(crate) struct Man {}

impl Man {
    /// Prints one page with a section for each subcommand, so that there is only one file to install.
    pub fn run(self, program: clap::Command) -> anyhow::Result<()> {
        let mut program = program.disable_help_subcommand(true);
        program.build();
        let (mut page, top) = (Vec::new(), clap_mangen::Man::new(program.clone()));
        top.render_title(&mut page)?;
        top.render_name_section(&mut page)?;
        top.render_synopsis_section(&mut page)?;
        top.render_description_section(&mut page)?;
        write_preformatted(&mut page, &program)?;
        for command in program.get_subcommands() {
            let (mut section, own) = (Vec::new(), clap_mangen::Man::new(command.clone()));
            own.render_synopsis_section(&mut section)?;
            own.render_description_section(&mut section)?;
            write_preformatted(&mut section, command)?;
            own.render_options_section(&mut section)?;
            writeln!(page, ".SH \"SKYLACE {}\"", command.get_name().to_uppercase())?;
            page.write_all(String::from_utf8(section)?.replace("\n.SH ", "\n.SS ").as_bytes())?;
        }
        print::document(&page)
    }
}

/// Writes the examples or the exit codes, and keeps their line breaks.
fn write_preformatted(page: &mut Vec<u8>, command: &clap::Command) -> std::io::Result<()> {
    let text = command.get_after_help().map(ToString::to_string).unwrap_or_default();
    writeln!(page, ".PP\n.nf\n{}\n.fi", text.replace('-', "\\-"))
}

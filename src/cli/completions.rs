//! `mimewise completions`

use super::exit::Exit;
use super::output::print;

#[derive(Clone, Copy, clap::Args)]
pub struct Args {
    /// The shell; for bash, put `source <(mimewise completions bash)` in ~/.bashrc
    shell: clap_complete::Shell,
}

pub fn run(Args { shell }: Args, mut command: clap::Command) -> anyhow::Result<Exit> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut command, "mimewise", &mut script);
    print(&String::from_utf8(script)?)
}

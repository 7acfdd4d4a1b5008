//! What was released still works. `README.md` here says what is guarded, and how to add a release.

mod formats;
mod library;

#[cfg(feature = "service")]
mod command_line;
#[cfg(feature = "service")]
mod server;

#[cfg(feature = "service")]
#[path = "../service/harness.rs"]
#[allow(dead_code, reason = "the tests of the service use the rest")]
mod harness;

#[cfg(feature = "service")]
#[allow(clippy::pedantic, clippy::large_enum_variant, reason = "generated code")]
mod proto {
    tonic::include_proto!("mimewise.v1");
}

/// The words of each line of a list, without comments and blank lines.
fn rows(list: &str) -> Vec<Vec<&str>> {
    let lines = list.lines().filter(|line| !line.is_empty() && !line.starts_with('#'));
    let rows: Vec<_> = lines.map(|line| line.split_whitespace().collect()).collect();
    assert!(!rows.is_empty(), "the list is empty");
    rows
}

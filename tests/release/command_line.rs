//! The commands, their flags and the environment variables.

use crate::harness::{Run, Server, mimewise, run};
use crate::rows;

const FORM: &[u8] = b"--b\r\nContent-Disposition: form-data; name=a\r\n\r\n{}\r\n--b--\r\n";

/// What a command's help says of a flag, on one line.
fn help(command: &str, flag: &str) -> String {
    let text = run(&mut mimewise(&[command, "--help"]), b"").stdout;
    let starts_entry = |line: &str| line.starts_with("  -") || line.starts_with("      --");
    let names_flag = |line: &str| starts_entry(line) && line.split_whitespace().take(2).any(|word| word == flag);
    let mut lines = text.lines().skip_while(|line| !names_flag(line));
    let first = lines.next().unwrap_or_else(|| panic!("{command} has no {flag}"));
    let entry = std::iter::once(first).chain(lines.take_while(|line| !starts_entry(line)));
    entry.flat_map(str::split_whitespace).collect::<Vec<_>>().join(" ")
}

#[test]
fn every_command_line_keeps_its_exit_status() {
    for row in rows(include_str!("commands.txt")) {
        let Run { code, stderr, .. } = run(mimewise(&row[1..]).current_dir("tests/release"), FORM);
        assert_eq!(code.to_string(), row[0], "{}: {stderr}", row[1..].join(" "));
    }
}

#[test]
fn health_needs_only_a_servers_address() {
    let server = Server::start(&[]);
    let Run { code, stdout, .. } = run(mimewise(&["health"]).env("MIMEWISE_SERVER", &server.address), b"");
    assert_eq!((code, stdout.as_str()), (0, "SERVING\n"));
}

/// Flags are parsed in order, so `--help` ends the command once those before it have passed.
#[test]
fn every_flag_takes_the_values_that_it_took() {
    for row in rows(include_str!("flags.txt")) {
        let Run { code, stderr, .. } = run(mimewise(&row).arg("--help"), b"");
        assert_eq!(code, 0, "{}: {stderr}", row.join(" "));
    }
}

#[test]
fn help_does_not_excuse_a_wrong_flag_before_it() {
    for flag in ["--no-such-flag", "--context=none", "--timeout=never", "--check=yes"] {
        assert_eq!(run(&mut mimewise(&["sniff", flag, "--help"]), b"").code, 2, "{flag}");
    }
}

#[test]
fn every_flag_keeps_its_default() {
    for row in rows(include_str!("defaults.txt")) {
        let [command, flag, value] = row[..] else { panic!("{row:?}") };
        let help = help(command, flag);
        assert!(help.contains(&format!("[default: {value}]")), "{command} {flag} was {value}: {help}");
    }
}

#[test]
fn every_variable_sets_its_flag() {
    for row in rows(include_str!("environment.txt")) {
        let [command, flag, variable] = row[..] else { panic!("{row:?}") };
        let help = help(command, flag);
        let is_read = ['=', ']'].iter().any(|end| help.contains(&format!("[env: {variable}{end}")));
        assert!(is_read, "{command} does not read {variable}: {help}");
    }
}

#[test]
fn the_proxy_variables_are_read_in_either_case() {
    let server = Server::start(&[]);
    let own = &server.metrics_address;
    let fetch = |scheme: &str, variables: &[(&str, &str)]| {
        run(mimewise(&["sniff", &format!("{scheme}://{own}/healthz")]).envs(variables.iter().copied()), b"")
    };
    // A proxy of a kind that is not supported is refused by its variable's name.
    for (scheme, name) in [("http", "http_proxy"), ("https", "https_proxy"), ("http", "all_proxy")] {
        for name in [name, &name.to_uppercase()] {
            assert!(fetch(scheme, &[(name, &format!("ftp://{own}"))]).stderr.contains(name), "{name}");
        }
    }
    // The metrics port is no SOCKS proxy, so only a fetch that goes around it succeeds.
    let proxy = ("http_proxy", &*format!("socks5://{own}"));
    assert_eq!(fetch("http", &[proxy]).code, 2);
    for name in ["no_proxy", "NO_PROXY"] {
        assert_eq!(fetch("http", &[proxy, (name, "127.0.0.1")]).code, 0, "{name}");
    }
}

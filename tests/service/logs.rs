//! A log that nobody reads.

use std::io::BufRead;

use crate::harness::{Server, mimewise};
use crate::proto::ClassifyScriptRequest;

/// Each writes a line.
async fn make_calls(server: &Server, count: usize) {
    let client = server.mime().await;
    let caller = async |_| {
        for _ in 0..count / 20 {
            client.clone().classify_script(ClassifyScriptRequest::default()).await.unwrap();
        }
    };
    futures_util::future::join_all((0..20).map(caller)).await;
}

#[tokio::test]
async fn a_closed_pipe_costs_no_call_and_no_clean_exit() {
    let (mut server, pipe) = Server::with_log_pipe(&mut mimewise(&["serve", "--log-level=debug"]));
    drop(pipe);
    make_calls(&server, 100).await;
    server.terminate();
    assert!(server.exit_status().await.success());
}

#[tokio::test]
async fn a_full_pipe_blocks_no_call_and_the_lost_lines_are_counted() {
    let (server, pipe) = Server::with_log_pipe(&mut mimewise(&["serve", "--log-level=debug"]));
    make_calls(&server, 5000).await;
    assert!(pipe.lines().any(|line| line.unwrap().contains("log lines were dropped")));
}

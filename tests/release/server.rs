//! The routes and the metrics of a running server.

use std::collections::{BTreeMap, BTreeSet};

use tonic::{Code, Request};
use tonic_prost::ProstCodec;

use crate::harness::{PNG, SCRIPTED_PAGE, Server, sniff};
use crate::rows;

/// The status of a call with one empty message.
async fn call(server: &Server, path: &str) -> Code {
    let mut client = tonic::client::Grpc::new(server.channel().await);
    client.ready().await.unwrap();
    let reply = client.server_streaming(Request::new(()), path.parse().unwrap(), ProstCodec::<(), ()>::default()).await;
    reply.map_or_else(|status| status.code(), |_| Code::Ok)
}

#[tokio::test]
async fn every_route_is_served() {
    let server = Server::start(&[]);
    assert_eq!(call(&server, "/mimewise.v1.MimeService/NoSuchMethod").await, Code::Unimplemented);
    for row in rows(include_str!("routes.txt")) {
        match row[..] {
            ["grpc", path] => {
                let code = call(&server, path).await;
                assert!(matches!(code, Code::Ok | Code::InvalidArgument), "{path}: {code:?}");
            }
            ["metrics", path] => assert_eq!(server.get(path).split(' ').nth(1), Some("200"), "{path}"),
            _ => panic!("{row:?}"),
        }
    }
}

/// The values of each label, over all the series of this name. `None` if there is no such series.
fn labels<'a>(exposition: &'a str, name: &str) -> Option<BTreeMap<&'a str, BTreeSet<&'a str>>> {
    let mut found = None;
    for rest in exposition.lines().filter_map(|line| line.strip_prefix(name)).filter(|it| it.starts_with(['{', ' '])) {
        let labels: &mut BTreeMap<_, BTreeSet<_>> = found.get_or_insert_default();
        let pairs = rest.strip_prefix('{').and_then(|rest| rest.split_once('}')).unwrap_or_default().0;
        for (label, value) in pairs.split(',').filter_map(|pair| pair.split_once('=')) {
            labels.entry(label).or_default().insert(value.trim_matches('"'));
        }
    }
    found
}

#[tokio::test]
async fn every_metric_keeps_its_type_its_labels_and_their_values() {
    let server = Server::start(&[]);
    // Some series exist only once they have counted something.
    for (content, label) in [(PNG, "image/gif"), (SCRIPTED_PAGE, "image/x-example")] {
        server.mime().await.sniff(sniff(content, label)).await.unwrap();
    }
    call(&server, "/mimewise.v1.MimeService/NoSuchMethod").await;
    let exposition = server.get("/metrics");

    for row in rows(include_str!("metrics.txt")) {
        let [name, kind, released @ ..] = &row[..] else { panic!("{row:?}") };
        if name.starts_with("process_") && !cfg!(target_os = "linux") {
            continue;
        }
        assert!(exposition.contains(&format!("# TYPE {name} {kind}\n")), "there is no {kind} {name}");
        let series = if *kind == "histogram" { format!("{name}_bucket") } else { (*name).to_owned() };
        let labels = labels(&exposition, &series).unwrap();
        let released: BTreeMap<_, _> = released.iter().map(|word| word.split_once('=').unwrap_or((word, ""))).collect();
        // A further label would break a query that matches one vector with another.
        assert!(labels.keys().eq(released.keys()), "{name} has the labels {:?}", labels.keys());
        for (label, values) in released {
            for value in values.split_terminator(',') {
                assert!(labels[label].contains(value), "{name} has no {label}={value}");
            }
        }
    }
}

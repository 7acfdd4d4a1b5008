//! Ten minutes of mixed calls on connections that age, with the server's memory each half minute.

use std::cell::Cell;
use std::time::{Duration, Instant};

use mimewise_benches::samples;
use tonic::codec::CompressionEncoding::Gzip;
use tonic::transport::Channel;

use crate::load;
use crate::process::Process;
use crate::proto::document_service_client::DocumentServiceClient;
use crate::proto::mime_service_client::MimeServiceClient;
use crate::proto::{ScanHtmlRequest, SniffRequest};

const LENGTH: Duration = Duration::from_mins(10);

const SLOW_UPLOADS: usize = 500;

pub async fn run(binary: &str) -> anyhow::Result<()> {
    let server = Process::mimewise(binary, &["--max-connection-age=10s"])?;
    let (start, calls, errors) = (Instant::now(), Cell::new(0), Cell::new(0));
    let resent = Cell::new(0);
    let (small, large) = (load::requests(4096), load::requests(6 << 20));
    let caller = async |kind: usize| {
        let channel = server.connect().await?;
        for turn in (0..).take_while(|_| start.elapsed() < LENGTH) {
            let mut outcome = call(&channel, kind, turn, &small, &large).await;
            if outcome.as_ref().is_err_and(was_never_sent) {
                resent.set(resent.get() + 1);
                outcome = call(&channel, kind, turn, &small, &large).await;
            }
            calls.set(calls.get() + 1);
            errors.set(errors.get() + u32::from(outcome.inspect_err(|error| eprintln!("{error:#}")).is_err()));
            tokio::time::sleep(Duration::from_millis(if kind < 8 { 5 } else { 100 })).await;
        }
        anyhow::Ok(())
    };
    let report = async {
        while start.elapsed() < LENGTH {
            tokio::time::sleep(LENGTH / 20).await;
            println!(
                "{:>4} s: {} calls, {} errors, {:.0} MiB",
                start.elapsed().as_secs(),
                calls.get(),
                errors.get(),
                server.mebibytes("VmRSS")?
            );
        }
        anyhow::Ok(())
    };
    tokio::try_join!(futures_util::future::try_join_all((0..15 + SLOW_UPLOADS).map(caller)), report)?;
    println!("{} calls, {} errors, peak {:.0} MiB", calls.get(), errors.get(), server.mebibytes("VmHWM")?);
    println!("{} met a closing connection before they were sent, and went on a new one", resent.get());
    anyhow::ensure!(errors.get() == 0, "calls were lost");
    Ok(())
}

/// Other gRPC clients retry these on their own. tonic leaves it to its caller.
fn was_never_sent(error: &anyhow::Error) -> bool {
    error.chain().any(|cause| {
        let is_declined = |error: &h2::Error| error.is_go_away() && error.reason() == Some(h2::Reason::NO_ERROR);
        cause.downcast_ref().is_some_and(hyper::Error::is_canceled) || cause.downcast_ref().is_some_and(is_declined)
    })
}

async fn call(
    channel: &Channel,
    kind: usize,
    turn: usize,
    small: &[SniffRequest],
    large: &[SniffRequest],
) -> anyhow::Result<()> {
    let which = turn % small.len();
    match kind {
        // Each sample goes under each label, so that there are mismatches.
        ..8 => {
            load::sniff(channel, &SniffRequest { declared: small[kind].declared.clone(), ..small[which].clone() }).await
        }
        8 => load::sniff(channel, &large[which]).await,
        9 => load::batch(channel, small, 100).await,
        10 => load::stream(channel, &samples::all()[which], 8 << 20).await,
        11 => {
            let sample = &samples::all()[which];
            let abandoned = tokio::time::timeout(Duration::from_millis(5), load::stream(channel, sample, 64 << 20));
            abandoned.await.unwrap_or(Ok(()))
        }
        12 => {
            let mut client = MimeServiceClient::new(channel.clone()).send_compressed(Gzip);
            Ok(client.sniff([small, large][turn / 8 % 2][which].clone()).await.map(drop)?)
        }
        13 => {
            let client = MimeServiceClient::new(channel.clone()).send_compressed(Gzip);
            load::upload(client, &samples::all()[which], 32, None).await
        }
        14 => {
            let request =
                ScanHtmlRequest { content: large[5].content.slice(..200_000), serialize: true, ..Default::default() };
            Ok(DocumentServiceClient::new(channel.clone()).scan_html(request).await.map(drop)?)
        }
        _ => load::trickle(channel, &samples::all()[kind % small.len()], 2 + (kind + turn) % 8).await,
    }
}

//! Settings from files that may be replaced at any time.

use std::path::Path;
use std::time::Duration;

use anyhow::Context;
use tokio::sync::watch;

/// Kubernetes updates a volume by swapping a link, which is simpler to poll for than to watch.
const POLL: Duration = Duration::from_millis(500);

pub fn read(path: &Path) -> anyhow::Result<Vec<u8>> {
    std::fs::read(path).with_context(|| format!("cannot read {}", path.display()))
}

/// What is built from the newest files that were sound. `what` names them in the log.
pub fn follow<Text: PartialEq + Send + 'static, Built: Send + Sync + 'static>(
    what: &'static str,
    read: impl Fn() -> anyhow::Result<Text> + Send + 'static,
    build: impl Fn(&Text) -> anyhow::Result<Built> + Send + 'static,
) -> anyhow::Result<watch::Receiver<Built>> {
    let first = read()?;
    let (sender, receiver) = watch::channel(build(&first)?);
    let describe = |error: anyhow::Error| format!("{error:#}");
    std::thread::spawn(move || {
        let (mut last, mut is_new) = (Ok(first), false);
        while !sender.is_closed() {
            std::thread::sleep(POLL);
            let current = read().map_err(describe);
            // A file that is still being written may be sound, and lack half of its rules. So it must stand still.
            if current != last {
                (last, is_new) = (current, true);
            } else if std::mem::take(&mut is_new) {
                match current.and_then(|text| build(&text).map_err(describe)) {
                    Ok(new) => {
                        sender.send_replace(new);
                        tracing::info!("loaded the new {what}");
                    }
                    Err(error) => tracing::error!(error, "the new {what} are broken; keeping the old ones"),
                }
            }
        }
    });
    Ok(receiver)
}

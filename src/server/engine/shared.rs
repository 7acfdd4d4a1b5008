//! The catalog, the policies and the threads.

use std::sync::Arc;

use mimewise::{Catalog, Options};
use tokio::sync::watch;
use tonic::Status;

use super::threads::Threads;
use crate::proto;
use crate::server::convert::{self, invalid};
use crate::server::policies::{Policies, Policy};
use crate::server::telemetry::{Ruling, Telemetry};

pub struct Engine {
    pub catalog: Catalog,
    pub policies: watch::Receiver<Policies>,
    pub telemetry: Arc<Telemetry>,
    pub threads: Threads,
}

/// How some content is to be judged, and on whose word.
pub struct Terms {
    pub options: Options,
    pub ruling: Ruling,
}

impl Engine {
    pub fn new(catalog: Catalog, policies: watch::Receiver<Policies>, telemetry: Arc<Telemetry>) -> Self {
        Self { catalog, policies, telemetry, threads: Threads::new() }
    }

    /// Those that a call asks for, by its own rules or by a policy's name.
    pub fn terms(&self, message: Option<proto::SniffOptions>) -> Result<Terms, Status> {
        let message = message.unwrap_or_default();
        if message.policy.is_empty() {
            return Ok(Terms { options: convert::options(message, &self.catalog)?, ruling: Ruling::default() });
        }
        let policy = self.policies.borrow().find(&message.policy).cloned();
        let policy = policy.ok_or_else(|| invalid("options.policy", "no policy has this name (--policies)"))?;
        let own = convert::options(message, &self.catalog)?;
        if own.has_rules() || !own.allow_active.is_empty() {
            return Err(invalid("options.policy", "a call names a policy or gives rules, and not both"));
        }
        let mut terms = self.terms_of(policy)?;
        let options = &mut terms.options;
        (options.context, options.sniff_feeds, options.sha256) = (own.context, own.sniff_feeds, own.sha256);
        options.supported_types = own.supported_types;
        Ok(terms)
    }

    pub fn terms_of(&self, policy: Arc<Policy>) -> Result<Terms, Status> {
        let options = convert::options(policy.rules.clone(), &self.catalog)?;
        Ok(Terms { options, ruling: Ruling { policy: Some(policy), is_observed: false } })
    }
}

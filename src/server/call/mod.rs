//! One call of the product's services: its memory, and the patience that its client is shown.

mod encoding;
mod frames;
mod patience;
mod reply;
mod request;
mod state;

pub use reply::send_reply;
pub use request::metered;
pub use state::Call;

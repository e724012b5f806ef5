//! Whether a service is met. Every verdict is decided here, from predictions or from trials.

mod confidence;
mod epoch_mismatch;
mod judge;
mod ruling;
mod trials;

pub use confidence::CONFIDENCE;
pub use epoch_mismatch::lag_s;
pub use judge::Judge;
pub use ruling::{Caveat, Ruling, Verdict};
pub use trials::{Judged, USUAL_DEPLOYMENT_SHARE, mission_share, passes};

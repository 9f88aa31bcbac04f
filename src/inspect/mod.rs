//! Questions about a picture, answered on the CPU: what lies under a pixel, and why a node is not seen.

mod coverage;
mod explain;
mod pick;
mod section;
mod sight;

pub use explain::explain;
pub use pick::{Hit, Picker};
pub use section::{OpenOutline, open_outlines};
pub use sight::{Reason, Sight};

pub(crate) use section::{cut_across, section_cap};

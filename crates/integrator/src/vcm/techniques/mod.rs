//! The five ways to close a path, one in each file. A path has s vertices from the camera and t from the light.
//!
//! Each gives the path's throughput S (equation 5) over the technique's count n, and the ends that equation 6 needs.
//! Shadow rays are separate, so that a caller can put them off or skip them. [`beam`] brings merges into media.

pub(crate) mod beam;
mod camera_end;
pub(crate) mod connect;
pub(crate) mod hit_light;
mod kind;
pub(crate) mod light_tracing;
pub(crate) mod merge;
pub(crate) mod next_event;

pub(crate) use self::camera_end::CameraEnd;
pub use self::kind::Technique;
pub(crate) use self::kind::{LONGEST_SHOWN, TechniqueKind};

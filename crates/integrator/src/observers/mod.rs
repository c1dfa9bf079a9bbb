//! What looks at a render without changing it: the audit, layers, and each technique's images.

pub(crate) mod audit;
pub(crate) mod layers;
pub(crate) mod technique_images;

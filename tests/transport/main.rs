//! Light transport against closed forms, against itself in other algorithms, and under the audit.

mod agreement;
mod audits;
mod cameras;
mod chains;
mod closed_forms;
mod dispersion;
mod finding;
mod fog;
mod fog_weights;
mod glints;
mod lights;
mod materials;
mod media;
mod precision;
mod profiles;
mod progress;
mod robustness;
mod schedules;
mod simple;
mod solids;
mod support;
mod through_glass;

//! What `--stats` and `--json` report.

use serde_json::{Value, json};
use vcm_render::{Ending, Outcome, Render, Shard, VERSION};

/// The seconds before and after the run itself.
pub(crate) struct Overheads {
    pub(crate) load: f64,
    pub(crate) write: f64,
}

pub(crate) fn statistics(name: &str, shard: Shard, render: &Render, outcome: &Outcome, seconds: Overheads) -> Value {
    let (film, stats) = (render.renderer().film(), &outcome.stats);
    json!({
        "version": 1,
        "renderer": VERSION,
        "scene": name,
        "settings": render.settings(),
        "shard": shard,
        "threads": rayon::current_num_threads(),
        "ended_by": if outcome.ending == Ending::Stopped { json!("signal") } else { json!(outcome.ending) },
        "iterations": film.iterations(),
        "new_iterations": stats.iterations,
        "noise": film.noise(),
        "seconds": { "load": seconds.load, "render": outcome.seconds, "iterations": stats.seconds, "write": seconds.write },
        "peak_memory_bytes": peak_memory_bytes(),
        "totals": stats.totals(),
        "history": stats.history(),
    })
}

/// The most memory that the process has held, where the system tells.
fn peak_memory_bytes() -> Option<u64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kibibytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.strip_suffix("kB"))?;
    Some(1024 * kibibytes.trim().parse::<u64>().ok()?)
}

//! What `--techniques` writes: each technique's images, two contact sheets, and an index.

use std::fs;
use std::path::Path;

use serde_json::json;
use vcm_film::{Develop, Image, WriteOptions};
use vcm_integrator::{Technique, TechniqueImage};

use super::contact_sheet;
use crate::failure::{Failure, Result};

const KINDS: [&str; 2] = ["weighted", "unweighted"];
const INDEX: &str = "techniques.json";

/// Makes the folder, and checks that it can be written.
pub(crate) fn prepare(folder: &Path) -> Result<()> {
    for kind in KINDS {
        fs::create_dir_all(folder.join(kind))
            .map_err(|error| Failure::in_file(folder, format!("cannot make the folder: {error}")))?;
    }
    Ok(vcm_film::check_writable(folder.join(INDEX))?)
}

pub(crate) fn write(folder: &Path, techniques: &[TechniqueImage], develop: Develop) -> Result<()> {
    let save = |name: &str, image: &Image| vcm_film::write(folder.join(name), image, &WriteOptions::default());
    let mut index = Vec::new();
    for image in techniques {
        let Technique { merge, s, t, .. } = image.technique;
        let (name, mut entry) = if image.technique == Technique::LONGER {
            ("longer.exr".into(), json!({ "longer": true }))
        } else {
            let name = format!("{}-s{s}-t{t}.exr", if merge { "merge" } else { "connect" });
            (name, json!({ "merge": merge, "s": s, "t": t, "segments": image.technique.path_length() }))
        };
        for (kind, image) in KINDS.into_iter().zip([&image.weighted, &image.unweighted]) {
            let file = format!("{kind}/{name}");
            save(&file, image)?;
            entry[kind] = json!({ "file": file, "mean": image.mean().to_array() });
        }
        index.push(entry);
    }
    save("weighted.png", &contact_sheet::draw(techniques, |image| &image.weighted, develop))?;
    save("unweighted.png", &contact_sheet::draw(techniques, |image| &image.unweighted, develop))?;
    let index = serde_json::to_vec_pretty(&json!({ "version": 1, "techniques": index }))?;
    Ok(vcm_film::write_atomically(folder.join(INDEX), &index)?)
}

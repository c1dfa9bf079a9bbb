//! Hashes that tell whether two loads are the same scene.

use std::collections::BTreeMap;

use serde_json::Value;
use vcm_geometry::Mesh;
use vcm_scene::description::{Bitmap, Texels, Voxels};
use xxhash_rust::xxh3::{Xxh3, xxh3_64};

use crate::import::read_bytes;
use crate::{Loaded, Options, json};

impl Loaded {
    /// A hash for each part that shapes the image: `camera`, `materials`, `media`, `medium`, `groups`, `objects`,
    /// `lights`, `mesh NAME`, `image NAME` and `grid NAME`. Render and display settings are left out, and so are parts
    /// that are empty.
    ///
    /// The hashes are the same on every machine, and in later releases: keys that hold their defaults do not count.
    pub fn fingerprints(&self) -> BTreeMap<String, u64> {
        const NOT_THE_SCENE: [&str; 5] = ["$schema", "version", "about", "render", "display"];
        let mut tree = json::without_defaults(&self.description);
        tree.sort_all_objects();
        let parts = tree.as_object().into_iter().flatten().filter(|(key, _)| !NOT_THE_SCENE.contains(&key.as_str()));
        let parts = parts.map(|(key, part)| (key.clone(), of_json(part)));
        let meshes = self.assets.meshes.iter().map(|(name, mesh)| (format!("mesh {name}"), of_mesh(mesh)));
        let images = self.assets.images.iter().map(|(name, image)| (format!("image {name}"), of_image(image)));
        let grids = self.assets.grids.iter().map(|(name, grid)| (format!("grid {name}"), of_grid(grid)));
        parts.chain(meshes).chain(images).chain(grids).collect()
    }

    /// A hash of the bytes of every file in another program's format, which a mended reader leaves as it is.
    ///
    /// It reads [`Self::files`] again, and is `None` if one has gone.
    pub fn source_fingerprint(&self) -> Option<u64> {
        let files = self.files.iter().map(|path| Some(xxh3_64(&read_bytes(path).ok()?)));
        let mut files: Vec<_> = files.collect::<Option<_>>()?;
        // The order of their paths depends on where the scene lies.
        files.sort_unstable();
        let mut hash = Xxh3::new();
        add(&mut hash, b'f', self.imported.into_iter().chain(files).map(u64::to_le_bytes));
        Some(hash.digest())
    }
}

/// An option counts only where it is given, so that a new one changes no stored hash.
pub(crate) fn of_import(bytes: &[u8], options: &Options) -> u64 {
    let mut hash = Xxh3::new();
    hash.update(bytes);
    for (name, value) in &options.defines {
        add(&mut hash, b'd', format!("{name}={value}").bytes().map(|byte| [byte]));
    }
    if let Some(camera) = &options.camera {
        add(&mut hash, b'c', camera.bytes().map(|byte| [byte]));
    }
    if options.solid_glass {
        hash.update(b"solid glass");
    }
    hash.digest()
}

/// Hashes values, not text, so that the way a library spells numbers does not matter.
fn of_json(value: &Value) -> u64 {
    let mut hash = Xxh3::new();
    match value {
        Value::Null | Value::Bool(_) => hash.update(value.to_string().as_bytes()),
        Value::Number(number) => add(&mut hash, b'n', number.as_f64().into_iter().map(f64::to_le_bytes)),
        Value::String(text) => add(&mut hash, b's', text.bytes().map(|byte| [byte])),
        Value::Array(items) => add(&mut hash, b'a', items.iter().map(|item| of_json(item).to_le_bytes())),
        Value::Object(members) => {
            let hashes = members.iter().flat_map(|(key, member)| [xxh3_64(key.as_bytes()), of_json(member)]);
            add(&mut hash, b'o', hashes.map(u64::to_le_bytes));
        }
    }
    hash.digest()
}

fn of_mesh(mesh: &Mesh) -> u64 {
    let mut hash = Xxh3::new();
    add(&mut hash, b'p', mesh.positions().iter().flat_map(|position| position.to_array()).map(f32::to_le_bytes));
    add(&mut hash, b't', mesh.triangles().as_flattened().iter().map(|index| index.to_le_bytes()));
    add(&mut hash, b'n', mesh.normals().iter().flat_map(|normal| normal.to_array()).map(f32::to_le_bytes));
    add(&mut hash, b'u', mesh.uvs().iter().flat_map(|uv| uv.to_array()).map(f32::to_le_bytes));
    hash.digest()
}

fn of_image(image: &Bitmap) -> u64 {
    let mut hash = Xxh3::new();
    add(&mut hash, b's', [image.width, image.height].into_iter().map(|side| (side as u64).to_le_bytes()));
    match &image.texels {
        Texels::Bytes(texels) => add(&mut hash, b'b', texels.iter().copied()),
        Texels::Words(texels) => add(&mut hash, b'w', texels.as_flattened().iter().map(|word| word.to_le_bytes())),
        Texels::Floats(texels) => add(&mut hash, b'f', texels.as_flattened().iter().map(|float| float.to_le_bytes())),
        other => hash.update(format!("{other:?}").as_bytes()),
    }
    hash.digest()
}

fn of_grid(grid: &Voxels) -> u64 {
    let mut hash = Xxh3::new();
    add(&mut hash, b's', grid.size().into_iter().map(u32::to_le_bytes));
    add(&mut hash, b'f', grid.values().iter().map(|float| float.to_le_bytes()));
    hash.digest()
}

/// Adds a labelled list, and its length, so that two lists cannot run into each other.
fn add<const N: usize>(hash: &mut Xxh3, label: u8, items: impl Iterator<Item = [u8; N]>) {
    hash.update(&[label]);
    // An update costs as much as hashing many bytes, and a sky has a hundred million numbers.
    let (mut batch, mut count) = ([[0; N]; 256], 0);
    items.for_each(|item| {
        batch[count % batch.len()] = item;
        count += 1;
        if count % batch.len() == 0 {
            hash.update(batch.as_flattened());
        }
    });
    hash.update(batch[..count % batch.len()].as_flattened());
    hash.update(&(count as u64).to_le_bytes());
}

//! Mitsuba's XML scenes, from version 0.5 to 3.
//!
//! `document` turns the XML into plugins with properties, and the other files each translate one kind of plugin.
//! Mitsuba 3 is the authority on what a file means, except for files whose version is below 2.

mod aimed;
mod bsdfs;
mod document;
mod element;
mod emitters;
mod energy;
mod extent;
mod media;
#[cfg(test)]
mod media_tests;
mod mtl;
mod node;
mod principled;
mod relief;
mod see_through;
mod sensor;
pub(crate) mod serialized;
mod shapes;
mod sky;
mod sunlight;
#[cfg(test)]
mod tests;
mod textures;
mod values;

use std::collections::HashMap;
use std::path::PathBuf;
use std::sync::Arc;

use node::Node;
use vcm_geometry::Mesh;
use vcm_scene::description::SceneDescription;

use crate::Error;
use crate::import::{Import, Place, Source};
use crate::translate::{Builder, MAX_PARTS, too_many_parts};

/// The deepest nesting of materials and textures.
const MAX_NESTING: usize = 24;

struct Reader<'a, 'i, 'o> {
    builder: &'a mut Builder<'i, 'o>,
    /// How many materials and textures are being built, one inside the other.
    depth: usize,
    /// How many have gone into the outermost.
    parts: usize,
    serialized: HashMap<PathBuf, SerializedFile>,
    /// The largest stored values of each image that has been asked.
    peaks: HashMap<String, [f32; 4]>,
    /// Whether the scene's integrator sends shadow rays through masks.
    is_volumetric: bool,
    sees_media: bool,
    /// Whether it has a `max_depth`.
    limits_depth: bool,
    /// By their plugins, the keys of the media that have been met; nothing for one that we lack.
    media: HashMap<usize, Option<String>>,
    first_mask: Option<Place>,
}

/// A file's bytes, and the meshes that have been read from them.
type SerializedFile = (Vec<u8>, HashMap<u32, Arc<Mesh>>);

pub(crate) fn read(source: &Source, import: &mut Import) -> Result<SceneDescription, Error> {
    import.image_options.raw_hdr = true;
    let mut builder = Builder::new(import);
    let plugins = document::parse(source, &mut builder)?;
    let scene = Node::scene(&plugins);
    let mut reader = Reader {
        builder: &mut builder,
        depth: 0,
        parts: 0,
        serialized: HashMap::new(),
        peaks: HashMap::new(),
        is_volumetric: false,
        sees_media: false,
        limits_depth: false,
        media: HashMap::new(),
        first_mask: None,
    };
    reader.integrator(scene.child("integrator"))?;
    let sensors: Vec<_> = scene.children("sensor").collect();
    let names: Vec<_> = sensors.iter().map(|sensor| Vec::from_iter(sensor.id.as_deref())).collect();
    let chosen = reader.builder.choose_camera(&names)?;
    for (index, &sensor) in sensors.iter().enumerate() {
        if Some(index) == chosen {
            reader.sensor(sensor)?;
        } else {
            sensor.set_aside();
        }
    }
    for shape in scene.children("shape") {
        reader.top_level_shape(shape)?;
    }
    for emitter in scene.children("emitter") {
        // The geometry tells which medium a light is in.
        reader.medium_around(emitter)?;
        reader.light(emitter)?;
    }
    reader.check_masks();
    reader.drop_idle_far_clip();
    scene.report_unread(&mut builder);
    Ok(builder.finish())
}

impl Reader<'_, '_, '_> {
    /// Builds a part of a material. References can form a loop, or double the size at each level.
    fn nested<T>(&mut self, node: Node, build: impl FnOnce(&mut Self) -> Result<T, Error>) -> Result<T, Error> {
        self.parts = if self.depth == 0 { 1 } else { self.parts + 1 };
        if self.depth == MAX_NESTING {
            let cause = format!("{} contains itself, or nests deeper than the limit of {MAX_NESTING}", node.title());
            return Err(node.at.error(cause));
        } else if self.parts > MAX_PARTS {
            return Err(too_many_parts(&node.at));
        }
        self.depth += 1;
        let built = build(self);
        self.depth -= 1;
        built
    }
}

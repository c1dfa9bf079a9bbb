//! pbrt's scenes, versions 3 and 4.
//!
//! `directives` parses the files, `state` plays them through pbrt's graphics state, and the other files each translate
//! one kind of thing. Words of either version are accepted everywhere; the version only decides where they disagree.

mod camera;
mod colors;
mod directives;
mod grids;
mod images;
mod lights;
mod materials;
mod materials_v3;
mod materials_v4;
mod media;
#[cfg(test)]
mod media_tests;
mod meshes;
mod metals;
mod names;
mod parameters;
mod patches;
mod projectors;
mod quadrics;
mod roughness;
mod shapes;
mod splines;
mod state;
mod subsurface;
#[cfg(test)]
mod tests;
mod textures;
mod tokens;
mod version;

use std::collections::HashMap;
use std::path::PathBuf;

use directives::Directive;
use glam::{DAffine3, Vec3};
use names::Names;
use parameters::Parameters;
use state::{Block, State};
use vcm_scene::description::{Bitmap, SceneDescription};
use version::Version;

use crate::Error;
use crate::import::{Import, Source};
use crate::translate::Builder;

struct Reader<'d, 'i, 'o> {
    builder: Builder<'i, 'o>,
    version: Version,
    state: State<'d>,
    blocks: Vec<Block<'d>>,
    names: Names<'d>,
    coordinate_systems: HashMap<&'d str, DAffine3>,
    options: camera::Options<'d>,
    in_world: bool,
    /// The film's gain. Our images hold radiance, so it goes into the lights.
    gain: Vec3,
    /// The cells that may still go into cutting curved shapes finely.
    spare_cells: u32,
    /// The first layered material that pbrt's lamps light more than its own samples say.
    uneven_coat: Option<Parameters<'d>>,
    /// Whether there is a light other than a uniform sky, which v4 finds only by a material's samples.
    has_lamps: bool,
    /// Whether the file's integrator takes notice of media.
    sees_media: bool,
    /// The `MediumInterface` that was in force at `Camera`.
    camera_media: Option<&'d Directive>,
    /// By their names, the keys of the media that have been used; nothing for one that we lack.
    media: HashMap<&'d str, Option<String>>,
    /// Whether it chooses lights by v4's tree of their bounds.
    culls_spots: bool,
    /// The keys of images, by the file's image and what was done to it.
    changed_images: HashMap<(*const Bitmap, &'static str), String>,
    ply_files: HashMap<PathBuf, shapes::Geometry>,
}

pub(crate) fn read(source: &Source, import: &mut Import) -> Result<SceneDescription, Error> {
    let directives = directives::parse(source, import)?;
    let version = version::detect(&directives);
    import.note(format!("read as a scene for pbrt {}", if version == Version::V3 { "v3" } else { "v4" }));
    import.image_options.raw_hdr = true;
    if version == Version::V3 {
        import.image_options.primaries = vcm_film::Primaries::Ignore;
    }
    let mut reader = Reader {
        builder: Builder::new(import),
        version,
        state: State::default(),
        blocks: Vec::new(),
        names: Names::new(&directives, version),
        coordinate_systems: HashMap::new(),
        options: camera::Options::default(),
        // A file of shapes alone, meant to be included, is shown as it is.
        in_world: directives.iter().all(|directive| !camera::is_option(directive) && directive.word != "WorldBegin"),
        gain: Vec3::ONE,
        uneven_coat: None,
        has_lamps: false,
        spare_cells: grids::FINE_CELLS,
        sees_media: true,
        camera_media: None,
        media: HashMap::new(),
        culls_spots: false,
        changed_images: HashMap::new(),
        ply_files: HashMap::new(),
    };
    for directive in &directives {
        reader.run(directive)?;
    }
    if !reader.in_world {
        return Err(source.at(source.text().len()).error("the file ends before WorldBegin"));
    } else if let Some(block) = reader.blocks.last() {
        let cause = format!("the file ends before this {} is closed", block.opening.word);
        // pbrt v3 only warns, and a file that has its WorldEnd is whole.
        if directives.last().is_none_or(|last| last.word != "WorldEnd") {
            return Err(block.opening.at.error(cause));
        }
        reader.builder.warn(&block.opening.at, cause);
    }
    reader.surround_camera()?;
    if let Some(coat) = reader.uneven_coat.filter(|_| reader.has_lamps) {
        let how = "pbrt counts some light from lamps twice under a rough layer, and so is several percent brighter";
        coat.approximated(&mut reader.builder, how);
    }
    directives.iter().for_each(|directive| report_unread(directive, &mut reader.builder));
    Ok(reader.builder.finish())
}

fn report_unread(directive: &Directive, builder: &mut Builder) {
    for parameter in directive.parameters.iter().filter(|parameter| !parameter.used.get()) {
        let owner = format!("{} \"{}\"", directive.word, directive.names.last().map_or("", String::as_str));
        builder.warn(&parameter.at, format!("`{} {}` of {owner} is not used", parameter.kind, parameter.name));
    }
}

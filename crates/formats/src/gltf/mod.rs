//! glTF 2.0, as JSON and as GLB.

mod accessor;
mod buffers;
mod hierarchy;
mod materials;
mod node;
mod primitives;
mod stage;
mod textures;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use buffers::Buffers;
use glam::DVec3;
use node::Node;
use primitives::Geometry;
use vcm_scene::description::SceneDescription;

use crate::Error;
use crate::import::{Import, Source};

struct Reader<'a, 'b> {
    import: &'a mut Import<'b>,
    buffers: Buffers,
    scene: SceneDescription,
    /// By a primitive's mode and accessors.
    geometries: HashMap<Vec<usize>, Option<Geometry>>,
    /// Keys of the assets, by an image's pointer, by the hash of its bytes, and by a mask's name.
    images: HashMap<String, String>,
    /// The set of texture coordinates that goes with the material being read.
    uv_set: usize,
    /// The materials that transmit without a volume.
    thin_walls: BTreeSet<String>,
    masked_texels: u64,
    placements: u64,
    brightest_glow: f32,
    bounds: [DVec3; 2],
}

pub(crate) fn read(path: &Path, bytes: Vec<u8>, import: &mut Import) -> Result<SceneDescription, Error> {
    let (json, buffers) = buffers::open(path, bytes)?;
    json.text.iter().filter_map(Source::guess).for_each(|guess| import.note(guess));
    let root = json.root();
    let version = root.get("asset").get("version");
    if !version.text()?.is_some_and(|version| version.starts_with('2')) {
        return Err(version.error("must be \"2.0\": only glTF 2 is supported"));
    }
    check_extensions(&root, import)?;
    if root.get("animations").at(0).exists() {
        import.note("glTF: animations are not played; the nodes stand where the file puts them");
    }
    let mut reader = Reader {
        import,
        buffers,
        scene: SceneDescription::default(),
        geometries: HashMap::new(),
        images: HashMap::new(),
        uv_set: 0,
        thin_walls: BTreeSet::new(),
        masked_texels: 0,
        placements: 0,
        brightest_glow: 0.0,
        bounds: [DVec3::INFINITY, DVec3::NEG_INFINITY],
    };
    reader.hierarchy(&root)?;
    if reader.scene.objects.is_empty() {
        return Err(json.file.error("the glTF scene has no triangles"));
    }
    reader.note_thin_walls();
    reader.finish_lighting();
    Ok(reader.scene)
}

const SUPPORTED: [&str; 13] = [
    "EXT_mesh_gpu_instancing",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_volume",
    "KHR_mesh_quantization",
    "KHR_texture_transform",
    "KHR_xmp",
    "KHR_xmp_json_ld",
];

fn check_extensions(root: &Node, import: &mut Import) -> Result<(), Error> {
    for (list, is_required) in [("extensionsRequired", true), ("extensionsUsed", false)] {
        for entry in root.get(list).items()? {
            let name = entry.text()?.unwrap_or_default();
            let stand_in = match name {
                _ if SUPPORTED.contains(&name) => continue,
                "KHR_materials_unlit" => "a matte surface stands in",
                "KHR_materials_pbrSpecularGlossiness" => "a non-metal of its diffuse colour and glossiness stands in",
                "KHR_materials_variants" => "each primitive's default material stands in",
                _ if name.contains("_materials_") => "the material without it stands in",
                _ if name.contains("_texture_") => "the texture's plain image or its factor stands in",
                _ if is_required => {
                    let cause = format!("the file requires {name}, which is not supported; export it without that");
                    return Err(entry.place().error(cause));
                }
                _ => "the file is read without it",
            };
            import.warn(&entry.place(), format!("{name} is not supported; {stand_in}"));
        }
    }
    Ok(())
}

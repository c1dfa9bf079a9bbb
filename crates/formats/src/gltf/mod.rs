//! glTF 2.0, as JSON and as GLB.

mod accessor;
mod buffers;
mod hierarchy;
mod materials;
mod meshopt;
mod node;
mod paint;
mod pose;
mod primitives;
mod profiles;
mod stage;
mod textures;

use std::collections::{BTreeSet, HashMap};
use std::path::Path;

use buffers::Buffers;
use glam::{DAffine3, DVec3};
use node::Node;
use paint::Paint;
use primitives::Geometry;
use vcm_scene::description::SceneDescription;

use crate::Error;
use crate::import::{Import, Source};

struct Reader<'a, 'b> {
    import: &'a mut Import<'b>,
    buffers: Buffers,
    scene: SceneDescription,
    /// By all that shapes a primitive: its mode, accessors and pose.
    geometries: HashMap<String, Option<Geometry>>,
    /// Where each node stands, by its pointer.
    worlds: HashMap<String, DAffine3>,
    /// Keys of the assets, by an image's pointer and by the hash of its bytes.
    images: HashMap<String, String>,
    /// What the vertices give the material that is being read.
    paint: Paint,
    /// The materials that transmit without a volume.
    thin_walls: BTreeSet<String>,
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
    let needed = root.get("asset").get("minVersion");
    if let Some(version) = needed.text()?.filter(|&version| version != "2.0") {
        return Err(needed.error(format!("asks for a reader of glTF {version}; this one reads 2.0")));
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
        worlds: HashMap::new(),
        paint: Paint::default(),
        thin_walls: BTreeSet::new(),
        placements: 0,
        brightest_glow: 0.0,
        bounds: [DVec3::INFINITY, DVec3::NEG_INFINITY],
    };
    let hides_meshes = reader.hierarchy(&root)?;
    if hides_meshes {
        reader.import.note("glTF: meshes that KHR_node_visibility hides are left out");
    } else if reader.scene.objects.is_empty() {
        return Err(json.file.error("the glTF scene has no triangles"));
    }
    reader.note_thin_walls();
    reader.finish_lighting();
    Ok(reader.scene)
}

const SUPPORTED: &[&str] = &[
    "EXT_lights_ies",
    "EXT_mesh_gpu_instancing",
    "EXT_meshopt_compression",
    "EXT_texture_webp",
    "KHR_lights_punctual",
    "KHR_materials_clearcoat",
    "KHR_materials_dispersion",
    "KHR_materials_emissive_strength",
    "KHR_materials_ior",
    "KHR_materials_pbrSpecularGlossiness",
    "KHR_materials_specular",
    "KHR_materials_transmission",
    "KHR_materials_volume",
    "KHR_materials_volume_scatter",
    "KHR_mesh_quantization",
    "KHR_meshopt_compression",
    "KHR_node_visibility",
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

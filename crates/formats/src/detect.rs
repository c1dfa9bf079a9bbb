//! Telling formats apart by their content.

use std::path::Path;

use crate::Error;
use crate::import::decode;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Format {
    Json,
    Gltf,
    Mitsuba,
    Pbrt,
    Obj,
    Ply,
}

const OBJ_WORDS: &str = "v vn vt vp f o g s mtllib usemtl";

/// How pbrt's directives begin.
const PBRT_STEMS: &str = "Accelerator ActiveTransform AreaLightSource Attribute Camera ColorSpace ConcatTransform Coord \
    Film Identity Import Include Integrator LightSource LookAt Make Material MediumInterface NamedMaterial Object Option \
    PixelFilter ReverseOrientation Rotate Sampler Scale Shape Texture Transform Translate WorldBegin";

impl Format {
    /// The content decides. Where it fits no format the name does, so that its reader can say what is wrong.
    pub(crate) fn of(path: &Path, bytes: &[u8]) -> Result<Self, Error> {
        const HEAD_BYTES: usize = 1 << 16;
        let head = decode(bytes[..bytes.len().min(HEAD_BYTES)].to_vec());
        if head.trim().is_empty() && bytes.len() <= HEAD_BYTES {
            return Err(Error::in_file(path, "the file is empty"));
        }
        if head.starts_with("version https://git-lfs") {
            return Err(Error::in_file(path, "this is a Git LFS pointer, not the file itself; run `git lfs pull`"));
        }
        match Self::by_content(&head).or_else(|| Self::by_name(path)) {
            Some(Self::Json) if Self::by_name(path) == Some(Self::Gltf) || has_asset_key(bytes) => Ok(Self::Gltf),
            Some(format) => Ok(format),
            None => Err(Error::in_file(path, "this is not a JSON, Mitsuba, pbrt, glTF, OBJ or PLY file")),
        }
    }

    fn by_content(head: &str) -> Option<Self> {
        let line = head.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#'))?;
        let word = line.split_whitespace().next()?;
        match word {
            _ if head.starts_with("glTF") => Some(Self::Gltf),
            _ if word.eq_ignore_ascii_case("ply") => Some(Self::Ply),
            _ if word.starts_with('<') => Some(Self::Mitsuba),
            _ if word.starts_with('{') => Some(Self::Json),
            _ if OBJ_WORDS.split(' ').any(|known| known == word) => Some(Self::Obj),
            _ if PBRT_STEMS.split(' ').any(|stem| word.starts_with(stem)) => Some(Self::Pbrt),
            _ => None,
        }
    }

    fn by_name(path: &Path) -> Option<Self> {
        let name = path.file_name()?.to_string_lossy().to_lowercase();
        match name.trim_end_matches(".gz").rsplit_once('.')?.1 {
            "json" => Some(Self::Json),
            "gltf" | "glb" => Some(Self::Gltf),
            "xml" => Some(Self::Mitsuba),
            "pbrt" => Some(Self::Pbrt),
            "obj" => Some(Self::Obj),
            "ply" => Some(Self::Ply),
            _ => None,
        }
    }
}

/// Every glTF file has `asset` at its top level, and none of ours has.
fn has_asset_key(bytes: &[u8]) -> bool {
    #[derive(serde::Deserialize)]
    struct Top {
        asset: Option<serde::de::IgnoredAny>,
    }
    serde_json::from_str(&decode(bytes.to_vec())).is_ok_and(|top: Top| top.asset.is_some())
}

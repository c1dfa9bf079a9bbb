//! MTL files. They describe a rasteriser's shading, so this is an interpretation: `docs/formats.md` spells it out.

use std::collections::{BTreeMap, HashSet};
use std::ops::Bound::{Included, Unbounded};

use glam::Vec3;
use vcm_geometry::Mesh;
use vcm_scene::describe;
use vcm_scene::description::{
    Blend, Bump, Cutout, Diffuse, Emission, Glass, Ior, Material, Mirror, NormalMap, Phong, Texture,
};

use super::maps::Map;
use super::principled;
use super::statements::{Statement, statements, uncommented};
use crate::Error;
use crate::import::{Import, Place, Source, read_bytes};
use crate::mesh::times;

const READ: &str = "kd ks ke tf ns ni d tr illum map_kd map_ks map_ke map_d bump norm";

/// Ambient light and reflection maps are a rasteriser's stand-ins for the light that we trace.
const NOT_NEEDED: &str = "ka map_ka refl sharpness map_aat";

/// Reads the files that `mtllib` statements name. None stands for one that is missing.
pub(super) fn open(libraries: &[Statement], obj: &Source, import: &mut Import) -> Result<Vec<Option<Source>>, Error> {
    let (mut files, mut seen) = (Vec::new(), HashSet::new());
    for library in libraries {
        let place = library.place();
        // A space separates two names, or is part of one.
        let whole = [library.rest, uncommented(library.rest)].into_iter();
        let mut paths: Vec<_> =
            whole.filter_map(|name| import.find(name.trim_matches('"'), &place).ok()).take(1).collect();
        let names: Vec<&str> = uncommented(library.rest).split_whitespace().collect();
        let mut is_complete = !paths.is_empty();
        if !is_complete {
            paths.extend(names.iter().filter_map(|name| import.find(name, &place).ok()));
            is_complete = paths.len() == names.len();
        }
        if !is_complete {
            let twin = obj.path().with_extension("mtl");
            let twin = twin.file_name().and_then(|name| import.find(&name.to_string_lossy(), &place).ok());
            let stand_in = twin.as_ref().map_or("matte grey".into(), |twin| twin.display().to_string());
            import.warn(&place, format!("cannot find the material library `{}`; {stand_in} stands in", library.rest));
            files.push(None);
            paths.extend(twin);
        }
        for path in paths.into_iter().filter(|path| seen.insert(path.canonicalize().ok())) {
            files.push(Some(Source::new(&path, read_bytes(&path)?)));
        }
    }
    Ok(files)
}

pub(super) struct Library<'a> {
    pub(super) definitions: BTreeMap<&'a str, Definition<'a>>,
    is_complete: bool,
}

impl<'a> Library<'a> {
    pub(super) fn parse(files: &'a [Option<Source>], import: &mut Import) -> Self {
        let mut definitions = BTreeMap::new();
        for file in files.iter().flatten() {
            let mut found: Vec<Definition> = Vec::new();
            let is_blenders = file.text().lines().next().is_some_and(|line| line.starts_with("# Blender"));
            for statement in statements(file) {
                let keyword = statement.keyword.to_lowercase().replace("map_bump", "bump").replace("map_kn", "norm");
                match found.last_mut() {
                    _ if keyword == "newmtl" => {
                        found.push(Definition { start: statement, keys: BTreeMap::new(), is_blenders })
                    }
                    Some(definition) => drop(definition.keys.insert(keyword, statement)),
                    None => import.warn(&statement.place(), "what comes before the first `newmtl` is left out"),
                }
            }
            for definition in found {
                definitions.entry(definition.start.rest).or_insert(definition);
            }
        }
        Self { definitions, is_complete: files.iter().all(Option::is_some) }
    }

    /// The material that a `usemtl` statement means.
    pub(super) fn find(&self, used: &Statement, import: &mut Import) -> Option<&Definition<'a>> {
        let name = uncommented(used.rest);
        let commented = || {
            self.definitions
                .range::<str, _>((Included(name), Unbounded))
                .next()
                .filter(|entry| uncommented(entry.0) == name)
        };
        let found = self.definitions.get(used.rest).or_else(|| Some(commented()?.1));
        // Blender writes the last two for faces without a material.
        if found.is_none() && self.is_complete && !["", "None", "(null)"].contains(&name) {
            import
                .warn(&used.place(), format!("no library defines the material `{}`; matte grey stands in", used.rest));
        }
        found
    }
}

/// A `newmtl` statement, and those after it by their keywords in lower case.
pub(super) struct Definition<'a> {
    start: Statement<'a>,
    keys: BTreeMap<String, Statement<'a>>,
    /// Whether its file says that Blender wrote it.
    pub(super) is_blenders: bool,
}

/// A colour, and the map that multiplies it.
pub(super) struct Layer {
    pub(super) color: Vec3,
    map: Option<Map>,
}

impl Layer {
    pub(super) fn texture(&self, factor: f32) -> Texture {
        times(self.map.as_ref().map(Map::color), self.color * factor)
    }
}

impl Definition<'_> {
    pub(super) fn name(&self) -> &str {
        self.start.rest
    }

    /// The last statement with each keyword, in the file's order.
    pub(super) fn statements(&self) -> Vec<Statement<'_>> {
        let mut statements: Vec<Statement> = self.keys.values().copied().collect();
        statements.sort_by_key(|statement| statement.keyword.as_ptr());
        statements
    }

    pub(super) fn place(&self) -> Place {
        self.start.place()
    }

    pub(super) fn surface(&self, mesh: &Mesh, import: &mut Import) -> Result<(Material, Option<Emission>), Error> {
        let model = self.number("illum")?.unwrap_or(2.0) as i32;
        let dialect = self.dialect(model, import)?;
        let known = [READ, NOT_NEEDED, if dialect.is_some() { principled::READ } else { "" }];
        for (keyword, statement) in &self.keys {
            let is_known = known.iter().flat_map(|list| list.split(' ')).any(|known| known == keyword);
            if !is_known && (statement.rest.is_empty() || statement.words().any(|word| word.parse() != Ok(0.0))) {
                import.warn(&statement.place(), format!("`{}` is not supported, and is left out", statement.keyword));
            }
        }
        // Maya writes `illum 4` for everything, so there glass must also have an index and let light through.
        let is_clear = matches!(model, 4 | 9) && self.number("ni")? > Some(1.0) && self.opacity(import)? < 1.0;
        let refracts = dialect.is_none() && (matches!(model, 6 | 7) || is_clear);
        let mut material = match dialect {
            Some(dialect) => self.principled(dialect, model, import)?,
            None if refracts => self.glass(import)?,
            None => self.opaque(model, import)?,
        };
        material = self.with_relief(material, mesh, import)?;
        // Exporters lower `d` on glass so that rasterisers show it as clear.
        let opacity = if refracts { 1.0 } else { self.opacity(import)? };
        let opacity = times(self.map("map_d", import)?.as_ref().map(Map::opacity), Vec3::splat(opacity));
        if opacity != 1.0.into() {
            material = describe!(Cutout { material: material.into(), opacity }).into();
        }
        let glow = self.layer("ke", 0.0, import)?;
        Ok((material, (glow.color != Vec3::ZERO).then(|| describe!(Emission { radiance: glow.texture(1.0) }))))
    }

    fn glass(&self, import: &mut Import) -> Result<Material, Error> {
        let filter = self.color("tf", import)?.unwrap_or(Vec3::ONE);
        if filter.max_element() < 1.0 {
            import
                .note("MTL: exporters disagree on whether `Tf` is what glass passes or stops, so only its hue is used");
        }
        let hue = if filter == Vec3::ZERO { Vec3::ONE } else { filter / filter.max_element() };
        Ok(describe!(Glass { ior: self.ior()?, transmittance: times(None, hue) }).into())
    }

    pub(super) fn ior(&self) -> Result<Ior, Error> {
        Ok(Ior::Constant(self.number("ni")?.filter(|&index| index >= 0.01).unwrap_or(1.5)))
    }

    fn opaque(&self, model: i32, import: &mut Import) -> Result<Material, Error> {
        let diffuse = self.layer("kd", 0.5, import)?;
        // An exponent of 0 is no highlight: it would spread `Ks` over the whole surface.
        let is_matte = model < 2 || (!matches!(model, 3 | 5 | 8) && self.number("ns")? == Some(0.0));
        if self.color("tf", import)?.is_some() && self.number("ni")?.is_some_and(|index| index > 1.0) {
            import.note("MTL: a material with `Tf` and `Ni` is opaque unless it has `illum` 6 or 7, or `Pr`");
        }
        let specular = if is_matte { Layer { color: Vec3::ZERO, map: None } } else { self.layer("ks", 0.0, import)? };
        let is_mirror = matches!(model, 3 | 5 | 8) && specular.color != Vec3::ZERO;
        let (matte, shiny) = (diffuse.color.max_element(), specular.color.max_element());
        let total = if is_mirror { matte + shiny } else { (diffuse.color + specular.color).max_element() };
        if total > 1.0 {
            import.note(
                "MTL: where `Kd` and `Ks` add up to more than 1, both are scaled down so that no light is gained",
            );
        }
        let scale = 1.0 / total.max(1.0);
        Ok(if is_mirror {
            // A blend weighs its parts by shares that add up to 1, so each part is brightened to make up for its share.
            let brightness = total.min(1.0);
            let mirror = describe!(Mirror { reflectance: specular.texture(brightness / shiny) }).into();
            if matte == 0.0 {
                return Ok(mirror);
            }
            let base: Material = describe!(Diffuse { reflectance: diffuse.texture(brightness / matte) }).into();
            describe!(Blend { first: base.into(), second: Box::new(mirror), amount: (shiny / total).into() }).into()
        } else if shiny > 0.0 {
            let exponent = self.number("ns")?.unwrap_or(Phong::default().exponent).max(0.0);
            describe!(Phong { diffuse: diffuse.texture(scale), specular: specular.texture(scale), exponent }).into()
        } else {
            describe!(Diffuse { reflectance: diffuse.texture(scale) }).into()
        })
    }

    fn with_relief(&self, material: Material, mesh: &Mesh, import: &mut Import) -> Result<Material, Error> {
        let key = if self.keys.contains_key("norm") { "norm" } else { "bump" };
        Ok(match self.map(key, import)? {
            None => material,
            Some(map) if key == "norm" || map.looks_like_normals() => describe!(NormalMap {
                material: material.into(),
                normals: map.data(),
                strength: [map.bump_multiplier; 2]
            })
            .into(),
            Some(map) => {
                import.note("MTL: bump maps have no unit; white stands one texel's width above black, times `-bm`");
                let scale = map.bump_multiplier * map.texel_size(mesh);
                describe!(Bump { material: material.into(), height: map.data(), scale }).into()
            }
        })
    }

    /// `d` is in the specification; `Tr` is not, and exporters disagree on its sense.
    fn opacity(&self, import: &mut Import) -> Result<f32, Error> {
        let opacity = match (self.number("d")?, self.number("tr")?) {
            (Some(dissolve), _) => dissolve,
            (None, Some(1.0)) => {
                import.warn(&self.keys["tr"].place(), "`Tr 1` without `d` would be invisible; opaque stands in");
                1.0
            }
            (None, transparency) => 1.0 - transparency.unwrap_or(0.0),
        };
        Ok(opacity.clamp(0.0, 1.0))
    }

    pub(super) fn has(&self, key: &str) -> bool {
        self.keys.contains_key(key)
    }

    pub(super) fn layer(&self, key: &str, default: f32, import: &mut Import) -> Result<Layer, Error> {
        let map = self.map(&format!("map_{key}"), import)?;
        let color = match (self.color(key, import)?, &map) {
            // Maya writes black for a colour that a map replaces.
            (None | Some(Vec3::ZERO), Some(_)) => Vec3::ONE,
            (color, _) => color.unwrap_or(Vec3::splat(default)),
        };
        Ok(Layer { color, map })
    }

    pub(super) fn map(&self, key: &str, import: &mut Import) -> Result<Option<Map>, Error> {
        self.keys.get(key).map_or(Ok(None), |statement| Map::parse(statement, import))
    }

    pub(super) fn number(&self, key: &str) -> Result<Option<f32>, Error> {
        let Some(mut statement) = self.keys.get(key).copied() else { return Ok(None) };
        statement.rest = statement.rest.trim_start_matches("-halo");
        match statement.numbers(1)?.0 {
            [number] if number.is_finite() => Ok(Some(number)),
            _ => Err(statement.place().error(format!("`{}` must be finite", statement.keyword))),
        }
    }

    pub(super) fn color(&self, key: &str, import: &mut Import) -> Result<Option<Vec3>, Error> {
        let Some(statement) = self.keys.get(key) else { return Ok(None) };
        if let Some(form @ ("spectral" | "xyz")) = statement.words().next() {
            import.warn(&statement.place(), format!("`{form}` colours are not supported; the default stands in"));
            return Ok(None);
        }
        let color = match statement.numbers::<3>(1)? {
            ([grey, ..], 1) => Vec3::splat(grey),
            _ => statement.numbers(3)?.0.into(),
        };
        if !color.is_finite() || color.min_element() < 0.0 {
            return Err(statement.place().error(format!("`{}` must be finite and 0 or more", statement.keyword)));
        }
        Ok(Some(color))
    }
}

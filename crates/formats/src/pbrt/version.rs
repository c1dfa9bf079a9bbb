//! Telling pbrt v3 from v4. No file states its version, but most use words that only one of them knows.

use std::rc::Rc;

use super::directives::Directive;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Version {
    V3,
    V4,
}

const V3_MATERIALS: &[&str] = &[
    "matte",
    "plastic",
    "glass",
    "metal",
    "mirror",
    "substrate",
    "uber",
    "translucent",
    "disney",
    "fourier",
    "kdsubsurface",
];
const V4_MATERIALS: &[&str] = &[
    "diffuse",
    "coateddiffuse",
    "conductor",
    "coatedconductor",
    "dielectric",
    "thindielectric",
    "diffusetransmission",
    "interface",
    "measured",
];

/// The version with more signs of it; v4 if there are none.
pub(super) fn detect(directives: &[Rc<Directive>]) -> Version {
    let votes = directives.iter().filter_map(|directive| sign(directive));
    let balance: i64 = votes.map(|version| if version == Version::V3 { 1 } else { -1 }).sum();
    if balance > 0 { Version::V3 } else { Version::V4 }
}

fn sign(directive: &Directive) -> Option<Version> {
    let named_type = directive.parameters.iter().find(|parameter| parameter.name == "type");
    let kind =
        named_type.map_or(directive.names.last(), |parameter| parameter.texts.first()).map_or("", String::as_str);
    match (directive.word, kind) {
        ("WorldEnd", _) | ("Film", "image") => Some(Version::V3),
        ("ColorSpace" | "Option" | "Attribute", _) | ("Film", _) | ("Shape", "bilinearmesh") => Some(Version::V4),
        ("Material" | "MakeNamedMaterial", kind) if V3_MATERIALS.contains(&kind) => Some(Version::V3),
        ("Material" | "MakeNamedMaterial", kind) if V4_MATERIALS.contains(&kind) => Some(Version::V4),
        (word, _) => {
            directive.parameters.iter().find_map(|parameter| match (parameter.kind, parameter.name.as_str()) {
                ("blackbody", _) => Some(if parameter.numbers.len() == 2 { Version::V3 } else { Version::V4 }),
                ("color" | "xyz", _) | (_, "mapname" | "xwidth" | "ywidth" | "trilinear" | "gamma") => {
                    Some(Version::V3)
                }
                (_, "xradius" | "yradius" | "power" | "illuminance" | "encoding") => Some(Version::V4),
                (_, "filename") if word.ends_with("LightSource") => Some(Version::V4),
                _ => None,
            })
        }
    }
}

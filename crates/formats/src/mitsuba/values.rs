//! The tags that hold plain values: numbers, colours, spectra and transforms.

use glam::{DAffine3, DMat3, DMat4, DVec3, Vec3};

use super::element::{Element, Parameters};
use crate::Error;
use crate::import::Place;
use crate::translate::spectra::{self, Samples};
use crate::translate::textures::decode_srgb;
use crate::translate::{Builder, affine, look_at, parse_number, rotation};

pub(super) enum Value {
    Number(f64),
    Boolean(bool),
    Text(String),
    Vector(DVec3),
    Rgb(Vec3),
    /// A spectrum with one value at all wavelengths.
    Flat(f32),
    Spectrum(Samples),
    Transform(DAffine3),
    /// An index among the document's plugins.
    Plugin(usize),
    /// An id, until the whole document has been read.
    Reference(String),
}

pub(super) fn parse(element: &Element, parameters: &mut Parameters, builder: &mut Builder) -> Result<Value, Error> {
    let at = &element.at;
    let value = || element.required("value");
    Ok(match element.tag() {
        "float" | "integer" => Value::Number(parse_number(value()?.trim(), at)?),
        "string" => Value::Text(value()?.to_owned()),
        "boolean" => match value()?.trim().to_ascii_lowercase().parse() {
            Ok(truth) => Value::Boolean(truth),
            Err(_) => return Err(at.error(format!("`{}` is neither true nor false", value()?))),
        },
        "point" | "vector" => Value::Vector(vector(element, 0.0)?),
        "rgb" => Value::Rgb(color(element)?),
        "srgb" => Value::Rgb(color(element)?.map(decode_srgb)),
        "spectrum" => spectrum(element, builder)?,
        "blackbody" => {
            let kelvin = parse_number(element.required("temperature")?.trim().trim_end_matches(['K', 'k']), at)?;
            let scale = element.attribute("scale").map_or(Ok(1.0), |scale| parse_number(scale.trim(), at))?;
            Value::Rgb(spectra::blackbody(kelvin, at)? * scale as f32)
        }
        "transform" => Value::Transform(transform(element, parameters, builder)?),
        "animation" => {
            let first = element.children().next().ok_or_else(|| at.error("<animation> holds no <transform>"))?;
            builder.warn(at, "animation is not supported; the first key frame stands in");
            Value::Transform(transform(&Element::new(first, element.source, parameters)?, parameters, builder)?)
        }
        tag => return Err(at.error(format!("<{tag}> is not a tag that Mitsuba allows here"))),
    })
}

fn words(text: &str) -> impl Iterator<Item = &str> {
    text.split(|c: char| c == ',' || c == ';' || c.is_whitespace()).filter(|word| !word.is_empty())
}

pub(super) fn numbers(text: &str, at: &Place) -> Result<Vec<f64>, Error> {
    words(text).map(|word| parse_number(word, at)).collect()
}

fn triple(text: &str, at: &Place) -> Result<DVec3, Error> {
    match numbers(text, at)?[..] {
        [all] => Ok(DVec3::splat(all)),
        [x, y, z] => Ok(DVec3::new(x, y, z)),
        _ => Err(at.error(format!("expected one or three numbers, not `{text}`"))),
    }
}

fn vector(element: &Element, default: f64) -> Result<DVec3, Error> {
    if let Some(text) = element.attribute("value") {
        return triple(text, &element.at);
    }
    let axis = |name| element.attribute(name).map_or(Ok(default), |text| parse_number(text.trim(), &element.at));
    Ok(DVec3::new(axis("x")?, axis("y")?, axis("z")?))
}

fn color(element: &Element) -> Result<Vec3, Error> {
    // The intent steers the conversion to a spectrum, which RGB does not need.
    element.attribute("intent");
    let text = element.required("value")?.trim();
    let Some(digits) = text.strip_prefix('#') else { return Ok(triple(text, &element.at)?.as_vec3()) };
    match u32::from_str_radix(digits, 16).map(u32::to_be_bytes) {
        Ok([_, r, g, b]) if digits.len() == 6 => Ok(Vec3::from([r, g, b].map(f32::from)) / 255.0),
        _ => Err(element.at.error(format!("`{text}` is not a colour such as #f9aa34"))),
    }
}

fn spectrum(element: &Element, builder: &mut Builder) -> Result<Value, Error> {
    let at = &element.at;
    if let Some(name) = element.attribute("filename") {
        return Ok(Value::Spectrum(spectra::read_file(name, at, builder)?));
    }
    let text = element.required("value")?;
    if text.contains(':') {
        Ok(Value::Spectrum(spectra::from_pairs(&numbers(&text.replace(':', " "), at)?, at)?))
    } else if words(text).count() == 1 {
        Ok(Value::Flat(color(element)?.x))
    } else {
        color(element).map(Value::Rgb)
    }
}

fn transform(element: &Element, parameters: &mut Parameters, builder: &mut Builder) -> Result<DAffine3, Error> {
    let mut product = DAffine3::IDENTITY;
    for child in element.children() {
        let child = Element::new(child, element.source, parameters)?;
        product = step(&child)? * product;
        child.report_unread(builder);
    }
    Ok(product)
}

fn step(element: &Element) -> Result<DAffine3, Error> {
    let at = &element.at;
    match element.tag() {
        "translate" => Ok(DAffine3::from_translation(vector(element, 0.0)?)),
        "scale" => Ok(DAffine3::from_scale(vector(element, 1.0)?)),
        "rotate" => rotation(vector(element, 0.0)?, parse_number(element.required("angle")?.trim(), at)?, at),
        "lookat" | "lookAt" => {
            let (origin, target) = (triple(element.required("origin")?, at)?, triple(element.required("target")?, at)?);
            let up = match element.attribute("up").map(|text| triple(text, at)).transpose()? {
                Some(up) if up != DVec3::ZERO => up,
                _ => frame((target - origin).normalize_or(DVec3::Z)).x_axis,
            };
            look_at(origin, target, up, at)
        }
        "matrix" => match &numbers(element.required("value")?, at)?[..] {
            rows if rows.len() == 9 => Ok(DAffine3::from_mat3(DMat3::from_cols_slice(rows).transpose())),
            rows if rows.len() == 16 => affine(DMat4::from_cols_slice(rows).transpose(), at),
            rows => Err(at.error(format!("a matrix has 9 or 16 numbers, not {}", rows.len()))),
        },
        tag => Err(at.error(format!("<{tag}> is not a step of a transform"))),
    }
}

/// The axes that Mitsuba puts around a unit vector: those of Duff et al. (2017).
pub(super) fn frame(z: DVec3) -> DMat3 {
    let (x, y) = z.any_orthonormal_pair();
    DMat3::from_cols(x, y, z)
}

/// Whether the matrix keeps angles, to the few digits that files print.
pub(super) fn is_similarity(axes: DMat3) -> bool {
    let squared = axes.transpose() * axes;
    squared.abs_diff_eq(DMat3::IDENTITY * squared.x_axis.x, 1e-3 * squared.x_axis.x)
}

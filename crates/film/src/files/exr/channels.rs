//! Finding the picture among the layers of an EXR file.

use exr::meta::header::Header;
use exr::prelude::Text;

/// What a picture's three channels hold, the most wanted first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Model {
    Rgb,
    /// RY, Y and BY.
    LuminanceChroma,
    Xyz,
    Grey,
}

/// The channels that make the picture, as indices into one part's list.
pub(super) struct Choice {
    pub(super) part: usize,
    pub(super) model: Model,
    pub(super) colour: [usize; 3],
    pub(super) alpha: Option<usize>,
}

pub(super) fn choose(headers: &[Header]) -> Result<Choice, String> {
    const RENDER_NAMES: [&str; 7] = ["combined", "beauty", "image", "color", "colour", "rgb", "rgba"];
    let mut candidates = Vec::new();
    for (part, header) in headers.iter().enumerate() {
        let part_name = header.own_attributes.layer_name.as_ref().map(Text::to_string).unwrap_or_default();
        let names: Vec<String> = header.channels.list.iter().map(|c| c.name.to_string().to_lowercase()).collect();
        let split: Vec<(&str, &str)> = names.iter().map(|name| name.rsplit_once('.').unwrap_or(("", name))).collect();
        for (index, &(layer, channel)) in split.iter().enumerate() {
            let find = |spellings: &[&str]| split.iter().position(|(l, c)| *l == layer && spellings.contains(c));
            let full_name = format!("{part_name}.{layer}").to_lowercase();
            let is_render = full_name.split('.').any(|word| RENDER_NAMES.contains(&word));
            let (model, colour) = match channel {
                _ if names.len() == 1 => (Model::Grey, [Some(index); 3]),
                "r" | "red" => (Model::Rgb, [Some(index), find(&["g", "green"]), find(&["b", "blue"])]),
                "ry" => (Model::LuminanceChroma, [Some(index), find(&["y"]), find(&["by"])]),
                // In other layers, X, Y and Z are a normal or a position.
                "x" if layer.is_empty() || is_render => (Model::Xyz, [Some(index), find(&["y"]), find(&["z"])]),
                "y" | "l" if find(&["x", "ry", "by"]).is_none() => (Model::Grey, [Some(index); 3]),
                _ => continue,
            };
            let [Some(first), Some(second), Some(third)] = colour else { continue };
            let rank = (full_name != ".", model, !is_render, !layer.is_empty());
            candidates
                .push((rank, Choice { part, model, colour: [first, second, third], alpha: find(&["a", "alpha"]) }));
        }
    }
    candidates.into_iter().min_by_key(|(rank, _)| *rank).map(|(_, choice)| choice).ok_or_else(|| {
        let channels = headers.iter().flat_map(|header| &header.channels.list).take(16);
        let names: Vec<String> = channels.map(|channel| channel.name.to_string()).collect();
        format!(
            "the EXR image has no RGB, XYZ or luminance channels, only {}; name the three to use with \
             `oiiotool IN.exr --ch R=NAME,G=NAME,B=NAME -o OUT.exr`",
            names.join(", ")
        )
    })
}

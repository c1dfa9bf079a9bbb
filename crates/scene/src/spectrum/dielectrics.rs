//! Indices of refraction of clear substances.

/// The wavelength at which catalogues state an index, in nanometres: helium's yellow line.
pub(crate) const D_LINE: f32 = 587.56;

/// The index of a substance such as `water` or `diamond`, for yellow light.
///
/// Case does not matter, and a space or a hyphen may stand for an underscore. All of Mitsuba's names are known, with
/// its values, and so is every [`named_glass`].
pub fn named_ior(name: &str) -> Option<f32> {
    let key = normalise(name);
    let listed = INDICES.iter().find(|entry| entry.0 == key).map(|entry| entry.1);
    listed.or_else(|| Some(sellmeier(named_glass(name)?, D_LINE)))
}

/// The Sellmeier terms (B, C in µm²) of a glass such as `bk7`, `N-SF11` or pbrt's `glass-BAF10`.
pub fn named_glass(name: &str) -> Option<&'static [[f32; 2]]> {
    let key = normalise(name);
    let key = match key.as_str() {
        // pbrt drops the S of these dense flints.
        "glass_f5" => "sf5",
        "glass_f10" => "sf10",
        "glass_f11" => "sf11",
        "fused_quartz" => "fused_silica",
        key => key.strip_prefix("glass_").or_else(|| key.strip_prefix("n_")).unwrap_or(key),
    };
    GLASSES.iter().find(|glass| glass.0 == key).map(|glass| glass.1)
}

/// n from n² = 1 + Σ B λ² / (λ² − C), with λ in micrometres.
pub(crate) fn sellmeier(terms: &[[f32; 2]], nanometres: f32) -> f32 {
    let squared = (nanometres * 1e-3).powi(2);
    (1.0 + terms.iter().map(|[b, c]| b * squared / (squared - c)).sum::<f32>()).sqrt()
}

pub(crate) fn glass_names() -> impl Iterator<Item = &'static str> {
    GLASSES.iter().map(|glass| glass.0)
}

pub(crate) fn ior_names() -> impl Iterator<Item = &'static str> {
    let is_listed = |name: &str| INDICES.iter().any(|entry| entry.0 == name);
    INDICES.iter().map(|entry| entry.0).chain(glass_names().filter(move |name| !is_listed(name)))
}

fn normalise(name: &str) -> String {
    name.to_ascii_lowercase().replace([' ', '-'], "_")
}

const INDICES: &[(&str, f32)] = &[
    ("vacuum", 1.0),
    ("helium", 1.000_036),
    ("hydrogen", 1.000_132),
    ("air", 1.000_277),
    ("carbon_dioxide", 1.000_45),
    ("water", 1.333),
    ("acetone", 1.36),
    ("ethanol", 1.361),
    ("carbon_tetrachloride", 1.461),
    ("glycerol", 1.4729),
    ("benzene", 1.501),
    ("silicone_oil", 1.520_45),
    ("bromine", 1.661),
    ("water_ice", 1.31),
    ("fused_quartz", 1.458),
    ("pyrex", 1.47),
    ("acrylic_glass", 1.49),
    ("polypropylene", 1.49),
    // Mitsuba's value. The catalogue's 1.5168 goes by `n_bk7`.
    ("bk7", 1.5046),
    ("sodium_chloride", 1.544),
    ("amber", 1.55),
    ("pet", 1.575),
    ("diamond", 2.419),
];

const GLASSES: &[(&str, &[[f32; 2]])] = &[
    // Schott's catalogue: the N- types, and F2.
    ("bk7", &[[1.039_612, 0.006_000_7], [0.231_792, 0.020_017_9], [1.010_469, 103.560_7]]),
    ("baf10", &[[1.585_15, 0.009_266_8], [0.143_559, 0.042_449], [1.085_213, 105.613_6]]),
    ("fk51a", &[[0.971_248, 0.004_723], [0.216_901, 0.015_357_6], [0.904_652, 168.681_3]]),
    ("lasf9", &[[2.000_295, 0.012_142_6], [0.298_927, 0.053_873_6], [1.806_918, 156.530_8]]),
    ("f2", &[[1.345_334, 0.009_977_4], [0.209_073, 0.047_045_1], [0.937_357, 111.886_8]]),
    ("sf5", &[[1.524_819, 0.011_254_8], [0.187_086, 0.058_899_5], [1.427_29, 129.141_7]]),
    ("sf10", &[[1.621_539, 0.012_224_1], [0.256_288, 0.059_573_7], [1.644_476, 147.468_8]]),
    ("sf11", &[[1.737_597, 0.013_188_7], [0.313_747, 0.062_306_8], [1.898_781, 155.236_3]]),
    // Malitson 1965.
    ("fused_silica", &[[0.696_166, 0.004_679_1], [0.407_943, 0.013_512_1], [0.897_479, 97.934]]),
    // Malitson and Dodge 1972, ordinary ray.
    ("sapphire", &[[1.431_349, 0.005_279_9], [0.650_547, 0.014_238_3], [5.341_402, 325.017_8]]),
    // Peter 1923.
    ("diamond", &[[0.3306, 0.030_625], [4.3356, 0.011_236]]),
    // Daimon and Masumura 2007, at 20 °C.
    ("water", &[[0.568_403, 0.005_101_8], [0.172_618, 0.018_211_5], [0.020_862, 0.026_207_2], [0.113_075, 10.697_93]]),
    // Sultanova and others 2009.
    ("acrylic_glass", &[[1.1819, 0.011_313]]),
    ("polystyrene", &[[1.4435, 0.020_216]]),
];

use super::*;

/// CIE (x, y) of a linear sRGB colour.
fn chromaticity(rgb: Vec3) -> [f32; 2] {
    let xyz = glam::Mat3::from_cols(xyz_to_rgb(Vec3::X), xyz_to_rgb(Vec3::Y), xyz_to_rgb(Vec3::Z)).inverse() * rgb;
    [xyz.x / xyz.element_sum(), xyz.y / xyz.element_sum()]
}

fn assert_chromaticity(rgb: Vec3, expected: [f32; 2]) {
    let found = chromaticity(rgb);
    assert!((found[0] - expected[0]).abs() < 5e-4 && (found[1] - expected[1]).abs() < 5e-4, "{found:?}");
}

#[test]
fn flat_spectra_are_white_surfaces_and_equal_energy_light() {
    let flat = [[200.0, 1.0], [555.5, 1.0], [900.0, 1.0]];
    assert!(reflectance(&flat).abs_diff_eq(Vec3::ONE, 1e-4));
    assert_chromaticity(emission(&flat), [1.0 / 3.0; 2]);
    assert!((luminance(emission(&flat)) - 1.0).abs() < 1e-4);
}

#[test]
fn daylight_is_white() {
    let daylight: Vec<_> = (380..=780).map(|nm| [nm as f32, cie::observer_and_daylight(nm as f32).1]).collect();
    assert_chromaticity(emission(&daylight), [0.3127, 0.3290]);
}

#[test]
fn a_narrow_line_keeps_its_energy() {
    let line =
        |half_width: f32| emission(&[[611.0 - half_width, 0.0], [611.0, 1.0 / half_width], [611.0 + half_width, 0.0]]);
    assert!((line(0.125).x / line(2.0).x - 1.0).abs() < 1e-3);
}

#[test]
fn spectra_without_visible_extent_are_black() {
    for spectrum in [&[][..], &[[500.0, 1.0]], &[[500.0, 1.0], [500.0, 2.0]], &[[900.0, 1.0], [1e30, 1.0]]] {
        assert_eq!(reflectance(spectrum), Vec3::ZERO);
    }
}

#[test]
fn black_bodies_lie_on_the_planckian_locus() {
    assert_chromaticity(blackbody(2856.0), [0.4476, 0.4074]);
    assert_chromaticity(blackbody(6500.0), [0.3135, 0.3237]);
    assert!((luminance(blackbody(1200.0)) - 1.0).abs() < 1e-5);
    assert_eq!(blackbody(0.0), Vec3::ZERO);
    // Freezing platinum, at 2042 K, once defined the candela: 60 cd/cm². ∫ȳ is 106.857 nm.
    let candelas_per_square_metre = 683.0 * 106.857 * luminance(blackbody_radiance(2042.0));
    assert!((candelas_per_square_metre / 6e5 - 1.0).abs() < 0.01, "{candelas_per_square_metre}");
}

#[test]
fn glasses_have_their_catalogue_index_and_abbe_number() {
    let catalogue = [
        ("N-BK7", 1.5168, 64.17),
        ("glass-BAF10", 1.67, 47.11),
        ("glass-FK51A", 1.4866, 84.47),
        ("glass-LASF9", 1.8503, 32.17),
        ("f2", 1.62, 36.37),
        ("glass-F5", 1.6727, 32.25),
        ("glass-F10", 1.7283, 28.53),
        ("glass-F11", 1.7847, 25.68),
        ("fused_silica", 1.4585, 67.8),
        ("sapphire", 1.7682, 72.3),
        ("diamond", 2.4175, 55.3),
        ("water", 1.3334, 55.7),
        ("acrylic glass", 1.4906, 53.2),
        ("polystyrene", 1.5917, 29.5),
    ];
    assert_eq!(catalogue.len(), glass_names().count());
    for (name, index, abbe) in catalogue {
        let at = |nanometres| sellmeier(named_glass(name).unwrap(), nanometres);
        let found = (at(D_LINE) - 1.0) / (at(486.13) - at(656.27));
        assert!((at(D_LINE) - index).abs() < 2e-4 && (found - abbe).abs() < 0.15, "{name}: {} {found}", at(D_LINE));
    }
}

#[test]
fn names_are_found_in_every_spelling() {
    assert_eq!(named_ior("Water Ice"), Some(1.31));
    assert!((named_ior("glass-BK7").unwrap() - 1.5168).abs() < 1e-4);
    assert_eq!(named_ior("cheese"), None);
    for name in ["au", "Ni_palik", "TiO2-e_palik", "metal-CuZn-eta", "metal-MgO-k", "K", "a-C"] {
        assert!(is_metal(name), "{name}");
    }
    assert!(!is_metal("none"));
    assert!(ior_names().all(|name| named_ior(name).is_some()) && metal_names().all(is_metal));
}

#[test]
fn the_rainbow_runs_from_violet_to_red_and_sums_to_white() {
    const COUNT: usize = 100_000;
    let rainbow: Vec<_> = (0..COUNT).map(|step| wavelength((step as f32 + 0.5) / COUNT as f32)).collect();
    assert!(rainbow.is_sorted_by_key(|sample| sample.0));
    assert!(rainbow.iter().all(|(_, weight)| weight.min_element() >= 0.0 && (weight.element_sum() - 3.0).abs() < 1e-5));
    let mean = rainbow.iter().map(|sample| sample.1.as_dvec3()).sum::<DVec3>() / COUNT as f64;
    assert!(mean.abs_diff_eq(DVec3::ONE, 1e-4), "{mean}");
    assert_eq!([wavelength(0.0).0, wavelength(1.0).0.round()], [400.0, 700.0]);
    let colour = |nanometres| rainbow.iter().find(|sample| sample.0 >= nanometres).unwrap().1;
    assert!(colour(420.0).z > 2.5 && colour(420.0).x > 0.1 && colour(530.0).y > 2.9 && colour(640.0).x > 2.9);
}

//! Maps from the unit square to disks, triangles and directions, with their densities and inverses.
//!
//! Directions are unit vectors around +z, and their densities are per solid angle. All of them start from the
//! concentric map of Shirley and Chiu (1997), which keeps neighbouring samples together and needs no trigonometry.

use std::f32::consts::{FRAC_1_PI, FRAC_PI_4, TAU};

use glam::{Vec2, Vec3, Vec4, Vec4Swizzles};

/// A unit vector and a signed radius, whose product is the concentric map of `u`.
#[inline]
fn concentric_polar(u: Vec2) -> (Vec2, f32) {
    // Which coordinate is larger is a coin toss, so vector selects stand in for a branch.
    let (x, y) = (Vec4::splat(2.0 * u.x - 1.0), Vec4::splat(2.0 * u.y - 1.0));
    let wide = x.abs().cmpgt(y.abs());
    let (radius, along) = (Vec4::select(wide, x, y), Vec4::select(wide, y, x));
    // The tiny term changes no radius but zero.
    let cos_sin = cos_sin_within_octant(FRAC_PI_4 * along / (radius + 1e-30));
    (Vec4::select(wide, cos_sin, cos_sin.yxwz()).xy(), radius.x)
}

/// The cosine and the sine of an angle within ±π/4, side by side. Their Taylor series is good to the last place.
#[inline]
fn cos_sin_within_octant(angle: Vec4) -> Vec4 {
    let term = |cos: f32, sin: f32| Vec4::new(1.0 / cos, 1.0 / sin, 0.0, 0.0);
    let lead = angle * Vec4::Y + Vec4::X;
    let square = angle * angle;
    let (low, high) =
        (term(-2.0, -6.0) + square * term(24.0, 120.0), term(-720.0, -5040.0) + square * term(40_320.0, 362_880.0));
    lead + lead * square * (low + square * square * high)
}

/// The `u` that the concentric map takes to `radius` along `toward`, which may have any length.
#[inline]
fn concentric_polar_inverse(toward: Vec2, radius: f32) -> Vec2 {
    let share = |minor: f32, major: f32| if major == 0.0 { 0.0 } else { (minor / major).atan() / FRAC_PI_4 };
    let square = if toward.x.abs() > toward.y.abs() {
        Vec2::new(1.0, share(toward.y, toward.x)) * radius.copysign(toward.x)
    } else {
        Vec2::new(share(toward.x, toward.y), 1.0) * radius.copysign(toward.y)
    };
    (0.5 * square + 0.5).clamp(Vec2::ZERO, Vec2::ONE)
}

/// A uniform point in the unit disk.
#[inline]
pub fn concentric_disk(u: Vec2) -> Vec2 {
    let (toward, radius) = concentric_polar(u);
    toward * radius
}

/// The density of [`concentric_disk`] per area.
#[inline]
pub const fn concentric_disk_density() -> f32 {
    FRAC_1_PI
}

/// The `u` that [`concentric_disk`] takes to `point`.
#[inline]
pub fn concentric_disk_inverse(point: Vec2) -> Vec2 {
    concentric_polar_inverse(point, point.length())
}

/// A direction with z > 0, in proportion to z.
#[inline]
pub fn cosine_hemisphere(u: Vec2) -> Vec3 {
    let (toward, radius) = concentric_polar(u);
    // The floor keeps the square's very edge above the horizon, where its density is not zero.
    (toward * radius).extend(((1.0 - radius) * (1.0 + radius)).max(0.25 * f32::EPSILON).sqrt())
}

/// The density of [`cosine_hemisphere`] for a direction whose z is `cos_theta`.
#[inline]
pub fn cosine_hemisphere_density(cos_theta: f32) -> f32 {
    cos_theta.max(0.0) * FRAC_1_PI
}

/// The `u` that [`cosine_hemisphere`] takes to `direction`.
#[inline]
pub fn cosine_hemisphere_inverse(direction: Vec3) -> Vec2 {
    concentric_disk_inverse(direction.truncate())
}

/// A uniform direction.
#[inline]
pub fn uniform_sphere(u: Vec2) -> Vec3 {
    uniform_cone(u, 2.0)
}

/// The density of [`uniform_sphere`].
#[inline]
pub const fn uniform_sphere_density() -> f32 {
    0.25 * FRAC_1_PI
}

/// The `u` that [`uniform_sphere`] takes to `direction`.
#[inline]
pub fn uniform_sphere_inverse(direction: Vec3) -> Vec2 {
    uniform_cone_inverse(direction, 2.0)
}

/// A uniform direction within an angle θ of +z, given 1 − cos θ, which unlike cos θ is precise for a narrow cone.
#[inline]
pub fn uniform_cone(u: Vec2, one_minus_cos: f32) -> Vec3 {
    let (toward, radius) = concentric_polar(u);
    let drop = radius * radius * one_minus_cos;
    (toward * (radius * (one_minus_cos * (2.0 - drop)).max(0.0).sqrt())).extend(1.0 - drop)
}

/// The density of [`uniform_cone`] inside the cone.
#[inline]
pub fn uniform_cone_density(one_minus_cos: f32) -> f32 {
    1.0 / (TAU * one_minus_cos)
}

/// The `u` that [`uniform_cone`] takes to `direction`. Directions outside the cone go to the square's edge.
#[inline]
pub fn uniform_cone_inverse(direction: Vec3, one_minus_cos: f32) -> Vec2 {
    let toward = direction.truncate();
    let drop = if direction.z > 0.0 { toward.length_squared() / (1.0 + direction.z) } else { 1.0 - direction.z };
    concentric_polar_inverse(toward, (drop / one_minus_cos).min(1.0).sqrt())
}

/// A uniform point in the triangle (0, 0), (1, 0), (0, 1): the weights of a triangle's second and third corner.
///
/// It slides the square's points along the diagonal (Heitz 2019), which distorts less than a square root.
#[inline]
pub fn uniform_triangle(u: Vec2) -> Vec2 {
    u - 0.5 * u.min_element()
}

/// The density of [`uniform_triangle`] per area.
#[inline]
pub const fn uniform_triangle_density() -> f32 {
    2.0
}

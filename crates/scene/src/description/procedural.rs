//! Shapes that a few numbers describe. Each becomes a mesh of at most 100 million triangles, with no cracks.

record! {
    /// A profile turned about the z axis. It is a solid if the profile starts and ends on the axis, or ends where it
    /// starts. It faces outward whichever way the profile runs. u runs around z, and v along the profile.
    Revolution {
        /// From 2 to 4096 points, each [radius, z]. A profile must not cross itself.
        profile: Vec<[f64; 2]> = Vec::new(),
        /// Joins the points with a curve; otherwise with straight lines and sharp corners. Points spaced evenly on a
        /// circle give that circle, and three points in a line give that line.
        smooth: bool = false,
        /// A smooth profile keeps a corner where its points turn by more than this angle, and at a point that is
        /// written twice.
        crease_angle: f64 = 60.0,
        /// Steps around the axis, from 3 to 8192. A curve is cut into steps that turn by no more than these do.
        segments: u32 = 128,
    }
}

record! {
    /// A torus around the z axis. u runs around z, and v around the tube, upward from its outermost line.
    Torus {
        /// From the axis to the middle of the tube.
        major_radius: f64 = 1.0,
        /// The tube's radius, which is less than `major_radius`.
        minor_radius: f64 = 0.25,
        /// Steps around the axis, from 3 to 8192.
        segments: u32 = 128,
        /// Steps around the tube, from 3 to 8192.
        sides: u32 = 64,
    }
}

record! {
    /// A rectangle around the origin that faces +z, with a height that is the sum of some waves, and with their exact
    /// normals. u runs along x, and v along y.
    Waves {
        /// The lengths along x and y.
        size: [f64; 2] = [2.0, 2.0],
        /// Waves of many lengths and directions, as wind makes.
        random: Option<RandomWaves> = None,
        /// Up to 256 single waves.
        ripples: Vec<Ripple> = Vec::new(),
        /// Closes the sheet into a solid, with upright sides and a flat bottom at z = −depth.
        depth: Option<f64> = None,
        /// Cells along x and y, at least 4 in the shortest wavelength; by default, 16 in it. Cells times waves may
        /// not pass 2³⁰.
        resolution: Option<[u32; 2]> = None,
    }
}

record! {
    /// Plane waves of equal steepness, with wavelengths spread evenly over the octaves of a range.
    RandomWaves {
        /// The shortest and the longest wavelength.
        wavelengths: [f64; 2] = [0.25, 1.0],
        /// The surface's root-mean-square slope: 0.1 if neither this nor `amplitude` is given. Under water, waves
        /// of one length focus sunlight at a depth of about half their length over their slope.
        slope: Option<f64> = None,
        /// The surface's root-mean-square height, in place of `slope`.
        amplitude: Option<f64> = None,
        /// The mean direction of travel, counter-clockwise from +x.
        direction: f64 = 0.0,
        /// The angle that the directions span, from 0 to 180, which covers every orientation of a crest.
        spread: f64 = 180.0,
        /// The number of waves, from 1 to 256.
        count: u32 = 32,
        /// Picks one surface among those that fit.
        seed: u64 = 0,
    }
}

one_of! {
    /// A single wave.
    Ripple {
        /// Straight crests.
        Plane(PlaneRipple),
        /// Rings, as from a drop.
        Circular(CircularRipple),
    }
}

record! {
    /// The height is `amplitude · cos(360° · d / wavelength − phase)`, at a distance d along `direction`.
    PlaneRipple {
        /// The height of a crest.
        amplitude: f64 = 0.01,
        /// The distance between crests.
        wavelength: f64 = 0.5,
        /// The direction of travel, counter-clockwise from +x.
        direction: f64 = 0.0,
        /// Moves the crests forward: 360 is one wavelength.
        phase: f64 = 0.0,
    }
}

record! {
    /// The height is `amplitude · cos(360° · d / wavelength) · exp(−(d / reach)²)`, at a distance d from `center`.
    CircularRipple {
        /// The centre's x and y.
        center: [f64; 2] = [0.0; 2],
        /// The height at the centre.
        amplitude: f64 = 0.01,
        /// The distance between crests.
        wavelength: f64 = 0.25,
        /// How far the rings carry. Without it they do not fade.
        reach: Option<f64> = None,
    }
}

record! {
    /// A solid with flat faces, on a polygon in the plane z = 0. On its sides u runs around the polygon and v up; on
    /// its ends they span the polygon's bounds in x and y.
    Prism {
        /// The number of sides of a regular polygon with a corner on +x, from 3 to 1024.
        sides: u32 = 3,
        /// The distance from that polygon's centre to its corners.
        radius: f64 = 1.0,
        /// From 3 to 1024 corners, each [x, y], in place of `sides` and `radius`. They may run either way and the
        /// polygon may be concave, but it must not touch itself.
        polygon: Vec<[f64; 2]> = Vec::new(),
        /// The length along z.
        height: f64 = 1.0,
    }
}

record! {
    /// A round brilliant with flat facets, table up, with the middle of its girdle at the origin. The defaults are
    /// those of a well-cut diamond. u and v span the stone as seen from above, and each facet of the girdle.
    Gem {
        /// The girdle's radius.
        radius: f64 = 1.0,
        /// The table's width from corner to corner, as a share of the diameter.
        table: f64 = 0.56,
        /// The angle between the crown's main facets and the girdle's plane.
        crown_angle: f64 = 34.5,
        /// The angle between the pavilion's main facets and the girdle's plane.
        pavilion_angle: f64 = 40.75,
        /// The girdle's thickness, as a share of the diameter.
        girdle: f64 = 0.03,
        /// How far the star facets reach from the table's edge to the girdle, as a share of the way, seen from above.
        star_length: f64 = 0.5,
        /// How far the lower girdle facets reach from the girdle to the point, as a share of the way.
        lower_girdle_length: f64 = 0.77,
        /// The number of the table's corners, from 4 to 64. With 8 there are 57 facets besides the girdle's.
        symmetry: u32 = 8,
    }
}

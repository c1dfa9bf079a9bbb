//! The most that a description may ask for. Each is set above real use; past it, input is refused before memory is
//! taken.

/// Pixels along one side of the image.
pub const MAX_IMAGE_SIDE: u32 = 65_536;

/// Pixels in the image: 16384 × 16384.
pub const MAX_PIXELS: u64 = 1 << 28;

/// Segments in a path.
pub const MAX_PATH_LENGTH: u32 = 1024;

/// Steps of one Markov chain.
pub const MAX_CHAIN_STEPS: u32 = 1 << 14;

/// Scattering events in media along a path.
pub const MAX_SCATTERING_EVENTS: u32 = 1 << 14;

/// A medium's scattering or absorption per scene unit, and a value in a grid that multiplies it.
pub const MAX_COEFFICIENT: f32 = 1e12;

/// Cells in a medium's grid: 1024 × 1024 × 1024.
pub const MAX_GRID_CELLS: u64 = 1 << 30;

/// Mean free paths across a grid, at its highest density. A ray may take a step for each.
pub const MAX_GRID_DEPTH: f64 = 1e6;

/// Light subpaths in one iteration.
pub const MAX_LIGHT_PATHS: u64 = 1 << 30;

/// Random connections from one camera vertex.
pub const MAX_CONNECTIONS: f64 = 1024.0;

/// A pixel filter's radius, in pixels.
pub const MAX_FILTER_RADIUS: f32 = 16.0;

/// Triangles in one mesh file, and vertices in one.
pub const MAX_TRIANGLES: u64 = 1 << 28;

/// Levels of Loop subdivision.
pub const MAX_SUBDIVISION: u32 = 10;

/// Objects in the scene, with every instance counted in full.
pub const MAX_OBJECTS: u64 = 1 << 24;

/// Levels of groups in groups; and of materials and textures in each other.
pub const MAX_NESTING: usize = 32;

/// The size of a coordinate or a length. Its cube must fit in single precision.
pub const MAX_COORDINATE: f64 = 1e12;

/// How often light may meet the base of a `coated` material.
pub const MAX_COAT_BOUNCES: u32 = 64;

/// Vertical angles in a lamp's photometric table, and horizontal ones: a whole turn in tenths of a degree.
pub const MAX_PHOTOMETRIC_ANGLES: usize = 3601;

/// Intensities in that table.
pub const MAX_PHOTOMETRIC_VALUES: usize = 1 << 22;

/// The power of one light. A light subpath carries about as much, and must stay well inside single precision.
pub const MAX_POWER: f64 = 1e32;

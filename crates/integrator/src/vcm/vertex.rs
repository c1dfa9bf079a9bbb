//! The vertices of subpaths, and the point on a light at which a path ends.

use glam::Vec3;
use vcm_scene::{LightEvaluation, LightRay, Rgb, Scene, Surface};

use super::TransportMode;
use super::partial_sums::{End, Factors, Heuristic, LightEnd, LocalCounts, PartialSums};
use super::scatter::{Scatterer, Survival, Transport};

/// The cell of a vertex that is in no other. It has no mixtures.
pub(crate) const NO_CELL: u8 = u8::MAX;

/// A point where a subpath met a surface, or scattered in a medium.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Vertex {
    pub surface: Surface,
    /// The direction to the previous vertex, or to the camera or light.
    pub back: Vec3,
    /// The product of equation 5 on arrival, before scattering here.
    pub throughput: Rgb,
    pub prefix: Prefix,
    /// The probability that a ray stops here.
    pub opacity: f32,
    pub survival: Survival,
    /// How the subpath's own walk went on, if it did.
    pub factors: Factors,
}

impl Vertex {
    /// The segments from the start of the subpath to here.
    #[inline(always)]
    pub fn length(&self) -> u16 {
        self.prefix.length
    }

    /// Those of the vertices up to here that have a [limit of their own](Transport::allows).
    #[inline(always)]
    pub fn events(&self) -> u16 {
        self.prefix.events
    }

    #[inline(always)]
    pub fn is_first(&self) -> bool {
        self.prefix.length == 1
    }

    #[inline(always)]
    pub fn cell(&self) -> u8 {
        self.prefix.cell
    }

    #[inline(always)]
    pub fn position(&self) -> Vec3 {
        self.surface.point.position
    }

    /// Whether a path can be closed here: whether the material has a lobe that is not delta.
    #[inline(always)]
    pub fn is_connectible(&self, scene: &Scene) -> bool {
        scene.material(&self.surface).has_smooth_lobe()
    }

    #[inline(always)]
    pub fn scatterer<'a>(&'a self, transport: &'a Transport) -> Scatterer<'a> {
        let mixtures = transport.mixtures.get(usize::from(self.cell()));
        Scatterer { transport, surface: &self.surface, survival: self.survival, mixtures }
    }

    /// The vertex as the end of its subpath, in a path that passes through it with these factors.
    #[inline(always)]
    pub fn end(&self, mode: TransportMode, factors: Factors, counts: LocalCounts) -> End {
        End { mode, sums: self.prefix.sums, factors, counts, is_first: self.is_first(), class: self.prefix.class }
    }

    /// The same with the textbook's counts: every technique runs here. On a cut-out, a merge needs a second ray to stop.
    #[inline(always)]
    pub fn textbook_end(&self, mode: TransportMode, factors: Factors) -> End {
        self.end(mode, factors, LocalCounts { merge: [self.opacity; _], segment: 1.0, onward: 1.0, next_class: [0, 1] })
    }
}

/// What a walk left on its way to a vertex.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) enum Origin {
    #[default]
    Camera,
    /// Any vertex.
    Vertex,
    /// A light that spreads from a place in the scene.
    Lamp,
    Distant,
    Beam,
}

/// What a vertex knows of the subpath that led to it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Prefix {
    pub sums: PartialSums,
    /// The geometry term of the incoming segment.
    pub geometry: f32,
    /// The density per area with which the walk came here (equation 2); infinite after a delta lobe.
    pub density: f32,
    pub length: u16,
    pub events: u16,
    pub origin: Origin,
    /// In a camera subpath, the vertex's class. In a light subpath it is not known, and this is 0.
    pub class: u8,
    /// Whether `density` is also per area of the light, which can be so only at a light subpath's first vertex.
    pub is_from_area: bool,
    /// The part of the scene that the walk has arrived in, which chooses among the [mixtures](Transport::mixtures).
    pub cell: u8,
}

impl Prefix {
    /// `pixel_density` is in pixels per area of the surface.
    #[inline(always)]
    pub fn from_camera(light_tracing_count: f64, pixel_density: f32) -> Self {
        let sums = PartialSums::from_camera(light_tracing_count, pixel_density);
        let (geometry, origin) = (pixel_density, Origin::Camera);
        Self {
            sums,
            geometry,
            density: pixel_density,
            length: 1,
            events: 0,
            origin,
            class: 0,
            is_from_area: false,
            cell: NO_CELL,
        }
    }

    #[inline(always)]
    pub fn from_light(light: &LightEnd, sample: &LightSample) -> Self {
        let (sums, geometry) = (PartialSums::from_light(light), light.geometry);
        let (origin, is_from_area) = (sample.origin(), sample.has_area());
        Self {
            sums,
            geometry,
            density: geometry / light.emission,
            length: 1,
            events: 0,
            origin,
            class: 0,
            is_from_area,
            cell: NO_CELL,
        }
    }

    /// For the vertex that `previous` scattered to. `end` has the factors of that scattering.
    #[inline(always)]
    pub fn after(previous: &Vertex, end: &End, heuristic: Heuristic, geometry: f32) -> Self {
        Self {
            sums: end.next_sums(heuristic, geometry),
            geometry,
            density: if end.factors.is_delta { f32::INFINITY } else { geometry / end.factors.forward },
            length: previous.length() + 1,
            events: previous.events(),
            origin: Origin::Vertex,
            class: if end.mode == TransportMode::FromCamera { end.class_beyond() } else { 0 },
            is_from_area: false,
            cell: NO_CELL,
        }
    }
}

/// A path's last segment, with what the light sends along it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LightSample<'a> {
    pub ray: &'a LightRay,
    pub light: LightEvaluation,
    /// Of the segment.
    pub distance: f32,
}

/// How often each technique finds a path's last segment: its count times its density, with the choice of the light.
#[derive(Clone, Copy, Debug)]
pub(crate) struct LightDensities {
    /// Per area and per steradian, for one light subpath.
    pub emission: f32,
    /// Per area.
    pub next_event: f32,
    /// The count of hitting a light. Its density is the camera subpath's.
    pub hits: f32,
}

impl LightSample<'_> {
    /// The geometry term of the segment, without the cosine at the receiver.
    #[inline(always)]
    pub fn falloff(&self) -> f32 {
        if self.ray.is_distant { 1.0 } else { self.light.cosine / (self.distance * self.distance) }
    }

    #[inline(always)]
    pub fn has_area(&self) -> bool {
        self.light.can_be_hit && !self.ray.is_distant
    }

    #[inline(always)]
    pub fn origin(&self) -> Origin {
        match (self.ray.is_distant, self.light.is_beam) {
            (true, _) => Origin::Distant,
            (false, true) => Origin::Beam,
            (false, false) => Origin::Lamp,
        }
    }

    /// The light's part in the weights, if the segment meets the next vertex with this cosine.
    #[inline(always)]
    pub fn end(&self, scene: &Scene, densities: LightDensities, cosine: f32) -> LightEnd {
        LightEnd {
            emission: self.light.cosine / densities.emission,
            next_event: densities.next_event,
            hits: if self.light.can_be_hit { densities.hits * scene.light_opacity(self.ray) } else { 0.0 },
            geometry: cosine * self.falloff(),
        }
    }
}

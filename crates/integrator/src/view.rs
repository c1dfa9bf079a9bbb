//! The pixels that are rendered: the camera's image, cropped, and for pilot passes coarsened.

use glam::{UVec2, Vec2, Vec3};
use vcm_film::{Filter, Image};
use vcm_geometry::Ray;
use vcm_scene::materials::Sample;
use vcm_scene::{Arrival, Camera, Course, Flight, Media, Rgb, Scene};

/// Film positions here are in this view's pixels, from its top left corner.
#[derive(Clone)]
pub(crate) struct View {
    pub size: UVec2,
    pub filter: Filter,
    /// How many of the camera's pixels one of this view's spans.
    pub coarseness: f32,
    pub camera: Camera,
    corner: Vec2,
    /// The media that all rays start in, if those are the same.
    media: Option<Media>,
}

/// The first surface along a camera ray that is not a mirror or clear glass.
pub(crate) struct Sighting {
    pub arrival: Arrival,
    /// The direction in which the ray arrived.
    pub direction: Vec3,
    /// The length of the way there.
    pub distance: f32,
    /// The colour of what the ray went through.
    pub tint: Rgb,
}

/// The middle of what the camera sees, and how wide the view is there.
pub(crate) struct Focus {
    pub center: Vec3,
    pub width: f32,
}

impl View {
    /// In nanometres: for rays that only look, and carry no light.
    pub const WAVELENGTH: f32 = 587.6;

    /// `crop` is x, y, width and height.
    pub fn new(scene: &Scene, resolution: [u32; 2], crop: [u32; 4], filter: Filter) -> Self {
        let camera = scene.camera(resolution);
        let [x, y, width, height] = crop;
        let (corner, size, reach) = (UVec2::new(x, y).as_vec2(), UVec2::new(width, height), filter.radius());
        Self {
            size,
            filter,
            coarseness: 1.0,
            corner,
            media: scene.media_throughout(camera.origins(corner - reach, corner + size.as_vec2() + reach)),
            camera,
        }
    }

    pub fn coarsened(&self, factor: u32) -> Self {
        Self {
            size: (self.size + factor - 1) / factor,
            filter: Filter::boxed(0.5),
            coarseness: factor as f32,
            ..self.clone()
        }
    }

    pub fn pixel_count(&self) -> usize {
        self.size.x as usize * self.size.y as usize
    }

    #[inline]
    pub fn center_of(&self, pixel: usize) -> Vec2 {
        UVec2::new(pixel as u32 % self.size.x, pixel as u32 / self.size.x).as_vec2() + 0.5
    }

    #[inline]
    pub fn ray(&self, film: Vec2, lens: Vec2) -> Ray {
        self.camera.ray(self.corner + film * self.coarseness, lens)
    }

    /// A film position that a pixel's filter chooses, the ray through it, and the filter's weight.
    #[inline(always)]
    pub fn sample(&self, pixel: usize, (in_filter, lens): (Vec2, Vec2)) -> (Vec2, Ray, f32) {
        let (offset, weight) = self.filter.sample(in_filter);
        let film = self.center_of(pixel) + offset;
        (film, self.ray(film, lens), weight)
    }

    /// The flight of a ray from the camera, which sees only the sky past the far clipping plane.
    #[inline(always)]
    pub fn clip(&self, scene: &Scene, ray: &Ray, mut flight: Flight) -> Flight {
        let is_unseen = |arrival: &Arrival| {
            arrival.distance > self.camera.reach(ray) || scene.lacks_backdrop(arrival, ray.direction)
        };
        if flight.arrival.as_ref().is_some_and(is_unseen) {
            (flight.arrival, flight.transmittance) = (None, Rgb::ONE);
        }
        flight
    }

    pub fn blank_image(&self) -> Image {
        Image::new(self.size.x as usize, self.size.y as usize)
    }

    #[inline]
    pub fn media_of(&self, scene: &Scene, ray: &Ray) -> Media {
        self.media.unwrap_or_else(|| scene.media_at(ray.origin))
    }

    /// The film position of a point and the ray that sees it, if some pixel's filter reaches that position.
    #[inline]
    pub fn project(&self, point: Vec3, lens: Vec2) -> Option<(Vec2, Ray)> {
        let projection = self.camera.project(point, lens)?;
        let film = (projection.film - self.corner) / self.coarseness;
        let middle = self.size.as_vec2() / 2.0;
        (film - middle).abs().cmplt(middle + self.filter.radius() - 0.5).all().then_some((film, projection.ray))
    }

    /// Pixels per unit of area at `point`, on a surface that faces the camera ray.
    #[inline]
    pub fn pixel_density(&self, point: Vec3, direction: Vec3) -> f32 {
        self.camera.pixel_density(point, direction) / (self.coarseness * self.coarseness)
    }

    /// Where the view looks, going by the medians of a few rays.
    pub fn focus(&self, scene: &Scene) -> Focus {
        const GRID: u32 = 16;
        let film_at =
            |cell: u32| (UVec2::new(cell % GRID, cell / GRID).as_vec2() + 0.5) / GRID as f32 * self.size.as_vec2();
        let sight = |cell| self.sight(scene, self.ray(film_at(cell), Vec2::splat(0.5)));
        let seen: Vec<Sighting> = (0..GRID * GRID).filter_map(sight).collect();
        let along = |axis: usize| median(seen.iter().map(|sighting| sighting.arrival.surface.point.position[axis]));
        let distance = median(seen.iter().map(|sighting| sighting.distance)).unwrap_or(scene.radius());
        Focus {
            center: Vec3::from([0, 1, 2].map(|axis| along(axis).unwrap_or(scene.bounds().center()[axis]))),
            width: self.camera.footprint(distance) * self.coarseness * (self.pixel_count() as f32).sqrt(),
        }
    }

    /// Follows a camera ray along the likeliest specular directions.
    pub fn sight(&self, scene: &Scene, ray: Ray) -> Option<Sighting> {
        self.sight_by_parts(scene, ray, |_, _| ())
    }

    /// How far that way is to where light is gathered: to the surface, or the middle of a medium that hides it or has none behind it.
    pub fn gathering_distance(&self, scene: &Scene, ray: Ray) -> Option<f32> {
        /// Two mean free paths.
        const HIDING: f32 = 0.135;
        let (mut course, mut hiding, mut last) = (Course::default(), None, None);
        let sighting = self.sight_by_parts(scene, ray, |(ray, media), before| {
            if scene.has_media() {
                course.set(scene, scene.first_hit(ray), (ray, media));
            }
            if let Some(span) = course.span(HIDING) {
                last = Some(before + span.start.midpoint(span.end.min(span.start + 2.0 * scene.radius())));
                hiding = hiding.or(last.filter(|_| course.span(HIDING / 2.0) != Some(span)));
            }
        });
        hiding.or(sighting.map(|sighting| sighting.distance)).or(last)
    }

    /// `visit` gets each straight part of the way, and the length of those before it.
    fn sight_by_parts(
        &self,
        scene: &Scene,
        mut ray: Ray,
        mut visit: impl FnMut((&Ray, Media), f32),
    ) -> Option<Sighting> {
        const MAX_BOUNCES: usize = 8;
        let (mut media, mut distance, mut tint) = (self.media_of(scene, &ray), 0.0, Rgb::ONE);
        for bounce in 1.. {
            visit((&ray, media), distance);
            let flight = scene.trace(&ray, media, Self::WAVELENGTH);
            let arrival = if bounce == 1 { self.clip(scene, &ray, flight) } else { flight }.arrival?;
            distance += arrival.distance;
            let (surface, frame) = (&arrival.surface, arrival.surface.frame());
            let material = scene.material(surface);
            let goes_on = bounce < MAX_BOUNCES && !material.has_smooth_lobe();
            let sample =
                goes_on.then(|| material.sample(surface.site, frame.to_local(-ray.direction), Vec3::splat(0.5)));
            let Some(Some(Sample::Specular { direction, .. })) = sample else {
                return Some(Sighting { arrival, direction: ray.direction, distance, tint });
            };
            tint *= surface.albedo;
            ray = surface.point.ray_toward(frame.to_world(direction).normalize());
            media = scene.media_toward(surface, ray.direction);
        }
        None
    }
}

pub(crate) fn median(values: impl Iterator<Item = f32>) -> Option<f32> {
    let mut values: Vec<f32> = values.collect();
    let middle = values.len() / 2;
    (!values.is_empty()).then(|| *values.select_nth_unstable_by(middle, f32::total_cmp).1)
}

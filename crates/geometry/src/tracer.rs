//! Traces a ray through the world's triangles, then through the exact shapes and instances.

use std::sync::Arc;

use crate::assembly::Placed;
use crate::bvh::{Bvh, Item, Search, TriangleTree};
use crate::shapes::{ExactShape, Instance};
use crate::simd::{Kernel, Simd, Task};
use crate::{Bounds, Hit, Ray};

/// Up to this many exact shapes and instances are all tested for each ray.
const FEW_OTHERS: usize = 6;

/// All that a ray can hit.
#[derive(Debug)]
pub(crate) struct Tracer {
    pub kernel: Kernel,
    /// The triangles of every mesh that is not an instance.
    pub world: TriangleTree,
    /// With their objects' numbers.
    others: Vec<(Other, u32)>,
    /// Its leaves are `others`. `None` for a few.
    bvh: Option<Bvh>,
}

#[derive(Debug)]
enum Other {
    Exact(Box<ExactShape>),
    Instance(Arc<Instance>),
}

impl Tracer {
    pub fn new(world: TriangleTree, objects: &[Placed], bounds: &[Bounds]) -> Self {
        let other = |number: u32| match &objects[number as usize] {
            Placed::Exact(shape) => Some((Other::Exact(shape.clone()), number)),
            Placed::Mesh(mesh) => Some((Other::Instance(mesh.instance.clone()?), number)),
        };
        let mut items: Vec<_> = (bounds.iter().zip(0..))
            .filter(|&(bounds, number)| bounds.min.is_finite() && bounds.max.is_finite() && other(number).is_some())
            .map(|(&bounds, number)| Item { bounds, number })
            .collect();
        let bvh = (items.len() > FEW_OTHERS).then(|| Bvh::new(&mut items, 1).0);
        let others = items.iter().filter_map(|item| other(item.number)).collect();
        Self { kernel: Kernel::fastest(), world, others, bvh }
    }

    #[inline]
    pub fn intersect(&self, ray: &Ray, max_distance: f32) -> Option<Hit> {
        self.kernel.run(Query::<_, false> { target: self, ray, limit: max_distance, max_distance })
    }

    #[inline]
    pub fn occluded(&self, ray: &Ray, max_distance: f32) -> bool {
        self.kernel.run(Query::<_, true> { target: self, ray, limit: max_distance, max_distance })
    }

    /// The first hit nearer than `limit` among the exact shapes and instances, or any hit.
    #[inline(always)]
    fn search_others<const ANY_HIT: bool>(&self, ray: &Ray, limit: f32, max_distance: f32) -> Option<Hit> {
        let mut search = OtherSearch::<ANY_HIT> { tracer: self, ray, limit, max_distance, hit: None };
        if let Some(bvh) = &self.bvh {
            return self.kernel.run((bvh, search));
        }
        for other in 0..self.others.len() {
            if search.visit(other) && ANY_HIT {
                break;
            }
        }
        search.hit
    }
}

/// A search for a hit nearer than `limit`, on a ray that ends at `max_distance`.
struct Query<'a, Target, const ANY_HIT: bool> {
    target: &'a Target,
    ray: &'a Ray,
    limit: f32,
    max_distance: f32,
}

impl Task for Query<'_, Tracer, false> {
    type Output = Option<Hit>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Option<Hit> {
        let Self { target, ray, limit, max_distance } = self;
        let hit = target.world.intersect(simd, ray, limit, max_distance);
        target.search_others::<false>(ray, hit.map_or(limit, |hit| hit.distance), max_distance).or(hit)
    }
}

impl Task for Query<'_, Tracer, true> {
    type Output = bool;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> bool {
        let Self { target, ray, limit, max_distance } = self;
        target.world.occluded(simd, ray, max_distance)
            || target.search_others::<true>(ray, limit, max_distance).is_some()
    }
}

impl<const ANY_HIT: bool> Task for Query<'_, Instance, ANY_HIT> {
    type Output = Option<Hit>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Option<Hit> {
        let (tree, ray) = (&self.target.tree, self.target.local_ray(self.ray));
        if ANY_HIT {
            tree.occluded(simd, &ray, self.max_distance).then_some(Hit {
                distance: 0.0,
                object: 0,
                primitive: 0,
                slot: 0,
            })
        } else {
            tree.intersect(simd, &ray, self.limit, self.max_distance)
        }
    }
}

/// The best hit so far among the exact shapes and instances. If any hit will do, only its presence has a meaning.
struct OtherSearch<'a, const ANY_HIT: bool> {
    tracer: &'a Tracer,
    ray: &'a Ray,
    limit: f32,
    max_distance: f32,
    hit: Option<Hit>,
}

impl<const ANY_HIT: bool> Search for OtherSearch<'_, ANY_HIT> {
    const ANY_HIT: bool = ANY_HIT;

    #[inline(always)]
    fn limit(&self) -> f32 {
        self.limit
    }

    #[inline(always)]
    fn visit(&mut self, leaf: usize) -> bool {
        let Self { tracer, ray, limit, max_distance, .. } = *self;
        let (ref other, object) = tracer.others[leaf];
        let found = match other {
            Other::Exact(shape) => shape.intersect(ray, limit, max_distance).map(|distance| Hit {
                distance,
                object,
                primitive: 0,
                slot: 0,
            }),
            Other::Instance(instance) => {
                tracer.kernel.run(Query::<Instance, ANY_HIT> { target: instance, ray, limit, max_distance })
            }
        };
        if let Some(hit) = found {
            (self.limit, self.hit) = (hit.distance, Some(Hit { object, ..hit }));
        }
        found.is_some()
    }
}

impl<const ANY_HIT: bool> Task for (&Bvh, OtherSearch<'_, ANY_HIT>) {
    type Output = Option<Hit>;

    #[inline(always)]
    fn run<S: Simd>(self, simd: S) -> Option<Hit> {
        let (bvh, mut search) = self;
        bvh.search(simd, search.ray, &mut search);
        search.hit
    }
}

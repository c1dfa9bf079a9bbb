//! Traces a ray through the world's triangles, then through the exact shapes and instances.

use std::sync::Arc;

use crate::assembly::Placed;
use crate::bvh::{Bvh, Item, LeavesAlong, NO_SLOT, Search, TriangleTree};
use crate::shapes::{ExactShape, Instance};
use crate::simd::{Kernel, Query, Simd, Task};
use crate::{Bounds, Hit, Ray};

/// Up to this many exact shapes and instances get no tree.
const FEW_OTHERS: usize = 3;

/// All that a ray can hit.
#[derive(Debug)]
pub(crate) struct Tracer {
    pub kernel: Kernel,
    /// The triangles of every mesh that is not an instance, and the balls if there are at most eight.
    pub world: TriangleTree,
    /// The remaining exact shapes, and the instances.
    others: Vec<Other>,
    /// Its leaves are `others`. `None` for a few.
    bvh: Option<Bvh>,
}

#[derive(Debug)]
struct Other {
    surface: Surface,
    object: u32,
}

#[derive(Debug)]
enum Surface {
    Exact(Arc<ExactShape>),
    Instance(Arc<Instance>),
}

impl Tracer {
    pub fn new(mut world: TriangleTree, objects: &[Placed], bounds: &[Bounds]) -> Self {
        let other = |object: u32| match &objects[object as usize] {
            Placed::Exact(shape) => Some(Other { surface: Surface::Exact(shape.clone()), object }),
            Placed::Mesh(mesh) => Some(Other { surface: Surface::Instance(mesh.instance.clone()?), object }),
        };
        let mut items: Vec<_> = (bounds.iter().zip(0..))
            .filter(|&(bounds, number)| bounds.min.is_finite() && bounds.max.is_finite() && other(number).is_some())
            .map(|(&bounds, number)| Item { bounds, number })
            .collect();
        let as_ball = |item: &Item| match &objects[item.number as usize] {
            Placed::Exact(shape) => Some((shape.ball?, item.number)),
            Placed::Mesh(_) => None,
        };
        let balls: Vec<_> = items.iter().filter_map(as_ball).collect();
        if balls.len() <= 8 {
            world = world.with_balls(&balls);
            items.retain(|item| as_ball(item).is_none());
        }
        let bvh = (items.len() > FEW_OTHERS).then(|| Bvh::new(&mut items, 1).0);
        let others = items.iter().filter_map(|item| other(item.number)).collect();
        Self { kernel: Kernel::fastest(), world, others, bvh }
    }

    #[inline(always)]
    pub fn intersect(&self, ray: Ray, max_distance: f32) -> Option<Hit> {
        let query = Query { ray, limit: max_distance, max_distance };
        let (distance, slot) = self.world.intersect(self.kernel, query);
        if !self.others.is_empty()
            && let (distance, place) = self.search_others::<false>(Query { limit: distance, ..query })
            && place != NOWHERE
        {
            let (Other { surface, object }, slot) = (&self.others[(place >> 32) as usize], place as u32);
            let primitive = if let Surface::Instance(instance) = surface { instance.tree.owner(slot)[1] } else { 0 };
            Some(Hit { distance, object: *object, primitive, slot })
        } else if slot != NO_SLOT {
            let [object, primitive] = self.world.owner(slot);
            Some(Hit { distance, object, primitive, slot })
        } else {
            None
        }
    }

    #[inline(always)]
    pub fn occluded(&self, ray: Ray, max_distance: f32) -> bool {
        let query = Query { ray, limit: max_distance, max_distance };
        self.world.occluded(self.kernel, query)
            || !self.others.is_empty() && self.search_others::<true>(query).1 != NOWHERE
    }

    /// In no order. `objects` are those that the tracer was made from.
    pub fn all_hits(&self, objects: &[Placed], ray: Ray, max_distance: f32) -> Vec<Hit> {
        let query = Query { ray, limit: max_distance, max_distance };
        let in_world = self.world.all_hits(self.kernel, query).into_iter().map(|(distance, slot)| {
            let [object, primitive] = self.world.owner(slot);
            Hit { distance, object, primitive, slot }
        });
        let mut hits: Vec<Hit> = in_world.collect();
        let leaves = self.kernel.run(LeavesAlong { bvh: self.bvh.as_ref(), leaves: self.others.len() }, query);
        for object in leaves.into_iter().map(|leaf| self.others[leaf].object).chain(self.world.ball_objects()) {
            match &objects[object as usize] {
                Placed::Exact(shape) => {
                    let distances = shape.all_hits(&ray, max_distance);
                    hits.extend(distances.map(|distance| Hit { distance, object, primitive: 0, slot: 0 }));
                }
                Placed::Mesh(mesh) => {
                    let Some(instance) = &mesh.instance else { continue };
                    let query = Query { ray: instance.local_ray(&ray), ..query };
                    for (distance, slot) in instance.tree.all_hits(self.kernel, query) {
                        hits.push(Hit { distance, object, primitive: instance.tree.owner(slot)[1], slot });
                    }
                }
            }
        }
        hits
    }

    #[inline(always)]
    fn search_others<const ANY_HIT: bool>(&self, query: Query) -> (f32, u64) {
        self.kernel.run(AmongOthers::<ANY_HIT>(self), query)
    }
}

/// The best hit so far among the exact shapes and instances.
struct OtherSearch<'a, const ANY_HIT: bool> {
    tracer: &'a Tracer,
    query: Query,
    /// Which of the others was hit, in the high half, and the slot there. One number fits a register.
    place: u64,
}

const NOWHERE: u64 = u64::MAX;

impl<const ANY_HIT: bool> Search for OtherSearch<'_, ANY_HIT> {
    const ANY_HIT: bool = ANY_HIT;

    #[inline(always)]
    fn limit(&self) -> f32 {
        self.query.limit
    }

    #[inline(always)]
    fn visit(&mut self, leaf: usize) -> bool {
        let Self { tracer, query, .. } = *self;
        let (distance, slot) = match &tracer.others[leaf].surface {
            Surface::Exact(shape) => shape
                .intersect(&query.ray, query.limit, query.max_distance)
                .map_or((0.0, NO_SLOT), |distance| (distance, 0)),
            Surface::Instance(instance) => {
                let query = Query { ray: instance.local_ray(&query.ray), ..query };
                if ANY_HIT {
                    (0.0, if instance.tree.occluded(tracer.kernel, query) { 0 } else { NO_SLOT })
                } else {
                    instance.tree.intersect(tracer.kernel, query)
                }
            }
        };
        if slot != NO_SLOT {
            (self.query.limit, self.place) = (distance, (leaf as u64) << 32 | u64::from(slot));
        }
        slot != NO_SLOT
    }
}

/// Gives the distance and place of the nearest hit, or of any.
struct AmongOthers<'a, const ANY_HIT: bool>(&'a Tracer);

impl<const ANY_HIT: bool> Task for AmongOthers<'_, ANY_HIT> {
    type Output = (f32, u64);

    #[inline(always)]
    fn run<S: Simd>(self, simd: S, query: Query) -> (f32, u64) {
        let Self(tracer) = self;
        let mut search = OtherSearch::<ANY_HIT> { tracer, query, place: NOWHERE };
        if let Some(bvh) = &tracer.bvh {
            bvh.search(simd, &query.ray, &mut search);
        } else {
            for other in 0..tracer.others.len() {
                if search.visit(other) && ANY_HIT {
                    break;
                }
            }
        }
        (search.query.limit, search.place)
    }
}

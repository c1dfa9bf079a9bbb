//! The count of next-event estimation at a vertex in a medium, where equiangular sampling adds to it.

use super::pass::Pass;
use super::subpath::Subpath;
use crate::features::equiangular::{self, Arm};
use crate::vcm::partial_sums::End;
use crate::vcm::vertex::Vertex;

impl Pass<'_> {
    /// What equiangular sampling adds at a camera subpath's last vertex, which has this arm to a light.
    #[inline(always)]
    pub fn equiangular_count(&self, subpath: Subpath, light: Arm) -> Option<f32> {
        let camera = subpath.last;
        let collision = self.scene.collision(&camera.surface).filter(|_| self.is_equiangular)?;
        let unscattered = self.transport.weighed(collision.unscattered);
        let runs = equiangular::runs_after(subpath.backward().nth(1).map(|previous| previous.is_connectible));
        runs.then(|| equiangular::count(&collision, Arm::behind(camera, &collision), unscattered, light))
    }

    /// The whole count there.
    #[inline(always)]
    pub fn next_events_at(&self, camera: Subpath, light: Arm) -> f32 {
        self.equiangular_count(camera, light).map_or(1.0, |count| 1.0 + count)
    }

    /// Gives the end of a light subpath that count, once its arm toward the camera is known to be such a ray.
    ///
    /// At a first vertex, the technique on the incoming segment is next-event estimation.
    #[inline(always)]
    pub fn with_next_events<const MEDIA: bool>(
        &self,
        mut end: End,
        light: &Vertex,
        camera: Arm,
        unscattered: f32,
    ) -> End {
        if MEDIA
            && self.is_equiangular
            && end.is_first
            && let Some(collision) = self.scene.collision(&light.surface)
        {
            let unscattered = self.transport.weighed(unscattered);
            end.counts.segment *=
                1.0 + equiangular::count(&collision, camera, unscattered, Arm::behind(light, &collision));
        }
        end
    }
}

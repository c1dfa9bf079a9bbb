//! Finds the photons for a region of queries, sharing the work among neighbours.

use glam::Vec3A;

use crate::Query;
use crate::bounds::Bounds;
use crate::clusters::Clusters;
use crate::columns::Columns;
use crate::morton::{Located, Node, sort_into_tree};

/// The most queries that share one walk of the kd-tree.
const GROUP_SIZE: usize = 512;
/// The most queries that test the same photons, one query after another.
const LEAF_SIZE: usize = 32;
/// A group among more photons than this is divided, if that would shrink its box.
const CROWD: usize = 8192;
/// A group that is likely to find more photons than this is shared among threads.
const HITS_PER_TASK: f32 = 50_000.0;
/// Visits wait until this many photons are found: enough to overlap their loads, few enough to stay in the cache.
const WAITING_PHOTONS: usize = 256;

/// A query and its place in the batch.
#[derive(Clone, Copy, Default)]
pub(crate) struct Probe {
    pub query: Query,
    pub index: u32,
}

impl Located for Probe {
    #[inline]
    fn position(&self) -> Vec3A {
        self.query.position.into()
    }

    #[inline]
    fn extent(&self) -> Bounds {
        Bounds::around(self.position(), self.query.radius)
    }
}

/// Visits those of the `probes` that hold photons.
pub(crate) fn search_region<R: Send>(
    clusters: &Clusters,
    probes: &mut [Probe],
    announce: &(dyn Fn(&[u32], &[u32]) + Sync),
    visit: &(impl Fn(usize, &[u32]) -> R + Sync),
) -> Vec<(u32, R)> {
    let nodes = sort_into_tree(probes, LEAF_SIZE);
    Region { clusters, probes, nodes: &nodes, announce, visit }.search_task(&nodes[nodes.len() - 1])
}

struct Region<'a, V> {
    clusters: &'a Clusters,
    probes: &'a [Probe],
    nodes: &'a [Node],
    announce: &'a (dyn Fn(&[u32], &[u32]) + Sync),
    visit: &'a V,
}

/// One thread's results, and the buffers that it reuses.
struct Task<R> {
    results: Vec<(u32, R)>,
    clusters: Vec<u32>,
    spare_columns: Vec<Columns>,
    hits: Vec<u32>,
    waiting: Waiting,
}

/// Queries that have found photons, and are yet to be visited.
#[derive(Default)]
struct Waiting {
    queries: Vec<u32>,
    /// Where each query's photons end.
    ends: Vec<usize>,
    photons: Vec<u32>,
}

impl<R> Task<R> {
    /// Lends `work` an empty list of photons.
    fn with_columns(&mut self, work: impl FnOnce(&mut Self, &mut Columns)) {
        let mut columns = self.spare_columns.pop().unwrap_or_default();
        columns.clear();
        work(self, &mut columns);
        self.spare_columns.push(columns);
    }
}

impl<R: Send, V: Fn(usize, &[u32]) -> R + Sync> Region<'_, V> {
    fn search_task(&self, node: &Node) -> Vec<(u32, R)> {
        let results = Vec::with_capacity(node.items.len());
        let (hits, waiting) = Default::default();
        let mut task = Task { results, clusters: Vec::new(), spare_columns: Vec::new(), hits, waiting };
        self.search(node, &mut task);
        self.visit_waiting(&mut task);
        task.results
    }

    fn visit_waiting(&self, task: &mut Task<R>) {
        let Waiting { queries, ends, photons } = &mut task.waiting;
        (self.announce)(queries, photons);
        let mut start = 0;
        for (query, end) in queries.drain(..).zip(ends.drain(..)) {
            task.results.push((query, (self.visit)(query as usize, &photons[start..end])));
            start = end;
        }
        photons.clear();
    }

    /// Descends to groups of a good size, and asks the kd-tree for the photons around each.
    fn search(&self, node: &Node, task: &mut Task<R>) {
        let halves = node.halves.map(|halves| halves.map(|half| &self.nodes[half]));
        if let Some(halves) = halves.filter(|_| node.items.len() > GROUP_SIZE) {
            return halves.into_iter().for_each(|half| self.search(half, task));
        }
        let photons = self.clusters.find(&node.bounds, &mut task.clusters);
        match halves {
            Some([lower, upper]) if photons as f32 * self.coverage(node) > HITS_PER_TASK => {
                let (lower, upper) = rayon::join(|| self.search_task(lower), || self.search_task(upper));
                task.results.extend(lower.into_iter().chain(upper));
            }
            Some(halves) if photons > CROWD => halves.into_iter().for_each(|half| self.search(half, task)),
            None if photons > CROWD && self.is_scattered(node) => {
                for at in node.items.clone() {
                    self.search(&Node { items: at..at + 1, bounds: self.probes[at].extent(), halves: None }, task);
                }
            }
            _ => task.with_columns(|task, nearby| {
                self.clusters.collect(&task.clusters, &node.bounds, nearby);
                self.narrow(node, nearby, task);
            }),
        }
    }

    /// Roughly how many of the node's queries cover each point of a surface that crosses its box.
    fn coverage(&self, node: &Node) -> f32 {
        let squared_radii: f32 = self.probes[node.items.clone()].iter().map(|probe| probe.query.radius.powi(2)).sum();
        squared_radii / node.bounds.half_size().max_element().powi(2)
    }

    /// Whether there are several queries, and each covers only a small part of their box.
    fn is_scattered(&self, node: &Node) -> bool {
        node.items.len() > 1 && self.coverage(node) < 0.25 * node.items.len() as f32
    }

    /// Hands each half of a group the photons in its own box, down to the leaves, whose queries test them all.
    fn narrow(&self, node: &Node, nearby: &Columns, task: &mut Task<R>) {
        if nearby.len() == 0 {
            return;
        }
        let Some(halves) = node.halves else {
            for probe in &self.probes[node.items.clone()] {
                let hits = nearby.within(&probe.query, &mut task.hits);
                if !hits.is_empty() {
                    task.waiting.queries.push(probe.index);
                    task.waiting.photons.extend_from_slice(hits);
                    task.waiting.ends.push(task.waiting.photons.len());
                }
                if task.waiting.photons.len() >= WAITING_PHOTONS {
                    self.visit_waiting(task);
                }
            }
            return;
        };
        for half in halves.map(|half| &self.nodes[half]) {
            task.with_columns(|task, nearer| {
                nearer.extend_inside(nearby, 0..nearby.len(), &half.bounds);
                self.narrow(half, nearer, task);
            });
        }
    }
}

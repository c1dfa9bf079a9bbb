//! A density over the unit square that is constant in each leaf of a quadtree.

use std::hint::select_unpredictable;

use glam::{DVec2, Vec2};

/// Finer cells could not be told apart by single-precision rays.
const MAX_DEPTH: u32 = 12;

pub(crate) struct Quadtree {
    /// The root is first.
    nodes: Vec<Node>,
}

/// Quarters are numbered x + 2y.
#[derive(Clone, Copy, Default)]
struct Node {
    /// Once the tree is normalised, these are probabilities that sum to 1 in each node.
    masses: [f64; 4],
    /// 0 for a leaf.
    children: [u32; 4],
}

/// A place where something was found.
#[derive(Clone, Copy)]
pub(crate) struct Point {
    pub place: Vec2,
    pub moment: f32,
    /// The area that it stands for: one over the density of samples there. 0 if it was not found by chance.
    pub area: f32,
}

/// A point says something about this many times its own area, and nothing about the rest of a larger cell.
const REACH: f64 = 256.0;

impl Quadtree {
    /// Gives each leaf the mass √(area × the sum of its points' moments). A cell with `to_split` points is split.
    pub fn fit(points: &mut [Point], to_split: usize) -> Self {
        let mut tree = Self { nodes: Vec::new() };
        if should_split(points, to_split, 0) {
            tree.split(points, to_split, 1);
        } else {
            tree.nodes.push(Node { masses: [moment_of(points).sqrt() / 4.0; 4], children: [0; 4] });
        }
        tree
    }

    fn split(&mut self, points: &mut [Point], to_split: usize, depth: u32) -> u32 {
        let index = self.nodes.len();
        self.nodes.push(Node::default());
        // An empty quarter of a cell with few points may well have been unlucky; one among thousands was not.
        let (count, area) = (points.len() as f64, area_at(depth));
        let missed_moment = moment_of(points) / count * (24.0 / count).min(1.0) / 4.0;
        let missed = missed_moment * area.min(REACH * area_of(points) / count);

        let (lower, upper) = partition(points, |place| place.y < 0.5);
        let quarters = [partition(lower, |place| place.x < 0.5), partition(upper, |place| place.x < 0.5)];
        for (quarter, points) in quarters.into_iter().flat_map(|(left, right)| [left, right]).enumerate() {
            self.nodes[index].masses[quarter] = if should_split(points, to_split, depth) {
                points.iter_mut().for_each(|point| point.place = within_quarter(point.place));
                let child = self.split(points, to_split, depth + 1);
                self.nodes[index].children[quarter] = child;
                self.nodes[child as usize].masses.iter().sum()
            } else {
                (moment_of(points) * area + missed).sqrt()
            };
        }
        index as u32
    }

    pub fn mass(&self) -> f64 {
        self.nodes[0].masses.iter().sum()
    }

    /// The density that follows the masses with this share of its samples, and is uniform with the rest.
    pub fn normalized(mut self, share: f64) -> Self {
        let scale = share / self.mass().max(f64::MIN_POSITIVE);
        let mut pending = vec![(0, 0.25)];
        while let Some((index, area)) = pending.pop() {
            let node = &mut self.nodes[index];
            let masses = node.masses.map(|mass| mass * scale + (1.0 - share) * area);
            node.masses = masses.map(|mass| mass / masses.iter().sum::<f64>());
            pending.extend(node.children.iter().filter(|&&child| child > 0).map(|&child| (child as usize, area / 4.0)));
        }
        self
    }

    /// Warps `u`, keeping neighbours mostly together, and gives the density there.
    #[inline]
    pub fn sample(&self, u: DVec2) -> (DVec2, f32) {
        let [mut across, mut down] = [u.x, u.y].map(|u| Fraction { part: u, whole: 1.0 });
        let (mut corner, mut size, mut density) = (DVec2::ZERO, 1.0, 1.0);
        let mut node = &self.nodes[0];
        loop {
            let x = across.choose(node.masses[0] + node.masses[2], 1.0);
            let y = down.choose(node.masses[x], node.masses[x] + node.masses[x + 2]);
            size /= 2.0;
            corner += DVec2::new(x as f64, y as f64) * size;
            density *= 4.0 * node.masses[x + 2 * y];
            match node.children[x + 2 * y] {
                0 => break,
                child => node = &self.nodes[child as usize],
            }
        }
        let within = DVec2::new(across.part / across.whole, down.part / down.whole);
        (corner + within * size, density as f32)
    }

    #[inline]
    pub fn density(&self, point: Vec2) -> f32 {
        let cell = (point * (1 << MAX_DEPTH) as f32).as_uvec2().min([(1 << MAX_DEPTH) - 1; 2].into());
        let (mut node, mut density) = (&self.nodes[0], 1.0);
        for bit in (0..MAX_DEPTH).rev() {
            let quarter = ((cell.x >> bit & 1) + 2 * (cell.y >> bit & 1)) as usize;
            density *= 4.0 * node.masses[quarter];
            match node.children[quarter] {
                0 => break,
                child => node = &self.nodes[child as usize],
            }
        }
        density as f32
    }
}

/// A number in [0, 1) whose division is put off, since each level of the tree would have to wait for it.
struct Fraction {
    part: f64,
    whole: f64,
}

impl Fraction {
    /// Chooses the first option with probability `first / total`, and stretches the number back over [0, 1).
    #[inline(always)]
    fn choose(&mut self, first: f64, total: f64) -> usize {
        let (part, boundary) = (self.part * total, self.whole * first);
        let is_second = part >= boundary;
        // A branch would be mispredicted half of the time.
        let pick = |first: f64, second: f64| {
            f64::from_bits(select_unpredictable(is_second, second.to_bits(), first.to_bits()))
        };
        (self.part, self.whole) = (pick(part, part - boundary), pick(boundary, self.whole * total - boundary));
        usize::from(is_second)
    }
}

fn within_quarter(point: Vec2) -> Vec2 {
    point * 2.0 - Vec2::select(point.cmpge(Vec2::splat(0.5)), Vec2::ONE, Vec2::ZERO)
}

fn should_split(points: &[Point], to_split: usize, depth: u32) -> bool {
    let is_beyond_reach = || (f64::MIN_POSITIVE..area_at(depth)).contains(&(REACH * area_of(points)));
    depth < MAX_DEPTH && (points.len() >= to_split || is_beyond_reach())
}

fn area_at(depth: u32) -> f64 {
    0.25_f64.powi(depth as i32)
}

fn moment_of(points: &[Point]) -> f64 {
    points.iter().map(|point| f64::from(point.moment)).sum()
}

fn area_of(points: &[Point]) -> f64 {
    points.iter().map(|point| f64::from(point.area)).sum()
}

fn partition(points: &mut [Point], is_first: impl Fn(Vec2) -> bool) -> (&mut [Point], &mut [Point]) {
    let mut count = 0;
    for index in 0..points.len() {
        let first = is_first(points[index].place);
        points.swap(count, index);
        count += usize::from(first);
    }
    points.split_at_mut(count)
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{ChiSquared, ContinuousCDF};

    use super::*;

    #[test]
    fn samples_follow_the_density_and_gather_where_the_points_are() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut point = move || Vec2::new(random.f32(), random.f32());
        let mut points: Vec<_> =
            (0..300).map(|_| Point { place: Vec2::new(0.6, 0.2) + point() * 0.2, moment: 1.0, area: 1e-4 }).collect();
        let tree = Quadtree::fit(&mut points, 40).normalized(0.8);
        assert!(tree.density(Vec2::new(0.7, 0.3)) > 10.0 && tree.density(Vec2::new(0.1, 0.9)) >= 0.2);

        let (side, draws) = (64, 400_000);
        let mut counts = vec![0.0; side * side];
        for _ in 0..draws {
            let (sample, density) = tree.sample(point().into());
            assert!(density > 0.0);
            counts[(sample.y * side as f64) as usize * side + (sample.x * side as f64) as usize] += 1.0;
        }
        let term = |(cell, count): (usize, &f64)| {
            let center = (Vec2::new((cell % side) as f32, (cell / side) as f32) + 0.5) / side as f32;
            let expected = f64::from(tree.density(center)) * draws as f64 / (side * side) as f64;
            (count - expected).powi(2) / expected
        };
        let statistic = counts.iter().enumerate().map(term).sum();
        assert!(ChiSquared::new((side * side - 1) as f64).unwrap().sf(statistic) > 1e-3);
    }
}

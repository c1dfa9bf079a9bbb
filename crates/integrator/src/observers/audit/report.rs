//! What an audit found.

use std::collections::BTreeMap;
use std::fmt;

use serde::Serialize;

/// Weights must agree within this, and values within this share.
const TOLERANCE: f64 = 1e-3;

/// The paths that [`audit`](crate::audit) checked, and how far the three ways to their weights differ.
#[derive(Clone, Debug, Default, Serialize)]
pub struct AuditReport {
    passed: bool,
    tolerance: f64,
    paths: u64,
    paths_by_technique: BTreeMap<&'static str, u64>,
    weights_compared: u64,
    /// Contributions that the render had to leave out.
    non_finite: u64,
    largest_differences: Differences,
    worst_path: Option<PathReport>,
}

#[derive(Clone, Copy, Debug, Default, Serialize)]
pub(super) struct Differences {
    pub recursion_and_throughputs: f64,
    pub recursion_and_densities: f64,
    pub throughputs_and_densities: f64,
    /// The weight that the renderer used, against the replayed recursion's.
    pub used_weight: f64,
    pub sum_of_weights: f64,
    /// Relative: what the renderer added, against weight × S / n.
    pub added_value: f64,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct PathReport {
    pub sampled_by: String,
    pub film: [f32; 2],
    pub vertices: Vec<VertexReport>,
    pub techniques: Vec<TechniqueReport>,
    pub added: [f32; 3],
    pub expected: [f64; 3],
    pub differences: Differences,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct VertexReport {
    pub kind: &'static str,
    /// For a light at infinity, the direction to it.
    pub position: [f32; 3],
    pub detail: String,
}

#[derive(Clone, Debug, Serialize)]
pub(super) struct TechniqueReport {
    pub technique: String,
    pub count: f64,
    /// The mean of S's channels.
    pub throughput: f64,
    pub by_recursion: f64,
    pub by_throughputs: f64,
    pub by_densities: f64,
}

impl Differences {
    fn named(&mut self) -> [(&'static str, &mut f64); 6] {
        [
            ("recursion and throughputs", &mut self.recursion_and_throughputs),
            ("recursion and densities", &mut self.recursion_and_densities),
            ("throughputs and densities", &mut self.throughputs_and_densities),
            ("weight used and recursion", &mut self.used_weight),
            ("sum of weights and 1", &mut self.sum_of_weights),
            ("value added and w S / n", &mut self.added_value),
        ]
    }

    fn largest(mut self) -> f64 {
        self.named().iter().fold(0.0, |largest, (_, difference)| difference.max(largest))
    }
}

impl AuditReport {
    /// Whether some paths were checked, all agreed, and no contribution was lost for not being finite.
    pub fn passed(&self) -> bool {
        self.passed
    }

    pub(super) fn paths(&self) -> u64 {
        self.paths
    }

    /// The result does not depend on the order in which paths are added.
    pub(super) fn add(&mut self, kind: &'static str, mut path: PathReport) {
        self.paths += 1;
        self.weights_compared += path.techniques.len() as u64;
        *self.paths_by_technique.entry(kind).or_default() += 1;
        for ((_, largest), (_, own)) in self.largest_differences.named().into_iter().zip(path.differences.named()) {
            *largest = largest.max(*own);
        }
        let rank = |path: &PathReport| (path.differences.largest(), path.film, path.added);
        if path.differences.largest() > TOLERANCE
            && self.worst_path.as_ref().is_none_or(|worst| rank(&path) > rank(worst))
        {
            self.worst_path = Some(path);
        }
    }

    pub(super) fn finished(self, non_finite: u64) -> Self {
        Self {
            passed: self.paths > 0 && self.worst_path.is_none() && non_finite == 0,
            tolerance: TOLERANCE,
            non_finite,
            ..self
        }
    }
}

impl fmt::Display for AuditReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        let lost = format!("FAILED: {} contributions were not finite, and the image lacks them", self.non_finite);
        if self.paths == 0 && self.non_finite > 0 {
            return f.write_str(&lost);
        }
        if self.paths == 0 {
            return write!(f, "FAILED: no path carried light, so nothing could be checked");
        }
        writeln!(f, "{} paths, with {} weights in all", self.paths, self.weights_compared)?;
        for (technique, count) in &self.paths_by_technique {
            writeln!(f, "  {technique:<28}{count:>9}")?;
        }
        writeln!(f, "largest differences")?;
        for (name, difference) in self.largest_differences.clone().named() {
            writeln!(f, "  {name:<28}{difference:>9.1e}")?;
        }
        match &self.worst_path {
            None if self.non_finite > 0 => f.write_str(&lost),
            None => write!(f, "passed: all within {}", self.tolerance),
            Some(path) => write!(f, "{path}FAILED: differences above {}", self.tolerance),
        }
    }
}

impl fmt::Display for PathReport {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        writeln!(f, "the worst path, sampled by {} at film position {:.2?}", self.sampled_by, self.film)?;
        for (index, vertex) in self.vertices.iter().enumerate() {
            writeln!(f, "  x{index:<3}{:<10}{:.5?}  {}", vertex.kind, vertex.position, vertex.detail)?;
        }
        writeln!(
            f,
            "  {:<18}{:>11}{:>11}{:>13}{:>13}{:>13}",
            "technique", "n", "S", "recursion", "throughputs", "densities"
        )?;
        for way in &self.techniques {
            write!(f, "  {:<18}{:>11.3e}{:>11.3e}", way.technique, way.count, way.throughput)?;
            writeln!(f, "{:>13.6}{:>13.6}{:>13.6}", way.by_recursion, way.by_throughputs, way.by_densities)?;
        }
        writeln!(f, "  added {:?}, expected {:?}", self.added, self.expected.map(|channel| channel as f32))
    }
}

//! Reasons not to believe an error: light that a method or the reference misses, and the words that say so.

use crate::error::Result;
use crate::experiment::Case;
use crate::reference::Evidence;
use crate::statistics::{Light, Place, Reference, Shortfall};

/// A warning names at most this many methods.
const MOST_NAMED: usize = 4;

/// Who misses light, and where.
pub(crate) struct MissingLight {
    /// For each method.
    pub methods: Vec<Vec<Shortfall>>,
    /// Each with the method that finds more.
    pub reference: Vec<(Shortfall, usize)>,
}

impl MissingLight {
    /// `radii` are the methods' last, and 0 for those that do not merge.
    pub fn find(evidence: &Evidence, reference: &Reference, radii: &[f64]) -> Result<Self> {
        let case = evidence.case;
        // One seed cannot tell a loss from chance.
        if evidence.experiment.seeds.len() < 2 {
            return Ok(Self { methods: vec![Vec::new(); radii.len()], reference: Vec::new() });
        }
        let regions: Vec<_> = case.regions.iter().map(|region| region.rectangle).collect();
        let places = Place::all(&regions, case.size.map(|side| side as u32));
        let lights = (0..radii.len()).map(|method| Ok(Light::of(&evidence.last_images(method)?, &places)));
        let (lights, expected) = (lights.collect::<Result<Vec<_>>>()?, Light::of(reference.parts(), &places));

        // A large disk can carry light into a shadow, so of those that merge only the sharpest speak against the reference.
        let sharpest = radii.iter().copied().filter(|&radius| radius > 0.0).fold(f64::INFINITY, f64::min);
        let witnesses: Vec<usize> = (0..radii.len()).filter(|&method| radii[method] <= 2.0 * sharpest).collect();
        let mut of_reference = Vec::new();
        for &witness in &witnesses {
            let shortfalls = expected.shortfalls(&lights[witness], &places, witnesses.len());
            of_reference.extend(shortfalls.into_iter().filter(|found| !found.is_moved).map(|found| (found, witness)));
        }
        let brightest = of_reference.iter().max_by(|a, b| a.0.lost.total_cmp(&b.0.lost));
        let standard = brightest.map_or(&expected, |&(_, witness)| &lights[witness]);
        let of_method = |light: &Light| {
            let mut shortfalls = light.shortfalls(standard, &places, 1);
            shortfalls.retain(|found| !found.is_moved || found.place.region.is_some());
            shortfalls
        };
        Ok(Self { methods: lights.iter().map(of_method).collect(), reference: of_reference })
    }

    /// One for the reference, and one for each place that is some method's worst.
    pub fn warnings(&self, case: &Case) -> Vec<String> {
        let mut warnings = Vec::new();
        if let Some((shortfall, witness)) = most_telling(&self.reference, |(shortfall, _)| shortfall) {
            warnings.push(format!(
                "the reference misses light: {} it has {} of what `{}` finds; give it `settings` that find those paths",
                spelt(shortfall.place, case),
                percent(shortfall.found),
                case.variants[*witness].label(),
            ));
        }
        let mut places: Vec<(Place, Vec<(usize, f64)>)> = Vec::new();
        for (method, shortfalls) in self.methods.iter().enumerate() {
            let Some(worst) = most_telling(shortfalls, |shortfall| shortfall) else { continue };
            match places.iter_mut().find(|(place, _)| *place == worst.place) {
                Some((_, methods)) => methods.push((method, worst.found)),
                None => places.push((worst.place, vec![(method, worst.found)])),
            }
        }
        warnings.extend(places.into_iter().map(|(place, mut methods)| {
            methods.sort_by(|a, b| a.1.total_cmp(&b.1));
            let shares = methods
                .iter()
                .map(|&(method, found)| format!("`{}` finds {} of it", case.variants[method].label(), percent(found)));
            format!("missing light {}: {}", spelt(place, case), listed(shares.collect()))
        }));
        warnings
    }
}

/// Of the places that have lost much light, the one that has least of it left. A name is worth a little.
fn most_telling<T>(items: &[T], shortfall: impl Fn(&T) -> &Shortfall) -> Option<&T> {
    let most = items.iter().map(|item| shortfall(item).lost).fold(0.0, f64::max);
    let left = |item: &T| shortfall(item).found + if shortfall(item).place.region.is_some() { 0.0 } else { 0.1 };
    items.iter().filter(|item| shortfall(item).lost >= most / 20.0).min_by(|a, b| left(a).total_cmp(&left(b)))
}

fn percent(share: f64) -> String {
    format!("{:.0}%", 100.0 * share)
}

fn spelt(place: Place, case: &Case) -> String {
    let [x, y, width, height] = place.rectangle;
    match place.region {
        Some(0) => "in the whole image".into(),
        Some(region) => format!("in `{}`", case.regions[region].name),
        None => format!("in the {width} × {height} pixels at ({x}, {y})"),
    }
}

/// The first few, between semicolons since labels hold commas.
pub(crate) fn listed(mut items: Vec<String>) -> String {
    if items.len() > MOST_NAMED + 1 {
        let rest = items.split_off(MOST_NAMED).len();
        items.push(format!("and likewise {rest} more"));
    }
    items.join("; ")
}

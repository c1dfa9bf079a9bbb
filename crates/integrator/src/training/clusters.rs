//! Finds the balls in world space that one light's credits gather in. Each becomes a portal.
//!
//! Balls may nest, as a marble does in a room, and a credit belongs to the smallest that holds its anchor. They are added
//! one by one, each time the one that most lowers the masses that the sources would have without quadtrees.

use glam::Vec3;

use super::credits::Credit;

const MOST_BALLS: usize = 6;

/// Places that are tried for each new ball.
const CANDIDATES: usize = 12;

/// The balls are chosen from at most about this many credits.
const MOST_CREDITS: usize = 1000;

/// A new ball must leave less than this share of the mass.
const WORTHWHILE: f64 = 0.85;

/// Radii are powers of two, with these exponents.
const EXPONENTS: std::ops::Range<i32> = -32..32;

#[derive(Clone, Copy)]
struct Ball {
    center: Vec3,
    exponent: i32,
}

impl Ball {
    fn holds(&self, credit: &Credit) -> bool {
        exponents_for(self.center, credit).contains(&self.exponent)
    }

    /// The area of a square around it.
    fn area(&self) -> f64 {
        4_f64.powi(self.exponent + 1)
    }
}

/// The sizes at which a ball around `center` can hold the credit: wide enough for its anchor and for the spacing of the
/// samples there, and clear of the light.
fn exponents_for(center: Vec3, credit: &Credit) -> std::ops::Range<i32> {
    let exponent_above = |squared: f32| ((squared.to_bits() >> 23) as i32 - 127).div_euclid(2) + 1;
    let spacing = (4.0 * credit.volume * credit.portal_density) as f32;
    let least = exponent_above(center.distance_squared(credit.anchor).max(spacing));
    let clearance = center.distance_squared(credit.ray.point.position) / 2.0;
    least.max(EXPONENTS.start)..if credit.ray.is_distant {
        EXPONENTS.end
    } else {
        exponent_above(clearance).min(EXPONENTS.end)
    }
}

/// The smallest ball that holds the credit, counted from 1; 0 stands for the light's own way to emit.
fn owner(balls: &[Ball], credit: &Credit) -> usize {
    let holding = (1..).zip(balls).filter(|(_, ball)| ball.holds(credit));
    holding.min_by_key(|(_, ball)| ball.exponent).map_or(0, |(number, _)| number)
}

/// The credit's term in the squared mass of its owner.
fn term(ball: Option<&Ball>, credit: &Credit) -> f64 {
    credit.moment / credit.volume * ball.map_or(1.0 / credit.own_density, |ball| ball.area() / credit.portal_density)
}

/// The credits that no ball holds, and each ball's; `None` if no ball is worthwhile.
pub(super) fn clusters<'a>(credits: &[&'a Credit]) -> Option<(Vec<&'a Credit>, Vec<Vec<&'a Credit>>)> {
    let sample: Vec<&Credit> = credits.iter().step_by(credits.len().div_ceil(MOST_CREDITS).max(1)).copied().collect();
    let mut balls = Vec::new();
    while let Some(ball) = (balls.len() < MOST_BALLS).then(|| next_ball(&balls, &sample)).flatten() {
        balls.push(ball);
    }
    let mut groups = vec![Vec::new(); balls.len() + 1];
    credits.iter().for_each(|&credit| groups[owner(&balls, credit)].push(credit));
    let rest = groups.remove(0);
    groups.retain(|group| !group.is_empty());
    (!groups.is_empty()).then_some((rest, groups))
}

fn next_ball(balls: &[Ball], credits: &[&Credit]) -> Option<Ball> {
    let ball_of = |owner: usize| owner.checked_sub(1).map(|place| &balls[place]);
    let owners: Vec<usize> = credits.iter().map(|credit| owner(balls, credit)).collect();
    let terms: Vec<f64> = credits.iter().zip(&owners).map(|(credit, &owner)| term(ball_of(owner), credit)).collect();
    let mut sums = [0.0; MOST_BALLS + 1];
    owners.iter().zip(&terms).for_each(|(&owner, term)| sums[owner] += term);
    let mass_of = |sums: &[f64]| sums.iter().map(|sum| sum.max(0.0).sqrt()).sum::<f64>();

    let mut best = (WORTHWHILE * mass_of(&sums), None);
    for center in candidates(credits, &terms) {
        // By the exponent, the changes in what each owner loses and, in the last place, in what the new ball takes.
        let mut steps = [[0.0; MOST_BALLS + 2]; (EXPONENTS.end - EXPONENTS.start) as usize + 1];
        for ((credit, &owner), &term) in credits.iter().zip(&owners).zip(&terms) {
            let sizes = exponents_for(center, credit);
            let end = sizes.end.min(ball_of(owner).map_or(EXPONENTS.end, |ball| ball.exponent));
            if sizes.start < end {
                for (exponent, sign) in [(sizes.start, 1.0), (end, -1.0)] {
                    let step = &mut steps[(exponent - EXPONENTS.start) as usize];
                    step[owner] -= sign * term;
                    step[MOST_BALLS + 1] += sign * credit.moment / (credit.volume * credit.portal_density);
                }
            }
        }
        let (mut left, mut taken) = (sums, 0.0);
        for (exponent, step) in EXPONENTS.zip(steps).filter(|(_, step)| step[MOST_BALLS + 1] != 0.0) {
            left.iter_mut().zip(step).for_each(|(sum, change)| *sum += change);
            taken += step[MOST_BALLS + 1];
            let ball = Ball { center, exponent };
            let mass = mass_of(&left) + (ball.area() * taken.max(0.0)).sqrt();
            if mass < best.0 {
                best = (mass, Some(ball));
            }
        }
    }
    best.1
}

/// Anchors, evenly by their terms: a new ball is of use where much of the mass comes from.
fn candidates<'a>(credits: &'a [&Credit], terms: &'a [f64]) -> impl Iterator<Item = Vec3> + 'a {
    let per_candidate = terms.iter().sum::<f64>() / CANDIDATES as f64;
    let mut owed = per_candidate / 2.0;
    credits.iter().zip(terms).filter_map(move |(credit, term)| {
        owed += term;
        (owed >= per_candidate).then(|| {
            owed %= per_candidate;
            credit.anchor
        })
    })
}

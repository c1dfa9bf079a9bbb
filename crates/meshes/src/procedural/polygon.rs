//! Outlines in the plane.

use glam::DVec2;

/// Positive if the corners run counter-clockwise.
pub(super) fn signed_area(corners: &[DVec2]) -> f64 {
    corners.windows(2).map(|pair| turn(corners[0], pair[0], pair[1])).sum::<f64>() / 2.0
}

/// Twice the signed area of a triangle.
fn turn(a: DVec2, b: DVec2, c: DVec2) -> f64 {
    (b - a).perp_dot(c - a)
}

/// A point near which a path touches, crosses or retraces itself. It may end where it starts. No point of it may
/// be the same as the next.
pub(super) fn self_contact(path: &[DVec2]) -> Option<DVec2> {
    let edges: Vec<[DVec2; 2]> = path.windows(2).map(|pair| [pair[0], pair[1]]).collect();
    let doubles_back = |a, b, c| turn(a, b, c) == 0.0 && (b - a).dot(c - b) < 0.0;
    let straddles = |a, b, c, d| turn(a, b, c) * turn(a, b, d) <= 0.0;
    // In order of their lowest y, an edge need only be held against those that start below its top.
    let lowest = |edge: usize| edges[edge][0].y.min(edges[edge][1].y);
    let mut order: Vec<usize> = (0..edges.len()).collect();
    order.sort_by(|&first, &second| lowest(first).total_cmp(&lowest(second)));
    for (place, &first) in order.iter().enumerate() {
        let top = edges[first][0].y.max(edges[first][1].y);
        for &second in order[place + 1..].iter().take_while(|&&second| lowest(second) <= top) {
            let ([a, b], [c, d]) = (edges[first.min(second)], edges[first.max(second)]);
            let in_contact = match first.abs_diff(second) {
                1 => doubles_back(a, b, d),
                apart if apart == edges.len() - 1 && a == d => doubles_back(c, a, b),
                _ => {
                    let share_x = a.x.min(b.x) <= c.x.max(d.x) && c.x.min(d.x) <= a.x.max(b.x);
                    share_x && straddles(a, b, c, d) && straddles(c, d, a, b)
                }
            };
            if in_contact {
                return Some(c);
            }
        }
    }
    None
}

/// Cuts a simple counter-clockwise polygon into triangles, by clipping ears (Meisters 1975). Every corner is used,
/// even one on a straight edge, so that the sides of a prism meet its ends vertex to vertex.
pub(super) fn triangulate(corners: &[DVec2]) -> Option<Vec<[usize; 3]>> {
    // Decimal coordinates put points a rounding error off the line that they were meant to be on.
    let side = |a: DVec2, b: DVec2, c: DVec2| turn(a, b, c) / (a.distance(b) * a.distance(c));
    const STRAIGHT: f64 = 1e-9;

    let mut remaining: Vec<usize> = (0..corners.len()).collect();
    let mut triangles = Vec::new();
    let mut start = 0;
    while remaining.len() >= 3 {
        let count = remaining.len();
        let around = |place: usize| [place + count - 1, place, place + 1].map(|place| remaining[place % count]);
        let is_ear = |&place: &usize| {
            let ear = around(place);
            let [a, b, c] = ear.map(|corner| corners[corner]);
            let covers = |point| [(a, b), (b, c), (c, a)].iter().all(|&(from, to)| side(from, to, point) > -STRAIGHT);
            side(b, c, a) > STRAIGHT && !remaining.iter().any(|other| !ear.contains(other) && covers(corners[*other]))
        };
        let tip = (start..start + count).map(|place| place % count).find(is_ear)?;
        triangles.push(around(tip));
        remaining.remove(tip);
        // Skipping a corner gives stout triangles, where going on from the same one would give a fan of slivers.
        start = tip + 1;
    }
    Some(triangles)
}

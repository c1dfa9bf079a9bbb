//! Times rays against triangles, both read from files. `tools/embree_benchmark.py` drives it.
//!
//! ```text
//! trace TRIANGLES RAYS RESULTS
//! ```
//!
//! The files hold little-endian `f32`: nine for a triangle, seven for a ray (origin, direction, greatest distance),
//! and one for a result. The program prints the seconds of building. Then, for each line `intersect` or `occluded`
//! on its input, it traces all rays, writes the results and prints the seconds. A result is the distance of the hit
//! (0 for `occluded`), or infinity.

use std::error::Error;
use std::{env, fs, io};

use cpu_time::ProcessTime;
use glam::{DAffine3, Vec3};
use vcm_geometry::{Geometry, Mesh, Object, Ray, Shape};

fn read_floats(path: &str) -> Result<Vec<f32>, String> {
    let bytes = fs::read(path).map_err(|error| format!("{path}: {error}"))?;
    Ok(bytes.as_chunks().0.iter().copied().map(f32::from_le_bytes).collect())
}

fn main() -> Result<(), Box<dyn Error>> {
    let arguments: Vec<_> = env::args().skip(1).collect();
    let [triangles, rays, results] = &arguments[..] else { return Err("usage: trace TRIANGLES RAYS RESULTS".into()) };
    let positions: Vec<_> = read_floats(triangles)?.chunks_exact(3).map(Vec3::from_slice).collect();
    let triangles = (0..positions.len() as u32 / 3).map(|first| [0, 1, 2].map(|corner| 3 * first + corner)).collect();
    let mesh = Mesh::new(positions, triangles, Vec::new(), Vec::new())?;
    let parse_ray =
        |numbers: &[f32]| (Ray::new(Vec3::from_slice(numbers), Vec3::from_slice(&numbers[3..])), numbers[6]);
    let rays: Vec<_> = read_floats(rays)?.chunks_exact(7).map(parse_ray).collect();

    let start = ProcessTime::now();
    let geometry = Geometry::new(vec![Object::new(Shape::Mesh(mesh.into()), DAffine3::IDENTITY, false)]);
    println!("{}", start.elapsed().as_secs_f64());

    let mut distances = vec![0.0; rays.len()];
    for command in io::stdin().lines() {
        let any_hit = command? == "occluded";
        let start = ProcessTime::now();
        for (distance, (ray, max_distance)) in distances.iter_mut().zip(&rays) {
            let hit = if any_hit {
                geometry.occluded(ray, *max_distance).then_some(0.0)
            } else {
                geometry.intersect(ray, *max_distance).map(|hit| hit.distance)
            };
            *distance = hit.unwrap_or(f32::INFINITY);
        }
        let seconds = start.elapsed().as_secs_f64();
        fs::write(results, distances.iter().flat_map(|distance| distance.to_le_bytes()).collect::<Vec<_>>())?;
        println!("{seconds}");
    }
    Ok(())
}

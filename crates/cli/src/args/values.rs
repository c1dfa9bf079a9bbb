//! How the values of flags are spelt.

use std::str::FromStr;

use clap::builder::{PossibleValuesParser, TypedValueParser};
use serde_json::{Map, Value};
use vcm_scene::description::Filter;

/// One of a closed set of words, which help and completions then list.
pub(crate) fn word<T>(words: &'static [&'static str]) -> impl TypedValueParser<Value = T>
where
    T: FromStr<Err = String> + Clone + Send + Sync + 'static,
{
    PossibleValuesParser::new(words).try_map(|word| word.parse())
}

pub(crate) fn switch() -> impl TypedValueParser<Value = bool> {
    PossibleValuesParser::new(["on", "off"]).map(|word| word == "on")
}

/// Seconds from 0 up, from a number with an optional unit.
pub(crate) fn interval(text: &str) -> Result<f64, String> {
    const UNITS: [(&str, f64); 6] =
        [("ms", 1e-3), ("s", 1.0), ("min", 60.0), ("m", 60.0), ("h", 3600.0), ("d", 86400.0)];
    let with_unit = UNITS.iter().find_map(|&(name, unit)| Some((text.strip_suffix(name)?, unit)));
    let (number, unit) = with_unit.unwrap_or((text, 1.0));
    let seconds = number.trim().parse::<f64>().map(|number| number * unit).ok();
    seconds.filter(|seconds| seconds.is_finite() && *seconds >= 0.0).ok_or("give a time such as 30s, 5m or 1.5h".into())
}

/// Seconds above 0.
pub(crate) fn time(text: &str) -> Result<f64, String> {
    Some(interval(text)?).filter(|seconds| *seconds > 0.0).ok_or("the time must be above 0".into())
}

pub(crate) fn noise(text: &str) -> Result<f64, String> {
    let (number, unit) = text.strip_suffix('%').map_or((text, 1.0), |number| (number, 0.01));
    let level = number.trim().parse::<f64>().map(|number| number * unit).ok();
    level.filter(|level| *level > 0.0 && *level < 1.0).ok_or("give a level between 0 and 1, such as 2% or 0.02".into())
}

pub(crate) fn stops(text: &str) -> Result<f32, String> {
    text.parse().ok().filter(|stops: &f32| stops.abs() <= 100.0).ok_or("give a number from -100 to 100".into())
}

fn integers<const N: usize>(text: &str, separators: &[char]) -> Option<[u32; N]> {
    text.split(separators).map(|part| part.trim().parse().ok()).collect::<Option<Vec<_>>>()?.try_into().ok()
}

pub(crate) fn resolution(text: &str) -> Result<[u32; 2], String> {
    let size = integers(text, &['x', 'X', '×']).filter(|size| !size.contains(&0));
    size.ok_or("give a width and a height above 0, such as 1280x720".into())
}

pub(crate) fn crop(text: &str) -> Result<[u32; 4], String> {
    let rectangle = integers(text, &[',']).filter(|[_, _, width, height]| *width > 0 && *height > 0);
    rectangle.ok_or("give the left, the top, and a width and a height above 0, such as 100,50,64,64".into())
}

/// A filter's name, and after a colon its parameters in the order of the scene format.
pub(crate) fn filter(text: &str) -> Result<Filter, String> {
    let (name, numbers) = text.split_once(':').unwrap_or((text, ""));
    let keys: &[&str] = match name {
        "box" | "tent" => &["radius"],
        "gaussian" => &["radius", "sigma"],
        "mitchell" => &["radius", "b", "c"],
        _ => return Err("the filters are box, tent, gaussian and mitchell".into()),
    };
    let usage = || format!("give {name} or {name}:{}", keys.join(",").to_uppercase());
    let mut object = Map::from_iter([("type".to_owned(), Value::from(name))]);
    for (index, number) in numbers.split_terminator(',').enumerate() {
        let number: f64 = number.trim().parse().map_err(|_| usage())?;
        object.insert(keys.get(index).ok_or_else(usage)?.to_string(), number.into());
    }
    serde_json::from_value(object.into()).map_err(|_| usage())
}

pub(crate) fn define(text: &str) -> Result<(String, String), String> {
    let pair = text.split_once('=').filter(|(name, _)| !name.is_empty());
    pair.map(|(name, value)| (name.into(), value.into())).ok_or("give a name and a value, such as spp=64".into())
}

pub(crate) fn address(text: &str) -> Result<String, String> {
    match text.rsplit_once(':') {
        Some((host, port)) if !host.is_empty() && port.parse::<u16>().is_ok_and(|port| port > 0) => Ok(text.into()),
        _ => Err("give a host and a port, such as localhost:14158".into()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_take_units() {
        let seconds = ["2", "250ms", "30s", "5m", "5min", "1.5h", "1d"].map(|text| time(text).unwrap());
        assert_eq!(seconds, [2.0, 0.25, 30.0, 300.0, 300.0, 5400.0, 86400.0]);
        assert!(["", "s", "0", "-1s", "inf", "nan", "1e308h", "3 weeks"].iter().all(|text| time(text).is_err()));
        assert_eq!(interval("0"), Ok(0.0));
    }

    #[test]
    fn filters_take_parameters_in_order() {
        let Ok(Filter::Gaussian(gaussian)) = filter("gaussian:2,0.75") else { panic!("not a Gaussian") };
        assert_eq!((gaussian.radius, gaussian.sigma), (2.0, 0.75));
        assert!(["sinc", "box:1,2", "tent:x", "tent:nan"].iter().all(|text| filter(text).is_err()));
    }

    #[test]
    fn sizes_and_levels_are_checked() {
        assert_eq!((resolution("64x48"), crop("0,1,2,3"), noise("2%")), (Ok([64, 48]), Ok([0, 1, 2, 3]), Ok(0.02)));
        assert!(["64", "0x4", "4x4x4", "-1x4"].iter().all(|text| resolution(text).is_err()));
        assert!(crop("0,0,0,1").is_err() && noise("2").is_err() && address("14158").is_err());
    }
}

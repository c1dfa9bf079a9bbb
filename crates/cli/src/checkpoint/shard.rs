//! One machine's part of a render.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const MAX_SHARDS: u32 = 1_000_000;

/// The iterations `index`, `index + count`, and so on. `index` counts from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub(crate) struct Shard {
    pub(crate) index: u32,
    pub(crate) count: u32,
}

impl Shard {
    pub(crate) const WHOLE: Self = Self { index: 1, count: 1 };

    /// How many of the whole sequence's first `iterations` are this shard's.
    pub(crate) fn share_of(self, iterations: u64) -> u64 {
        iterations.checked_sub(self.index.into()).map_or(0, |later| later / u64::from(self.count) + 1)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let numbers = text.split_once('/').and_then(|(index, count)| Some((index.parse().ok()?, count.parse().ok()?)));
        match numbers {
            Some((index, count)) if (1..=count).contains(&index) && count <= MAX_SHARDS => Ok(Self { index, count }),
            _ => Err(format!("a shard is K/N with K from 1 to N and N at most {MAX_SHARDS}, such as 2/8")),
        }
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}/{}", self.index, self.count)
    }
}

impl TryFrom<String> for Shard {
    type Error = String;

    fn try_from(text: String) -> Result<Self, String> {
        text.parse()
    }
}

impl From<Shard> for String {
    fn from(shard: Shard) -> Self {
        shard.to_string()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shares_count_every_nth_iteration() {
        for (count, iterations) in (1..6).flat_map(|count| (0..12).map(move |iterations| (count, iterations))) {
            for index in 1..=count {
                let expected = (index..=iterations).step_by(count as usize).count() as u64;
                assert_eq!(Shard { index, count }.share_of(iterations.into()), expected);
            }
        }
    }
}

//! One machine's part of a render.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

const MAX_SHARDS: u32 = 1_000_000;

/// Shard K of N takes iterations K, K + N, K + 2N and so on. It is spelt `K/N`, and the default is the whole render.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "String", into = "String")]
pub struct Shard {
    index: u32,
    count: u32,
}

impl Default for Shard {
    fn default() -> Self {
        Self::WHOLE
    }
}

impl Shard {
    /// Shard 1 of 1.
    pub const WHOLE: Self = Self { index: 1, count: 1 };

    /// Shard `index` of `count`, if `index` is from 1 to `count` and that is at most a million.
    pub fn new(index: u32, count: u32) -> Option<Self> {
        ((1..=count).contains(&index) && count <= MAX_SHARDS).then_some(Self { index, count })
    }

    /// K, from 1.
    pub fn index(self) -> u32 {
        self.index
    }

    /// N.
    pub fn count(self) -> u32 {
        self.count
    }

    /// How many of the whole sequence's first `iterations` are this shard's.
    pub(crate) fn share_of(self, iterations: u64) -> u64 {
        iterations.checked_sub(self.index.into()).map_or(0, |later| later / u64::from(self.count) + 1)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        text.split_once('/')
            .and_then(|(index, count)| Self::new(index.parse().ok()?, count.parse().ok()?))
            .ok_or_else(|| format!("a shard is K/N with K from 1 to N and N at most {MAX_SHARDS}, such as 2/8"))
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

//! Media that scatter.
#![allow(dead_code)]

mod grid;
mod majorants;
mod medium;
#[cfg(test)]
mod medium_tests;

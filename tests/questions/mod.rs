//! The scene's answers against brute force, and its stored formats against their samples.

#![allow(clippy::unwrap_used, reason = "a failed unwrap fails the test")]

mod brute_force;
pub mod fixtures;
mod stored;

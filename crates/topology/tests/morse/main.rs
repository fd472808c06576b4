//! Morse-Smale complexes and ridge graphs against brute force and analytic fields.

#![allow(clippy::unwrap_used)]

mod cells;
mod hierarchy;
mod input;
mod pairs;
mod paths;
mod simplified;
mod skeleton;
mod surfaces;

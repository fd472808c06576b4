//! Trees, peaks and contours against answers that are found without a tree.

mod brute_force;
mod contours;
mod fields;
mod peaks;
mod periodic;
mod queries;

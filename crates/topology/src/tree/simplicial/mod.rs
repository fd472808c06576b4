//! The trees of a simplicial mesh. Only the search for links differs from that of cube cells.
//!
//! The sweep and the merge know only simple saddles, so a multiple saddle is always unfolded: the joins
//! at a vertex are ranked just above it and the splits just below. Folding is a view of the result.

mod merge_tree;
mod simplex_tree;
mod swept;

pub use merge_tree::MergeTree;
pub use simplex_tree::{SimplexOptions, SimplexTree};

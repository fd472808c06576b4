//! How a triangle strip crosses a patch.
//!
//! A strip enters through the side from corner 0 to corner 1. Its even entries are then on the left,
//! where corners count down from 0, and its odd entries on the right, where they count up from 1.
//! Leaving through any side but the one straight ahead repeats entries, which makes empty triangles.

use std::sync::LazyLock;

/// Ending a strip and starting another costs this many indices.
const RESTART_COST: usize = 3;
/// A patch that visits no face twice has at most this many corners.
const MOST_CORNERS: usize = 6;

#[derive(Clone, Copy, Default)]
pub(super) struct Route {
    /// The corners to append.
    pub corners: [u8; 8],
    pub len: u8,
    /// The first corner of the side that the strip leaves through, or 0 if it ends.
    pub exit: u8,
}

/// The cheapest route, by corners, by whether the next entry is odd, and by the open sides 1 to 5.
pub(super) type Routes = [[[Route; 32]; 2]; MOST_CORNERS + 1];

pub(super) static ROUTES: LazyLock<Routes> = LazyLock::new(|| {
    std::array::from_fn(|corners| {
        [false, true].map(|odd| std::array::from_fn(|open| cheapest(corners, odd, open)))
    })
});

fn cheapest(corners: usize, odd: bool, open: usize) -> Route {
    let choices = (1..corners).filter(|_| corners >= 3).map(|exit| {
        let is_open = open >> (exit - 1) & 1 == 1;
        let path = path_to(corners, odd, exit);
        (path.len() + if is_open { 0 } else { RESTART_COST }, if is_open { exit } else { 0 }, path)
    });
    let mut route = Route::default();
    if let Some((_, exit, path)) = choices.min_by_key(|&(cost, ..)| cost) {
        route.corners[..path.len()].copy_from_slice(&path);
        (route.len, route.exit) = (path.len() as u8, exit as u8);
    }
    route
}

fn path_to(corners: usize, mut odd: bool, exit: usize) -> Vec<u8> {
    let (mut left, mut right, mut path) = (corners, 1, Vec::new());
    while left - right > 1 {
        if odd {
            right = exit.min(right + 1);
        } else {
            left = (exit + 1).max(left - 1);
        }
        path.push((if odd { right } else { left % corners }) as u8);
        odd = !odd;
    }
    path
}

//! Turns the edges of a forest towards chosen roots.

use super::NONE;

/// The first step from a node towards its root.
#[derive(Clone, Copy, Debug)]
pub(super) struct Step {
    pub edge: u32,
    pub node: u32,
}

#[derive(Clone, Debug)]
pub(super) struct Forest {
    steps: Vec<Step>,
    /// The nodes that are not roots, each before the one that it steps to.
    pub leaves_first: Vec<u32>,
}

impl Forest {
    /// Roots numbered edges, of which each tree must hold one root.
    pub fn new(
        nodes: usize,
        edges: impl Iterator<Item = (u32, [u32; 2])>,
        is_root: impl Fn(u32) -> bool,
    ) -> Self {
        // Once a node is a leaf, the exclusive or of its remaining edges is its one edge.
        let mut steps = vec![Step { edge: 0, node: 0 }; nodes];
        let mut degrees = vec![0_u32; nodes];
        let toggle = |step: &mut Step, edge: u32, node: u32| {
            *step = Step { edge: step.edge ^ edge, node: step.node ^ node };
        };
        for (edge, [a, b]) in edges {
            for (from, to) in [(a as usize, b), (b as usize, a)] {
                toggle(&mut steps[from], edge, to);
                degrees[from] += 1;
            }
        }
        let mut leaves_first = Vec::new();
        for mut leaf in 0..nodes as u32 {
            while degrees[leaf as usize] == 1 && !is_root(leaf) {
                let Step { edge, node } = steps[leaf as usize];
                degrees[leaf as usize] = NONE;
                degrees[node as usize] -= 1;
                toggle(&mut steps[node as usize], edge, leaf);
                leaves_first.push(leaf);
                leaf = node;
            }
        }
        for (step, _) in steps.iter_mut().zip(degrees).filter(|&(_, degree)| degree != NONE) {
            step.edge = NONE;
        }
        Self { steps, leaves_first }
    }

    pub fn step(&self, node: u32) -> Option<Step> {
        Some(self.steps[node as usize]).filter(|step| step.edge != NONE)
    }
}

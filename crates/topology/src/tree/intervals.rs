//! An interval tree over the arcs.
//!
//! Nodes are numbered downwards and arc `i` ends at node `i`, so the arcs are already sorted by one
//! end. The hull of a run of arcs on one side of a level then reaches the level only if one of them does.

const FAN_OUT: usize = 16;

/// The highest and the lowest node of an arc or of a run of arcs.
type Span = [u32; 2];

#[derive(Debug)]
pub(super) struct Intervals {
    /// The hulls of runs of 16, 256, ... arcs.
    tiers: Vec<Vec<Span>>,
    arcs: usize,
}

impl Intervals {
    pub fn new(arcs: usize, span: impl Fn(usize) -> Span) -> Self {
        let mut tiers = vec![hulls(arcs, span)];
        while let Some(below) = tiers.last().filter(|tier| tier.len() > 1) {
            tiers.push(hulls(below.len(), |run| below[run]));
        }
        Self { tiers, arcs }
    }

    /// The arcs from one of the first `high_nodes` nodes to one of the rest, in ascending order.
    pub fn spanning(&self, high_nodes: u32, span: impl Fn(usize) -> Span) -> Vec<usize> {
        let spans = |[upper, lower]: Span| upper < high_nodes && high_nodes <= lower;
        let within = |runs: Vec<usize>, count: usize| {
            runs.into_iter().flat_map(move |run| run * FAN_OUT..count.min((run + 1) * FAN_OUT))
        };
        let mut runs = vec![0];
        for tier in self.tiers.iter().rev() {
            runs = within(runs, tier.len()).filter(|&run| spans(tier[run])).collect();
        }
        within(runs, self.arcs).filter(|&arc| spans(span(arc))).collect()
    }
}

fn hulls(count: usize, span: impl Fn(usize) -> Span) -> Vec<Span> {
    let hull = |start: usize| {
        let spans = (start..count.min(start + FAN_OUT)).map(&span);
        spans.fold([u32::MAX, 0], |hull, span| [hull[0].min(span[0]), hull[1].max(span[1])])
    };
    (0..count).step_by(FAN_OUT).map(hull).collect()
}

//! Weighted Laplace problems on a graph, solved by sparse Cholesky factorisation.

use faer::Mat;
use faer::linalg::solvers::Solve;
use faer::sparse::{SparseColMat, Triplet};

/// Unknowns of `N` numbers each, tied by springs to each other and to fixed targets.
pub(super) struct Springs<const N: usize> {
    diagonal: Vec<f64>,
    couplings: Vec<Triplet<usize, usize, f64>>,
    loads: Vec<[f64; N]>,
}

impl<const N: usize> Springs<N> {
    pub fn new(unknowns: usize) -> Self {
        Self { diagonal: vec![0.0; unknowns], couplings: Vec::new(), loads: vec![[0.0; N]; unknowns] }
    }

    pub fn join(&mut self, first: usize, second: usize, weight: f64) {
        if first != second {
            self.diagonal[first] += weight;
            self.diagonal[second] += weight;
            self.couplings.push(Triplet::new(first.max(second), first.min(second), -weight));
        }
    }

    pub fn anchor(&mut self, unknown: usize, target: [f64; N], weight: f64) {
        self.diagonal[unknown] += weight;
        self.loads[unknown].iter_mut().zip(target).for_each(|(load, target)| *load += weight * target);
    }

    /// The state of least energy, or `None` if some group has no anchor or memory runs out.
    pub fn solve(mut self) -> Option<Vec<[f64; N]>> {
        let count = self.diagonal.len();
        if count == 0 {
            return Some(Vec::new());
        }
        self.couplings.extend(self.diagonal.iter().enumerate().map(|(at, &sum)| Triplet::new(at, at, sum)));
        let matrix = SparseColMat::try_new_from_triplets(count, count, &self.couplings).ok()?;
        let mut solution = Mat::from_fn(count, N, |row, column| self.loads[row][column]);
        matrix.sp_cholesky(faer::Side::Lower).ok()?.solve_in_place(solution.as_mut());
        Some((0..count).map(|row| std::array::from_fn(|column| solution[(row, column)])).collect())
    }
}

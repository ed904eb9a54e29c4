//! Hierarchical clustering by correlation.

use super::matrix::Matrix;

/// An order in which correlated variables stand together: the leaves of average-linkage clustering.
///
/// It uses the nearest-neighbour chain, which follows best matches until two clusters choose each other.
pub fn cluster_order(correlation: &Matrix) -> Vec<usize> {
    let mut clusters = Clusters::singletons(correlation);
    let mut chain: Vec<usize> = Vec::new();
    while let Some(tip) = chain.pop().or_else(|| clusters.remaining().next()) {
        let previous = chain.last().copied();
        let Some(nearest) = clusters.nearest(tip, previous) else { break };
        if Some(nearest) == previous {
            chain.pop();
            clusters.merge(tip, nearest);
        } else {
            chain.push(tip);
            chain.push(nearest);
        }
    }
    clusters.members.concat()
}

struct Clusters {
    /// The variables in each cluster; empty once it is merged into another.
    members: Vec<Vec<usize>>,
    /// The mean correlation between the members of each two clusters.
    similarity: Matrix,
}

impl Clusters {
    fn singletons(correlation: &Matrix) -> Self {
        Self { members: (0..correlation.nrows()).map(|i| vec![i]).collect(), similarity: correlation.clone() }
    }

    fn remaining(&self) -> impl Iterator<Item = usize> {
        (0..self.members.len()).filter(|&cluster| !self.members[cluster].is_empty())
    }

    /// The other cluster that is most like `cluster`. `preferred` wins a tie, which keeps the chain from cycling.
    fn nearest(&self, cluster: usize, preferred: Option<usize>) -> Option<usize> {
        let similarity = self.similarity.col_as_slice(cluster);
        let others = self.remaining().filter(|&other| other != cluster);
        let candidates = preferred.into_iter().chain(others);
        candidates.reduce(|best, other| if similarity[other] > similarity[best] { other } else { best })
    }

    /// Moves the members of `absorbed` to the end of `kept`.
    fn merge(&mut self, absorbed: usize, kept: usize) {
        let newcomers = std::mem::take(&mut self.members[absorbed]);
        let share = newcomers.len() as f64 / (newcomers.len() + self.members[kept].len()) as f64;
        for other in 0..self.members.len() {
            let mean =
                share * self.similarity[(other, absorbed)] + (1.0 - share) * self.similarity[(other, kept)];
            self.similarity[(other, kept)] = mean;
            self.similarity[(kept, other)] = mean;
        }
        self.members[kept].extend(newcomers);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn clustering_gathers_interleaved_blocks() {
        let matrix = Matrix::from_fn(9, 9, |i, j| if i % 3 == j % 3 { 0.8 } else { 0.1 });
        let blocks: Vec<usize> = cluster_order(&matrix).iter().map(|variable| variable % 3).collect();
        let run_lengths: Vec<usize> = blocks.chunk_by(|a, b| a == b).map(<[usize]>::len).collect();
        assert_eq!(run_lengths, [3, 3, 3]);
    }
}

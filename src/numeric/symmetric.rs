//! Symmetric matrices: correlation form, and the packed lower triangle.

use super::Matrix;

pub fn diagonal(matrix: &Matrix) -> Vec<f64> {
    (0..matrix.nrows()).map(|i| matrix[(i, i)]).collect()
}

pub fn trace(matrix: &Matrix) -> f64 {
    diagonal(matrix).iter().sum()
}

/// Copies the lower triangle over the upper.
pub fn mirror(matrix: &mut Matrix) {
    pairs(matrix.nrows()).for_each(|(i, j)| matrix[(j, i)] = matrix[(i, j)]);
}

pub fn add_to_diagonal(matrix: &mut Matrix, amount: f64) {
    (0..matrix.nrows()).for_each(|i| matrix[(i, i)] += amount);
}

/// The matrix with the same correlations and the given variances. A row of zeros becomes uncorrelated.
pub fn with_variances(matrix: &Matrix, variances: &[f64]) -> Matrix {
    let scale = |(i, variance): (usize, &f64)| {
        if matrix[(i, i)] > 0.0 { (variance / matrix[(i, i)]).sqrt() } else { 0.0 }
    };
    let scales: Vec<f64> = variances.iter().enumerate().map(scale).collect();
    let mut result = matrix.clone();
    for (j, &variance) in variances.iter().enumerate() {
        result
            .col_as_slice_mut(j)
            .iter_mut()
            .zip(&scales)
            .for_each(|(entry, scale)| *entry *= scale * scales[j]);
        result[(j, j)] = variance;
    }
    result
}

pub fn correlation(matrix: &Matrix) -> Matrix {
    with_variances(matrix, &vec![1.0; matrix.nrows()])
}

/// The mean of the entries off the diagonal.
pub fn mean_off_diagonal(matrix: &Matrix) -> f64 {
    super::stats::mean(pairs(matrix.nrows()).filter(|(i, j)| i != j).map(|(i, j)| matrix[(i, j)]))
}

/// `matrix` = `keep` · `matrix` + `scale` · x x′.
pub fn add_outer(matrix: &mut Matrix, keep: f64, scale: f64, vector: &[f64]) {
    for (j, &factor) in vector.iter().enumerate() {
        for (entry, value) in matrix.col_as_slice_mut(j).iter_mut().zip(vector) {
            *entry = keep * *entry + scale * (value * factor);
        }
    }
}

pub fn packed_length(size: usize) -> usize {
    size * (size + 1) / 2
}

/// Where an entry stands in the lower triangle, packed by columns.
pub fn packed_index(size: usize, i: usize, j: usize) -> usize {
    let (row, column) = (i.max(j), i.min(j));
    column * size - column * (column + 1) / 2 + row
}

/// The (row, column) of each packed entry, in order.
pub fn pairs(size: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..size).flat_map(move |column| (column..size).map(move |row| (row, column)))
}

pub fn pack(matrix: &Matrix) -> Vec<f64> {
    let mut packed = Vec::with_capacity(packed_length(matrix.nrows()));
    (0..matrix.ncols()).for_each(|j| packed.extend_from_slice(&matrix.col_as_slice(j)[j..]));
    packed
}

pub fn unpack(size: usize, packed: &[f64]) -> Matrix {
    Matrix::from_fn(size, size, |i, j| packed[packed_index(size, i, j)])
}

/// An order in which correlated assets stand together: the leaves of average-linkage clustering.
pub fn cluster_order(correlation: &Matrix) -> Vec<usize> {
    let size = correlation.nrows();
    let mut likeness = correlation.clone();
    let mut members: Vec<Vec<usize>> = (0..size).map(|i| vec![i]).collect();
    let mut chain: Vec<usize> = Vec::new();
    let mut merges = 1;
    // The nearest-neighbour chain: follow best matches until two choose each other.
    while merges < size {
        if chain.is_empty() {
            chain.extend(members.iter().position(|cluster| !cluster.is_empty()));
        }
        let tip = chain[chain.len() - 1];
        let previous = chain.len().checked_sub(2).map(|place| chain[place]);
        let others = (0..size).filter(|&other| other != tip && !members[other].is_empty());
        let closer = |best: usize, other: usize| {
            if likeness[(other, tip)] > likeness[(best, tip)] { other } else { best }
        };
        let Some(nearest) = previous.into_iter().chain(others).reduce(closer) else { break };
        if Some(nearest) != previous {
            chain.push(nearest);
            continue;
        }
        chain.truncate(chain.len() - 2);
        let absorbed = std::mem::take(&mut members[tip]);
        let share = absorbed.len() as f64 / (absorbed.len() + members[nearest].len()) as f64;
        for other in 0..size {
            let merged = share * likeness[(other, tip)] + (1.0 - share) * likeness[(other, nearest)];
            (likeness[(other, nearest)], likeness[(nearest, other)]) = (merged, merged);
        }
        members[nearest].extend(absorbed);
        merges += 1;
    }
    members.concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packing_runs_down_the_columns() {
        let matrix = unpack(3, &[1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
        assert_eq!([matrix[(2, 0)], matrix[(1, 1)], matrix[(1, 2)]], [3.0, 4.0, 5.0]);
        assert_eq!(pack(&matrix), [1.0, 2.0, 3.0, 4.0, 5.0, 6.0]);
    }

    #[test]
    fn clustering_gathers_interleaved_blocks() {
        let matrix = Matrix::from_fn(9, 9, |i, j| if i % 3 == j % 3 { 0.8 } else { 0.1 });
        let blocks: Vec<usize> = cluster_order(&matrix).iter().map(|asset| asset % 3).collect();
        assert_eq!(blocks.chunk_by(|a, b| a == b).map(<[usize]>::len).collect::<Vec<_>>(), [3, 3, 3]);
    }
}

//! Choosing some of several things.

/// The ascending lists of `size` numbers below `count`, in lexicographic order.
pub(crate) fn subsets(count: usize, size: usize) -> impl Iterator<Item = Vec<usize>> {
    let first = (size <= count).then(|| Vec::from_iter(0..size));
    std::iter::successors(first, move |last| {
        let moved = (0..size).rfind(|&i| last[i] < count - size + i)?;
        let start = last[moved] + 1;
        Some(last[..moved].iter().copied().chain(start..start + size - moved).collect())
    })
}

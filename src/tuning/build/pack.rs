//! Fits slices onto jobs: the longest first, each on the first job with room, with some backtracking.

/// The job of each slice. It gives up after so many `tries` at dead ends.
pub(super) fn pack(lengths: &[u64], jobs: usize, budget: u64, mut tries: usize) -> Option<Vec<usize>> {
    let mut order = Vec::from_iter((0..lengths.len()).filter(|&slice| lengths[slice] > 0));
    order.sort_by_key(|&slice| std::cmp::Reverse(lengths[slice]));
    let (mut room, mut job_of) = (vec![budget; jobs], vec![0; lengths.len()]);
    let (mut placed, mut first) = (0, 0);
    while let Some(&slice) = order.get(placed) {
        // Jobs with equal room are interchangeable.
        match (first..jobs).find(|&job| room[job] >= lengths[slice] && !room[..job].contains(&room[job])) {
            Some(job) => {
                room[job] -= lengths[slice];
                (job_of[slice], placed, first) = (job, placed + 1, 0);
            }
            None => {
                (tries, placed) = (tries.checked_sub(1)?, placed.checked_sub(1)?);
                let undone = order[placed];
                room[job_of[undone]] += lengths[undone];
                first = job_of[undone] + 1;
            }
        }
    }
    Some(job_of)
}

/// Stretches the slices of each job alike, until they fill its budget.
pub(super) fn lengthen(lengths: &mut [u64], job_of: &[usize], budget: u64) {
    let mut loads = vec![0; lengths.len()];
    lengths.iter().zip(job_of).for_each(|(length, &job)| loads[job] += length);
    let mut rooms = vec![budget; lengths.len()];
    for (length, &job) in lengths.iter_mut().zip(job_of).filter(|(length, _)| **length > 0) {
        // Each takes its share of what is left, so that rounding wastes nothing.
        let share = *length * rooms[job] / loads[job];
        (loads[job], rooms[job], *length) = (loads[job] - *length, rooms[job] - share, share);
    }
}

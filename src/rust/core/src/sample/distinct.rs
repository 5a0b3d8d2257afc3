//! Which rows of a table are equal. Groups are numbered from 0, in the order of their first rows.

use crate::memory::{OutOfMemory, check_room};
use rustc_hash::FxHashSet;

const UNSEEN: u32 = u32::MAX;

/// The group of each row by the columns in which it has a 1, and the first row of each group.
pub fn group_by_flags(
    columns: &[&[i32]],
    rows: usize,
) -> Result<(Vec<u32>, Vec<usize>), OutOfMemory> {
    check_room(4 * rows)?;
    let mut groups = vec![0; rows];
    let mut firsts = Vec::from_iter((rows > 0).then_some(0));
    for column in columns {
        // Each column splits every group in two.
        check_room(4 * rows + 56 * firsts.len())?;
        let mut halves = vec![UNSEEN; 2 * firsts.len()];
        firsts.clear();
        for (row, (group, &flag)) in groups.iter_mut().zip(*column).enumerate() {
            let half = &mut halves[2 * *group as usize + usize::from(flag == 1)];
            if *half == UNSEEN {
                *half = firsts.len() as u32;
                firsts.push(row);
            }
            *group = *half;
        }
    }
    Ok((groups, firsts))
}

/// The first row of each distinct key.
pub fn first_rows(keys: &[usize]) -> Result<Vec<usize>, OutOfMemory> {
    let (mut seen, mut firsts) = (FxHashSet::default(), Vec::new());
    for (row, &key) in keys.iter().enumerate() {
        if seen.insert(key) {
            firsts.push(row);
            // Only now is it known how many there are.
            if firsts.len().is_power_of_two() {
                check_room(80 * firsts.len())?;
            }
        }
    }
    Ok(firsts)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rows_are_grouped_in_the_order_in_which_they_come() {
        let missing = i32::MIN;
        let found = group_by_flags(&[&[1, 0, 1, 1, missing], &[1, 0, 0, 1, 0]], 5);
        assert_eq!(found, Ok((vec![0, 1, 2, 0, 1], vec![0, 1, 2])));
        assert_eq!(group_by_flags(&[], 2), Ok((vec![0, 0], vec![0])));
        assert_eq!(group_by_flags(&[&[]], 0), Ok((vec![], vec![])));
        assert_eq!(first_rows(&[7, 7, 3, 7, 9, 3]), Ok(vec![0, 2, 4]));
    }
}

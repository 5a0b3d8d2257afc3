//! Summaries of the rows of groups, such as units. Groups are numbered from 0.

/// The greatest value of each group: minus infinity if it has none, and NaN if any is.
pub fn greatest_by(values: &[f64], groups: impl Iterator<Item = usize>, size: usize) -> Vec<f64> {
    let mut greatest = vec![f64::NEG_INFINITY; size];
    for (&value, group) in values.iter().zip(groups) {
        if value > greatest[group] || value.is_nan() {
            greatest[group] = value;
        }
    }
    greatest
}

/// The same groups, numbered from 1 in the order of their first rows.
pub fn in_turn(groups: impl Iterator<Item = usize>, size: usize) -> Vec<i32> {
    let (mut numbers, mut count) = (vec![0; size], 0);
    let number = |group: usize| {
        if numbers[group] == 0 {
            count += 1;
            numbers[group] = count;
        }
        numbers[group]
    };
    groups.map(number).collect()
}

/// Each row whose age is within the share `rounding` of another in its group, with the row that
/// has the least age of that moment.
pub fn shared_moments(
    ages: &[f64],
    groups: impl Iterator<Item = usize> + Clone,
    size: usize,
    rounding: f64,
) -> Vec<[u32; 2]> {
    let mut ends = vec![0; size + 1];
    groups.clone().for_each(|group| ends[group + 1] += 1);
    (0..size).for_each(|group| ends[group + 1] += ends[group]);
    let mut events = vec![(0.0, 0); ages.len()];
    for (row, group) in groups.enumerate() {
        events[ends[group]] = (ages[row], row);
        ends[group] += 1;
    }
    let (mut shared, mut start) = (Vec::new(), 0);
    for &end in &ends[..size] {
        let own = &mut events[std::mem::replace(&mut start, end)..end];
        own.sort_unstable_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)));
        for moment in own.chunk_by(|a, b| b.0 - a.0 <= rounding * a.0).filter(|own| own.len() > 1) {
            shared.extend(moment.iter().map(|&(_, row)| [row as u32, moment[0].1 as u32]));
        }
    }
    shared
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn groups_are_summed_up_whatever_the_order_of_their_rows() {
        let groups = || [2, 0, 2, 0, 2].into_iter();
        let ages = [0.1 + 0.2, 0.3, 0.3, f64::NAN, 7.0];
        let greatest = greatest_by(&ages, groups(), 3);
        assert!(greatest[0].is_nan() && greatest[1..] == [f64::NEG_INFINITY, 7.0]);
        assert_eq!(in_turn(groups(), 3), [1, 2, 1, 2, 1]);
        assert_eq!(shared_moments(&ages, groups(), 3, 1e-12), [[2, 2], [0, 2]]);
        assert!(shared_moments(&ages, groups(), 3, 0.0).is_empty());
    }
}

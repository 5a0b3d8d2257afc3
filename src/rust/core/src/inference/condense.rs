//! A rough fleet of very few windows, for the many climbs of a prediction limit.

use super::{Fleet, RiskWindow};
use crate::covariates::Conditions;
use std::sync::Arc;

const AGE_AXES: usize = 3;

impl Fleet {
    /// About `most` windows, each the mean of a group of like ones. Its share of failures differs
    /// from the fleet's by a small factor that hardly depends on the parameters.
    ///
    /// `shifts` holds, for each life or shape, the shift of its log under each of the conditions.
    pub fn condensed(&self, most: usize, shifts: &[Vec<f64>]) -> Self {
        let (endless, finite): (Vec<RiskWindow>, Vec<RiskWindow>) =
            self.windows.iter().partition(|window| window.to == f64::INFINITY);
        let parts = [finite, endless].into_iter().filter(|some| !some.is_empty());
        let mut groups: Vec<Group> = parts.map(|some| Group::new(some, shifts)).collect();
        while groups.len() < most {
            let widest =
                (0..groups.len()).max_by(|&a, &b| groups[a].spread.total_cmp(&groups[b].spread));
            let Some(widest) = widest.filter(|&widest| groups[widest].spread > 0.0) else { break };
            let halves = groups.swap_remove(widest).halves(shifts);
            groups.extend(halves);
        }
        let means = |column: &Vec<f64>| {
            groups.iter().map(|group| mean(&group.windows, |s| column[s.condition])).collect()
        };
        let columns: Vec<Vec<f64>> = self.conditions.columns.iter().map(means).collect();
        let window = |(place, group): (usize, &Group)| RiskWindow {
            survived_to: mean(&group.windows, |window| window.survived_to),
            from: mean(&group.windows, |window| window.from),
            to: mean(&group.windows, |window| window.to),
            count: group.windows.iter().map(|window| window.count).sum(),
            condition: if columns.is_empty() { 0 } else { place },
        };
        let windows = groups.iter().enumerate().map(window).collect();
        Self { windows, conditions: Arc::new(Conditions { columns }), ..*self }
    }
}

fn mean(windows: &[RiskWindow], of: impl Fn(&RiskWindow) -> f64) -> f64 {
    windows.iter().map(|window| window.count * of(window)).sum::<f64>()
        / windows.iter().map(|window| window.count).sum::<f64>()
}

/// A window's place along an axis: its start, its end, the time from its last known survival to its
/// start, and then each shift.
fn place(window: &RiskWindow, axis: usize, shifts: &[Vec<f64>]) -> f64 {
    match axis {
        0 => window.from,
        1 => window.to,
        2 => window.from - window.survived_to,
        _ => shifts[axis - AGE_AXES][window.condition],
    }
}

struct Group {
    windows: Vec<RiskWindow>,
    /// The axis along which the windows differ most.
    axis: usize,
    /// The sum of squares of those differences, relative to the age; 0 for one window.
    spread: f64,
}

impl Group {
    fn new(windows: Vec<RiskWindow>, shifts: &[Vec<f64>]) -> Self {
        let (from, to) = (mean(&windows, |window| window.from), mean(&windows, |window| window.to));
        let age = if to.is_finite() { to } else { from };
        let (mut widest, mut spread) = (0, if windows.len() > 1 { f64::MIN_POSITIVE } else { 0.0 });
        for axis in (0..AGE_AXES + shifts.len()).filter(|_| windows.len() > 1) {
            let (middle, unit) = (
                mean(&windows, |window| place(window, axis, shifts)),
                if axis < AGE_AXES { age } else { 1.0 },
            );
            let square =
                |s: &RiskWindow| s.count * ((place(s, axis, shifts) - middle) / unit).powi(2);
            let own: f64 = windows.iter().map(square).sum();
            if own > spread {
                (widest, spread) = (axis, own);
            }
        }
        Self { windows, axis: widest, spread }
    }

    fn halves(mut self, shifts: &[Vec<f64>]) -> [Self; 2] {
        let key = |window: &RiskWindow| place(window, self.axis, shifts);
        self.windows.sort_unstable_by(|a, b| key(a).total_cmp(&key(b)));
        let middle = mean(&self.windows, key);
        let middle = self.windows.partition_point(|window| key(window) < middle);
        let upper = self.windows.split_off(middle.clamp(1, self.windows.len() - 1));
        [Self::new(self.windows, shifts), Self::new(upper, shifts)]
    }
}

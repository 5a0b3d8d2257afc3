//! Condensed samples, whose size does not grow with the rows.
//!
//! Among rows of one kind, one candidate set and one set of conditions, each term is a smooth
//! function of log age. So in each panel of log age, the Gauss rule of the ages' own distribution
//! replaces them by a few with fractional counts. Panels narrow towards the oldest age, where a
//! steep hazard does its work.

use super::{Rows, Sample, SetId};
use crate::memory::check_room;
use crate::numeric::gauss::{POINTS, gauss_rule};
use rustc_hash::FxHashMap;
use std::sync::Arc;

/// Panels are of about even width this near the oldest log age.
const NEAREST: f64 = 1.0 / 32.0;
/// Equal conditions are sought among this many distinct ones. More would leave the cache.
const MOST_TRACKED: usize = 4096;
/// The memory for a row's log age and count, allowing for a vector that has just doubled.
const BYTES_A_ROW: usize = 40;

/// Of each panel: its first row, and the log ages and counts of all its rows.
type Panels = Vec<(usize, Vec<[f64; 2]>)>;

impl Sample {
    /// At each level the panels are half as wide. It is `None` if it needs more than `room` rows,
    /// or more memory than there is.
    pub fn condensed(&self, level: usize, mut room: usize) -> Option<Self> {
        check_room(BYTES_A_ROW * self.rows()).ok()?;
        let [known, masked, survivals] = self.groups();
        let survivals = survivals.panels(level, self.last_seen, &mut room)?;
        let known = known.panels(level, self.last_seen, &mut room)?;
        let masked = masked.panels(level, self.last_seen, &mut room)?;
        Some(Self {
            known: self.known.of_panels(known),
            masked: self.masked.of_panels(masked),
            survivals: self.survivals.of_panels(survivals),
            sets: Arc::clone(&self.sets),
            mixed: Arc::clone(&self.mixed),
            intervals: self.intervals.clone(),
            strata: self.strata.clone(),
            cells: self.cells.clone(),
            widths: self.widths.clone(),
            set_counts: self.set_counts.clone(),
            known_totals: self.known_totals.clone(),
            timeline: self.timeline.clone(),
            own_oldest: self.own_oldest.clone(),
            power_sums: Default::default(),
            ..*self
        })
    }
}

impl Rows {
    /// `None` if their rules would take more rows than there is `room` for.
    fn panels(&self, level: usize, oldest: f64, room: &mut usize) -> Option<Panels> {
        let is_varied = !self.conditions.columns.is_empty();
        let tracked = |_, seen| seen < MOST_TRACKED;
        // Where the first rows all differ, a covariate is continuous.
        let opening = self.conditions.firsts(self.len().min(MOST_TRACKED), tracked);
        if !self.own_log_ages.is_empty() || opening.into_iter().eq(0..MOST_TRACKED) {
            return None;
        }
        let firsts = self.conditions.firsts(if is_varied { self.len() } else { 0 }, tracked);
        let mut places = FxHashMap::<(usize, SetId, bool, u32), usize>::default();
        let mut panels = Panels::new();
        for (row, &x) in self.log_times.iter().enumerate() {
            // The exponent and `level + 1` leading bits of the distance from the oldest log age
            // number the panel. So each doubling of that distance has `2^(level + 1)` panels.
            let panel = ((oldest - x + NEAREST).to_bits() >> (51 - level)) as u32;
            let (count, set) = (self.count(row), self.sets.get(row).copied().unwrap_or(0));
            let key = (if is_varied { firsts[row] } else { 0 }, set, count < 0.0, panel);
            let place = *places.entry(key).or_insert_with(|| {
                panels.push((row, Vec::new()));
                panels.len() - 1
            });
            *room = room.checked_sub(usize::from(panels[place].1.len() < POINTS))?;
            panels[place].1.push([x, count.abs()]);
        }
        Some(panels)
    }

    fn of_panels(&self, mut panels: Panels) -> Self {
        panels.sort_by_key(|&(first, _)| self.sets.get(first));
        let (mut firsts, mut log_times, mut counts) = (Vec::new(), Vec::new(), Vec::new());
        for (first, ages) in panels {
            for [x, count] in gauss_rule(&ages) {
                firsts.push(first);
                log_times.push(x);
                counts.push(count.copysign(self.count(first)));
            }
        }
        Self { log_times, counts: Some(counts), ..self.select(&firsts) }
    }
}

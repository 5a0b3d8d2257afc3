//! Estimates of survival that assume no family.

use crate::sample::Row;

/// The Kaplan-Meier estimate, from rows that are exact failures or survivors.
pub struct KaplanMeier {
    /// Of the failures, distinct and in order.
    pub times: Vec<f64>,
    /// Just after each.
    pub survival: Vec<f64>,
}

impl KaplanMeier {
    /// A unit is at risk from the very age of its entry to that of its failure or its last sight.
    pub fn new(rows: &[Row]) -> Self {
        // Each change of the number at risk, keyed so that at one age entries come first, and
        // survivors leave last. The bits of a time sort as it does, and its sign's bit is free.
        let mut at_risk = 0.0;
        let mut exits: Vec<(u64, f64)> = Vec::with_capacity(rows.len());
        let mut entries: Vec<(u64, f64)> = Vec::new();
        for row in rows.iter().filter(|row| row.count > 0.0) {
            let key = row.lower.to_bits() << 1 | u64::from(row.upper == f64::INFINITY);
            match exits.last_mut() {
                Some(last) if last.0 == key => last.1 += row.count,
                _ => exits.push((key, row.count)),
            }
            if row.entry > 0.0 {
                entries.push((row.entry.to_bits() << 1, row.count));
            } else {
                at_risk += row.count;
            }
        }
        exits.sort_unstable_by_key(|exit| exit.0);
        entries.sort_unstable_by_key(|entry| entry.0);
        let mut entries = entries.into_iter().peekable();
        let (mut estimate, mut survival) = (Self { times: Vec::new(), survival: Vec::new() }, 1.0);
        for equal in exits.chunk_by(|a, b| a.0 == b.0) {
            let (key, count) = (equal[0].0, equal.iter().map(|exit| exit.1).sum::<f64>());
            while let Some((_, entering)) = entries.next_if(|entry| entry.0 <= key) {
                at_risk += entering;
            }
            if key & 1 == 0 {
                survival *= 1.0 - count / at_risk;
                estimate.times.push(f64::from_bits(key >> 1));
                estimate.survival.push(survival);
            }
            at_risk -= count;
        }
        estimate
    }
}

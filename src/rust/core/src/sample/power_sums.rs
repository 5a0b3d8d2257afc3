//! The sum of a power of all the ages, at a cost that does not depend on the number of rows.
//!
//! Every Weibull's total cumulative hazard is such a sum, so one Taylor series in the power serves
//! all the components whose shapes lie in its panel.

use super::Sample;
use std::sync::OnceLock;

/// The terms of the series. A panel reaches a ninth of its middle either way, so these leave no
/// error in a double.
const TERMS: usize = 20;
/// Panels are of about even width under this power. Above it there are four to each doubling.
const FLATTEST: f64 = 1.0 / 256.0;
const PANEL_SHIFT: u32 = 50;
const PANELS: usize = 112;
/// Rows that are summed side by side.
const LANES: usize = 8;

/// By panel, once it is needed: the sum and its derivatives at the middle power.
pub struct PowerSums(Vec<OnceLock<[f64; TERMS + 2]>>);

impl Sample {
    /// `Σ count * exp(power * z) * (1, z, z²)` over the exact failures and the survivals, where `z`
    /// is the log time less the greatest. It is `None` for a power past the last panel.
    pub fn power_sums(&self, power: f64) -> Option<[f64; 3]> {
        let panel = (power + FLATTEST).to_bits() >> PANEL_SHIFT;
        let middle = f64::from_bits((2 * panel + 1) << (PANEL_SHIFT - 1)) - FLATTEST;
        let PowerSums(panels) =
            self.power_sums.get_or_init(|| PowerSums(vec![OnceLock::new(); PANELS]));
        let place = panel.checked_sub(FLATTEST.to_bits() >> PANEL_SHIFT)?;
        let derivatives = panels.get(place as usize)?.get_or_init(|| self.derivatives_at(middle));
        let (mut sums, mut factor) = ([0.0; 3], 1.0);
        for (order, three) in derivatives.windows(3).enumerate() {
            sums.iter_mut().zip(three).for_each(|(sum, derivative)| *sum += factor * derivative);
            factor *= (power - middle) / (order + 1) as f64;
        }
        Some(sums)
    }

    fn derivatives_at(&self, power: f64) -> [f64; TERMS + 2] {
        let mut sums = [[0.0; LANES]; TERMS + 2];
        for rows in self.groups() {
            for (chunk, log_times) in rows.log_times.chunks(LANES).enumerate() {
                let (mut depths, mut terms) = ([0.0; LANES], [0.0; LANES]);
                for (lane, x) in log_times.iter().enumerate().filter(|(_, x)| x.is_finite()) {
                    depths[lane] = x - self.last_seen;
                    terms[lane] = rows.count(chunk * LANES + lane) * (power * depths[lane]).exp();
                }
                for sum in &mut sums {
                    for lane in 0..LANES {
                        sum[lane] += terms[lane];
                        terms[lane] *= depths[lane];
                    }
                }
            }
        }
        sums.map(|lanes| lanes.iter().sum())
    }
}

//! The ages up to which units without a claim are known to have worked.
//!
//! With the age `a`, the usage `u` and the reporting lag `l`, that is the least of the limit of
//! age, the limit of the meter over `u`, and `a - l`. Survival is smooth in log age and log usage,
//! and all the corners are in their distribution. So Gaussian quadrature can stand for the pairs of
//! `u` and `l` on each side of a corner.

use crate::numeric::gauss::{POINTS, gauss_rule};

/// A value with its weight.
pub type Atom = [f64; 2];

/// The widths of a rule's panels: of the oldest in log age, and of each in log usage.
const AGE_PANEL: f64 = 0.5;
const USAGE_PANEL: f64 = 1.0;
/// A forecast takes this many usages, where survival is smooth in them.
const FORECAST_USAGES: usize = 96;
/// The inverse powers of the plastic number, whose multiples fill a square most evenly.
const STRIDES: [f64; 2] = [0.754_877_666_246_692_8, 0.569_840_290_998_053_3];

/// How a model depends on usage.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum UsageEffect {
    None,
    Smooth,
    /// As through a factor, so that no usage can stand for another.
    Stepped,
}

pub struct Terms {
    pub max_meter: f64,
    /// The usages and the lags are sorted, and the weights of each sum to 1.
    pub usages: Vec<Atom>,
    pub lags: Vec<Atom>,
    pub effect: UsageEffect,
}

/// An age and a usage that some units may have. The usage is NaN where it does not matter.
#[derive(Clone, Copy, Debug)]
pub struct Node {
    pub age: f64,
    pub usage: f64,
    pub weight: f64,
}

impl Terms {
    /// For a unit of this `age`, whose `usage` is NaN unless it is known. The weights are chances,
    /// and fall short of 1 by the chance that no failure could be on record yet.
    pub fn censoring_ages(&self, age: f64, max_age: f64, usage: f64) -> Vec<Node> {
        let own = [[usage, 1.0]];
        let usages = if usage.is_nan() { &self.usages[..] } else { &own };
        let limit = |usage: f64| max_age.min(self.max_meter / usage);
        let mut reported: Vec<Atom> = self.lags.iter().map(|[lag, p]| [age - lag, *p]).collect();
        reported.retain(|[age, _]| *age > 0.0);
        let mut lag_cdf = vec![0.0];
        reported.iter().for_each(|[_, chance]| lag_cdf.push(lag_cdf[lag_cdf.len() - 1] + chance));
        // The lags before this one are so short that the limit comes first.
        let first_censoring_lag =
            |usage: f64| reported.partition_point(|[age, _]| *age >= limit(usage));
        let at_limit =
            |&[usage, chance]: &Atom| [usage, chance * lag_cdf[first_censoring_lag(usage)]];
        let runs = usages.chunk_by(|a, b| first_censoring_lag(a[0]) == first_censoring_lag(b[0]));
        if self.effect == UsageEffect::None {
            let mut ages: Vec<Atom> =
                usages.iter().map(at_limit).map(|[usage, chance]| [limit(usage), chance]).collect();
            let mut usage_mass = vec![0.0; reported.len() + 1];
            runs.for_each(|run| usage_mass[first_censoring_lag(run[0][0])] += total(run));
            ages.extend(reported.iter().zip(usage_mass).scan(0.0, |sum, ([age, chance], more)| {
                *sum += more;
                Some([*age, chance * *sum])
            }));
            let node = |[age, weight]: Atom| Node { age, usage: f64::NAN, weight };
            return age_rule(&merged(ages)).into_iter().map(node).collect();
        }
        let mut nodes = Vec::new();
        for side in usages.chunk_by(|a, b| (limit(a[0]) < max_age) == (limit(b[0]) < max_age)) {
            let rule = self.usage_rule(&merged(side.iter().map(at_limit).collect()));
            nodes.extend(rule.iter().map(|&[usage, weight]| Node {
                age: limit(usage),
                usage,
                weight,
            }));
        }
        for run in runs {
            let ages = age_rule(&reported[first_censoring_lag(run[0][0])..]);
            for [usage, chance] in if ages.is_empty() { Vec::new() } else { self.usage_rule(run) } {
                nodes.extend(ages.iter().map(|&[age, p]| Node { age, usage, weight: chance * p }));
            }
        }
        nodes
    }

    /// For a forecast of `lots`, each an age with a number of units: at most about `most` ages up
    /// to which failures are on record, with each usage. An age may be negative.
    pub fn forecast_start_ages(
        &self,
        lots: &[Atom],
        max_age: f64,
        usage: f64,
        most: usize,
    ) -> Vec<Node> {
        let lags = thinned(&self.lags, (most * most / lots.len().max(1)).max(POINTS));
        let pairs =
            lots.iter().flat_map(|[age, n]| lags.iter().map(move |[l, p]| [age - l, n * p]));
        let ages = thinned(&merged(pairs.filter(|[age, _]| *age < max_age).collect()), most);
        let usages = match self.effect {
            _ if !usage.is_nan() => vec![[usage, 1.0]],
            UsageEffect::None if self.max_meter == f64::INFINITY => vec![[f64::NAN, 1.0]],
            UsageEffect::Stepped => self.usages.clone(),
            _ => in_logs(&self.usages, |logs| thinned(logs, FORECAST_USAGES)),
        };
        let with_ages = |&[usage, chance]: &Atom| {
            ages.iter().map(move |&[age, count]| Node { age, usage, weight: chance * count })
        };
        usages.iter().flat_map(with_ages).collect()
    }

    /// As [`Self::forecast_start_ages`], by `count` quasi-random draws of a lot, a lag and a usage,
    /// for when groups are many. Each `group` continues the sequence of the last, so errors cancel.
    pub fn sampled_start_ages(
        &self,
        lots: &[Atom],
        max_age: f64,
        usage: f64,
        [group, count]: [usize; 2],
    ) -> Vec<Node> {
        let weight = total(lots) / count as f64;
        let node = |draw: usize| {
            let [lag, sampled] =
                STRIDES.map(|stride| ((group * count + draw) as f64 * stride).fract());
            let age = quantile(lots, (draw as f64 + 0.5) * weight) - quantile(&self.lags, lag);
            let usage = if usage.is_nan() { quantile(&self.usages, sampled) } else { usage };
            Node { age, usage, weight }
        };
        (0..count).map(node).filter(|node| node.age < max_age).collect()
    }

    fn usage_rule(&self, usages: &[Atom]) -> Vec<Atom> {
        if self.effect == UsageEffect::Stepped {
            return usages.to_vec();
        }
        in_logs(usages, |logs| by_panels(logs, |x| ((x - logs[0][0]) / USAGE_PANEL) as u64))
    }
}

fn total(atoms: &[Atom]) -> f64 {
    atoms.iter().map(|[_, weight]| weight).sum()
}

/// The value at which the weights so far pass `weight`.
fn quantile(atoms: &[Atom], mut weight: f64) -> f64 {
    let passes = |[_, own]: &&Atom| {
        weight -= own;
        weight < 0.0
    };
    atoms.iter().find(passes).or(atoms.last()).map_or(f64::NAN, |[value, _]| *value)
}

/// Gaussian quadrature for sorted ages, in logs. Its panels double in width away from the oldest
/// age, as failures grow fewer.
fn age_rule(ages: &[Atom]) -> Vec<Atom> {
    in_logs(ages, |logs| {
        let oldest = logs[0][0].max(logs[logs.len() - 1][0]);
        by_panels(logs, |x| (1.0 + (oldest - x) / AGE_PANEL).log2() as u64)
    })
}

fn by_panels(atoms: &[Atom], panel: impl Fn(f64) -> u64) -> Vec<Atom> {
    atoms.chunk_by(|a, b| panel(a[0]) == panel(b[0])).flat_map(gauss_rule).collect()
}

/// Applies `rule` to the logs of the values. If that saves no atom, the exact originals return.
pub fn in_logs(atoms: &[Atom], rule: impl Fn(&[Atom]) -> Vec<Atom>) -> Vec<Atom> {
    let logs: Vec<Atom> = atoms.iter().map(|[value, weight]| [value.ln(), *weight]).collect();
    let found = if atoms.len() > POINTS { rule(&logs) } else { logs };
    if found.len() == atoms.len() {
        return atoms.to_vec();
    }
    found.into_iter().map(|[log, weight]| [log.exp(), weight]).collect()
}

/// Sorted, each value once, and none without weight.
pub fn merged(mut atoms: Vec<Atom>) -> Vec<Atom> {
    atoms.retain(|[_, weight]| *weight > 0.0);
    atoms.sort_by(|a, b| a[0].total_cmp(&b[0]));
    atoms.dedup_by(|atom, kept| {
        kept[1] += if atom[0] == kept[0] { atom[1] } else { 0.0 };
        atom[0] == kept[0]
    });
    atoms
}

/// Condenses sorted atoms by Gaussian quadrature on runs of equal length. At most `most` are left,
/// or [`POINTS`] if that is more.
pub fn thinned(atoms: &[Atom], most: usize) -> Vec<Atom> {
    if atoms.len() <= most {
        return atoms.to_vec();
    }
    atoms.chunks(atoms.len().div_ceil((most / POINTS).max(1))).flat_map(gauss_rule).collect()
}

//! A family with its modifiers, at given coordinates.

use super::law::Packs;
use super::modifiers::{LEAST_WEIGHT, modify, worn_log_age};
use super::table::{MOST_LOCALS, OwnJet, entries, own_jet};
use super::{Family, Hazards, Modifier, PowerLaw, Role};
use crate::numeric::simd::{InstructionSet, Pack};
use crate::numeric::{ln_complement, real::Real};
use pulp::{Simd, WithSimd};
use std::ops::Range;

#[derive(Clone)]
pub struct Lifetime {
    pub family: &'static Family,
    /// Whether it has each of [`Modifier::ALL`].
    pub modifiers: [bool; Modifier::ALL.len()],
    /// The cumulative hazard that parts early life from late, for [`Modifier::Ends`].
    pub midlife: f64,
    /// Those of the family, and then of the modifiers.
    pub coordinates: [f64; MOST_LOCALS],
    /// Their places among the local coordinates of a system.
    pub locals: Range<usize>,
}

impl Lifetime {
    /// Without modifiers, at coordinates of 0. Its local coordinates begin at `first`.
    pub fn new(family: &'static Family, first: usize) -> Self {
        let (locals, coordinates) = (first..first + family.parameters.len(), [0.0; MOST_LOCALS]);
        Self { family, modifiers: Default::default(), midlife: 1.0, coordinates, locals }
    }

    pub fn is_modified(&self) -> bool {
        self.modifiers.contains(&true)
    }

    /// The place among its coordinates that a modifier has, or would have.
    pub fn place_of(&self, kind: Modifier) -> usize {
        let earlier = self.modifiers[..kind as usize].iter().filter(|&&has| has);
        self.family.parameters.len() + earlier.count()
    }

    fn modifier(&self, kind: Modifier) -> Option<f64> {
        self.modifiers[kind as usize].then(|| self.coordinates[self.place_of(kind)])
    }

    /// The log of its age at time 0, if it is not taken to be new then.
    pub fn wear(&self) -> Option<f64> {
        self.modifier(Modifier::Wear)
    }

    /// At the log time `x`.
    pub fn log_age(&self, x: f64) -> f64 {
        self.wear().map_or(x, |wear| worn_log_age(x, wear))
    }

    /// At the log time `x`.
    pub fn at(&self, x: f64) -> Hazards<f64> {
        let plain = (self.family.routines.values)(self.log_age(x), &self.coordinates);
        if self.is_modified() { self.modified(x, plain) } else { plain }
    }

    fn modified(&self, x: f64, plain: Hazards<f64>) -> Hazards<f64> {
        let mut table = [plain; entries(MOST_LOCALS)];
        modify(self, x, &self.coordinates, &mut table);
        table[0]
    }

    pub fn jets(&self, x: f64) -> Hazards<OwnJet> {
        let mut table = [Hazards::default(); entries(MOST_LOCALS)];
        (self.family.routines.table)(self.log_age(x), &self.coordinates, &mut table);
        if self.is_modified() {
            modify(self, x, &self.coordinates, &mut table);
        }
        Hazards {
            log_hazard: own_jet(self.locals.len(), |entry| table[entry].log_hazard),
            cumulative: own_jet(self.locals.len(), |entry| table[entry].cumulative),
        }
    }

    /// Fills the tables of some packs, at their coordinates in place of its own.
    pub fn fill(&self, instructions: InstructionSet, packs: &mut Packs) {
        if self.wear().is_some() {
            instructions.run(FillWorn(self, instructions, packs));
        } else {
            (self.family.routines.tables)(instructions, packs);
        }
        if self.is_modified() {
            instructions.run(Modify(self, packs));
        }
    }

    /// The slope of the log cumulative hazard in log time, at the log time `x`.
    pub fn steepness(&self, x: f64) -> f64 {
        (self.at(x).log_hazard - self.log_cumulative(x).value).exp()
    }

    /// The log of the cumulative hazard. Where that under- or overflows, the log hazard stands in
    /// for it: the two logs are then in the hundreds and differ by a few. Power laws stay exact.
    pub fn log_cumulative(&self, x: f64) -> OwnJet {
        let Hazards { log_hazard, cumulative } = self.jets(x);
        if (1e-290..1e290).contains(&cumulative.value) {
            cumulative.ln()
        } else if self.onset().is_some() {
            OwnJet::constant(f64::NEG_INFINITY)
        } else if let Some(law) = self.power_law() {
            let [first, second, ..] = OwnJet::variables(self.coordinates);
            log_hazard - law.slope.ln().compose([first, second])
        } else {
            log_hazard
        }
    }

    /// The log of the rise in the cumulative hazard up to the log time `to`, from new or `from` an
    /// earlier log time.
    pub fn log_growth(&self, from: Option<f64>, to: f64) -> OwnJet {
        let later = self.log_cumulative(to);
        let Some(ratio) = from.map(|x| self.log_cumulative(x) - later) else { return later };
        match ratio.value {
            f64::NEG_INFINITY => later,
            ..0.0 => later + ratio.chain(ln_complement(ratio.value)),
            _ => OwnJet::constant(f64::NEG_INFINITY),
        }
    }

    /// See [`Family::hazard_near_zero`].
    pub fn hazard_near_zero(&self) -> (f64, f64) {
        let (level, power) = (self.family.hazard_near_zero)(&self.coordinates);
        (level * self.modified(0.0, Hazards::default()).log_hazard.exp(), power)
    }

    pub fn power_law(&self) -> Option<PowerLaw> {
        self.family.power_law.filter(|_| !self.is_modified()).map(|law| law(&self.coordinates))
    }

    /// The place of the coordinate that is the log time before which the hazard is 0.
    pub fn onset(&self) -> Option<usize> {
        self.family.parameters.iter().position(|parameter| parameter.role == Role::Threshold)
    }

    /// The log time at which the part reaches its threshold age. `None` if it has no threshold, or
    /// passed it before time 0.
    pub fn onset_time(&self) -> Option<f64> {
        let (onset, wear) = (self.coordinates[self.onset()?], self.wear());
        let wear = wear.unwrap_or(f64::NEG_INFINITY);
        (wear < onset).then(|| onset + (-(wear - onset).exp()).ln_1p())
    }

    /// A factor that the hazard holds and the cumulative hazard does not.
    pub fn weight(&self) -> f64 {
        self.modifier(Modifier::Weight).map_or(1.0, |weight| weight.max(LEAST_WEIGHT))
    }

    /// See [`Modifier::Renewing`].
    pub fn renewing_share(&self) -> f64 {
        self.modifier(Modifier::Renewing).map_or(1.0, f64::exp)
    }

    /// The cumulative hazard at the end of time. It is finite if some units never fail.
    pub fn total_hazard(&self) -> f64 {
        let is_partial = self.modifier(Modifier::Fraction).is_some_and(|log| log < 0.0);
        if is_partial { self.at(f64::INFINITY).cumulative } else { f64::INFINITY }
    }

    /// See [`Family::tail_index`].
    pub fn tail_index(&self) -> f64 {
        let own = (self.family.tail_index)(&self.coordinates) * self.renewing_share();
        if self.total_hazard().is_finite() { 0.0 } else { own }
    }
}

/// Fills the tables of the family at the ages of worn parts.
struct FillWorn<'a, 'b>(&'a Lifetime, InstructionSet, &'a mut Packs<'b>);

impl WithSimd for FillWorn<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        let Self(Lifetime { family, .. }, instructions, packs) = self;
        for pack in 0..packs.log_ages.len() {
            let locals = packs.locals;
            let (x, at, tables) = packs.pack(pack);
            let x = Pack::load(simd, &x.0);
            let log_ages = &[worn_log_age(x, x.fetch(&at[family.parameters.len()])).stored()];
            let own = &mut Packs { log_ages, locals, coordinates: &at[..locals], tables };
            (family.routines.tables)(instructions, own);
        }
    }
}

struct Modify<'a, 'b>(&'a Lifetime, &'a mut Packs<'b>);

impl WithSimd for Modify<'_, '_> {
    type Output = ();

    #[inline(always)]
    fn with_simd<S: Simd>(self, simd: S) {
        for pack in 0..self.1.log_ages.len() {
            let (x, at, table) = self.1.pack(pack);
            modify(self.0, Pack::load(simd, &x.0), at, table);
        }
    }
}

//! The distinct candidate sets, each with the weight that it gives to each possible cause.

use crate::model::{Model, SetList};
use rustc_hash::FxHashMap;
use std::sync::Arc;

pub type SetId = u32;

/// Up to this many components, a set's bits index a table.
const MOST_FOR_TABLE: usize = 10;
const UNSEEN: SetId = SetId::MAX;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Member {
    pub component: usize,
    /// Relative to the largest weight of the set.
    pub weight: f64,
}

#[derive(Clone, Default)]
pub struct Sets {
    pub components: usize,
    masking: Option<Vec<f64>>,
    takes_any_set: bool,
    /// With estimated masking: the sets that can occur, and the place of each set among those.
    list: Option<Arc<SetList>>,
    places: Vec<Option<usize>>,
    /// By the set and the cause.
    confirmed: FxHashMap<(SetId, usize), SetId>,
    /// By the set and the member that gives way to its stand-in.
    stood_in: FxHashMap<(SetId, usize), SetId>,
    members: Vec<Member>,
    starts: Vec<usize>,
    sizes: Vec<u16>,
    log_factors: Vec<f64>,
    table: Vec<SetId>,
    map: FxHashMap<Box<[u64]>, SetId>,
}

impl Sets {
    pub fn new(model: &Model) -> Self {
        let components = model.components.len();
        let table =
            if components <= MOST_FOR_TABLE { vec![UNSEEN; 1 << components] } else { Vec::new() };
        Self {
            components,
            masking: model.masking.clone(),
            takes_any_set: model.takes_any_set,
            list: model.estimated.as_ref().map(|masking| Arc::clone(&masking.sets)),
            starts: vec![0],
            table,
            ..Self::default()
        }
    }

    /// The number of 64-bit words in a set.
    pub fn words(&self) -> usize {
        self.components.div_ceil(64)
    }

    pub fn count(&self) -> usize {
        self.log_factors.len()
    }

    /// Of the distinct sets.
    pub fn mean_size(&self) -> f64 {
        self.members.len() as f64 / self.count().max(1) as f64
    }

    /// With estimated masking, the place in the model's list of the set that was reported.
    pub fn listed(&self, set: SetId) -> Option<usize> {
        self.places[set as usize]
    }

    /// As [`Self::listed`], but `None` if the set has only one possible cause.
    pub fn open_listing(&self, set: SetId) -> Option<usize> {
        self.listed(set).filter(|_| self.size(set) > 1)
    }

    /// The same sets, with the weights that estimated masking has at these values.
    pub fn weighted(&self, model: &Model, values: &[f64]) -> Self {
        let mut sets = self.clone();
        for (place, ends) in self.places.iter().zip(self.starts.windows(2)) {
            let members = &mut sets.members[ends[0]..ends[1]];
            if let (Some(masking), Some(place), 2..) = (&model.estimated, *place, members.len()) {
                for (member, chance) in members.iter_mut().zip(&masking.chances[place]) {
                    member.weight = chance.at(values).max(f64::MIN_POSITIVE);
                }
            }
        }
        sets
    }

    /// The set of a failure that was reported with `set`, and whose cause was then found. A model
    /// without chances of sets takes that cause whatever was reported.
    pub fn confirm(&mut self, set: SetId, cause: usize) -> SetId {
        if let Some(&found) = self.confirmed.get(&(set, cause)) {
            return found;
        }
        let is_free = self.masking.is_none() && self.list.is_none();
        let own = self.members(set).iter().find(|member| member.component == cause).copied();
        let own = own.or(is_free.then_some(Member { component: cause, weight: 1.0 }));
        self.members.extend(own.map(|own| Member { weight: 1.0, ..own }));
        let log_factor = self.log_factor(set) + own.map_or(0.0, |own| own.weight.ln());
        let found = self.close(log_factor, self.listed(set));
        *self.confirmed.entry((set, cause)).or_insert(found)
    }

    /// The same sets, for a widened model.
    pub(super) fn widened(&self) -> Self {
        Self { components: 2 * self.components, ..self.clone() }
    }

    /// In widened sets: a set with the stand-in of each member that `is_unknown` in its place.
    pub(super) fn with_stand_ins(&mut self, set: SetId, is_unknown: &[bool]) -> SetId {
        let mut found = set;
        for k in 0..self.members(set).len() {
            let component = self.members(set)[k].component;
            if is_unknown[component] {
                found = self.with_stand_in(found, component, is_unknown.len());
            }
        }
        found
    }

    /// The stand-in of a component is `size` places on.
    fn with_stand_in(&mut self, set: SetId, component: usize, size: usize) -> SetId {
        if let Some(&found) = self.stood_in.get(&(set, component)) {
            return found;
        }
        let moved = |own: &Member| Member {
            component: own.component + size * usize::from(own.component == component),
            ..*own
        };
        let mut members: Vec<Member> = self.members(set).iter().map(moved).collect();
        members.sort_unstable_by_key(|own| own.component);
        self.members.extend(members);
        let found = self.close(self.log_factor(set), self.listed(set));
        *self.stood_in.entry((set, component)).or_insert(found)
    }

    /// Makes a set of the members that were added last.
    fn close(&mut self, log_factor: f64, place: Option<usize>) -> SetId {
        self.sizes.push((self.members.len() - self.starts[self.count()]) as u16);
        self.starts.push(self.members.len());
        self.places.push(place);
        self.log_factors.push(log_factor);
        self.count() as SetId - 1
    }

    /// The causes that can give this set, in order. There are none if the set is impossible.
    #[inline]
    pub fn members(&self, set: SetId) -> &[Member] {
        &self.members[self.starts[set as usize]..self.starts[set as usize + 1]]
    }

    #[inline]
    pub fn size(&self, set: SetId) -> u16 {
        self.sizes[set as usize]
    }

    /// The log of the largest weight.
    pub fn log_factor(&self, set: SetId) -> f64 {
        self.log_factors[set as usize]
    }

    #[inline]
    pub fn intern(&mut self, bits: &[u64]) -> SetId {
        match self.table.get(bits[0] as usize) {
            Some(&set) if set != UNSEEN => set,
            _ => self.find_or_add(bits),
        }
    }

    fn find_or_add(&mut self, bits: &[u64]) -> SetId {
        if let Some(&set) = self.map.get(bits) {
            return set;
        }
        let set = self.count() as SetId;
        match self.table.get_mut(bits[0] as usize) {
            Some(entry) => *entry = set,
            None => _ = self.map.insert(bits.into(), set),
        }
        let size = self.components;
        let has = |i: usize| bits[i / 64] >> (i % 64) & 1 == 1;
        let candidates = (0..size).filter(|&j| has(j));
        let mut log_factor = 0.0;
        let is_same = |members: &Vec<usize>| members.iter().copied().eq(candidates.clone());
        let place = self.list.as_ref().and_then(|list| list.members.iter().position(is_same));
        if let Some(masking) = &self.masking {
            let chance = |i: usize, j: usize| {
                if has(i) { masking[i + size * j] } else { 1.0 - masking[i + size * j] }
            };
            let causes = (0..size).filter(|&j| chance(j, j) > 0.0);
            let logs: Vec<(usize, f64)> =
                causes.map(|j| (j, (0..size).map(|i| chance(i, j).ln()).sum())).collect();
            log_factor = logs.iter().map(|&(_, log)| log).fold(f64::NEG_INFINITY, f64::max);
            let weighted = logs
                .iter()
                .map(|&(component, log)| Member { component, weight: (log - log_factor).exp() });
            self.members.extend(weighted.filter(|member| member.weight > 0.0));
        } else {
            let causes = match (&self.list, place) {
                (Some(list), Some(place)) => list.causes[place].clone(),
                (Some(_), None) => Vec::new(),
                _ if self.takes_any_set && bits.iter().all(|&word| word == 0) => {
                    (0..size).collect()
                }
                _ => candidates.collect(),
            };
            self.members
                .extend(causes.into_iter().map(|component| Member { component, weight: 1.0 }));
        }
        self.close(log_factor, place)
    }
}

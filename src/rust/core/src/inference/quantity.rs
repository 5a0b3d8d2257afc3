//! A smooth function of a model's parameters.

use super::fixed_quadrature::by_fixed_quadrature;
use super::formulas::Formulas;
use super::shared_grid::{self, LogFailures};
use super::{Fleet, Link, RiskWindow};
use crate::family::Role;
use crate::likelihood::{Evaluation, Order, Totals};
use crate::map::Map;
use crate::model::{Form, Model};
use crate::numeric::{ln_complement, simd::InstructionSet};
use crate::sample::Member;
use crate::system::System;
use std::sync::Arc;

/// Components are counted by their places in the quantity's map.
#[derive(Clone, PartialEq)]
pub enum Kind {
    /// The user's parameter in this slot, with its coordinate and its link.
    Parameter(usize, Form, Link),
    /// The factor whose log this is.
    Factor(Form),
    Survival,
    CumulativeHazard,
    Hazard,
    /// The age by which the share `at` has failed.
    Quantile,
    Mean,
    /// For one part: see [`super::replacement`]. `CostRate` holds the two costs, and `Overdue` the
    /// cost ratio; their `at` is an age. For `ReplacementAge`, `at` is the cost ratio.
    CostRate([f64; 2]),
    Overdue(f64),
    ReplacementAge,
    /// The ratio by which the quantile `at` grows if this component's life is multiplied by this
    /// factor.
    Improvement(usize, f64),
    /// The chance that this component has ended the system by `at`.
    Incidence(usize),
    /// The chance that this one of the candidates caused a failure in `(age, at]`, or at `at`.
    Cause(usize, Arc<[Member]>),
    /// The share of a fleet that will fail.
    Share(Counted, Arc<Fleet>),
}

/// Which failures of a fleet count.
#[derive(Clone, PartialEq)]
pub enum Counted {
    Of(usize),
    All,
    /// Each component's by a weight from 0 to 1, as for a cost.
    Weighted(Arc<[f64]>),
}

/// A function of the system of the map's components, given that the system works at `age`.
#[derive(Clone)]
pub struct Quantity {
    pub map: Arc<Map>,
    pub kind: Kind,
    pub age: f64,
    pub at: f64,
}

impl Quantity {
    pub fn parameter(model: &Model, slot: usize) -> Self {
        let is_shared = model.parameters[slot].role == Role::Chance;
        let model = if is_shared { model } else { model.widened() };
        let owns = |&j: &usize| is_shared || model.components[j].all_slots().any(|i| i == slot);
        let map = Arc::new(model.map_of((0..model.components.len()).filter(owns).collect()));
        let form = model.origin_form(slot);
        let link =
            if model.parameters[slot].positive { Link::Log } else { Link::Linear(form.size()) };
        Self { map, kind: Kind::Parameter(slot, form, link), age: 0.0, at: 0.0 }
    }

    pub fn is_parameter(&self, slot: usize) -> bool {
        matches!(self.kind, Kind::Parameter(own, ..) if own == slot)
    }

    pub fn link(&self) -> Link {
        match self.kind {
            Kind::Parameter(_, _, link) => link,
            Kind::Survival => Link::Survival,
            Kind::Improvement(_, factor) => Link::LifeRatio(factor.ln()),
            Kind::Incidence(_) | Kind::Cause(..) | Kind::Share(..) => Link::Logit,
            _ => Link::Log,
        }
    }

    /// The components of the model that it is mainly about.
    pub fn subjects(&self) -> &[usize] {
        match self.kind {
            Kind::Improvement(cause, _)
            | Kind::Incidence(cause)
            | Kind::Cause(cause, _)
            | Kind::Share(Counted::Of(cause), _) => &self.map.components[cause..=cause],
            _ => &self.map.components,
        }
    }

    /// Whether the two differ only in `age` and `at`, so that one's limit is near the other's.
    pub fn shares_curve_with(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.map, &other.map) && self.kind == other.kind
    }

    /// For a life that is infinite where too few units can fail: the chance of never failing.
    pub fn cure_fraction(&self) -> Option<Self> {
        (self.map.is_defective() && matches!(self.kind, Kind::Quantile | Kind::Mean))
            .then(|| Self { kind: Kind::Survival, at: f64::INFINITY, ..self.clone() })
    }

    /// The value, if no parameter can change it.
    pub fn constant_value(&self) -> Option<f64> {
        let (is_past, all_fail) = (self.at <= self.age, !self.map.is_defective());
        let is_endless = self.at == f64::INFINITY && all_fail;
        let is_alone = self.map.components.len() == 1;
        match &self.kind {
            Kind::Survival if is_past || is_endless => Some(f64::from(is_past)),
            Kind::CumulativeHazard | Kind::Incidence(_) if is_past => Some(0.0),
            Kind::Hazard if self.at < self.age => Some(0.0),
            Kind::CumulativeHazard if is_endless => Some(f64::INFINITY),
            Kind::Incidence(_) if is_endless && is_alone => Some(1.0),
            Kind::Quantile if self.at == 0.0 => Some(self.age),
            Kind::Quantile if self.at == 1.0 => Some(f64::INFINITY),
            Kind::Improvement(_, factor) if is_alone => Some(*factor),
            Kind::Cause(_, candidates) if candidates.len() == 1 => Some(1.0),
            Kind::Factor(form) if form.size() == 0.0 => Some(form.constant.exp()),
            Kind::Share(counted, fleet) => {
                fleet.constant_share(all_fail && (*counted == Counted::All || is_alone))
            }
            _ => None,
        }
    }

    /// At coordinates for the unit of time that `age` and `at` are in.
    pub fn value(&self, coordinates: &[f64], instructions: InstructionSet) -> f64 {
        self.constant_value().unwrap_or_else(|| {
            let link_value = self.link_value(coordinates, Order::Value, instructions).value;
            self.value_at(coordinates, link_value)
        })
    }

    /// The value, from the link value at the same coordinates.
    pub(super) fn value_at(&self, coordinates: &[f64], link_value: f64) -> f64 {
        if self.kind == Kind::Hazard && self.at == 0.0 {
            // The link value is only that of a time very near 0.
            System::new(&self.map, coordinates).hazard(0.0)
        } else {
            self.link().value(link_value)
        }
    }

    /// Its place on the scale of its link, with derivatives. It must not be constant.
    pub fn link_value(
        &self,
        coordinates: &[f64],
        order: Order,
        instructions: InstructionSet,
    ) -> Evaluation {
        let (age, at) = (self.age, self.at);
        let formulas = |map: &Map| Formulas::new(map, coordinates, order, instructions);
        let negated = |totals: Totals| totals.constant_like(0.0).plus(-1.0, &totals);
        let local = match &self.kind {
            Kind::Parameter(_, form, Link::Linear(unit)) => {
                return linear(form, *unit, coordinates, order);
            }
            Kind::Parameter(_, form, _) | Kind::Factor(form) => {
                return linear(form, 1.0, coordinates, order);
            }
            Kind::Survival => negated(formulas(&self.map).log_cumulative(age, at)),
            Kind::CumulativeHazard => formulas(&self.map).log_cumulative(age, at),
            Kind::Hazard => formulas(&self.map).log_hazard(at),
            Kind::Quantile => formulas(&self.map).log_life(age, at, &self.map),
            Kind::CostRate(costs) => formulas(&self.map).log_cost_rate(*costs, at),
            Kind::Overdue(cost_ratio) => formulas(&self.map).log_overdue(*cost_ratio, at),
            Kind::ReplacementAge => formulas(&self.map).log_best_age(at, &self.map),
            Kind::Improvement(place, factor) => {
                let life =
                    |map: &Map| Totals::from(formulas(map).log_life(0.0, at, map).pull_back(map));
                let gain =
                    life(&self.map.with_longer_life(*place, *factor)).plus(-1.0, &life(&self.map));
                return gain
                    .chain(Link::life_ratio_link_value(factor.ln(), gain.value))
                    .into_evaluation();
            }
            Kind::Mean => formulas(&self.map).log_mean(age),
            Kind::Incidence(cause) => {
                let window =
                    RiskWindow { survived_to: age, from: age, to: at, count: 1.0, condition: 0 };
                formulas(&self.map).logit_share(&[window], Some(*cause))
            }
            Kind::Cause(cause, candidates) => {
                formulas(&self.map).logit_cause(age, at, *cause, candidates)
            }
            Kind::Share(counted, fleet) => {
                let counts =
                    |cause| self.log_counts(fleet, cause, coordinates, order, instructions);
                let [failed, not_failed] = match counted {
                    Counted::Of(cause) => counts(Some(*cause)),
                    Counted::All => counts(None),
                    Counted::Weighted(weights) => weighted_counts(weights, counts),
                };
                return failed.plus(-1.0, &not_failed).into_evaluation();
            }
        };
        local.pull_back(&self.map)
    }

    /// The logs of the numbers of units that are expected to fail of a `cause`, or of any, and not
    /// to.
    fn log_counts(
        &self,
        fleet: &Fleet,
        cause: Option<usize>,
        coordinates: &[f64],
        order: Order,
        instructions: InstructionSet,
    ) -> [Totals; 2] {
        let by_window = |fleet: &Fleet| {
            self.log_counts_by_window(fleet, cause, coordinates, order, instructions)
        };
        let shared = cause.filter(|_| shared_grid::serves(&self.map, fleet)).and_then(|cause| {
            let (windows, rest): (Vec<RiskWindow>, Vec<RiskWindow>) =
                fleet.windows.iter().partition(|window| shared_grid::is_on_grid(window));
            let map = self.map.at(&fleet.conditions.row(windows[0].condition));
            let units = fleet.idle + windows.iter().map(|window| window.count).sum::<f64>();
            let (system, windows) = (&System::new(&map, coordinates), &windows[..]);
            let failed = instructions.run(LogFailures {
                system,
                cause,
                windows,
                units,
                order,
                instructions,
            })?;
            let failed = Totals::from(failed.pull_back(&map));
            let [log, slope, curvature] = ln_complement(failed.value - units.ln());
            let not_failed = failed.chain([log + units.ln(), slope, curvature]);
            if rest.is_empty() {
                return Some([failed, not_failed]);
            }
            let conditions = Arc::clone(&fleet.conditions);
            let [a, b] = by_window(&Fleet { windows: rest, idle: 0.0, conditions, ..*fleet });
            Some([failed.log_add(a), not_failed.log_add(b)])
        });
        shared.unwrap_or_else(|| by_window(fleet))
    }

    /// As [`Self::log_counts`], by an integral for each window.
    fn log_counts_by_window(
        &self,
        fleet: &Fleet,
        cause: Option<usize>,
        coordinates: &[f64],
        order: Order,
        instructions: InstructionSet,
    ) -> [Totals; 2] {
        let (sums, left) =
            by_fixed_quadrature(&self.map, coordinates, fleet, cause, order, instructions);
        let parts = left.chunk_by(|a, b| a.condition == b.condition).map(|windows| {
            let map = self.map.at(&fleet.conditions.row(windows[0].condition));
            let logs =
                Formulas::new(&map, coordinates, order, instructions).log_counts(windows, cause);
            logs.map(|log| Totals::from(log.pull_back(&map)))
        });
        parts.fold(sums, |[failed, not_failed], [a, b]| [failed.log_add(a), not_failed.log_add(b)])
    }
}

/// The log numbers that fail and that do not, where a failure counts by the weight of its cause.
/// `counts` gives those logs for one cause, or for all.
fn weighted_counts(weights: &[f64], counts: impl Fn(Option<usize>) -> [Totals; 2]) -> [Totals; 2] {
    let [all, not_failed] = counts(None);
    let start = [all.constant_like(f64::NEG_INFINITY), not_failed];
    weights.iter().enumerate().fold(start, |[failed, not_failed], (cause, &weight)| {
        let [own, _] = counts(Some(cause));
        let part = |weight: f64| own.constant_like(weight.ln()).plus(1.0, &own);
        [failed.log_add(part(weight)), not_failed.log_add(part(1.0 - weight))]
    })
}

/// A form, in multiples of `unit`.
fn linear(form: &Form, unit: f64, coordinates: &[f64], order: Order) -> Evaluation {
    let size = coordinates.len();
    let mut evaluation = Evaluation::of_value(form.at(coordinates) / unit);
    if order != Order::Value {
        evaluation.gradient = nalgebra::DVector::zeros(size);
        form.weights.iter().for_each(|&(slot, weight)| evaluation.gradient[slot] = weight / unit);
    }
    if order == Order::Hessian {
        evaluation.hessian = nalgebra::DMatrix::zeros(size, size);
    }
    evaluation
}

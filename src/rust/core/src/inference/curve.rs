//! The order in which the limits along a curve are searched: of lives over ages, or of counts over
//! horizons.

use super::region::Region;
use crate::runner::Interruptible;

/// The search for one limit at one point of a curve.
pub trait PointSearch {
    type Limit;

    /// The limit, starting from that of the point `before`. With `should_multistart`, other
    /// branches of the region are tried too.
    fn advance(
        &self,
        before: Option<&Self::Limit>,
        should_multistart: bool,
    ) -> Interruptible<Self::Limit>;

    /// Takes `own` further if the branch of the point `after` reaches further here.
    fn follow_back(&self, own: &mut Self::Limit, after: &Self::Limit) -> Interruptible<()>;

    /// Whether the limit was not reached from that of the point before.
    fn is_on_new_branch(limit: &Self::Limit) -> bool;
}

/// Each point starts from the one before. A branch that was found late is then followed back, as
/// it may reach further at earlier points too.
pub fn limits_along<S: PointSearch>(
    region: &Region,
    searches: &[S],
) -> Interruptible<Vec<S::Limit>> {
    let mut limits: Vec<S::Limit> = Vec::with_capacity(searches.len());
    for (place, search) in searches.iter().enumerate() {
        let should_multistart = region.should_multistart(place, searches.len());
        limits.push(search.advance(limits.last(), should_multistart)?);
    }
    for place in (1..limits.len()).rev() {
        if let [.., own, after] = &mut limits[..=place]
            && S::is_on_new_branch(after)
        {
            searches[place - 1].follow_back(own, after)?;
        }
    }
    Ok(limits)
}

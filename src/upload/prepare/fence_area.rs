//! Finds the part of a vehicle's fence that marks the area to survey.

use crate::error::{Result, fail};
use crate::mission::{MissionItem, area_of_zones, command, zones_of};
use crate::world::{Area, LocalFrame, Shape, Zone};

pub(crate) struct FenceArea {
    pub area: Area,
    /// The fence without the area's outlines. Exclusion zones stay, because they may mark real no-fly zones.
    pub rest: Vec<MissionItem>,
}

impl FenceArea {
    /// The area is the inclusion polygons, or the inclusion circles if there is no polygon. A zone that surrounds
    /// another one is a real fence, and is not part of the area.
    pub fn in_fence(fence: &[MissionItem]) -> Result<Self> {
        let zones = zones_of(fence).map_err(|error| error.within("the vehicle's fence"))?;
        let is_polygon = |zone: &Zone| matches!(zone.shape, Shape::Polygon(_));
        let has_polygon = zones.iter().any(|zone| zone.is_inclusion && is_polygon(zone));
        let outlines = || zones.iter().filter(|zone| zone.is_inclusion && is_polygon(zone) == has_polygon);
        if outlines().next().is_none() {
            fail!(
                NoArea,
                short: ["The fence has no inclusion polygon", "Fix: draw a polygon fence, and upload it"],
                "the vehicle's fence has no inclusion polygon; draw one around the area and upload it"
            );
        }
        let marks =
            |zone: &Zone| outlines().any(|outline| outline == zone) && !outlines().any(|other| surrounds(zone, other));
        let of_area: Vec<Zone> = zones.iter().filter(|zone| !zone.is_inclusion || marks(zone)).cloned().collect();

        let mut is_marking = zones.iter().flat_map(|zone| {
            let items = if let Shape::Polygon(ring) = &zone.shape { ring.len() } else { 1 };
            std::iter::repeat_n(marks(zone), items)
        });
        let stays =
            |item: &MissionItem| item.command == command::FENCE_RETURN_POINT || is_marking.next() == Some(false);
        Ok(Self { rest: fence.iter().copied().filter(stays).collect(), area: area_of_zones(&of_area)? })
    }
}

fn surrounds(outer: &Zone, inner: &Zone) -> bool {
    let (places, radius_m) = match &inner.shape {
        Shape::Polygon(ring) => (&ring[..], 0.0),
        Shape::Circle { centre, radius_m } => (std::slice::from_ref(centre), *radius_m),
    };
    places.first().is_some_and(|first| {
        let frame = LocalFrame::at(*first);
        let shape = outer.in_frame(&frame).shape;
        places.iter().all(|place| shape.depth_m(frame.to_local(*place)) > radius_m + 0.01)
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::mission::fence_items;
    use crate::testing::{rectangle, ring};

    #[test]
    fn outer_fence_and_exclusion_zone_stay_in_the_fence() {
        let around = fence_items(&ring(&[(-900.0, -900.0), (900.0, -900.0), (900.0, 900.0), (-900.0, 900.0)]));
        let circle =
            |command, radius_m| vec![MissionItem::placed(command, [radius_m; 4], ring(&[(150.0, 150.0)])[0], 0.0)];
        let (range, hole) =
            (circle(command::FENCE_INCLUSION_CIRCLE, 2000.0), circle(command::FENCE_EXCLUSION_CIRCLE, 50.0));
        let marker =
            FenceArea::in_fence(&[&around[..], &fence_items(&rectangle(300.0, 300.0)), &range, &hole].concat())
                .unwrap();
        assert!((marker.area.hectares() - (9.0 - 0.785)).abs() < 0.005);
        assert_eq!(marker.rest, [around, range, hole].concat());
    }
}

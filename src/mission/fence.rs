//! Converts between MAV_CMD_NAV_FENCE items and zones. A ground station sends Skylace an area in the same form.

use super::item::command::*;
use super::item::{MissionItem, frame};
use crate::error::{Result, fail};
use crate::world::{Area, LatLon, Polygon, Shape, Zone};

pub(crate) fn zones_of(mut items: &[MissionItem]) -> Result<Vec<Zone>> {
    let place = |item: &MissionItem| LatLon::from_e7(item.x, item.y);
    let mut zones = Vec::new();
    while let Some(first) = items.first() {
        let size = first.params[0];
        let is_inclusion = matches!(first.command, FENCE_INCLUSION_VERTEX | FENCE_INCLUSION_CIRCLE);
        let mut used = 1;
        match first.command {
            FENCE_INCLUSION_VERTEX | FENCE_EXCLUSION_VERTEX => {
                used = items
                    .iter()
                    .take_while(|item| item.command == first.command && item.params[0] == size)
                    .take(size as usize)
                    .count();
                if used < 3 && used as f32 == size {
                    fail!(
                        TooFewPoints,
                        short: ["The polygon has only {used} points"],
                        "a polygon needs at least three points and this one has {used}; add points around the area"
                    );
                }
                if used as f32 != size {
                    fail!(
                        NoArea,
                        short: ["A polygon has {used} points, but param1 is {size}", "Fix: set param1 to the number of points"],
                        "a polygon has {used} points, but its param1 is {size}; set param1 of each vertex to the number of points"
                    );
                }
                zones.push(Zone {
                    shape: Shape::Polygon(items[..used].iter().map(place).collect::<Result<_>>()?),
                    is_inclusion,
                });
            }
            FENCE_INCLUSION_CIRCLE | FENCE_EXCLUSION_CIRCLE => {
                if !(size > 0.0 && size < 1e6) {
                    fail!(Coordinate, "a circle has the radius {size}; set its param1 to the radius in metres");
                }
                zones
                    .push(Zone { shape: Shape::Circle { centre: place(first)?, radius_m: size.into() }, is_inclusion });
            }
            FENCE_RETURN_POINT => {}
            other => fail!(
                NoArea,
                short: ["Command {other} is not part of a fence", "Fix: send commands 5001 to 5004"],
                "command {other} is not part of a fence; send polygon vertices (5001, 5002) or circles (5003, 5004)"
            ),
        }
        items = &items[used..];
    }
    Ok(zones)
}

/// The inclusion zones as one area, with the exclusion zones as holes.
pub(crate) fn area_of_zones(zones: &[Zone]) -> Result<Area> {
    let rings =
        |is_inclusion| zones.iter().filter(move |zone| zone.is_inclusion == is_inclusion).map(|zone| zone.shape.ring());
    let polygons: Vec<Polygon> =
        rings(true).map(|outline| Polygon { outline, holes: rings(false).collect() }).collect();
    if polygons.is_empty() {
        fail!(TooFewPoints, short: ["Fix: send a polygon of at least three points"], "there is no inclusion polygon; send one of at least three points around the area");
    }
    Area::from_polygons(&polygons)
}

/// An outline as the items of one inclusion polygon.
pub(crate) fn fence_items(outline: &[LatLon]) -> Vec<MissionItem> {
    let params = [outline.len() as f32, 0.0, 0.0, 0.0];
    let vertex = |place: &LatLon| MissionItem {
        frame: frame::ABOVE_SEA,
        ..MissionItem::placed(FENCE_INCLUSION_VERTEX, params, *place, 0.0)
    };
    outline.iter().map(vertex).collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::error::Reason;
    use crate::testing::{rectangle, ring};

    #[test]
    fn two_polygons_and_an_exclusion_circle_give_the_right_area() {
        let mut items = fence_items(&rectangle(300.0, 300.0));
        items.extend(fence_items(&ring(&[(400.0, 0.0), (500.0, 0.0), (500.0, 100.0), (400.0, 100.0)])));
        items.push(MissionItem::placed(FENCE_EXCLUSION_CIRCLE, [50.0, 0.0, 0.0, 0.0], ring(&[(150.0, 150.0)])[0], 0.0));
        let hectares = area_of_zones(&zones_of(&items).unwrap()).unwrap().hectares();
        assert!((hectares - (10.0 - 0.785)).abs() < 0.005, "{hectares}");
    }

    #[test]
    fn malformed_polygons_are_refused() {
        let square = fence_items(&rectangle(300.0, 300.0));
        let announcing =
            |size| square.iter().map(|item| MissionItem { params: [size; 4], ..*item }).collect::<Vec<_>>();
        let cases = [
            (fence_items(&rectangle(300.0, 300.0)[..2]), Reason::TooFewPoints),
            (square[..3].to_vec(), Reason::NoArea),
            (announcing(f32::NAN), Reason::NoArea),
            (announcing(0.0), Reason::TooFewPoints),
            (square.iter().map(|item| MissionItem { x: i32::MAX, ..*item }).collect(), Reason::Coordinate),
        ];
        for (items, kind) in cases {
            assert_eq!(zones_of(&items).unwrap_err().reason(), kind);
        }
    }
}

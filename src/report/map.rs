//! Draws the map of the report as SVG. The map works without its script, which adds only panning and zooming.

use super::figures::hectares;
use super::svg::colour_of;
use super::{order, svg};
use crate::survey::FlightPlan;
use crate::survey::{FlightReview, MAPPED_VIEWS, Overlap, PreviousFlight, Survey};
use crate::world::{Point, Shape, Vector, course_deg, points_of};

/// One layer of the map, with its legend entry. The CSS class sets its style.
struct Layer {
    class: &'static str,
    label: String,
    /// The symbol in the legend, 28 by 16 pixels.
    key: &'static str,
    drawing: String,
}

const PATCH: &str = r#"<path d="M2 2h24v12H2z"/>"#;
const OVERLAP: &str = concat!(
    r#"<path class="views-1" d="M0 0h14v16H0z"/><path class="views-2" d="M14 0h14v16H14z"/>"#,
    r#"<path class="views-3" d="M28 0h14v16H28z"/><path class="views-4" d="M42 0h14v16H42z"/>"#,
    r#"<path class="views-5" d="M56 0h20v16H56z"/><text x="7" y="8">1</text><text x="21" y="8">2</text>"#,
    r#"<text x="35" y="8">3</text><text x="49" y="8">4</text><text x="66" y="8">5+</text>"#
);
const STROKE: &str = r#"<path d="M2 8h24"/>"#;
const DOTS: &str = r#"<path d="M6 8h.01M14 8h.01M22 8h.01"/>"#;
const CROSS: &str = r#"<path d="M-4-4l8 8m0-8l-8 8"/>"#;
const CROSS_KEY: &str = r#"<path d="M10 4l8 8m0-8l-8 8"/>"#;
const NUMBER: &str = r#"<g class="number" transform="translate(14 8) scale(.85)"><circle r="9"/><text>1</text></g>"#;
const HOME: &str =
    r#"<g transform="translate(14 8) scale(.8)"><rect x="-9" y="-9" width="18" height="18" rx="4"/><text>H</text></g>"#;

/// A map in metres east and north of its frame's origin.
pub(crate) struct Map {
    /// From bottom to top.
    layers: Vec<Layer>,
    /// The north-west corner and the size of the initial view.
    pub corner: Point,
    pub size: Vector,
    spacing_m: f64,
    photo_gap_m: f64,
    /// The speed, and the direction that it blows from.
    wind: Option<[f64; 2]>,
}

impl Map {
    pub fn of_survey(survey: &Survey) -> Self {
        let ((corner, size), s) = (bounds(survey), survey.summary());
        Self {
            layers: layers(survey),
            corner,
            size,
            spacing_m: s.spacing_m,
            photo_gap_m: s.trigger_distance_m,
            wind: s.wind(),
        }
    }

    pub fn of_review(review: &FlightReview) -> Self {
        let (flown, s) = (&review.map, &review.summary);
        let mut layers = vec![
            layer("overlap", "Photos of each point", OVERLAP, overlap(&flown.overlap)),
            layer("area", "Area", PATCH, path(svg::polygons(&flown.area))),
        ];
        layers.extend(flown_layers(flown, ["Planned strip", "Photo", "Photo banked or off line"]));
        let points = flown.area.iter().flat_map(|part| points_of(part.exterior())).chain(flown.strips.concat());
        let (corner, size) = with_margin(points.fold(Default::default(), grown));
        let wind = s.wind_mps.zip(s.wind_from_deg).filter(|(speed_mps, _)| *speed_mps >= 0.5).map(Into::into);
        Self {
            layers,
            corner,
            size,
            spacing_m: review.settings.spacing_m,
            photo_gap_m: review.settings.trigger_distance_m,
            wind,
        }
    }

    fn drawn_layers(&self) -> impl DoubleEndedIterator<Item = &Layer> {
        self.layers.iter().filter(|layer| !layer.drawing.is_empty())
    }

    /// The content of the SVG element.
    pub fn drawings(&self) -> String {
        self.drawn_layers()
            .map(|Layer { class, drawing, .. }| format!("<g class=\"layer {class}\">{drawing}</g>\n"))
            .collect()
    }

    pub fn legend(&self) -> String {
        String::from_iter(self.drawn_layers().rev().map(|Layer { class, label, key, .. }| {
            let sample = format!(r#"<svg class="{class}" viewBox="0 0 28 16" aria-hidden="true">{key}</svg>"#);
            format!("<label><input type=\"checkbox\" value=\"{class}\" checked>{sample}{label}</label>\n")
        }))
    }

    pub fn view_box(&self) -> String {
        format!("{} {:.1} {:.1}", svg::xy(self.corner), self.size.x, self.size.y)
    }

    pub(super) fn figure(&self) -> String {
        let (corner, size) = (self.corner, self.size);
        let bar_m = round_length_m(size.x / 4.0);
        let bar = if bar_m < 1000.0 { format!("{bar_m} m") } else { format!("{} km", bar_m / 1e3) };
        let wind = self.wind.map(|[speed_mps, from_deg]| {
            let arrow = format!(r#"<path transform="rotate({from_deg})" d="M0-8V8M-4 3l4 5 4-5"/>"#);
            format!(r#"<p class="wind"><svg viewBox="-10 -10 20 20" aria-hidden="true">{arrow}</svg>Wind {speed_mps} m/s</p>"#)
        });
        format!(
            include_str!("map.html"),
            view = self.view_box(),
            width_m = size.x.round(),
            height_m = size.y.round(),
            spacing_m = self.spacing_m,
            photo_gap_m = self.photo_gap_m,
            drawings = self.drawings(),
            bar_at = svg::xy(corner + Vector::new(0.04 * size.x, -0.97 * size.y)),
            bar_m = bar_m,
            bar = bar,
            wind = wind.unwrap_or_default(),
            keys = self.legend(),
        )
    }
}

fn layer(class: &'static str, label: &str, key: &'static str, drawing: String) -> Layer {
    Layer { class, label: label.into(), key, drawing }
}

fn path(data: String) -> String {
    if data.is_empty() { data } else { format!(r#"<path d="{data}"/>"#) }
}

fn dots(photos: &[(Point, bool)], is_clean: bool) -> String {
    path(svg::dots(photos.iter().filter(|photo| photo.1 == is_clean).map(|photo| photo.0)))
}

/// The layers of a flight that has been flown, with the labels of its strips, its clean photos and its other photos.
fn flown_layers(flown: &PreviousFlight, [strips, clean, unclean]: [&str; 3]) -> [Layer; 4] {
    [
        layer("before-gaps", "Gap in the photos taken", PATCH, path(svg::polygons(&flown.gaps))),
        layer("before-strips", strips, STROKE, path(flown.strips.iter().map(|ends| svg::line(*ends)).collect())),
        layer("before-photos", clean, DOTS, dots(&flown.photos, true)),
        layer("before-unclean", unclean, DOTS, dots(&flown.photos, false)),
    ]
}

/// Returns the layers from bottom to top. The caller leaves out the empty ones.
fn layers(survey: &Survey) -> Vec<Layer> {
    let (map_data, summary) = (&survey.map_data, survey.summary());
    let zones = |is_inclusion| {
        let own = map_data.fence.iter().filter(|zone| zone.is_inclusion == is_inclusion).map(|zone| &zone.shape);
        String::from_iter(
            own.chain(map_data.range.iter().filter(|_| is_inclusion)).map(|shape| path(svg::shape(shape))),
        )
    };
    let each_flight = |draw: &dyn Fn(&FlightPlan, usize) -> String| {
        let mut strips_before = 0;
        String::from_iter(survey.flights().iter().enumerate().map(|(index, flight)| {
            let first = strips_before + 1;
            strips_before += flight.passes.len();
            format!(r#"<g style="--route:{}">{}</g>"#, colour_of(index), draw(flight, first))
        }))
    };
    let turns = |flight: &FlightPlan, _| {
        path(flight.passes.iter().filter(|_| !flight.is_kept).map(|pass| svg::line(pass.turn.points())).collect())
    };
    let tracks = survey.flights().iter().map(|flight| svg::line(flight.map_data.track.iter().copied()));
    let earlier = map_data.flown.as_ref();
    let crossings = map_data.crossings.iter().map(|at| svg::marker("", *at, 1e7, CROSS));
    let home = r#"<title>Home</title><rect x="-9" y="-9" width="18" height="18" rx="4"/><text>H</text>"#;
    let fenced_off = format!("Fenced off, {} ha", hectares(summary.fenced_off_ha));
    let ground = [
        layer(
            "before-area",
            "Whole area",
            PATCH,
            path(earlier.map(|earlier| svg::polygons(&earlier.area)).unwrap_or_default()),
        ),
        layer(
            "overlap",
            "Photos of each point",
            OVERLAP,
            overlap(earlier.map_or(&map_data.overlap, |earlier| &earlier.overlap)),
        ),
        layer("area", "Area", PATCH, path(svg::polygons(survey.area.shape()))),
        layer("fenced-off", &fenced_off, PATCH, path(svg::polygons(&map_data.fenced_off))),
        layer("gaps", "Gap in coverage", PATCH, path(svg::polygons(&map_data.gaps))),
        layer("exclusion", "Do not enter", PATCH, zones(false)),
        layer("fence", "Fence", STROKE, zones(true)),
    ];
    let planned = [
        layer("track", "Simulated track", STROKE, path(tracks.collect())),
        layer("turns", "Planned turn", STROKE, each_flight(&turns)),
        layer("strips", "Strip, camera on", STROKE, each_flight(&strips)),
        layer("photos", "Photo", DOTS, dots(&map_data.photos, true)),
        layer("unclean", "Photo banked or off line", DOTS, dots(&map_data.photos, false)),
        layer("order", "Order and direction", NUMBER, order::markers(survey, home_of(survey), bounds(survey).1.max())),
        layer("home", "Home", HOME, svg::marker("", home_of(survey), 1e7, home)),
        layer("crossings", "Aircraft paths cross", CROSS_KEY, crossings.collect()),
    ];
    let flown =
        earlier.map(|earlier| flown_layers(earlier, ["Planned before", "Taken before", "Taken before, unusable"]));
    ground.into_iter().chain(flown.into_iter().flatten()).chain(planned).collect()
}

/// Draws the cells of each count as one path, in the grid's own units.
fn overlap(overlap: &Overlap) -> String {
    let of_count = |views: u8| {
        let runs = overlap.runs.iter().filter(|run| run.views == views);
        let cells = String::from_iter(runs.map(|run| format!("M{} {}h{2}v1h-{2}z", run.column, run.row, run.length)));
        format!(r#"<path class="views-{views}" d="{cells}"/>"#)
    };
    let (origin, cell_m) = (svg::xy(overlap.origin), overlap.cell_m);
    let paths = String::from_iter((0..=MAPPED_VIEWS).map(of_count));
    let drawing = format!(r#"<g transform="translate({origin}) scale({cell_m:.4} -{cell_m:.4})">{paths}</g>"#);
    if overlap.photos == 0 { String::new() } else { drawing }
}

fn strips(flight: &FlightPlan, first_number: usize) -> String {
    let strips = flight.passes.iter().map(|pass| &pass.strip).zip(first_number..);
    String::from_iter(strips.map(|(strip, number)| {
        let (length_m, course_deg) = (strip.length_m(), course_deg(strip.end - strip.start).round() % 360.0);
        let title = format!("<title>Strip {number}: {length_m:.0} m on course {course_deg:03}°</title>");
        format!(r#"<path d="{}">{title}</path>"#, svg::line([strip.start, strip.end]))
    }))
}

fn home_of(survey: &Survey) -> Point {
    survey.area.frame().to_local(survey.home.place)
}

/// Returns the north-west corner and the size of the initial view, which shows the area, the flight and a nearby fence.
fn bounds(survey: &Survey) -> (Point, Vector) {
    let whole = survey.map_data.flown.as_ref().map_or(survey.area.shape(), |earlier| &earlier.area);
    let area = whole.iter().flat_map(|part| points_of(part.exterior()));
    let route = survey.passes().flat_map(|pass| pass.turn.points());
    let flight =
        area.chain(route).chain(survey.map_data.track.iter().copied()).fold((home_of(survey), home_of(survey)), grown);
    let with = |bounds, shape: &Shape<Point>| {
        let (low, high) = match shape {
            Shape::Polygon(ring) => ring.iter().copied().fold(bounds, grown),
            Shape::Circle { centre, radius_m } => {
                [-1.0, 1.0].map(|side| centre + Vector::repeat(side * radius_m)).into_iter().fold(bounds, grown)
            }
        };
        if (high - low).max() < 1.7 * (flight.1 - flight.0).max() { (low, high) } else { bounds }
    };
    with_margin(survey.map_data.fence.iter().map(|zone| &zone.shape).chain(&survey.map_data.range).fold(flight, with))
}

fn grown((low, high): (Point, Point), at: Point) -> (Point, Point) {
    (low.inf(&at), high.sup(&at))
}

fn with_margin((low, high): (Point, Point)) -> (Point, Vector) {
    let margin_m = 0.05 * (high - low).max().max(100.0);
    (Point::new(low.x - margin_m, high.y + margin_m), (high - low).add_scalar(2.0 * margin_m))
}

/// Returns the largest length up to `max_m` that is 1, 2 or 5 times a power of ten.
pub(super) fn round_length_m(max_m: f64) -> f64 {
    let power = 10.0_f64.powf(max_m.log10().floor());
    [5.0, 2.0].map(|step| step * power).into_iter().find(|length_m| *length_m <= max_m).unwrap_or(power)
}

#[cfg(test)]
mod tests {
    use geo::Rect;

    use super::*;
    use crate::testing::field;

    #[test]
    fn gap_and_unusable_photo_layers_appear_only_when_not_empty() {
        let figure = |survey: &Survey| Map::of_survey(survey).figure();
        let mut survey = crate::Job::new(field(200.0, 100.0)).plan().unwrap();
        assert!(!figure(&survey).contains("gaps") && !figure(&survey).contains("unclean"));
        survey.map_data.gaps = Rect::new((10.0, 20.0), (30.0, 40.0)).to_polygon().into();
        survey.map_data.photos.push((Point::new(15.0, 25.0), false));
        let figure = figure(&survey);
        assert!(figure.contains(r#"layer gaps"><path d="M30.0 -20.0 30.0 -40.0 10.0 -40.0 10.0 -20.0"#), "{figure}");
        assert!(figure.contains(r#"layer unclean"><path d="M15.0 -25.0h.01"/>"#) && figure.contains("Gap in coverage"));
    }
}

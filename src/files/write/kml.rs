//! Writes a survey as KML for Google Earth, with the route at its flying height.

use super::features;
use super::features::{Feature, Geometry, Position};
use crate::report::{escaped, rows};
use crate::survey::Survey;

/// The line colour (in KML's order: alpha, blue, green, red) and the line width for each kind of feature.
const STYLES: [(&str, &str, f64); 7] = [
    ("area", "ff5adc50", 2.5),
    ("route", "ffffffff", 1.5),
    ("strip", "ffffb43c", 3.0),
    ("track", "ff28c8ff", 1.0),
    ("fence", "ff3232f0", 3.0),
    ("gap", "ffdc3cff", 2.0),
    ("fenced_off", "ffc8c8c8", 2.0),
];

pub(super) fn text(survey: &Survey, title: &str) -> String {
    let summary = survey.summary();
    let style = |(kind, colour, width): (&str, &str, f64)| {
        let line = format!("<LineStyle><color>{colour}</color><width>{width}</width></LineStyle>");
        format!("<Style id=\"{kind}\">{line}<PolyStyle><color>33{}</color></PolyStyle></Style>\n", &colour[2..])
    };
    // A description is HTML inside XML, so its text is escaped twice.
    let figures = rows(summary).into_iter().map(|(label, text)| format!("<b>{label}</b>: {}<br>", escaped(&text)));
    let description = escaped(&figures.collect::<String>());
    // A home height of 0 means that the height is unknown. Absolute heights could then put the route underground.
    let flying = if survey.home.amsl_m == 0.0 { "relativeToGround" } else { "absolute" };
    let follows_ground = summary.terrain.as_ref().is_some_and(|terrain| terrain.follows_ground);
    let height = if follows_ground {
        ("relativeToGround", summary.altitude_m)
    } else {
        (flying, survey.home.amsl_m + summary.altitude_m)
    };

    let (strips, others): (Vec<_>, Vec<_>) =
        features::from_survey(survey).into_iter().partition(|each| each.kind == "strip");
    let [strips, others] =
        [strips, others].map(|all| String::from_iter(all.iter().map(|each| placemark(each, height))));
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<kml xmlns=\"http://www.opengis.net/kml/2.2\">\n<Document>\n\
         <name>{}</name>\n<open>1</open>\n<description>{description}</description>\n\
         {}{others}<Folder>\n<name>Strips</name>\n{strips}</Folder>\n</Document>\n</kml>\n",
        escaped(title),
        STYLES.map(style).concat()
    )
}

fn placemark(feature: &Feature, flying: (&str, f64)) -> String {
    let (mode, height_m) = if matches!(feature.kind, "route" | "strip") { flying } else { ("clampToGround", 0.0) };
    let coordinates = |positions: &[Position]| {
        // KML has no longitudes beyond 180, and Google Earth draws the shorter way between two points.
        let within_180 =
            |lon_deg: f64| if lon_deg.abs() > 180.0 { lon_deg - 360.0_f64.copysign(lon_deg) } else { lon_deg };
        let tuples = positions
            .iter()
            .map(|[lon_deg, lat_deg]| format!("{:.7},{lat_deg:.7},{height_m:.1}", within_180(*lon_deg)));
        format!("<coordinates>{}</coordinates>", Vec::from_iter(tuples).join(" "))
    };
    let boundary = |(index, ring): (usize, &Vec<Position>)| {
        let side = if index == 0 { "outerBoundaryIs" } else { "innerBoundaryIs" };
        format!("<{side}><LinearRing>{}</LinearRing></{side}>", coordinates(ring))
    };
    let geometry = match &feature.geometry {
        Geometry::Point(position) => format!("<Point>{}</Point>", coordinates(&[*position])),
        Geometry::Line(line) => {
            format!(
                "<LineString><tessellate>1</tessellate><altitudeMode>{mode}</altitudeMode>{}</LineString>",
                coordinates(line)
            )
        }
        Geometry::Polygons(parts) => {
            let polygon = |rings: &Vec<_>| {
                format!("<Polygon>{}</Polygon>", String::from_iter(rings.iter().enumerate().map(boundary)))
            };
            format!("<MultiGeometry>{}</MultiGeometry>", String::from_iter(parts.iter().map(polygon)))
        }
    };
    let has_style = STYLES.iter().any(|(kind, ..)| *kind == feature.kind);
    let style = if has_style { format!("<styleUrl>#{}</styleUrl>", feature.kind) } else { String::new() };
    format!("<Placemark><name>{}</name>{style}{geometry}</Placemark>\n", escaped(&feature.name))
}

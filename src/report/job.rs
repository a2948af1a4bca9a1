//! Builds the report sections on the flights of a job, the terrain, and earlier flights.

use super::figures::{flown_rows, minutes};
use super::html::{cells, facts, section, table};
use super::profile;
use super::svg::colour_of;
use crate::survey::{Summary, Survey};

pub(super) fn flights(s: &Summary) -> String {
    let rows = String::from_iter(s.flights.iter().enumerate().map(|(index, flight)| {
        let figures = [
            (flight.aircraft_index.unwrap_or(0) + 1).to_string(),
            minutes(flight.flight_s),
            flight.strips.len().to_string(),
            flight.photos.to_string(),
            flight.items.to_string(),
        ];
        let swatch = format!(r#"<span class="swatch" style="background:{}"></span>"#, colour_of(index));
        format!("<tr><th scope=\"row\">{swatch}{}</th>{}</tr>\n", index + 1, cells(&figures))
    }));
    let headings = ["Flight", "Aircraft", "Time", "Strips", "Photos", "Items"];
    if rows.is_empty() { rows } else { section("flights", "Flights", &table(&headings, &rows)) }
}

pub(super) fn terrain(survey: &Survey) -> String {
    let Some(terrain) = &survey.summary().terrain else {
        return String::new();
    };
    let flights = survey.flights();
    let figures = String::from_iter(flights.iter().enumerate().map(|(index, flight)| {
        let caption = if flights.len() > 1 { format!("Flight {}", index + 1) } else { String::new() };
        format!("<div style=\"--route:{}\">{}</div>\n", colour_of(index), profile::figure(flight, &caption))
    }));
    let [low_m, high_m] = terrain.photo_heights_m;
    let note = format!(
        "<p class=\"note\">The aircraft and the ground, in metres above home along the simulated track. Photos are taken \
         {low_m:.0} to {high_m:.0} m above the ground, at {:.1} cm per pixel or finer. From the first photo to the last, the \
         clearance is at least {:.0} m.</p>\n",
        terrain.coarsest_gsd_cm,
        terrain.least_clearance_m.floor()
    );
    section("profile", "Height profile", &(figures + &note))
}

pub(super) fn earlier(s: &Summary) -> String {
    s.flown.as_ref().map(|flown| facts("earlier", "Already flown", &flown_rows(flown))).unwrap_or_default()
}

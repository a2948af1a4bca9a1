//! Presents the review of a flight that has been flown, as a page.

use super::figures::{flown_rows, hectares};
use super::html::facts;
use super::map::Map;
use super::page::{COVERAGE_NOTE, Page, large_figures};
use crate::format::percent_down;
use crate::survey::FlightReview;

impl FlightReview {
    pub(crate) fn verdict(&self) -> &'static str {
        if self.summary.is_complete {
            "The survey is complete. There is nothing to fly again."
        } else {
            "The survey has gaps."
        }
    }

    pub(crate) fn page(&self, title: &str) -> String {
        let (s, percent) = (&self.summary, |share| percent_down(share).replace('%', ""));
        let figures = [
            ("Area", hectares(self.area.hectares()), " ha"),
            ("Photos", s.photos.to_string(), ""),
            ("Coverage", percent(s.clean_cover), "%"),
            ("Mapped", percent(s.mapped), "%"),
        ];
        Page {
            kind: "survey as flown",
            title,
            centre: self.area.centre(),
            map: Map::of_review(self),
            headline: format!("<p class=\"verdict\">{}</p>\n{}", self.verdict(), large_figures(&figures)),
            sections: facts("earlier", "The flight", &flown_rows(s)),
            notes: format!(
                "<p>The figures come from the position and attitude of each photo in the log. {COVERAGE_NOTE}</p>\n"
            ),
        }
        .text()
    }
}

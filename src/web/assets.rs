//! Provides the page's files, which are built into the program, and the policy that keeps it from loading any others.

use hyper::Uri;
use hyper::header::HeaderValue;

use super::response::{Response, document};
use crate::error::{Result, fail};
use crate::report::STYLE;

const SCRIPT: &str = "text/javascript; charset=utf-8";
const CSS: &str = "text/css; charset=utf-8";
const FILES: [(&str, &str, &str); 13] = [
    ("/", "text/html; charset=utf-8", include_str!("page/index.html")),
    ("/report.css", CSS, STYLE),
    ("/app.css", CSS, include_str!("page/app.css")),
    ("/api.js", SCRIPT, include_str!("page/api.js")),
    ("/app.js", SCRIPT, include_str!("page/app.js")),
    ("/dom.js", SCRIPT, include_str!("page/dom.js")),
    ("/editor.js", SCRIPT, include_str!("page/editor.js")),
    ("/map_view.js", SCRIPT, include_str!("page/map_view.js")),
    ("/panel.js", SCRIPT, include_str!("page/panel.js")),
    ("/settings.js", SCRIPT, include_str!("page/settings.js")),
    ("/leaflet/leaflet.js", SCRIPT, include_str!("leaflet/leaflet.js")),
    ("/leaflet/leaflet.css", CSS, include_str!("leaflet/leaflet.css")),
    ("/leaflet/LICENSE", "text/plain; charset=utf-8", include_str!("leaflet/LICENSE")),
];

pub(super) fn asset(path: &str) -> Option<Response> {
    FILES.iter().find(|(known, ..)| *known == path).map(|(_, content_type, text)| document(content_type, *text))
}

/// The Content-Security-Policy. Only the server of the background map is allowed, and only for images.
pub(super) fn security_policy(tile_url: Option<&str>) -> Result<HeaderValue> {
    let tile_origin = |url: &str| {
        let origin = Vec::from_iter(url.splitn(4, '/').take(3)).join("/").replace("{s}", "*");
        let is_plain =
            origin.starts_with("http") && !origin.contains([';', ',', '\'']) && origin.parse::<Uri>().is_ok();
        (is_plain && ["{x}", "{z}", "y}"].iter().all(|part| url.contains(part))).then_some(origin)
    };
    let policy = tile_url.map_or(Some(String::new()), tile_origin).map(|tiles| {
        format!(
            "default-src 'none'; script-src 'self'; style-src 'self' 'unsafe-inline'; connect-src 'self'; img-src data: {tiles}; \
             base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
        )
    });
    match policy.and_then(|policy| policy.parse().ok()) {
        Some(policy) => Ok(policy),
        None => fail!(
            Setting,
            "--tile-url is not the address of map tiles; write it like https://tiles.example.org/{{z}}/{{x}}/{{y}}.png"
        ),
    }
}

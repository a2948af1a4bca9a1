//! Tests the download against a server on loopback that is slow, breaks off, or sends the wrong thing.

use std::io::{BufRead, BufReader, Cursor, Write};
use std::net::TcpListener;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Duration;

use super::http::Timeouts;
use super::tiles::{TileSource, Tiles};
use crate::error::Result;
use crate::testing::place;
use crate::world::{HeightGrid, TileName};

const IN_TILE: (f64, f64) = (47.5, 9.5);
/// A busy computer must not cause a retry, since the tests count the requests.
const LONG_TIMEOUTS: Timeouts =
    Timeouts { reply: Duration::from_secs(120), data: Duration::from_secs(120), pause: Duration::ZERO };

fn zipped(name: &str, height_m: i16) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
    zip.write_all(&height_m.to_be_bytes().repeat(1201 * 1201)).unwrap();
    zip.finish().unwrap().into_inner()
}

fn reply(status: u16, length: usize, body: &[u8]) -> Vec<u8> {
    [format!("HTTP/1.1 {status} X\r\nContent-Length: {length}\r\nConnection: close\r\n\r\n").as_bytes(), body].concat()
}

fn whole(status: u16, body: &[u8]) -> Vec<u8> {
    reply(status, body.len(), body)
}

struct Request {
    /// From 0.
    number: usize,
    is_for_index: bool,
    first_byte: usize,
}

/// Serves until the tests end. With `stalls`, a connection stays open after its reply. Returns the URL, and the number
/// of requests.
fn server(stalls: bool, answer: impl Fn(Request) -> Vec<u8> + Send + 'static) -> (String, Arc<AtomicUsize>) {
    let (listener, count) = (TcpListener::bind("127.0.0.1:0").unwrap(), Arc::new(AtomicUsize::new(0)));
    let (url, counter) = (format!("http://{}/SRTM1", listener.local_addr().unwrap()), count.clone());
    std::thread::spawn(move || {
        let mut open = Vec::new();
        for mut stream in listener.incoming().flatten() {
            let lines = BufReader::new(&stream).lines().map_while(std::io::Result::ok);
            let head = Vec::from_iter(lines.take_while(|line| !line.is_empty())).join("\n").to_lowercase();
            let first_byte =
                head.split_once("bytes=").map_or(0, |(_, rest)| rest.split('-').next().unwrap().parse().unwrap());
            let number = counter.fetch_add(1, Ordering::SeqCst);
            stream.write_all(&answer(Request { number, is_for_index: head.contains("/srtm1/ "), first_byte })).ok();
            open.extend(stalls.then_some(stream));
        }
    });
    (url, count)
}

fn height_from(url: &str, cache: &Path, other_caches: &[PathBuf]) -> Result<Option<f64>> {
    height_within(LONG_TIMEOUTS, url, cache, other_caches)
}

fn height_within(timeouts: Timeouts, url: &str, cache: &Path, other_caches: &[PathBuf]) -> Result<Option<f64>> {
    let source = TileSource { url: Some(format!("{url}/{{tile}}.hgt.zip")), cache: Some(cache.into()) };
    let tiles = Tiles::with(source, other_caches.to_vec(), timeouts, Default::default())?;
    // The second lookup shows that neither a tile nor a failure is requested again.
    tiles.amsl_m(place(IN_TILE)).ok();
    tiles.amsl_m(place(IN_TILE))
}

fn files_in(folder: &Path) -> Vec<String> {
    std::fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect()
}

#[test]
fn tiles_are_named_by_their_south_west_corner() {
    let names = [(-35.4, -24.2), (47.0, 9.0), (0.5, 180.0)].map(|at| TileName::at(place(at)).to_string());
    assert_eq!(names, ["S36W025", "N47E009", "N00W180"]);
}

#[test]
fn a_tile_survives_errors_stalls_and_cuts_and_is_then_kept() {
    for stalls in [false, true] {
        let (tile, cache) = (zipped("N47E009.hgt", 412), tempfile::tempdir().unwrap());
        let (url, count) =
            server(stalls, move |Request { number, first_byte, .. }| match (number, &tile[first_byte..]) {
                (0, _) => whole(503, b""),
                (1, rest) => reply(200, rest.len(), &rest[..1000]),
                (2, rest) => reply(206, rest.len(), &rest[..500]),
                (_, rest) => whole(206, rest),
            });
        for _ in 0..2 {
            let height_m =
                height_within(Timeouts { data: Duration::from_secs(4), ..LONG_TIMEOUTS }, &url, cache.path(), &[]);
            assert_eq!((height_m, count.load(Ordering::SeqCst)), (Ok(Some(412.0)), 4));
        }
        assert_eq!(files_in(cache.path()), ["N47E009.hgt.zip"]);
    }
}

#[test]
fn a_wrong_reply_is_refused_and_never_enters_the_cache() {
    let (tile, mut flipped) = (zipped("N47E009.hgt", 412), zipped("N47E009.hgt", 412));
    flipped[200..210].fill(0x55);
    let cases = [
        (whole(200, b"<html>Log in to the hotel's network</html>"), "not that tile", 2),
        (whole(200, &zipped("N46E009.hgt", 412)), "not that tile", 2),
        (whole(200, &flipped), "not that tile", 2),
        (reply(200, tile.len(), &tile[..1000]), "download failed", 4),
        (reply(200, 1 << 30, b""), "over 32 MB", 1),
        ([&b"HTTP/1.1 200 X\r\n\r\n"[..], &vec![0; 33 << 20]].concat(), "over 32 MB", 1),
        (whole(403, b""), "HTTP status 403", 1),
        (whole(500, b""), "HTTP status 500", 3),
        (whole(404, b""), "does not show that it is sea", 2),
    ];
    for (bytes, words, requests) in cases {
        let ((url, count), cache) = (server(false, move |_| bytes.clone()), tempfile::tempdir().unwrap());
        let error = height_from(&url, cache.path(), &[]).unwrap_err().to_string();
        assert!(error.contains(words) && error.contains(&format!("copy {url}/N47E009.hgt.zip into")), "{error}");
        assert_eq!((count.load(Ordering::SeqCst), files_in(cache.path())), (requests, Vec::new()), "{error}");
    }
}

#[test]
fn a_silent_server_times_out() {
    let (url, _) = server(true, |_| Vec::new());
    let timeouts = Timeouts { reply: Duration::from_secs(1), ..LONG_TIMEOUTS };
    let error = height_within(timeouts, &url, tempfile::tempdir().unwrap().path(), &[]).unwrap_err().to_string();
    assert!(error.contains("N47E009") && error.contains("timeout"), "{error}");
}

#[test]
fn a_missing_tile_is_sea_only_if_a_whole_index_lacks_it() {
    let index = |latitudes: std::ops::Range<i16>, first_west_deg: i16, end: &str| {
        let names =
            latitudes.flat_map(|south_deg| (first_west_deg..180).map(move |west_deg| TileName { south_deg, west_deg }));
        String::from_iter(names.map(|name| format!("<a href=\"{name}.hgt.zip\">{name}.hgt.zip</a>\n"))) + end
    };
    let cases = [
        (index(-56..60, 10, "</html>"), true),
        (index(-56..60, 0, "</html>"), false),
        (index(-56..60, 10, ""), false),
        (index(-56..47, 10, "</html>"), false),
        (index(40..50, 10, "</html>"), false),
    ];
    for (index, is_sea) in cases {
        let (url, _) = server(
            false,
            move |request| if request.is_for_index { whole(200, index.as_bytes()) } else { whole(404, b"") },
        );
        let cache = tempfile::tempdir().unwrap();
        assert_eq!(height_from(&url, cache.path(), &[]).ok(), is_sea.then_some(Some(0.0)));
        assert_eq!(files_in(cache.path()).contains(&"N47E009.sea".into()), is_sea);
    }
}

#[test]
fn a_ground_stations_tile_is_used_unless_it_is_damaged() {
    let (own, theirs) = (tempfile::tempdir().unwrap(), tempfile::tempdir().unwrap());
    let (url, count) = server(false, |_| whole(200, &zipped("N47E009.hgt", 412)));
    for (bytes, expected) in [(zipped("N47E009.hgt", 400), (400.0, 0)), (b"cut off".to_vec(), (412.0, 1))] {
        std::fs::write(theirs.path().join("N47E009.hgt.zip"), bytes).unwrap();
        let height_m = height_from(&url, own.path(), &[theirs.path().into()]).unwrap().unwrap();
        assert_eq!((height_m, count.load(Ordering::SeqCst)), expected);
    }
}

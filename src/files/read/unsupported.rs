//! Names the formats that users often have and that Skylace does not read, each with a way to convert it.

use crate::error::{Result, fail};

const FROM_QGIS: &str = "open it in QGIS, and export the area as GeoPackage";
const FROM_CAD: &str = "open it in QGIS, set its coordinate system, and export the outline as GeoPackage";
const AS_TERRAIN: &str = "give it with --terrain, and give the area as an outline";
const DRAW: &str = "draw the outline in a ground station or Google Earth, and save that";
const UNPACK: &str = "unpack it, and give the file with the area";
/// The first bytes of a format, its name, and the fix.
const FORMATS: [(&[u8], &str, &str); 19] = [
    (b"II*\0", "a TIFF picture or elevation model", AS_TERRAIN),
    (b"MM\0*", "a TIFF picture or elevation model", AS_TERRAIN),
    (b"II+\0", "a TIFF picture or elevation model", AS_TERRAIN),
    (b"ncols", "an Esri ASCII grid of heights", AS_TERRAIN),
    (b"NCOLS", "an Esri ASCII grid of heights", AS_TERRAIN),
    (b"AC10", "an AutoCAD drawing (DWG)", "save it as DXF, open that in QGIS, and export the outline as GeoPackage"),
    (b"AutoCAD Binary DXF", "an AutoCAD drawing (DXF)", FROM_CAD),
    (b"fgb\x03", "FlatGeobuf", FROM_QGIS),
    (b"PAR1", "Parquet", FROM_QGIS),
    (b"!table", "a MapInfo table", FROM_QGIS),
    (b"LASF", "a point cloud (LAS)", "make a GeoTIFF of its heights for --terrain, and give the area as an outline"),
    (b"MsRcf", "a Garmin database (GDB)", "export it from BaseCamp as GPX"),
    (b"%PDF", "a PDF document", DRAW),
    (b"\x89PNG", "a picture", DRAW),
    (b"\xff\xd8\xff", "a picture", DRAW),
    (b"\xd0\xcf\x11\xe0", "a spreadsheet or an office document", "save the coordinates as CSV"),
    (b"\x1f\x8b", "compressed with gzip", UNPACK),
    (b"7z\xbc\xaf", "a 7-Zip archive", UNPACK),
    (b"Rar!", "a RAR archive", UNPACK),
];

pub(super) fn refuse_known(bytes: &[u8]) -> Result<()> {
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(1000)]).to_ascii_lowercase();
    let words = Vec::from_iter(head.split_whitespace());
    let (format, fix) = match FORMATS.iter().find(|(magic, ..)| bytes.starts_with(magic)) {
        Some((_, format, fix)) => (*format, *fix),
        None if words.windows(3).any(|three| three == ["0", "section", "2"]) => ("an AutoCAD drawing (DXF)", FROM_CAD),
        None if words.first() == Some(&"version") && words.contains(&"charset") => ("a MapInfo file (MIF)", FROM_QGIS),
        None if bytes.get(8..12) == Some(b".FIT") => ("a Garmin activity (FIT)", "export it as GPX"),
        None => return Ok(()),
    };
    fail!(NoArea, "the file is {format}; {fix}")
}

"""Measures the CPU time and peak memory of reading large files: benches/files.py PATH_TO_SKYLACE. Needs GNU time."""

import io
import json
import math
import struct
import subprocess
import sys
import tempfile
import zipfile
from collections.abc import Iterator

Ring = list[tuple[float, float]]
LARGEST = (32 << 20) - 100


def ring(points: int, radius: float = 0.02, lon: float = 9.1, lat: float = 47.25) -> Ring:
    turns = (2 * math.pi * step / points for step in range(points))
    return [(round(lon + radius * math.sin(turn), 7), round(lat + radius * math.cos(turn), 7)) for turn in turns]


def kml(outline: Ring) -> str:
    points = " ".join(f"{lon},{lat},0" for lon, lat in outline)
    return f"<kml><LinearRing><coordinates>{points}</coordinates></LinearRing></kml>"


def geojson(outlines: list[Ring]) -> str:
    return json.dumps({"type": "MultiPolygon", "coordinates": [[outline] for outline in outlines]})


def shp(outline: Ring) -> bytes:
    record = struct.pack("<i32x3i", 5, 1, len(outline), 0) + b"".join(struct.pack("<2d", *at) for at in outline)
    return struct.pack(">i20xi72x2i", 9994, (108 + len(record)) // 2, 1, len(record) // 2) + record


def zipped(content: bytes, copies: int = 1) -> bytes:
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for copy in range(copies):
            archive.writestr(f"{copy}.kml", content)
    return buffer.getvalue()


def filled(start: str, unit: str, end: str = "") -> str:
    return start + unit * (LARGEST // len(unit)) + end


def files() -> Iterator[tuple[str, str | bytes]]:
    for points in (20_000, 200_000, 250_000):
        outline = ring(points)
        yield f"KML, {points} points", kml(outline)
        yield f"GeoJSON, {points} points", geojson([outline])
        yield f"Shapefile, {points} points", shp(outline)
        yield f"CSV, {points} points", "".join(f"{lat},{lon}\n" for lon, lat in outline)
    for count in (1_000, 10_000, 12_000):
        plots = [ring(8, 0.0002, 9.1 + 0.0005 * (n % 100), 47.25 + 0.0005 * (n // 100)) for n in range(count)]
        yield f"{count} outlines", geojson(plots)
    yield "outlines that all cross", geojson([ring(3, 0.02, 9.1 + 1e-6 * n, 47.25 + 1e-6 * n) for n in range(3000)])
    yield "a zigzag", kml([(9.1 + 0.02 * (n % 2), 47.25 + 1e-6 * n) for n in range(190_000)])
    yield "200 MB", b"1" * (200 << 20)
    yield "500 MB, zipped", zipped(b" " * (500 << 20))
    yield "100000 files, zipped", zipped(b"", 100_000)
    yield "text that triples as UTF-8", b"\x80" * LARGEST
    yield "deep JSON", filled("{", "[")
    yield "JSON values", filled('{"a": [', "0,", "0]}")
    yield "JSON at several limits", geojson([ring(290_000)])[:-1] + ', "a": [' + '{"a": "b"},' * 49_000 + "0]}"
    yield "deep XML", filled("<kml>", "<a>")
    yield "XML elements", filled("<kml>", "<a/>")
    yield "empty lines", filled("a", "\n", "b")
    yield "mission items", filled("QGC WPL 110\n", "0 0 0 16 0 0 0 0 0 0 0 1\n")


def main() -> None:
    for name, content in files():
        with tempfile.NamedTemporaryFile() as file:
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            # A distant home makes Skylace stop after it has read and checked the area, before it plans.
            command = ["time", "-f", "%U %S %M", sys.argv[1], "plan", file.name, "--home", "0,0,0"]
            lines = subprocess.run(command, capture_output=True, text=True).stderr.splitlines()
        user_s, system_s, peak_kb = map(float, lines[-1].split())
        outcome = "read" if "from home" in lines[0] else lines[0].split(file.name)[-1].split(",")[0].strip(": ")
        print(f"{name:30} {user_s + system_s:5.2f} s {peak_kb / 1024:4.0f} MB  {outcome}")


if __name__ == "__main__":
    main()

#!/usr/bin/env python3
"""Prints src/files/crs/datum_shifts.tsv from the EPSG dataset that comes with pyproj."""

import math
import re
import sqlite3
from collections import defaultdict
from pathlib import Path

import pyproj

TRANSLATION, POSITION_VECTOR, COORDINATE_FRAME = 9603, 9606, 9607
WGS84, GREENWICH = 6326, 8901
ARCSECOND_RAD = math.radians(1 / 3600)
# These datums are realisations of the international frame, or of a datum that follows it, and EPSG lists no shift for them.
ALIGNED = re.compile(
    r"China 2000|.*Indonesia 2013|.*SIRGAS.*|.*\(CSRS\) version.*|NAD83 \(.*|ETRS89/.*|Latvian.*2020|Oman.*2017"
    r"|International Terrestrial Reference Frame.*"
)
ALIGNED_ACCURACY_M = 4
SHIFTS = """
    select g.datum_code, h.accuracy, e.west_lon, e.south_lat, e.east_lon, e.north_lat, h.method_code,
        h.tx * t.conv_factor, h.ty * t.conv_factor, h.tz * t.conv_factor,
        h.rx * r.conv_factor, h.ry * r.conv_factor, h.rz * r.conv_factor, h.scale_difference * s.conv_factor
    from helmert_transformation h
    join geodetic_crs g on g.auth_name = 'EPSG' and g.code = h.source_crs_code
    join usage u on u.object_table_name = 'helmert_transformation' and u.object_auth_name = 'EPSG' and u.object_code = h.code
    join extent e on e.auth_name = u.extent_auth_name and e.code = u.extent_code
    left join unit_of_measure t on t.auth_name = 'EPSG' and t.code = h.translation_uom_code
    left join unit_of_measure r on r.auth_name = 'EPSG' and r.code = h.rotation_uom_code
    left join unit_of_measure s on s.auth_name = 'EPSG' and s.code = h.scale_difference_uom_code
    where h.auth_name = 'EPSG' and h.target_crs_code = 4326 and h.deprecated = 0 and h.accuracy < 50
        and h.code not in (select superseded_code from supersession where superseded_auth_name = 'EPSG'
            and superseded_table_name = 'helmert_transformation' and replacement_table_name = 'helmert_transformation'
            and same_source_target_crs)
    order by h.accuracy, (e.east_lon - e.west_lon) * (e.north_lat - e.south_lat) desc, h.code
"""


def key_of(name: str) -> str:
    return re.sub("[^a-z0-9+]", "", name.lower().removeprefix("d_")).removesuffix("ensemble")


def numbers(*values: float) -> str:
    return ",".join(f"{value + 0.0:.7g}" for value in values)


def shifts_by_datum(db: sqlite3.Connection) -> dict[int, list[str]]:
    shifts: dict[int, list[str]] = defaultdict(list)
    for datum, accuracy, west, south, east, north, method, *helmert in db.execute(SHIFTS):
        if method == TRANSLATION:
            helmert = helmert[:3]
        elif method in (POSITION_VECTOR, COORDINATE_FRAME):
            sign = 1 if method == POSITION_VECTOR else -1
            helmert = [*helmert[:3], *(sign * rad / ARCSECOND_RAD for rad in helmert[3:6]), helmert[6] * 1e6]
        else:
            continue
        shifts[datum].append(numbers(accuracy, west, south, east, north, *(helmert if any(helmert) else [])))
    return shifts


def table() -> str:
    db = sqlite3.connect(Path(pyproj.datadir.get_data_dir(), "proj.db"))
    shifts = shifts_by_datum(db)
    keys: dict[int, set[str]] = defaultdict(set)
    datums = db.execute(
        "select code, name, prime_meridian_code from geodetic_datum where auth_name = 'EPSG'"
    ).fetchall()
    code_of = {name: code for code, name, _ in datums}
    for code, name, meridian in datums:
        aliases = db.execute(
            "select alt_name from alias_name where table_name = 'geodetic_datum' and auth_name = 'EPSG' and code = ?",
            [code],
        )
        # A datum with another prime meridian has the shift of its twin.
        twin = code if meridian == GREENWICH else code_of.get(name.split(" (")[0], code)
        keys[twin] |= {key_of(name), f"epsg{code}", *(key_of(alias) for (alias,) in aliases)}
        if code == WGS84 or name.startswith("World Geodetic System 1984"):
            shifts[code] = [numbers(0, -180, -90, 180, 90)]
        elif ALIGNED.fullmatch(name) and not shifts[code]:
            shifts[code] = [numbers(ALIGNED_ACCURACY_M, -180, -90, 180, 90)]
    # A name that two datums share says nothing.
    owners = defaultdict(list)
    for code, own in keys.items():
        for key in own:
            owners[key].append(code)
    is_live = {
        code for (code,) in db.execute("select code from geodetic_datum where auth_name = 'EPSG' and not deprecated")
    }
    owner = {key: [code for code in codes if code in is_live] or codes for key, codes in owners.items()}
    version = db.execute("select value from metadata where key = 'EPSG.VERSION'").fetchone()[0]
    lines = [
        f"# Datum shifts to WGS 84 from the EPSG Geodetic Parameter Dataset {version}, owned by IOGP. tests/datum_shifts.py writes this file.",
        "# Each line has a datum's names, and then its shifts, with the most accurate first.",
        "# A shift is: accuracy in metres, west, south, east, north, and the numbers of PROJ's towgs84 unless all are 0.",
    ]
    for code in sorted(code for code in keys if shifts[code]):
        lines.append(
            "\t".join([" ".join(sorted(key for key in keys[code] if owner[key] == [code] and key)), *shifts[code]])
        )
    return "\n".join(lines)


if __name__ == "__main__":
    print(table())

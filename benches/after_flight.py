"""Measures reading a 1 GB log of each kind, and geotagging 5,000 photos: benches/after_flight.py PATH_TO_SKYLACE.

It needs GNU time, and 1 GB in the temporary folder.
"""

import io
import random
import struct
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from PIL import Image

ROOT = Path(__file__).parents[1]
LOGS = ROOT / "tests/recordings/logs"
CAM_FORMAT = struct.pack(
    "<3sBB4s16s64s", b"\xa3\x95\x80", 1, 39, b"CAM", b"QLLeefff", b"TimeUS,Lat,Lng,Alt,RelAlt,R,P,Y"
)


def measure(name: str, *arguments: str | Path) -> None:
    result = subprocess.run(
        ["time", "-f", "%e %M", sys.argv[1], *arguments], capture_output=True, text=True, check=True
    )
    seconds, kilobytes = result.stderr.splitlines()[-1].split()
    print(f"{name}: {seconds} s, {int(kilobytes) / 1024:.0f} MB; {result.stdout.splitlines()[0]}")


def long_logs(folder: Path) -> None:
    """A real log is followed by records of 40 bytes that Skylace does not need, as most of a real log is."""
    other_format = struct.pack("<3sBB4s16s64s", b"\xa3\x95\x80", 254, 40, b"IMU", b"Q", b"TimeUS")
    fillers = {
        "arduplane-4.7.bin": (other_format, b"\xa3\x95\xfe" + bytes(37)),
        "px4-gimbal.ulg": (b"", b"\x25\0D\xff\x7f" + bytes(35)),
    }
    for name, (start, record) in fillers.items():
        with (folder / "log").open("wb") as log:
            log.write((LOGS / name).read_bytes() + start)
            log.writelines([record * 25_000] * 1000)
        measure(
            f"1 GB like {name}",
            "plan",
            (LOGS / name).with_suffix(".waypoints"),
            "--airspeed=20",
            "--flown",
            folder / "log",
        )


def full_card(folder: Path) -> None:
    rng, time_s, log, card = random.Random(1), 100.0, bytearray(CAM_FORMAT), folder / "card"
    card.mkdir()
    for number in range(5000):
        time_s += 1.2 + 0.02 * rng.random() + (20 + 10 * rng.random()) * (rng.random() < 0.02)
        log += struct.pack(
            "<3sQ4i3f",
            b"\xa3\x95\x01",
            round(time_s * 1e6),
            470_000_000 + 2000 * number,
            90_000_000,
            52_000,
            12_000,
            0,
            0,
            0,
        )
        exif, jpeg = Image.Exif(), io.BytesIO()
        exif.get_ifd(0x8769).update(
            {
                0x9003: (datetime(2026, 5, 1) + timedelta(seconds=time_s)).strftime("%Y:%m:%d %H:%M:%S"),
                0x927C: bytes(40_000),
            }
        )
        Image.new("L", (8, 8)).save(jpeg, "JPEG", exif=exif)
        with (card / f"{number:05}.jpg").open("wb") as photo:
            photo.write(jpeg.getvalue())
            photo.truncate(10 << 20)
    (folder / "log").write_bytes(log)
    measure("5,000 photos of 10 MB", "geotag", card, "--log", folder / "log", "-o", folder / "geo.txt")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        long_logs(Path(scratch))
        full_card(Path(scratch))

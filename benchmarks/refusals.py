"""The cost of refusing a file that is past a limit, or is large and of an awkward shape (Linux)."""

import io
import json
import os
import struct
import subprocess
import sys
import zipfile
import zlib
from functools import partial
from pathlib import Path

import numpy as np
import openpyxl
import scipy.io

from measuring import table, timed

MIB = 2**20
MEMORY_CAP = 1024 * MIB
TIMEOUT = 60  # seconds

# Each command is followed by the file's name.
LIGHT = "lights"
MATRIX = "run -i A -m"
COLOURS = "run -i A --colours"
PAIRS = "accuracy --data"
OBSERVER = "run -i A --observer"
BASELINE = "run -i A --baseline"
CONFIG = "run --config"
IDENTIFY = "identify"

# The peak is read by the process itself, since the system's figure includes that of its parent.
CATCHECK_WITH_PEAK = """
import os, runpy, sys
def report():
    os.write(1, b"\\nVmHWM:" + open("/proc/self/status", "rb").read().split(b"VmHWM:")[1])
leave = os._exit
os._exit = lambda status: (report(), leave(status))
try:
    runpy.run_module("catcheck", run_name="__main__")
finally:
    report()
"""

CGATS = b"CTI3\nBEGIN_DATA_FORMAT\nXYZ_X XYZ_Y XYZ_Z\nEND_DATA_FORMAT\nBEGIN_DATA\n"
JCAMP = b"##TITLE=a\n##JCAMP-DX=5\n##FIRSTX=380\n##LASTX=780\n##NPOINTS=%d\n##XYDATA=(X++(Y..Y))\n"
PAIR_HEADING = b"X1,Y1,Z1,X2,Y2,Z2,Xw1,Yw1,Zw1,Xw2,Yw2,Zw2\n"
NOTE = b"The lamp was measured on the bench after half an hour of warming up. "


def filled(piece, start=b"", end=b"", mebibytes=63):
    """A maker of a file that repeats one piece up to this size."""
    return lambda: start + piece * (mebibytes * MIB // len(piece)) + end


def repeated(piece, count, start=b"", end=b""):
    return lambda: start + piece * count + end


def xlsx(row, count):
    """A workbook whose page repeats the XML of one row."""
    empty, result = io.BytesIO(), io.BytesIO()
    openpyxl.Workbook().save(empty)
    with (
        zipfile.ZipFile(empty) as source,
        zipfile.ZipFile(result, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        for name in source.namelist():
            rows = row * count if "worksheets/" in name else b""
            archive.writestr(
                name, source.read(name).replace(b"</sheetData>", rows + b"</sheetData>")
            )
    return result.getvalue()


def xls(rows, columns):
    """An Excel 97 stream with one page, full of numbers."""

    def record(code, body=b""):
        return struct.pack("<2H", code, len(body)) + body

    def opening(kind):
        return record(0x809, struct.pack("<4H8x", 0x600, kind, 0, 1997))

    def book(page_offset):
        return opening(5) + record(0x85, struct.pack("<I2x", page_offset) + b"\1\0a") + record(10)

    numbers = struct.pack("<HI", 0, 6) * columns + struct.pack("<H", columns - 1)
    page = b"".join(record(0xBD, struct.pack("<2H", row, 0) + numbers) for row in range(rows))
    return book(len(book(0))) + opening(16) + page + record(10)


def matlab(array, **others):
    file = io.BytesIO()
    scipy.io.savemat(file, {"a": array, **others}, do_compression=True)
    return file.getvalue()


def matlab_of_elements(content):
    packed = zlib.compress(content, 1)
    return matlab(0)[:128] + struct.pack("<2I", 15, len(packed)) + packed


def matlab_cells(count):
    """A cell array of empty arrays: its flags, dimensions and name, and then the arrays."""
    body = struct.pack("<8I2H4s", 6, 8, 1, 0, 5, 8, 1, count, 1, 1, b"a")
    body += struct.pack("<2I", 14, 0) * count
    return matlab_of_elements(struct.pack("<2I", 14, len(body)) + body)


def npy(shape, dtype):
    file = io.BytesIO()
    np.save(file, np.ones(shape, dtype))
    return file.getvalue()


def profile_of_tags():
    count = 63 * MIB // 12
    header = struct.pack(">I32x4s88xI", 132 + 12 * count, b"acsp", count)
    return header + struct.pack(">4s2I", b"desc", 132, 12) * count


def spectra(count, in_rows):
    wavelengths = range(380, 781, 10)
    rows = [["nm", *map(str, wavelengths)]]
    rows += [[f"lamp {k}", *["0.5"] * len(wavelengths)] for k in range(count)]
    return "\n".join(map(",".join, rows if in_rows else zip(*rows, strict=True))).encode()


NM = list(range(380, 781, 10))
VALUES = [0.5] * len(NM)


def json_spectra(count, shape):
    names = [f"lamp {k}" for k in range(count)]
    lamps = {
        "by name": dict.fromkeys(names, VALUES),
        "as objects": {"lamps": [{"name": name, "values": VALUES} for name in names]},
        "in rows": {"names": names, "values": [VALUES] * count},
        "in columns": {"values": [[value] * count for value in VALUES]},
    }
    return json.dumps({"nm": NM, **lamps[shape]}).encode()


def xml_spectra(count):
    nm, values = (" ".join(map(str, each)) for each in (NM, VALUES))
    lamps = "".join(f'<lamp name="L{k}"><values>{values}</values></lamp>' for k in range(count))
    return f"<lamps><wavelengths>{nm}</wavelengths>{lamps}</lamps>".encode()


def cgats_spectra(count):
    fields = " ".join(["SAMPLE_ID", *(f"SPEC_{nm}" for nm in NM)]).encode()
    sets = "".join(f"L{k} {' '.join(map(str, VALUES))}\n" for k in range(count))
    return CGATS.replace(b"XYZ_X XYZ_Y XYZ_Z", fields) + sets.encode() + b"END_DATA\n"


def xlsx_spectra(count):
    heading, row = (
        b"<row>" + b"".join(b"<c><v>%g</v></c>" % value for value in each) + b"</row>"
        for each in (NM, VALUES)
    )
    return xlsx(heading + row * count, 1)


def matlab_structs(count):
    return matlab(np.array([(VALUES,)] * count, dtype=[("values", object)]), nm=NM)


def reflectances(count):
    """Each has its own 100 wavelengths."""
    lines = ["name,wavelength,reflectance"]
    for k in range(count):
        lines += [f"chip {k},{381 + 4 * step + k / count:.4f},0.5" for step in range(100)]
    return "\n".join(lines).encode()


def cases():
    """Each has a name, a command, and a maker of the file's content."""
    past_size = filled(b"380,1\n", mebibytes=65)
    commands = {
        "light": LIGHT,
        "matrix": MATRIX,
        "colours": COLOURS,
        "pairs": PAIRS,
        "observer": OBSERVER,
        "baseline": BASELINE,
    }
    for role, command in commands.items():
        yield f"65 MiB as {role}", command, past_size
    shapes = {
        "one line": filled(b"0.5,"),
        "one column": filled(b"0.12345\n"),
        "empty cells": filled(b"," * 99 + b"\n"),
        "empty lines": filled(b"\n", b"a"),
        "all text": filled(NOTE + b"\n"),
        "one word": filled(b"a"),
    }
    for shape, make in shapes.items():
        for role in ("light", "colours"):
            yield f"63 MiB, {shape}, as {role}", commands[role], make
    for role in ("matrix", "pairs", "observer", "baseline"):
        yield f"63 MiB, one line, as {role}", commands[role], shapes["one line"]
    yield "63 MiB, UTF-16 with no mark", LIGHT, filled("380,1\n".encode("utf-16-le"))
    yield "63 MiB, binary", LIGHT, filled(bytes(range(256)))
    yield "text: cells, of colours", COLOURS, repeated(b"1.5,2.5,3.5\n", 3_333_334, b"X,Y,Z\n")
    yield "text: cells, of pairs", PAIRS, repeated(b"1," * 11 + b"1\n", 833_334, PAIR_HEADING)
    yield "text: lines", LIGHT, repeated(b"380,1\n", 4_000_001)
    yield "text: a long number", LIGHT, filled(b"1", b"380,1\n500,1\n600,", b"\n780,1\n")
    yield "text: a long quoted cell", LIGHT, repeated(b'a","b\n', 100_000, b'"')
    yield "text: 100,001 lights in columns", LIGHT, partial(spectra, 100_001, in_rows=False)
    yield "text: 100,001 lights in rows", LIGHT, partial(spectra, 100_001, in_rows=True)
    yield "text: 10,001 matrices", MATRIX, repeated(b"9,1,1,1,9,1,1,1,8\n", 10_001)
    yield "text: reflectances × wavelengths", COLOURS, partial(reflectances, 710)
    yield "CGATS: cells", COLOURS, repeated(b"1 2 3\n", 3_333_334, CGATS, b"END_DATA\n")
    yield (
        "JCAMP-DX: stated points",
        LIGHT,
        repeated(b"380 A" + b"J" * 99 + b"\n", 50_001, JCAMP % 5_000_001),
    )
    yield "JCAMP-DX: unstated points", LIGHT, filled(b"A", JCAMP % 41 + b"380")
    yield "JSON: cells", LIGHT, repeated(b"1,", 10_000_001, b"[", b"1]")
    yield "JSON: cells in a string", LIGHT, filled(b"1 ", b'{"a": "', b'"}')
    yield "JSON: elements", LIGHT, repeated(b"[1],", 1_000_000, b"[", b"[1]]")
    yield "JSON: nesting", LIGHT, filled(b"1", b"[" * 102, b"]" * 102)
    yield "JSON: 63 MiB as matrix", MATRIX, filled(b"[[9,1,1],[1,9,1],[1,1,8]],", b"[", b"[]]")
    for shape in ("by name", "as objects", "in rows", "in columns"):
        yield f"JSON: 100,001 lights {shape}", LIGHT, partial(json_spectra, 100_001, shape)
    yield "XML: 100,001 lights", LIGHT, partial(xml_spectra, 100_001)
    yield "CGATS: 100,001 lights", LIGHT, partial(cgats_spectra, 100_001)
    yield "xlsx: 100,001 lights", LIGHT, partial(xlsx_spectra, 100_001)
    yield "MATLAB: 100,001 lights", LIGHT, lambda: matlab(np.ones((41, 100_001)), nm=NM)
    yield "MATLAB: 100,001 lights as structs", LIGHT, partial(matlab_structs, 100_001)
    yield "XML: cells", LIGHT, repeated(b"1 ", 10_000_001, b"<a>", b"</a>")
    yield "XML: elements", LIGHT, repeated(b"<b>1</b>", 1_000_000, b"<a>", b"</a>")
    yield "XML: nesting", LIGHT, filled(b" ", b"<a>" * 101, b"</a>" * 101)
    yield "XML: entities", LIGHT, filled(b" ", b'<!DOCTYPE a [<!ENTITY b "c">]><a>', b"</a>")
    row = b"<row>" + b"<c><v>1</v></c>" * 100 + b"</row>"
    yield "xlsx: unpacked size", LIGHT, partial(xlsx, row, 180_000)
    yield "xlsx: cells", LIGHT, partial(xlsx, row, 100_001)
    far_row = b'<row><c r="XFD1"><v>1</v></c></row>'
    yield "xlsx: empty cells", LIGHT, partial(xlsx, far_row, 611)
    yield "xls: cells", LIGHT, partial(xls, 40_001, 250)
    yield "MATLAB: unpacked size", LIGHT, lambda: matlab_of_elements(bytes(257 * MIB))
    yield "MATLAB: cells", LIGHT, lambda: matlab(np.ones(10_000_001))
    yield "MATLAB: 500,000 matrices", MATRIX, lambda: matlab(np.ones((500_000, 9)))
    yield "MATLAB: arrays", LIGHT, partial(matlab_cells, 1_000_001)
    yield ".npy: colours", COLOURS, partial(npy, (40_000_001, 3), np.uint8)
    yield ".npy: 63 MiB as matrix", MATRIX, partial(npy, (7 * MIB, 3, 3), np.uint8)
    yield "ICC profile: size", IDENTIFY, filled(b"\0", bytes(36) + b"acsp", mebibytes=65)
    yield "ICC profile: 63 MiB of tags", IDENTIFY, profile_of_tags
    ocio = b"ocio_profile_version: 2\ncolorspaces:\n"
    space = b"  - !<ColorSpace> {name: a}\n"
    yield "OpenColorIO: size", IDENTIFY, filled(space, ocio)
    yield "OpenColorIO: spaces", IDENTIFY, repeated(space, 2001, ocio)
    yield "--config: size", CONFIG, filled(b'"A",', b"[run]\nilluminant = [", b"]")
    yield "--config: nesting", CONFIG, repeated(b"[", 100_000, b"[run]\nilluminant = ")


def refuse(command, path):
    """The seconds, peak megabytes and last message of a whole process under the memory cap."""
    import resource  # Windows lacks it, and the tests import this module

    work = partial(
        subprocess.run,
        [sys.executable, "-c", CATCHECK_WITH_PEAK, *command.split(), path.name],
        cwd=path.parent,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # each thread reserves memory
        preexec_fn=partial(resource.setrlimit, resource.RLIMIT_DATA, (MEMORY_CAP, MEMORY_CAP)),
        capture_output=True,
        text=True,
        timeout=TIMEOUT,
    )
    try:
        seconds, done = timed(work)
    except subprocess.TimeoutExpired:
        return TIMEOUT, np.nan, "STOPPED"
    _, found, peak = done.stdout.rpartition("VmHWM:")
    megabytes = int(peak.split()[0]) * 1024 / 1e6 if found else np.nan
    message = " ".join(done.stderr.split())[:90]
    return (
        seconds,
        megabytes,
        message if done.returncode == 2 else f"EXIT {done.returncode} {message}",
    )


def rows(folder):
    path = Path(folder, "file")
    path.write_text("No numbers here.")
    trivial, megabytes, _ = min(refuse(LIGHT, path) for _ in range(3))
    yield "a trivial refusal", f"{trivial:.1f}", "1.0×", f"{megabytes:.0f}", ""

    def row(name, command, given):
        seconds, megabytes, message = refuse(command, given)
        return name, f"{seconds:.1f}", f"{seconds / trivial:.1f}×", f"{megabytes:.0f}", message

    for name, command, make in cases():
        path.write_bytes(make())
        yield row(name, command, path)
    lamps = Path(folder, "lamps")
    lamps.mkdir()
    (lamps / "large").write_bytes(bytes(65 * MIB))
    yield row("folder: a file of 65 MiB", LIGHT, lamps)


def main(folder):
    table("Refusals", ["file", "seconds", "ratio", "peak MB", "message"], rows(folder))

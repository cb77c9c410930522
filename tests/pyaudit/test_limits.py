"""Input past a limit is refused before it takes the memory that it claims."""

import gzip
import io
import struct
import tracemalloc
import zipfile
import zlib
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs.models import read_model
from pyaudit.inputs.series import read_sample

CASES = Path(__file__).parent.parent / "cases" / "data"
R_HEADER = b"X\n" + struct.pack(">3i", 2, 0x40200, 0x20300)


def archive(members):
    with zipfile.ZipFile(stream := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as packed:
        for name, content in members.items():
            packed.writestr(name, content)
    return stream.getvalue()


def npy_header():
    header = {"descr": "<f8", "fortran_order": False, "shape": (10**5, 10**5)}
    np.lib.format.write_array_header_1_0(stream := io.BytesIO(), header)
    return stream.getvalue()


def matlab():
    flags, shape = struct.pack("<4I", 6, 8, 6, 0), struct.pack("<4I", 5, 8, 10**4, 10**4)
    packed = zlib.compress(struct.pack("<2I", 14, 8 * 10**8) + flags + shape)
    return b"MATLAB 5.0".ljust(124) + b"\0\1IM" + struct.pack("<2I", 15, len(packed)) + packed


def stata():
    pd.DataFrame({"a": [1.0], "b": 2.0}).to_stata(stream := io.BytesIO(), version=118)
    return stream.getvalue().replace(b"<N>\1\0\0\0", b"<N>\0\0\0\1")


def old_excel():
    dimensions = b"\0\2\x0e\0" + struct.pack("<IIHH", 0, 101, 0, 3)
    largest = dimensions[:4] + struct.pack("<IIHH", 0, 65_536, 0, 256)
    return (CASES / "clean.xls").read_bytes().replace(dimensions, largest)


FILES = {
    "short cells": lambda: b"1,2,3,4,5,6,7,8\n" * 700_000,
    "one line": lambda: b"1;" * 5_100_000,
    "one long line among short ones": lambda: b"1,2\n" * 3000 + b"1," * 3000,
    "packed text": lambda: gzip.compress(b"1,2,3,4,5,6,7,8\n" * 2_000_000, 1),
    "xlsx with a far cell": lambda: archive(
        {"xl/sheet.xml": '<row r="9999"><c r="XFD9999" s="1"><v>1</v></c></row>'}
    ),
    "ods with repeats": lambda: archive(
        {
            "content.xml": '<table:table-row table:number-rows-repeated="9999"><table:table-cell'
            ' table:number-columns-repeated="999" office:value="1"/></table:table-row>'
        }
    ),
    "xls": old_excel,
    "npy": npy_header,
    "npz": lambda: archive({"Theta.npy": npy_header()}),
    "mat": matlab,
    "dta": stata,
    "rds": lambda: R_HEADER + struct.pack(">2i", 14, 10**9),
}


@pytest.mark.parametrize("kind", FILES)
@pytest.mark.parametrize("read", [read_sample, read_model])
def test_too_many_cells(tmp_path, kind, read):
    (tmp_path / "file").write_bytes(FILES[kind]())
    tracemalloc.start()
    try:
        with pytest.raises(InputError, match="number of cells is above the limit"):
            read(tmp_path / "file")
        peak = tracemalloc.get_traced_memory()[1]
    finally:
        tracemalloc.stop()
    assert peak < 60e6  # the cells themselves would take 160 MB and more


@pytest.mark.parametrize(
    "content",
    [
        b"[" + b"{}," * 9999 + b"{}]",
        R_HEADER + struct.pack(">2i", 16, 9999) + (struct.pack(">2i", 0x40009, 1) + b"a") * 9999,
        archive({f"{i}.npy": "" for i in range(200)}),
    ],
    ids=["json", "rds", "npz"],
)
def test_too_many_objects(tmp_path, monkeypatch, content):
    monkeypatch.setattr(limits, "OBJECTS", 100)
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match="objects is above the limit of 100"):
        read_model(tmp_path / "file")

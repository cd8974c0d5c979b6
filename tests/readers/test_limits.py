"""Inputs past the real limits, each read in a process with a cap on its memory and processor time."""

import io
import json
import os
import subprocess
import sys
import zipfile

import pytest

from gpu_psmsbr.support import limits
from tests.readers.samples import RECORDS, refusal, xlsx_bytes

CAPPED = """
import resource, sys
resource.setrlimit(resource.RLIMIT_AS, (2**30, 2**30))
resource.setrlimit(resource.RLIMIT_CPU, (15, 15))
import json
from gpu_psmsbr import InputError
from gpu_psmsbr.readers import read
try:
    read(**json.loads(sys.argv[1]), truck_capacity=1)
except InputError as error:
    print(error)
"""


def workbook_with(sheet_chunks):
    content = io.BytesIO()
    with (
        zipfile.ZipFile(io.BytesIO(xlsx_bytes(S=[["id"]]))) as plain,
        zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as changed,
    ):
        for name in plain.namelist():
            with changed.open(name, "w") as part:
                part.writelines(sheet_chunks if name.endswith("sheet1.xml") else [plain.read(name)])
    return content.getvalue()


def workbook_of(rows):
    start = '<worksheet xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><sheetData>'
    return workbook_with([f"{start}{rows}</sheetData></worksheet>".encode()])


def npy_header(side):
    header = f"{{'descr': '<f8', 'fortran_order': False, 'shape': ({side}, {side})}}\n".encode()
    return b"\x93NUMPY\x01\x00" + len(header).to_bytes(2, "little") + header


SOURCES = {
    "deep nesting": (lambda: "[" * 10**6, "nested too deeply"),
    "nesting just past the limit": (lambda: "[" * 65 + "]" * 65, "nested too deeply"),
    "containers": (lambda: "[" + "{}," * limits.MAX_JSON_CONTAINERS + "{}]", "too many lists and objects"),
    "values": (lambda: "[" + "0," * (limits.MAX_TEXT_VALUES + 1) + "0]", "too many values"),
    "digits": (lambda: "[" + "9" * 10**6 + "]", "thousands of digits"),
    "rows": (lambda: "id,bikes\n" + "a,1\n" * (limits.MAX_STATIONS + 1), "200,000 stations"),
    "blank rows": (lambda: "id,bikes\n" + " \n" * 10**7, "too many lines"),
    "columns": (lambda: "id,bikes" + ",c" * limits.MAX_TABLE_COLUMNS + "\na,1\n", "too many columns"),
    "cells": (lambda: "id,bikes\n" + ("," * 1000 + "\n") * 10_001, "too many cells"),
    "sparse records": (lambda: [{"bikes": 1, f"k{k % 1000}": 1} for k in range(10**5)], "too many cells"),
    "endless row": (lambda: "id,bikes\na," + "x" * 10**7, "too long"),
    "bikes": (lambda: "id,x,y,bikes\na,0,0,1e30\n", "bikes must be at most 1,000,000"),
    "stops": (lambda: "id,x,y,bikes\na,0,0,1000000\nb,1,1,0\n", "the limit is 500,000"),
    "zip bomb": (lambda: workbook_with([b" " * 2**20] * 129), "too large unpacked"),
    "far-down row": (lambda: workbook_of('<row r="4000000000"><c><v>1</v></c></row>'), "sheet is too large"),
    "far-right cells": (lambda: workbook_of('<row><c r="XFD1"/></row>' * 5000), "sheet is too large"),
    "pdtsp": (lambda: "DIMENSION: 99999999\nNODE_COORD_SECTION\n", "DIMENSION must be at most"),
    "city": (lambda: "99999999\n1 2 3\n", "nodes must be at most"),
}
MATRICES = {
    "npy": (lambda: npy_header(10**6), "cut short"),
    "text": (lambda: ("0," * 7000 + "0\n") * 3, "use a .npy file"),
}


def capped_refusal(**arguments):
    command = [sys.executable, "-c", CAPPED, json.dumps(arguments, default=str)]
    done = subprocess.run(command, capture_output=True, text=True, env=os.environ | {"OPENBLAS_NUM_THREADS": "1"})
    assert done.returncode == 0, done.stderr
    return done.stdout


pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on address space")


@pytest.mark.parametrize("name", [*SOURCES, *MATRICES])
def test_refusal_past_a_limit(file, name):
    make, words = (SOURCES | MATRICES)[name]
    path = file(make())
    message = capped_refusal(source=path) if name in SOURCES else capped_refusal(source=RECORDS, matrix=path)
    path.unlink()
    assert words in message


def test_huge_file_is_refused_unread(file):
    path = file("id,bikes\n")
    os.truncate(path, limits.MAX_FILE_BYTES + 1)
    assert "the limit is 512 MiB" in capped_refusal(source=path)


def test_pipe_is_refused_rather_than_awaited(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    assert "not a regular file" in refusal(tmp_path / "pipe")

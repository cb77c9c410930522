"""Stata's files as a table."""

import io
import re
import struct
import warnings

import numpy as np

from pyaudit import limits
from pyaudit.errors import InputError
from pyaudit.inputs import files
from pyaudit.inputs.formats.trees import Frame


def stata_tree(content: files.Content) -> Frame:
    import pandas as pd

    limits.require(_cells(content.read(200)), limits.CELLS, "the number of cells")
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # about the encoding of labels, and dates left as numbers
        table = pd.read_stata(io.BytesIO(content.read()), convert_categoricals=False)
    return Frame(
        {
            name: column.to_numpy(float, na_value=np.nan)
            if column.dtype.kind in "fiu"
            else column.astype(str).where(column.notna(), "").tolist()
            for name, column in table.items()
        }
    )


def _cells(head: bytes) -> int:
    """The variables times the observations, as the header has them."""
    if not head.startswith(b"<"):
        variables, rows = struct.unpack_from("<HI" if head[1] == 2 else ">HI", head, 4)
        return variables * rows
    found = re.search(rb"([LM])SF</byteorder><K>(.{2,4})</K><N>(.{4,8}?)</N>", head, re.S)
    if not found:
        raise InputError("the file is damaged (its header is not Stata's)")
    step = 1 if found[1] == b"M" else -1
    return int.from_bytes(found[2][::step]) * int.from_bytes(found[3][::step])

"""The reader of each binary format that holds named objects."""

from collections.abc import Callable
from typing import Any

from pyaudit.inputs.files import Content
from pyaudit.inputs.formats.matlab import matlab_tree
from pyaudit.inputs.formats.r import r_tree
from pyaudit.inputs.formats.stata import stata_tree
from pyaudit.inputs.formats.trees import numpy_tree

TREE_READERS: dict[str, Callable[[Content], Any]] = {
    "r": r_tree,
    "mat": matlab_tree,
    "npy": numpy_tree,
    "npz": numpy_tree,
    "stata": stata_tree,
}

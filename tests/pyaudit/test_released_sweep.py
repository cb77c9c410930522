"""A sweep that release 0.1 started with its own replica, and left with one part of two done."""

import json
import shutil
from pathlib import Path

STARTED = Path(__file__).parent.parent / "released" / "sweep"


def test_it_resumes_in_its_own_folder(pyaudit, tmp_path):
    (folder,) = shutil.copytree(STARTED, tmp_path / "sweeps").iterdir()
    stored = (folder / "parts/000001.json").read_bytes()
    document = json.loads(pyaudit("sweep", "random", "--count", 120, "--json").out)
    assert list((tmp_path / "sweeps").iterdir()) == [folder]
    assert (folder / "parts/000001.json").read_bytes() == stored
    # The counts with which that release finished it.
    assert (document["right"]["count"], document["wrong"]["count"]) == (82, 38)

    result = pyaudit("sweep", "random", "--count", 120, "--seed", 1, "--out", folder)
    assert (result.status, "other settings" in result.err) == (2, True)

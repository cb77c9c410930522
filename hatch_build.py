"""Adds the rpy2 that fits this machine's R to the dependencies.

A fixed requirement cannot do it: rpy2 does not build without R, and no release runs on every R.
"""

import runpy
from pathlib import Path
from typing import Any

from hatchling.metadata.plugin.interface import MetadataHookInterface


class Dependencies(MetadataHookInterface):
    def update(self, metadata: dict[str, Any]) -> None:
        installation = runpy.run_path(str(Path(self.root) / "gmr_r" / "installation.py"))
        r = installation["r_version"]()
        bridge = [installation["fitting_rpy2"](r)] if r else []
        metadata["dependencies"] = [*self.config["dependencies"], *bridge]

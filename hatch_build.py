"""Puts the front end into the wheel. Node comes from PyPI, as a build requirement, so the machine needs none."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface


class FrontEndHook(BuildHookInterface):
    _scratch: tempfile.TemporaryDirectory[str] | None = None

    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        if version == "editable":  # ./run builds it in place, whenever its sources change
            return
        # In a copy, so that neither a stale build nor the checkout's node_modules plays a part.
        self._scratch = tempfile.TemporaryDirectory(prefix="leakweb-build-")
        sources, built = Path(self._scratch.name, "frontend"), Path(self._scratch.name, "app")
        shutil.copytree(Path(self.root, "frontend"), sources, ignore=shutil.ignore_patterns("node_modules"))
        subprocess.run(["npm", "ci"], cwd=sources, check=True)
        subprocess.run(["npm", "run", "build", "--", "--outDir", built], cwd=sources, check=True)
        build_data["force_include"][str(built)] = "leakweb/static/app"

    def finalize(self, version: str, build_data: dict[str, Any], artifact_path: str) -> None:
        if self._scratch:
            self._scratch.cleanup()

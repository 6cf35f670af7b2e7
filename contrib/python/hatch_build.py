"""Bundles Studio when the package is built. Without Node.js, the package is built without it."""

import shutil
import subprocess
import tempfile
from pathlib import Path
from typing import Any

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

_BUNDLE = "tendril/serve/studio"


# The number of its type parameters differs between versions of Hatchling.
class StudioHook(BuildHookInterface):  # type: ignore[type-arg]
    def initialize(self, version: str, build_data: dict[str, Any]) -> None:
        source = Path(self.root).parent / "studio"
        # An unpacked source distribution has the bundle, and not its source.
        if (source / "build.js").exists():
            try:
                _bundle(source, Path(self.root, _BUNDLE).resolve())
            except (OSError, subprocess.CalledProcessError) as error:
                self.app.display_warning(f"Studio could not be built: {error}")
        build_data["artifacts"].append(f"/{_BUNDLE}/")


def _bundle(source: Path, target: Path) -> None:
    npm = shutil.which("npm")
    if npm is None:
        raise FileNotFoundError("npm is not installed")
    # In a copy, because npm would remove the checkout's linters.
    with tempfile.TemporaryDirectory() as folder:
        ignore = shutil.ignore_patterns("node_modules")
        shutil.copytree(source, folder, ignore=ignore, dirs_exist_ok=True)
        subprocess.run([npm, "ci", "--omit=dev", "--prefer-offline"], cwd=folder, check=True)
        subprocess.run(["node", "build.js", target], cwd=folder, check=True)

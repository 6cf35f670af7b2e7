"""The Python package brings Studio with it, or says why it does not."""

import os
import re
import shutil
import subprocess
import sys

import pytest
from web import serving

from harness import REPOSITORY


@pytest.mark.parametrize("has_node", [True, False], ids=["with Node.js", "without"])
def test_the_installed_wheel(db, cypher, tmp_path, has_node):
    source, installed = tmp_path / "source", tmp_path / "installed"
    built = shutil.ignore_patterns("studio", "node_modules", "__pycache__")
    for folder in ("python", "studio"):
        shutil.copytree(REPOSITORY / "contrib" / folder, source / folder, ignore=built)
    pip = [sys.executable, "-m", "pip", "install", "--quiet", "--no-compile", "--no-index"]
    pip += ["--no-deps", "--no-build-isolation", "--target", installed, source / "python"]
    subprocess.run(pip, check=True, env=os.environ | ({} if has_node else {"PATH": str(tmp_path)}))
    shutil.rmtree(source)

    command = [installed / "bin" / "tendril", "serve"]
    with serving(db, command=command, cwd=tmp_path, env={"PYTHONPATH": str(installed)}) as api:
        assert api.rows("RETURN 1 AS x") == [{"x": 1}]
        page = api.get("/")
        if not has_node:
            assert page.status_code == 404 and "Install Node.js" in page.text
            return
        assert "default-src 'self'" in page.headers["Content-Security-Policy"]
        files = re.findall(r'"(studio/[\w.]+)"', page.text)
        assert [api.get(file).status_code for file in files] == [200, 200, 200]
        assert "cytoscape" in api.get("studio/licences.txt").text
        assert api.get("studio/..%2Fapp.py").status_code == 404

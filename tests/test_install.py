"""The wheels that we hand out, run far from the checkout."""

import io
import os
import re
import shutil
import subprocess
import sys
import tomllib
import zipfile
from importlib import metadata
from pathlib import Path

import yaml
from packaging.requirements import Requirement

import batchdist
from tools import lite, wheels
from tools.contents import TITLE

ROOT = Path(__file__).parents[1]


def unpacked(wheel, folder):
    with zipfile.ZipFile(io.BytesIO(wheel[1])) as archive:
        archive.extractall(folder)
        return archive.namelist()


def test_the_version_stands_once(tmp_path):
    unpacked(wheels.ours(), tmp_path)
    (found,) = metadata.distributions(path=[str(tmp_path)])
    assert found.version == batchdist.__version__
    assert "version" not in tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]


def test_the_build_takes_no_litter_and_leaves_none(tmp_path, monkeypatch):
    source = tmp_path / "a copy"
    shutil.copytree(ROOT / "batchdist", source / "batchdist")
    for name in ("pyproject.toml", "README.md"):
        shutil.copy(ROOT / name, source)
    for folder in ("build/lib/batchdist", "batchdist/.ipynb_checkpoints"):
        (source / folder).mkdir(parents=True, exist_ok=True)
        (source / folder / "stale.py").touch()
    before = set(source.rglob("*"))
    monkeypatch.setattr(wheels, "ROOT", source)
    names = unpacked(wheels.ours.__wrapped__(), tmp_path / "unpacked")
    assert [name for name in names if "stale" in name] == []
    assert set(source.rglob("*")) == before


def test_the_browser_can_get_all_that_the_wheel_requires(tmp_path):
    unpacked(wheels.ours(), tmp_path)
    (found,) = metadata.distributions(path=[str(tmp_path)])
    required = {need.name for need in map(Requirement, found.requires) if not need.marker}
    assert required - set(lite.PACKAGES) == {"numpy", "scipy", "matplotlib"}  # Pyodide's own


def test_chardet_is_packed_as_pure_python_and_works(tmp_path):
    names = unpacked(wheels.installed("chardet"), tmp_path)
    assert [name for name in names if name.endswith((".so", ".pyd"))] == []
    data = "학번,이름\n1,김민수\n2,이서연\n".encode("cp949")
    code = f"import chardet; print({data}.decode(chardet.detect({data})['encoding']).split()[-1])"
    command = [sys.executable, "-S", "-E", "-X", "utf8", "-c", code]  # with no site-packages
    assert subprocess.check_output(command, cwd=tmp_path, encoding="utf-8") == "2,이서연\n"


def test_the_readme_example_runs_from_a_wheel(tmp_path):
    installed = tmp_path / "site packages"
    packed = {name for name in unpacked(wheels.ours(), installed) if name.startswith("batchdist/")}
    files = [file for file in (ROOT / "batchdist").rglob("*.*") if file.suffix != ".pyc"]
    assert packed == {file.relative_to(ROOT).as_posix() for file in files}

    example = re.search(r"```python\n(.*?)```", (ROOT / "README.md").read_text("utf-8"), re.S)[1]
    late = {"thermo", "matplotlib", "chardet"}
    after = f"import sys; print(bd.__file__); assert not {late} & set(sys.modules)"
    printed = subprocess.run(
        [sys.executable, "-c", example + after],
        cwd=tmp_path,
        env={**os.environ, "PYTHONPATH": str(installed), "PYTHONUTF8": "1"},
        check=True,
        capture_output=True,
        encoding="utf-8",
    ).stdout
    assert str(installed) in printed
    assert re.search(r"# (Minimum heat: .*)", example)[1] in printed


def test_the_citation_is_of_this_book_and_version():
    citation = yaml.safe_load((ROOT / "CITATION.cff").read_text("utf-8"))
    for work in (citation, citation["preferred-citation"]):
        assert (work["title"], work["version"]) == (TITLE, batchdist.__version__)

"""Runs Cytoforge scenarios and sweeps, and loads their folders as data frames and arrays.

It needs NumPy, pandas and the `cytoforge` command. That is the one named by the environment variable CYTOFORGE, or
else the one that this file came with, or the one in node_modules or on the PATH.
"""

from __future__ import annotations

import json
import os
import shutil
import subprocess
import tempfile
import warnings
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any, Mapping, Sequence

import numpy as np
import pandas as pd

__all__ = ["CytoforgeError", "Raster", "Run", "Sweep", "load", "run", "sweep"]


class CytoforgeError(RuntimeError):
    """The command failed. The message is the command's own."""


def _command() -> list[str]:
    here = Path.cwd()
    scripts = [Path(__file__).resolve().parent.parent / "bin" / "cytoforge.js"]
    scripts += [folder / "node_modules" / "cytoforge" / "bin" / "cytoforge.js" for folder in [here, *here.parents]]
    found = os.environ.get("CYTOFORGE") or next((str(s) for s in scripts if s.is_file()), None)
    found = found or shutil.which("cytoforge")
    if not found:
        raise CytoforgeError("The cytoforge command was not found. Set CYTOFORGE to its bin/cytoforge.js.")
    # Windows runs npm's .cmd file through a shell, which would read the arguments as commands.
    if found.lower().endswith(".cmd"):
        found = str(Path(found).parent / "node_modules" / "cytoforge" / "bin" / "cytoforge.js")
    return ["node", found] if found.endswith(".js") else [found]


def _call(*words: str) -> None:
    try:
        done = subprocess.run([*_command(), *words, "--quiet"], capture_output=True, encoding="utf-8", check=False)
    except OSError as error:
        raise CytoforgeError(f"The cytoforge command could not start ({error}). Install Node.js.") from error
    if done.returncode != 0:
        raise CytoforgeError(done.stderr.strip())
    for line in done.stderr.splitlines():
        warnings.warn(line.removeprefix("Warning: "), stacklevel=3)


def _json(value: Any) -> str:
    return json.dumps(value, allow_nan=False, default=lambda v: v.tolist() if hasattr(v, "tolist") else os.fspath(v))


def _flags(params: Mapping[str, Any] | None, options: Mapping[str, Any]) -> list[str]:
    words = [f"--set={name}={_json(value)}" for name, value in (params or {}).items()]
    for name, value in options.items():
        flag = "--" + name.replace("_", "-")
        if value is not None and value is not False:
            words.append(flag if value is True else f"{flag}={value}")
    return words


def _table(path: Path) -> pd.DataFrame:
    if not path.is_file():
        raise CytoforgeError(f"There is no {path}: the run has not finished, or its model has nothing to put there.")
    # A type may be called "NA" or "None", and the default parser loses the last digit.
    return pd.read_csv(path, keep_default_na=False, na_values=["", "NaN"], float_precision="round_trip")


def _read(path: Path, newest: int = 1) -> dict[str, Any]:
    if not path.is_file():
        raise CytoforgeError(f"There is no {path}. If the run was interrupted, finish it with cytoforge resume.")
    found = json.loads(path.read_text(encoding="utf-8"))
    if found.get("version", 1) > newest:
        raise CytoforgeError(f"{path} is from a newer Cytoforge. Use the cytoforge.py that came with it.")
    return found


@dataclass(frozen=True)
class Raster:
    """A quantity on a grid. `values` is indexed by time, z, y and x; `origin` and `spacing` are along x, y and z."""

    values: np.ndarray
    times: np.ndarray
    origin: tuple[float, ...]
    spacing: tuple[float, ...]
    unit: str


class Run:
    """The folder of one run. Each part is read when it is first asked for."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)

    @cached_property
    def summary(self) -> dict[str, Any]:
        return _read(self.folder / "summary.json")

    @property
    def results(self) -> dict[str, Any]:
        return self.summary["results"]

    @cached_property
    def series(self) -> pd.DataFrame:
        """Time, and a column for each observer."""
        return _table(self.folder / "series.csv")

    @cached_property
    def final(self) -> pd.DataFrame:
        """Each entity at the end."""
        return _table(self.folder / "final.csv")

    @cached_property
    def lineage(self) -> pd.DataFrame:
        """Each cell that ever lived."""
        return _table(self.folder / "lineage.csv")

    @cached_property
    def _exported(self) -> tuple[tempfile.TemporaryDirectory[str], dict[str, Any]]:
        scratch = tempfile.TemporaryDirectory()
        _call("export", str(self.folder.resolve()), f"--out={scratch.name}")
        return scratch, _read(Path(scratch.name) / "export.json")

    @cached_property
    def cells(self) -> pd.DataFrame:
        """A row for each cell and frame."""
        scratch, index = self._exported
        return _table(Path(scratch.name) / index["cells"])

    @cached_property
    def rasters(self) -> dict[str, Raster]:
        """Each raster, such as a concentration, by its name."""
        scratch, index = self._exported
        times = np.array(index["times"])
        return {
            r["name"]: Raster(np.load(Path(scratch.name) / r["file"]), times, (*r["origin"],), (*r["spacing"],), r["unit"])
            for r in index["rasters"]
        }


class Sweep:
    """The folder of a sweep or a fit."""

    def __init__(self, folder: str | os.PathLike[str]) -> None:
        self.folder = Path(folder)

    @cached_property
    def results(self) -> pd.DataFrame:
        """A row for each run: what was varied, its seed and status, and its results."""
        return _table(self.folder / "results.csv")

    def table(self, name: str) -> pd.DataFrame:
        """Another of the folder's tables, by its name without .csv."""
        return _table(self.folder / f"{name}.csv")


def load(folder: str | os.PathLike[str]) -> Run | Sweep:
    """Opens the folder of a run, a sweep or a fit."""
    if (Path(folder) / "run.json").is_file():
        return Run(folder)
    if (Path(folder) / "study.json").is_file():
        return Sweep(folder)
    raise CytoforgeError(f"{folder} holds no run or sweep. Name a folder that cytoforge wrote to.")


def _fresh_folder() -> str:
    os.makedirs("runs", exist_ok=True)
    return tempfile.mkdtemp(prefix="python-", dir="runs")


def run(scenario: str | os.PathLike[str], params: Mapping[str, Any] | None = None, *, out: Any = None, **options: Any) -> Run:
    """Runs a built-in scenario or a model's file. `options` are the flags of `cytoforge run`, as in seed=1."""
    out = out or _fresh_folder()
    _call("run", os.fspath(scenario), *_flags(params, {"out": out, **options}))
    return Run(out)


def sweep(
    scenario: str | os.PathLike[str],
    vary: Mapping[str, Sequence[Any]],
    params: Mapping[str, Any] | None = None,
    *,
    out: Any = None,
    **options: Any,
) -> Sweep:
    """Runs every combination of the values in `vary`. `options` are the flags of `cytoforge sweep`."""
    out = out or _fresh_folder()
    varied = [f"--vary={name}={','.join(_json(value) for value in values)}" for name, values in vary.items()]
    _call("sweep", os.fspath(scenario), *varied, *_flags(params, {"out": out, **options}))
    return Sweep(out)

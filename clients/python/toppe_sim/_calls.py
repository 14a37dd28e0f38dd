from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, cast

from ._command import call
from ._diagnostics import UsageError, warn_of
from ._inputs import Scan, path_of, write_spins
from ._options import CheckOptions, DiffOptions, RunOptions
from ._reports import CheckReport, DiffReport, RunReport
from ._result import RunResult, read_result

if TYPE_CHECKING:
    from typing_extensions import Unpack

_PREFIX = "toppe-sim-"


def check(scan: Scan, **options: Unpack[CheckOptions]) -> CheckReport:
    """The dry run without spins: finds what would waste a scanner slot, and sums up the design.

    Raises `ScanError` on an error or, with `strict=True`, on a warning. Other warnings are `ScanWarning`s.
    """
    with TemporaryDirectory(prefix=_PREFIX) as folder:
        report = call("check", [path_of(scan, Path(folder, "sequence.seq"))], options)
    warn_of(report["diagnostics"])
    return cast(CheckReport, report)


def run(scan: Scan, **options: Unpack[RunOptions]) -> RunResult:
    """Plays a scan on a phantom, and gives the signal with its trajectory and slots.

    `phantom` is a built-in name, a file, or point spins such as `{"x_mm": [0, 10], "y_mm": 0, ...}`.
    `image=True` adds a quick-look image to the result. No file is left but those that you name:
    `out` (the Pfile), `raw` (a .mat file), `image` and `report`.

    Raises `ScanError` on an error. Warnings are `ScanWarning`s.
    """
    flags: dict[str, Any] = {name: value for name, value in options.items() if value is not None}
    if "slurm" in flags or "shard" in flags:
        raise UsageError("a shard has no signal to return: use the command for slurm and shard")
    with TemporaryDirectory(prefix=_PREFIX) as folder:
        raw, image = Path(folder, "raw.mat"), Path(folder, "image.nii")
        if not os.fspath(flags.setdefault("raw", raw)).lower().endswith(".mat"):
            raise UsageError("the result is read from raw, so it must be a .mat file: use the command for others")
        flags["no_pfile"] = not flags.get("out")
        if flags.get("image") is True:
            flags["image"] = image
        if isinstance(flags.get("phantom"), Mapping):
            flags["phantom"] = write_spins(flags["phantom"], Path(folder, "spins.csv"))
        report = call("run", [path_of(scan, Path(folder, "sequence.seq"))], flags)
        for name, temporary in (("raw", raw), ("image", image)):
            if flags.get(name) is temporary:
                report.pop(name, None)
        warn_of(report["diagnostics"])
        return read_result(flags["raw"], image, cast(RunReport, report))


def diff(a: Scan, b: Scan, **options: Unpack[DiffOptions]) -> DiffReport:
    """Compares what two scans play, each under its own timing. The report's `same` says whether they agree.

    Raises `ScanError` only where a scan cannot be read or played.
    """
    with TemporaryDirectory(prefix=_PREFIX) as folder:
        scans = [path_of(a, Path(folder, "a.seq")), path_of(b, Path(folder, "b.seq"))]
        return cast(DiffReport, call("diff", scans, options))

"""Turns what is in memory into the files that the command reads."""

import io
import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any, Protocol, Union

from ._diagnostics import UsageError
from ._options import FilePath


class PulseqSequence(Protocol):
    """Anything that writes a Pulseq file when given its name, as PyPulseq's `Sequence` does."""

    def write(self, name: str, /) -> object:
        ...


Scan = Union[FilePath, PulseqSequence]


def path_of(scan: Scan, spare: Path) -> str:
    """A sequence in memory is written to `spare`."""
    if isinstance(scan, (str, os.PathLike)):
        path = os.fspath(scan)
        return os.path.join(os.curdir, path) if path.startswith("-") else path
    # An open file has a write() too, which would put the name into it.
    if isinstance(getattr(scan, "file", scan), io.IOBase) or not callable(getattr(scan, "write", None)):
        raise TypeError(f"a scan is a path, or a sequence with PyPulseq's write(), not {type(scan).__name__}")
    scan.write(str(spare))
    if not spare.is_file():
        raise TypeError(f"{type(scan).__name__}.write(name) wrote no file of that name")
    return str(spare)


def write_spins(columns: Mapping[str, Any], path: Path) -> Path:
    """Writes a table of point spins, one for each element of the broadcast columns."""
    import numpy as np

    try:
        arrays = np.broadcast_arrays(*columns.values())
        table = np.stack([array.astype(float, casting="same_kind").ravel() for array in arrays], axis=1)
    except (TypeError, ValueError) as error:
        raise UsageError(f"the phantom's columns must be real numbers, or arrays of one shape: {error}") from None
    np.savetxt(path, table, fmt="%.17g", delimiter=",", header=",".join(columns), comments="")
    return path

"""The command's flags as keyword arguments. `toppe-sim <command> --help` explains each."""

import os
from collections.abc import Iterable, Iterator, Mapping
from typing import Any, Literal, TypedDict, Union

FilePath = Union[str, "os.PathLike[str]"]
Timing = Literal["guide", "toolbox", "interpreter", "ideal", "pge2"]
PerAxis = Union[float, Iterable[float]]


class _ScanOptions(TypedDict, total=False):
    timing: Timing
    scanner: FilePath
    cv: Mapping[str, int]
    heart_rate: float


class _PlayOptions(_ScanOptions, total=False):
    pislquant: int
    gradient_delay: PerAxis
    rotate: Union[Literal["axial", "sagittal", "coronal"], Iterable[float]]
    gradient_response: FilePath
    concomitant: bool
    motion: FilePath
    motion_tr: float
    fov: PerAxis
    matrix: Union[int, Iterable[int]]


class CheckOptions(_PlayOptions, total=False):
    strict: bool


class RunOptions(_PlayOptions, total=False):
    phantom: Union[FilePath, Mapping[str, Any]]
    voxel: PerAxis
    as_tissue: bool
    coils: int
    solver: Literal["fast", "reference"]
    tolerance: float
    threads: int
    force: bool
    out: FilePath
    raw: FilePath
    image: Union[FilePath, bool]
    report: FilePath
    played_trajectory: bool
    noise: float
    seed: int
    gain: Union[float, Literal["auto"]]
    point_size: Literal[2, 4]
    reverse: bool
    quirks: bool
    date: str


class DiffOptions(_ScanOptions, total=False):
    timing_a: Timing
    timing_b: Timing
    time_tolerance: float
    gradient_tolerance: float
    k_tolerance: float
    rf_tolerance: float
    phase_tolerance: float


def flags_of(options: Mapping[str, Any]) -> Iterator[str]:
    """Each value is joined to its flag, so that none is taken for a flag itself."""
    for name, given in options.items():
        flag = "--" + name.replace("_", "-")
        value = given.tolist() if hasattr(given, "tolist") else given
        if value is True:
            yield flag
        elif value is False and name == "reverse":
            yield "--no-reverse"
        elif value is False or value is None:
            continue
        elif isinstance(value, (str, bytes, os.PathLike)):
            yield f"{flag}={os.fsdecode(value)}"
        elif isinstance(value, Mapping):
            yield from (f"{flag}={key}={item}" for key, item in value.items())
        elif isinstance(value, Iterable):
            yield f"{flag}={','.join(map(str, value))}"
        else:
            yield f"{flag}={value}"

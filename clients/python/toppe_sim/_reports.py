"""What the command prints with --json. The keys are the command's own."""

from typing import Any, Literal, TypedDict


class _Diagnostic(TypedDict):
    rule: str
    severity: Literal["error", "warning", "note"]
    message: str
    count: int


class Diagnostic(_Diagnostic, total=False):
    """One finding. The rules are listed in docs/reference/rules.md."""

    remedy: str
    file: str
    line: int
    lines: list[int]


class _Report(TypedDict):
    ok: bool
    rows: int
    acquisitions: int
    durationUs: float
    diagnostics: list[Diagnostic]


class _CheckReport(_Report):
    version: int
    scanner: str
    peakGradientMtPerM: list[float]
    peakSlewTPerMPerS: list[float]
    worstOrientation: dict[str, Any]
    rmsGradientMtPerM: list[float]
    peakPnsPercent: float
    peakB1Gauss: float
    b1RmsGauss: dict[str, float]
    sarWPerKg: dict[str, float]
    summary: dict[str, Any]


class CheckReport(_CheckReport, total=False):
    interpreter: str
    peakPnsRow: int
    echoSpacingUs: dict[str, float]
    imperfections: list[str]
    played: dict[str, Any]


class _RunReport(_Report):
    coils: int
    samples: int
    phantom: str


class RunReport(_RunReport, total=False):
    interpreter: str
    imperfections: list[str]
    voxelMm: list[float]
    solver: dict[str, Any]
    pfile: dict[str, Any]
    raw: list[str]
    image: list[str]
    report: list[str]
    reconstruction: list[str]


class _Place(TypedDict):
    row: int
    file: str


class Place(_Place, total=False):
    block: int
    line: int


class Difference(TypedDict):
    kind: str
    a: Place
    b: Place
    message: str


class _Tally(TypedDict):
    kind: str
    count: int
    first: Difference


class Tally(_Tally, total=False):
    largest: float
    unit: str


class Effect(TypedDict):
    figure: str
    unit: str
    a: list[float]
    b: list[float]
    changed: bool


class _DiffReport(TypedDict):
    same: bool
    timings: dict[str, str]
    tolerances: dict[str, float]
    differences: list[Tally]
    effects: list[Effect]
    largestKShiftPerM: float


class DiffReport(_DiffReport, total=False):
    first: Difference

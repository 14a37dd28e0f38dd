"""Check, run and compare TOPPE and Pulseq scans, through the toppe-sim command.

An option is the command's flag with underscores: ``point_size=4`` is ``--point-size 4``.
"""

from ._calls import check, diff, run
from ._diagnostics import CommandError, ScanError, ScanWarning, UsageError
from ._inputs import PulseqSequence, Scan
from ._reports import CheckReport, Diagnostic, DiffReport, RunReport
from ._result import RunResult

__all__ = [
    "CheckReport",
    "CommandError",
    "Diagnostic",
    "DiffReport",
    "PulseqSequence",
    "RunReport",
    "RunResult",
    "Scan",
    "ScanError",
    "ScanWarning",
    "UsageError",
    "check",
    "diff",
    "run",
]

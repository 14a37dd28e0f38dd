"""The command's diagnostics as exceptions and warnings."""

import warnings
from typing import Any

from ._reports import Diagnostic


def _describe(diagnostic: Diagnostic) -> str:
    place = "".join(f"{part}:" for part in (diagnostic.get("file"), diagnostic.get("line")) if part)
    lines = [f"{place} {diagnostic['severity']}: {diagnostic['message']} [{diagnostic['rule']}]".lstrip()]
    if diagnostic["count"] > 1:
        lines.append(f"  {diagnostic['count']} times")
    if "remedy" in diagnostic:
        lines.append(f"  fix: {diagnostic['remedy']}")
    return "\n".join(lines)


class CommandError(RuntimeError):
    """The command was not found, or ended without a result."""


class UsageError(ValueError):
    """An option is unknown, or its value is out of range."""


class ScanError(Exception):
    """The scan, or another input, has an error."""

    def __init__(self, report: dict[str, Any]) -> None:
        # As the only argument, the report survives pickling, and so a process pool.
        super().__init__(report)
        self.report = report
        """All that the command printed: from `check`, the whole report if the scan could be read."""
        self.diagnostics: list[Diagnostic] = report["diagnostics"]
        """Every finding, with the warnings and notes."""

    def __str__(self) -> str:
        errors = [each for each in self.diagnostics if each["severity"] == "error"]
        causes = errors or [each for each in self.diagnostics if each["severity"] == "warning"]
        return "\n".join(map(_describe, causes))


class ScanWarning(UserWarning):
    """A diagnostic that stops nothing."""

    def __init__(self, diagnostic: Diagnostic) -> None:
        super().__init__(diagnostic)
        self.diagnostic = diagnostic

    def __str__(self) -> str:
        return _describe(self.diagnostic)


def warn_of(diagnostics: list[Diagnostic]) -> None:
    """Warns at the line that called the caller. An error comes here only where a run was forced past it."""
    for diagnostic in diagnostics:
        if diagnostic["severity"] != "note":
            warnings.warn(ScanWarning(diagnostic), stacklevel=3)

"""Finds the command and runs it, with no shell between."""

import json
import os
import shutil
import subprocess
from collections.abc import Iterator, Mapping
from importlib import metadata
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit
from urllib.request import url2pathname

from ._diagnostics import CommandError, ScanError, UsageError
from ._options import flags_of

_SCRIPT = Path("dist", "cli.cjs")
_BAD_USAGE = 2


def _own_folders() -> Iterator[Path]:
    """Where clients/python may be: around this file, or where pip installed it from (PEP 610)."""
    yield Path(__file__).resolve().parent.parent
    try:
        origin = metadata.distribution("toppe-sim").read_text("direct_url.json")
    except metadata.PackageNotFoundError:
        return
    url = urlsplit(json.loads(origin)["url"] if origin else "")
    if url.scheme == "file":
        yield Path(url2pathname(url.path))


def _find_program() -> Path:
    chosen = os.environ.get("TOPPE_SIM")
    if chosen:
        if not os.path.isfile(chosen):
            raise CommandError(f"TOPPE_SIM is {chosen}, which is no file. Set it to toppe-sim's dist/cli.cjs.")
        return Path(chosen).absolute()
    for folder in _own_folders():
        script = folder.parent.parent / _SCRIPT
        if folder.parts[-2:] == ("clients", "python") and script.is_file():
            return script
    found = shutil.which("toppe-sim")
    if not found:
        raise CommandError(
            "The toppe-sim command was not found. Install it with npm, or set TOPPE_SIM to its dist/cli.cjs."
        )
    return Path(found)


def _command() -> list[str]:
    program = _find_program()
    if program.suffix.lower() == ".cmd":
        # npm's launcher on Windows is a batch file, which would interpret the arguments.
        modules = program.parent.parent if program.parent.name == ".bin" else program.parent / "node_modules"
        program = modules / "toppe-sim" / _SCRIPT
    if program.suffix != ".cjs":
        return [str(program)]
    node = shutil.which("node")
    if not node:
        raise CommandError("toppe-sim needs Node 20 or later. Install it, and put its folder on the PATH.")
    return [node, str(program)]


def call(name: str, scans: list[str], options: Mapping[str, Any]) -> dict[str, Any]:
    """Gives what `toppe-sim <name> --json` prints, or raises why it failed."""
    arguments = [*_command(), name, *scans, "--json", *flags_of(options)]
    pipe = subprocess.PIPE
    try:
        process = subprocess.Popen(
            arguments, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe, encoding="utf-8", errors="replace"
        )
    except OSError as error:
        raise CommandError(f"{arguments[0]} could not be started: {error.strerror}") from error
    with process:
        try:
            printed, told = process.communicate()
        except BaseException:
            # Asked to stop, and not killed, the command removes its unfinished files.
            process.terminate()
            process.communicate()
            raise
    if process.returncode == _BAD_USAGE:
        problem = told.replace("Add --help for the usage.", f"See toppe-sim {name} --help.")
        raise UsageError(problem.removeprefix("error: ").strip())
    try:
        report: dict[str, Any] = json.loads(printed)
    except ValueError:
        raise CommandError(f"toppe-sim ended with status {process.returncode}:\n{told}".strip()) from None
    # diff also exits 1 on a difference, which is a result.
    if process.returncode != 0 and "differences" not in report:
        raise ScanError(report)
    return report

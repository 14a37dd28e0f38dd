"""A run's files as arrays. NumPy and SciPy are loaded only here, as `check` and `diff` need neither."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from ._options import FilePath
from ._reports import RunReport

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray


@dataclass(frozen=True, eq=False, repr=False)
class RunResult:
    """The signal, in the order played."""

    data: NDArray[np.complex64]
    """(acquisitions, coils, samples), before gain and rounding."""
    kx: NDArray[np.float32]
    """(acquisitions, samples), in cycles/m on the physical axis. So are `ky` and `kz`."""
    ky: NDArray[np.float32]
    kz: NDArray[np.float32]
    row: NDArray[np.int64]
    """Each acquisition's row of the loop, from 1."""
    slice: NDArray[np.int64]
    """Each acquisition's slot as the loop gives it: slices and views from 1, echoes from 0."""
    echo: NDArray[np.int64]
    view: NDArray[np.int64]
    samples: NDArray[np.int64]
    """Each acquisition's number of samples. Zeros come after them."""
    dwell_us: NDArray[np.float64]
    image: NDArray[np.float32] | None
    """With `image=True`, the quick-look magnitude: (x, y, z), then any volumes, then any echoes."""
    report: RunReport

    def __repr__(self) -> str:
        return "<RunResult: {} acquisitions, {} coils, {} samples>".format(*self.data.shape)


def _read_image(path: Path) -> NDArray[np.float32]:
    """Reads the command's own NIfTI files, which hold little-endian float32."""
    import numpy as np

    contents = bytearray(path.read_bytes())
    rank, *sizes = struct.unpack_from("<8h", contents, 40)
    (offset,) = struct.unpack_from("<f", contents, 108)
    return np.frombuffer(contents, "<f4", offset=int(offset)).reshape(sizes[:rank], order="F")


def read_result(raw: FilePath, image: Path, report: RunReport) -> RunResult:
    from scipy.io import loadmat

    with open(raw, "rb") as file:
        stored: dict[str, Any] = loadmat(file)
    return RunResult(
        **{name: stored[name].T for name in ("data", "kx", "ky", "kz")},
        **{name: stored[name].ravel().astype("int64") for name in ("row", "slice", "echo", "view", "samples")},
        dwell_us=stored["dwellUs"].ravel(),
        image=_read_image(image) if image.exists() else None,
        report=report,
    )

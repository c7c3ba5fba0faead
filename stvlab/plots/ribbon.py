"""The ribbon of a Sankey diagram."""

import numpy as np

from stvlab.core.arrays import Array

_ALONG = np.linspace(0, 1, 15)
_EASED = _ALONG**2 * (3 - 2 * _ALONG)


def ribbon(
    left: float, right: float, leaving: float, arriving: float, thickness: float
) -> tuple[Array, Array]:
    """The outline of a band whose edge runs from ``leaving`` to ``arriving``: its xs and ys."""
    along = slice(None, None, len(_ALONG) - 1 if leaving == arriving else 1)
    xs = left + _ALONG[along] * (right - left)
    ys = leaving + _EASED[along] * (arriving - leaving)
    outline = np.append(xs, xs[::-1]), np.append(ys, ys[::-1] + thickness)
    return outline[0].astype(np.float32), outline[1].astype(np.float32)

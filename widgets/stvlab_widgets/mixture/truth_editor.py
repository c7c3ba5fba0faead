"""Sliders that describe a made-up electorate."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from stvlab.core.source import call
from stvlab.mixture import Blocs
from stvlab_widgets.parts import Controls

FRUIT = ("Apple", "Banana", "Cherry", "Damson", "Elder")
_SUPPORT = ((60, 25, 5, 5, 5), (5, 5, 50, 30, 10), (5, 20, 5, 10, 60), (10, 60, 20, 5, 5))
_SIZES = (50, 30, 20, 15)


class Truth(NamedTuple):
    support: list[list[int]]
    sizes: list[int]
    fading: float  # each level's damping, as a share of the one before

    @property
    def _damping(self) -> list[float]:
        return [round(self.fading**level, 3) for level in range(len(FRUIT) - 1)]

    @property
    def blocs(self) -> Blocs:
        return Blocs(self.support, self.sizes, self._damping, FRUIT)

    @property
    def code(self) -> str:
        options = {"weights": self.sizes, "damping": self._damping, "candidates": list(FRUIT)}
        return call("Blocs", self.support, **options)


def secret_truth(seed: int, number: int) -> Truth:
    """From one to four blocs, each with a favourite of its own."""
    rng = np.random.default_rng([seed, number])
    blocs = int(rng.integers(1, len(_SIZES) + 1))
    support = rng.integers(2, 30, (blocs, len(FRUIT)))
    support[np.arange(blocs), rng.permutation(len(FRUIT))[:blocs]] = 100
    return Truth(support.tolist(), sorted(rng.integers(20, 70, blocs).tolist(), reverse=True), 1.0)


class TruthEditor:
    """Every bloc has its own sliders, and those of one bloc show at a time."""

    def __init__(self, controls: Controls, blocs: int, on_change: Callable[[], None]) -> None:
        self._controls, most = controls, len(_SIZES)

        def changed() -> None:
            self._reveal_sliders()
            on_change()

        controls.slider("blocs", "True blocs", min(blocs, most), (1, most), on_change=changed)
        controls.slider("fading", "Damping at level 2", 1.0, (0, 1, 0.05), on_change=changed)
        names = {f"Bloc {bloc + 1}": bloc for bloc in range(most)}
        controls.choice("edited", "Edit", 0, names, on_change=self._edit)
        for bloc, (size, support) in enumerate(zip(_SIZES, _SUPPORT, strict=True)):
            controls.slider(f"{bloc} size", "Its size", size, (1, 100), on_change=changed)
            for name, share in zip(FRUIT, support, strict=True):
                label = f"Its support for {name}"
                controls.slider(f"{bloc} {name}", label, share, (1, 100), on_change=changed)
        self._reveal_sliders()

    def read(self) -> Truth:
        controls, blocs = self._controls, range(self._controls["blocs"])
        support = [[controls[f"{bloc} {name}"] for name in FRUIT] for bloc in blocs]
        sizes = [controls[f"{bloc} size"] for bloc in blocs]
        return Truth(support, sizes, round(controls["fading"], 2))

    def _edit(self) -> None:
        """Editing a bloc beyond the last brings it in."""
        blocs = self._controls.widgets["blocs"]
        blocs.value = max(blocs.value, self._controls["edited"] + 1)
        self._reveal_sliders()

    def _reveal_sliders(self) -> None:
        edited = min(self._controls["edited"], self._controls["blocs"] - 1)
        self._controls.set_values({"edited": edited})
        for bloc in range(len(_SIZES)):
            self._controls.show({f"{bloc} {name}": bloc == edited for name in ("size", *FRUIT)})

"""One run of the sampler in a `MapLab`, and what its snapshots show."""

from collections.abc import Iterator, Sequence
from dataclasses import fields

from stvlab.ballots import Ballots
from stvlab.latent import LatentSpace
from stvlab.latent.charts.scene import Scene, scene_of_fit, scene_of_step
from stvlab.latent.maps import MapFit
from stvlab.latent.steps import MapStep

DRAWS = 3000

# A saved fit stands before the first sweep, as the lab's opening frame.
Snapshot = MapStep | MapFit


class Session:
    """Making one takes a moment, so the lab does it off the main thread."""

    def __init__(
        self,
        model: LatentSpace,
        source: Ballots,
        sample: int | None,
        seed: int,
        saved: MapFit | None = None,
    ) -> None:
        self.model, self.source, self.seed, self.saved = model, source, seed, saved
        self.sample = sample if sample is not None and sample < source.total else None
        self.ballots = source if self.sample is None else source.sample(self.sample, seed=seed)
        self.first: Snapshot
        if saved is None:
            self.steps = model.steps(self.ballots, draws=DRAWS, seed=seed)
            self.first = next(self.steps)
        else:
            self.first = saved
        # It fixes the charts' ranges, which must not follow the chains about.
        self.outline = self.map_at(self.first)

    def snapshots(self) -> Iterator[Snapshot]:
        yield self.first
        if self.saved is not None:
            self.steps = self.model.steps(self.ballots, draws=DRAWS, seed=self.seed)
        yield from self.steps

    def map_at(self, snapshot: Snapshot) -> MapFit:
        return self.steps.map_at(snapshot) if isinstance(snapshot, MapStep) else snapshot

    def scene(self, snapshot: Snapshot, dimensions: Sequence[int], aligned: bool = True) -> Scene:
        if isinstance(snapshot, MapStep):
            return scene_of_step(snapshot, dimensions, aligned)
        return scene_of_fit(snapshot, dimensions)

    def model_line(self) -> str:
        """The Python that makes the model, naming only what differs from the defaults."""
        _, *options = fields(self.model)
        changed = [
            (o.name, value) for o in options if (value := getattr(self.model, o.name)) != o.default
        ]
        arguments = [str(self.model.dimensions), *(f"{name}={value!r}" for name, value in changed)]
        return f"model = sl.LatentSpace({', '.join(arguments)})\n"

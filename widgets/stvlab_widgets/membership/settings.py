"""What a run is started from, and the controls that set it."""

from dataclasses import dataclass, fields

from stvlab.ballots import Ballots
from stvlab.core.arguments import checked_seed, whole_number
from stvlab.membership import GradeOfMembership
from stvlab.membership.model import MIN_PRIOR
from stvlab_widgets.parts.controls import Controls

# Thirty ballots are few enough for three profiles to trade labels.
_SAMPLES = (10, 30, 100, 500, 2000, 10_000)


@dataclass(frozen=True)
class Settings:
    model: GradeOfMembership
    sample: int | None
    chains: int
    warmup: int
    draws: int
    starts: int
    seed: int

    def add_controls(self, controls: Controls, total: int) -> None:
        model = self.model
        controls.slider("profiles", "Profiles", model.profiles, 1, 8)
        samplers = {"Gibbs": "gibbs", "Surrogate Metropolis": "surrogate"}
        controls.choice("sampler", "Sampler", model.sampler, samplers)
        sample = total if self.sample is None else min(whole_number("sample", self.sample), total)
        sizes = {f"{size:,}": size for size in sorted({*_SAMPLES, sample}) if size < total}
        controls.choice("sample", "Ballots", sample % total, sizes | {f"All {total:,}": 0})
        for name, label in (
            ("membership_prior", "Membership prior"),
            ("support_prior", "Support prior"),
        ):
            controls.slider(name, label, getattr(model, name), MIN_PRIOR, 3, 0.05)
        controls.number("seed", "Seed", checked_seed(self.seed))
        controls.number("chains", "Chains", whole_number("chains", self.chains), 1, 8)
        controls.number("warmup", "Warm-up", whole_number("warmup", self.warmup, least=0), 0, 5000)
        controls.number("draws", "Draws", whole_number("draws", self.draws), 1, 20_000)
        controls.number("starts", "Trial starts", whole_number("starts", self.starts), 1, 50)

    @classmethod
    def read(cls, controls: Controls) -> "Settings":
        model = GradeOfMembership(
            controls["profiles"],
            sampler=controls["sampler"],
            membership_prior=round(controls["membership_prior"], 10),
            support_prior=round(controls["support_prior"], 10),
        )
        numbers = (controls[name] for name in ("chains", "warmup", "draws", "starts", "seed"))
        return cls(model, controls["sample"] or None, *numbers)

    def ballots(self, source: Ballots) -> Ballots:
        return source if self.sample is None else source.sample(self.sample)

    def options(self, draws: int) -> dict[str, int]:
        names = ("chains", "warmup", "starts", "seed")
        return {"draws": draws} | {name: getattr(self, name) for name in names}

    def code(self, sweeps: int) -> str:
        """The Python that makes this many sweeps."""
        changed = "".join(
            f", {field.name}={getattr(self.model, field.name)!r}"
            for field in fields(self.model)[1:]
            if getattr(self.model, field.name) != field.default
        )
        lines = [] if self.sample is None else [f"ballots = ballots.sample({self.sample})"]
        lines.append(f"model = sl.GradeOfMembership({self.model.profiles}{changed})")
        draws = sweeps - self.warmup
        options = ", ".join(f"{name}={n}" for name, n in self.options(max(draws, 1)).items())
        if draws > 0:
            lines.append(f"fit = model.fit(ballots, {options})")
        else:
            lines.append(f"steps = model.steps(ballots, {options})")
            lines.append(f"step = next(step for step in steps if step.number == {sweeps})")
        return "".join(f"{line}\n" for line in lines)

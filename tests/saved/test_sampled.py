"""Version-1 maps and membership fits, against what the release gave for each."""

import io
import json

import numpy as np
import pytest

import stvlab as sl
from stvlab.core.archive import to_bytes
from stvlab.core.jobs import Cancellation
from tests.saved.editing import SPOILERS, reopened, rewritten, with_each_array_edited
from tests.saved.samples import FOLDER

SAMPLED = [
    "latent-fast",
    "latent-walk",
    "latent-series",
    "membership-gibbs",
    "membership-surrogate",
]
FIGURES = {
    "voters": lambda fit: fit.voters[:20],
    "memberships": lambda fit: fit.memberships[:20],
    "intervals": lambda fit: fit.intervals(),
    "criteria": lambda fit: list(fit.criteria.values()),
    "unaligned": lambda fit: fit.position_draws(aligned=False)[:, -1],
    "unlabelled": lambda fit: fit.support_draws(relabel=False)[:, -1],
}
EDITS = SPOILERS | {"larger": lambda array: array * 100}


def path_of(name):
    return FOLDER / "v1" / f"{name}.stvlab"


def opened(file):
    fit = sl.load(file)
    return next(iter(fit.fits.values())) if hasattr(fit, "fits") else fit


def in_both_versions(name):
    return opened(path_of(name)), opened(io.BytesIO(to_bytes(sl.load(path_of(name)))))


def released(name):
    return json.loads(path_of(name).with_suffix(".json").read_text())


def draws_of(fit):
    return fit.position_draws() if hasattr(fit, "positions") else fit.support_draws()


def extended(fit, draws):
    return Cancellation(quiet=True).run(fit.extend, draws)  # these runs are too short to converge


@pytest.mark.parametrize("name", [*SAMPLED, "latent-mode"])
def test_an_old_file_gives_its_figures(name):
    for fit in in_both_versions(name):
        for figure, expected in released(name).items():
            if figure != "extended":
                found = FIGURES[figure](fit) if figure in FIGURES else getattr(fit, figure)
                np.testing.assert_allclose(np.ravel(found), expected, 1e-7, 1e-9, err_msg=figure)


@pytest.mark.parametrize("name", SAMPLED)
def test_an_old_file_extends_as_it_did(name):
    for fit in in_both_versions(name):
        last = draws_of(extended(fit, 5))[:, -1]
        np.testing.assert_allclose(last.ravel(), released(name)["extended"], atol=1e-5)


@pytest.mark.slow
@pytest.mark.parametrize("edit", EDITS.values(), ids=EDITS)
@pytest.mark.parametrize("name", ["latent-fast", "latent-walk", "membership-surrogate"])
def test_an_edited_old_file_is_refused_or_can_still_be_extended(name, edit):
    outcomes = []
    for _, file in with_each_array_edited(path_of(name).read_bytes(), edit):
        try:
            fit = sl.load(file)
        except sl.InputError:
            outcomes.append("refused")
        else:
            assert np.isfinite(draws_of(extended(fit, 2))).all()
            outcomes.append("extended")
    assert outcomes.count("refused") > len(outcomes) / 2


@pytest.mark.parametrize("factor", [2, 10**4])
@pytest.mark.parametrize("name", ["latent-fast", "membership-gibbs"])
def test_edited_counts_are_refused(name, factor):
    def multiply(members):
        ballots = json.loads(members["manifest.json"])["content"]["fields"]["ballots"]["fields"]
        member, stream = ballots["counts"]["array"], io.BytesIO()
        np.save(stream, factor * np.load(io.BytesIO(members[member])))
        members[member] = stream.getvalue()

    for content in (path_of(name), to_bytes(sl.load(path_of(name)))):
        with pytest.raises(sl.InputError, match="does not hold together"):
            sl.load(rewritten(content, multiply))


def test_a_generator_that_would_never_move_is_refused():
    fit = sl.load(path_of("membership-gibbs"))
    fit.run.chains[0].generator["state"] = {"state": 0, "inc": 0}
    with pytest.raises(sl.InputError, match="should be odd"):
        reopened(fit)


def test_an_edited_mode_is_refused():
    content = to_bytes(sl.load(path_of("latent-mode")))
    files = dict(with_each_array_edited(content, lambda a: a * 2 if a.dtype == float else a))
    with pytest.raises(sl.InputError, match="probe_loglik"):
        sl.load(list(files.values())[-1])

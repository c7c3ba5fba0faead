import io
import json
import os
import zipfile

import numpy as np
import pandas as pd
import pytest

import stvlab as sl
import stvlab_widgets as sw
from stvlab.core import archive
from stvlab.core.jobs import Cancellation
from stvlab.core.records import FORMAT_VERSION, all_records
from tests.saved.editing import reopened, rewritten, with_manifest
from tests.saved.samples import FOLDER, TABLES, numbers

KEPT = sorted(FOLDER.glob("v*/*.stvlab"))
MIXTURE = FOLDER / "v1" / "mixture.stvlab"


@pytest.mark.parametrize(
    "path",
    [path for path in KEPT if path.stem in TABLES],
    ids=lambda path: f"{path.parent.name}-{path.stem}",
)
@pytest.mark.slow
def test_a_file_from_any_release_opens_whole(path):
    fit = sl.load(path)
    found = numbers(fit, path.stem)
    for name, expected in json.loads(path.with_suffix(".json").read_text()).items():
        np.testing.assert_allclose(found[name], expected, rtol=1e-6, atol=1e-9, err_msg=name)
    assert repr(reopened(fit)) == repr(fit)
    if hasattr(fit, "extend"):
        longer = Cancellation(quiet=True).run(fit.extend, 2)
        assert longer.run.chains[0].sweeps == fit.run.chains[0].sweeps + 2
    assert archive.is_saved_fit(path.read_bytes())
    workbench = sw.Workbench(path)
    assert workbench.views.name != "data" and not workbench.runner.message.text
    workbench.close()


def test_every_kind_of_record_is_in_a_kept_file():
    current = FOLDER.glob(f"v{FORMAT_VERSION}/*.stvlab")
    manifests = "".join(zipfile.ZipFile(path).read("manifest.json").decode() for path in current)
    assert [record.kind for record in all_records() if f'"{record.kind}"' not in manifests] == []


def test_tables_keep_their_values_types_and_labels():
    frame = pd.DataFrame(
        {
            "text": ["é", None],
            "size": pd.Categorical(["big", "small"], ["small", "big"], ordered=True),
            "when": pd.to_datetime(["2002-05-17", None]),
            3: [np.inf, np.nan],
            "flag": [True, False],
        },
        index=pd.MultiIndex.from_tuples([("a", 1), ("b", 2)], names=["x", None]),
    )
    pd.testing.assert_frame_equal(reopened(frame), frame)
    pd.testing.assert_series_equal(reopened(frame["size"]), frame["size"])
    plain = {"a": (1, None, -np.inf), 2: [2**100, {"object": "text"}]}
    assert reopened(plain) == plain


def test_a_file_cut_anywhere_is_refused():
    content = MIXTURE.read_bytes()
    for length in range(0, len(content), 97):
        with pytest.raises(sl.InputError, match="cut short"):
            sl.load(io.BytesIO(content[:length]))


@pytest.mark.slow
def test_a_damaged_file_is_refused_or_unharmed():
    content, whole = MIXTURE.read_bytes(), repr(sl.load(MIXTURE))
    for position in np.random.default_rng(0).integers(len(content), size=150):
        damaged = bytearray(content)
        damaged[position] ^= 0xFF
        try:
            fit = sl.load(io.BytesIO(damaged))
        except sl.InputError:
            continue
        assert repr(fit) == whole


def test_a_newer_file_asks_for_an_upgrade():
    with pytest.raises(sl.InputError, match=r"version 99.*Upgrade stvlab"):
        sl.load(with_manifest(MIXTURE, '"version": 1', '"version": 99'))


def test_a_file_cannot_name_other_classes_or_hold_a_pickle():
    with pytest.raises(sl.InputError, match="does not know"):
        sl.load(with_manifest(MIXTURE, '"mixture.fit"', '"subprocess.Popen"'))
    pickled = io.BytesIO()
    np.save(pickled, np.array([{}]), allow_pickle=True)
    with pytest.raises(sl.InputError, match="allow_pickle"):
        sl.load(
            rewritten(MIXTURE, lambda members: members.update({"arrays/0.npy": pickled.getvalue()}))
        )


def test_a_missing_file_or_folder_is_named(tmp_path):
    with pytest.raises(sl.InputError, match=r"Cannot open .*gone\.stvlab"):
        sl.load(tmp_path / "gone.stvlab")
    with pytest.raises(sl.InputError, match="Cannot write"):
        sl.load(MIXTURE).save(tmp_path / "gone" / "fit.stvlab")


def test_a_failed_save_leaves_the_old_file_and_nothing_else(tmp_path, monkeypatch):
    def full_disk(descriptor):
        raise OSError(28, "No space left on device")

    (path := tmp_path / "fit.stvlab").write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full_disk)
    with pytest.raises(sl.InputError, match="No space"):
        sl.load(MIXTURE).save(path)
    assert [(file, file.read_bytes()) for file in tmp_path.iterdir()] == [(path, b"old")]


def test_an_array_that_is_named_twice_is_refused():
    with pytest.raises(sl.InputError, match="more than once"):
        sl.load(with_manifest(MIXTURE, "arrays/1.npy", "arrays/0.npy"))


def test_an_empty_array_cannot_claim_a_vast_shape():
    vast = io.BytesIO()
    np.save(vast, np.empty((10**12, 0)))
    with pytest.raises(sl.InputError, match="impossible shape"):
        sl.load(
            rewritten(MIXTURE, lambda members: members.update({"arrays/0.npy": vast.getvalue()}))
        )


def test_an_option_from_a_later_release_is_not_passed_over():
    with pytest.raises(sl.InputError, match=r"'tempering'.*Upgrade"):
        sl.load(with_manifest(MIXTURE, '"noise":', '"tempering": 2, "noise":'))


def test_a_formula_in_a_file_cannot_hang():
    endless = '"gating": "I(age + I(9)**I(9)**I(9))"'
    with pytest.raises(sl.InputError, match="not allowed"):
        sl.load(with_manifest(MIXTURE, '"gating": "age"', endless)).coefficients  # noqa: B018


def test_saving_keeps_permissions_and_follows_a_link(tmp_path):
    (real := tmp_path / "real.stvlab").write_bytes(b"old")
    real.chmod(0o640)
    (link := tmp_path / "link.stvlab").symlink_to(real)
    sl.load(MIXTURE).save(link)
    assert link.is_symlink()
    assert (real.stat().st_mode & 0o777, sl.load(real).model) == (0o640, sl.load(MIXTURE).model)


def test_a_read_only_file_is_left_alone(tmp_path):
    (path := tmp_path / "fit.stvlab").write_bytes(b"old")
    path.chmod(0o444)
    with pytest.raises(sl.InputError, match="read-only"):
        sl.load(MIXTURE).save(path)
    assert path.read_bytes() == b"old"

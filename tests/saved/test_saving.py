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
from tests.saved.samples import FOLDER, numbers

KEPT = sorted(FOLDER.glob("v*/*.stvlab"))
MIXTURE = FOLDER / "v1" / "mixture.stvlab"


def reopened(value):
    return sl.load(io.BytesIO(archive.to_bytes(value)))


def rewritten(change):
    """The mixture sample, after ``change`` has edited its members."""
    with zipfile.ZipFile(MIXTURE) as archive:
        members = {name: archive.read(name) for name in archive.namelist()}
    change(members)
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        for name, content in members.items():
            archive.writestr(name, content)
    return buffer


def with_manifest(old, new):
    return rewritten(lambda m: m.update({"manifest.json": m["manifest.json"].replace(old, new)}))


@pytest.mark.parametrize("path", KEPT, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_file_from_any_release_opens_whole(path):
    fit = sl.load(path)
    found = numbers(fit, path.stem)
    for name, expected in json.loads(path.with_suffix(".json").read_text()).items():
        np.testing.assert_allclose(found[name], expected, rtol=1e-6, atol=1e-9, err_msg=name)
    assert repr(reopened(fit)) == repr(fit)
    assert archive.is_saved_fit(path.read_bytes())
    workbench = sw.Workbench(path)
    assert workbench._views.name != "data" and not workbench._message.text
    workbench.close()


def test_every_kind_of_record_is_in_a_kept_file():
    for name in sl.__all__:
        getattr(sl, name)
    manifests = "".join(zipfile.ZipFile(path).read("manifest.json").decode() for path in KEPT)
    assert [kind for kind in archive._CLASSES if f'"{kind}"' not in manifests] == []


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
        sl.load(with_manifest(b'"version": 1', b'"version": 99'))


def test_a_file_cannot_name_other_classes_or_hold_a_pickle():
    with pytest.raises(sl.InputError, match="does not know"):
        sl.load(with_manifest(b'"mixture.fit"', b'"subprocess.Popen"'))
    pickled = io.BytesIO()
    np.save(pickled, np.array([{}]), allow_pickle=True)
    with pytest.raises(sl.InputError, match="allow_pickle"):
        sl.load(rewritten(lambda members: members.update({"arrays/0.npy": pickled.getvalue()})))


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

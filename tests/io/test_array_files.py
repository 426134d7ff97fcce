"""MATLAB's later versions, objects and structures; cubes; large archives; and files of R."""

import bz2
import gzip
import io
import lzma
import sys
import zipfile

import numpy as np
import pytest
from scipy import sparse
from scipy.io import savemat

import kaprs
from matlab_files import Opaque, version_7_3, with_object
from samples import write

pytestmark = pytest.mark.filterwarnings("error")

STACK = np.random.default_rng(0).integers(0, 3, (4, 6, 6)) * (1 - np.eye(6))
STACK[2] = 0
LAST, YEARS, NAMES = np.moveaxis(STACK, 0, -1), np.arange(2001, 2005), list("abcdeé")


def version_5(**variables):
    savemat(buffer := io.BytesIO(), variables)
    return buffer.getvalue()


@pytest.mark.parametrize(
    "variables",
    [
        {"A": LAST, "years": YEARS, "names": NAMES, "when": Opaque(), "note": "text"},
        {"A": list(STACK), "years": YEARS, "names": NAMES},
        {"A": [sparse.csc_matrix(each) for each in STACK], "years": YEARS, "names": NAMES},
        {"data": {"net": {"A": LAST, "years": YEARS}, "names": NAMES, "when": Opaque()}},
        {"net": tuple({"A": STACK[at], "years": YEARS[at]} for at in range(4)), "names": NAMES},
    ],
)
@pytest.mark.parametrize("packed", [bytes, gzip.compress])
def test_version_7_3(tmp_path, variables, packed):
    graphs = kaprs.read(write(tmp_path, packed(version_7_3(**variables)), "a.mat"))
    assert np.array_equal(graphs.to_numpy(), STACK)
    assert (graphs.times.tolist(), graphs.nodes.tolist()) == (YEARS.tolist(), NAMES)


def test_version_7_3_for_snapshots_and_recordings(tmp_path):
    for number, matrix in enumerate(STACK):
        write(tmp_path, version_7_3(A=matrix > 0), f"{number}.mat")
    assert np.array_equal(kaprs.read(tmp_path).to_numpy(), STACK > 0)
    samples = np.random.default_rng(0).normal(size=(100, 3))
    graphs = kaprs.read(write(tmp_path, version_7_3(x=samples, fs=50), "a.mat"), window="1s")
    assert np.allclose(graphs.to_numpy()[1, 0, 1], np.corrcoef(samples[50:].T)[0, 1])


def test_a_missing_reader_names_its_extra(tmp_path, monkeypatch):
    path = write(tmp_path, version_7_3(A=LAST), "a.mat")
    monkeypatch.setitem(sys.modules, "h5py", None)
    with pytest.raises(ImportError, match=r"kaprs\[matlab\]"):
        kaprs.read(path)


def test_objects_are_skipped_with_a_note(tmp_path):
    for content in with_object(version_5(A=LAST), "dates"), version_7_3(A=LAST, dates=Opaque()):
        graphs = kaprs.read(path := write(tmp_path, content, "a.mat"))
        assert np.array_equal(graphs.to_numpy(), STACK)
        assert "Skipped 'dates': only MATLAB reads its objects" in " ".join(graphs.notes)
        with pytest.raises(ValueError, match="'dates' is an object"):
            kaprs.read(path, variable="dates")
    with pytest.raises(ValueError, match="'G' is an object"):
        kaprs.read(write(tmp_path, with_object(version_5(), "G"), "a.mat"))


def test_a_wrong_type_code_does_not_reach_scipy(tmp_path):
    content = bytearray(version_5(A=LAST))
    content[len(content) - LAST.nbytes - 8] = 200
    with pytest.raises(ValueError, match=r"a\.mat: the MATLAB file is damaged"):
        kaprs.read(write(tmp_path, content, "a.mat"))


def test_structures_of_version_5(tmp_path):
    content = version_5(data={"A": LAST, "B": LAST[:, :, :3], "years": YEARS})
    with pytest.raises(ValueError, match=r"among 'data\.A' .*'data\.B'"):
        kaprs.read(path := write(tmp_path, content, "a.mat"))
    assert kaprs.read(path, variable="data.A").times.tolist() == YEARS.tolist()


@pytest.mark.parametrize("packed", [bytes, gzip.compress, bz2.compress, lzma.compress])
@pytest.mark.parametrize("head", [b"RDX2\nX\n", b"RDX3\nX\n", b"RDA3\nA\n", b"X\n"])
def test_files_of_r_get_advice(tmp_path, packed, head):
    with pytest.raises(ValueError, match=r"a\.rda: this is a file of R.*write\.csv"):
        kaprs.read(write(tmp_path, packed(head + b"\0\0\0\3\0\4\3\1"), "a.rda"))


@pytest.mark.parametrize("symmetric", [True, False])
def test_a_cube_in_memory(symmetric):
    cube = (np.random.default_rng(0).random((12, 12, 12)) < 0.3) * (1 - np.eye(12))
    cube = cube + cube.transpose(0, 2, 1) * symmetric
    for stored in cube, np.moveaxis(cube, 0, -1).copy():
        assert np.array_equal(kaprs.GraphSequence(stored).to_numpy(), cube)
        assert kaprs.detect(stored, rng=0).statistic == kaprs.detect(cube, rng=0).statistic
    assert np.array_equal(
        kaprs.GraphSequence(stored, time_axis="first").to_numpy() > 0, stored * (1 - np.eye(12)) > 0
    )


def test_a_cube_that_shows_nothing_keeps_time_first():
    cube = np.random.default_rng(0).random((5, 5, 5))
    graphs, loopless = kaprs.GraphSequence(cube), 1 - np.eye(5)
    assert np.array_equal(graphs.to_numpy(), cube * loopless)
    assert '`time_axis="last"`' in graphs.notes[0]
    turned = kaprs.GraphSequence(cube, time_axis="last")
    assert np.array_equal(turned.to_numpy(), np.moveaxis(cube, -1, 0) * loopless)
    with pytest.raises(ValueError, match="`time_axis` applies only"):
        kaprs.GraphSequence(list(cube), time_axis="last")


@pytest.mark.parametrize("name", ["a.npz", "a.zip"])
def test_the_directory_of_an_archive_is_read_once(tmp_path, monkeypatch, name):
    np.savez(tmp_path / "a.npz", *np.tile(STACK, (10, 1, 1)))
    with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
        for number in range(40):
            archive.writestr(f"{number}.txt", "a b\n")
    opened, original = [], zipfile.ZipFile
    monkeypatch.setattr(zipfile, "ZipFile", lambda source: opened.append(1) or original(source))
    assert (len(kaprs.read(tmp_path / name)), len(opened)) == (40, 1)


def test_version_5_with_the_names_that_scipy_1_14_exports(tmp_path, monkeypatch):
    monkeypatch.delattr("scipy.io.matlab.varmats_from_mat", raising=False)
    path = write(tmp_path, with_object(version_5(A=LAST), "when"), "a.mat")
    assert np.array_equal(kaprs.read(path).to_numpy(), STACK)

"""Means, variances and band powers, against sums written out."""

import cmath
import json
import math
import pickle
import statistics
import tracemalloc
from itertools import pairwise

import numpy as np
import pandas as pd
import pytest

import kaprs
from edf_files import edf
from kaprs import GraphSequence, KaprsWarning, Vectors
from kaprs._cli import main
from kaprs._convert.signals import windows

pytestmark = pytest.mark.filterwarnings("error")

SAMPLES = np.random.default_rng(0).normal(size=(1000, 3)) * [1, 5, 0.1] + [0, 20, -3]
NAMES = ["Fz", "Cz", "Pz"]
from_signals = Vectors.from_signals


def slow_window(values, edges):
    """The mean, variance and band powers of one channel's window."""
    n, known = len(values), [at for at, value in enumerate(values) if not math.isnan(value)]
    present = [values[at] for at in known]
    mean, bridged = statistics.fmean(present), np.interp(range(n), known, present)
    tapered = [(bridged[t] - mean) * math.sin(math.pi * t / (n - 1)) ** 2 for t in range(n)]

    def power(k):
        return abs(sum(tapered[t] * cmath.exp(-2j * math.pi * k * t / n) for t in range(n))) ** 2

    bands = [statistics.fmean(map(power, range(*band))) for band in pairwise(edges)]
    return [mean, statistics.pvariance(present), *bands]


def slow_twin(samples, window, step=None, bins=None):
    first, stop = bins or (1, window // 2 + 1)
    edges = sorted({round(first * (stop / first) ** (k / 5)) for k in range(6)})
    starts, channels = range(0, len(samples) - window + 1, step or window), []
    for channel in samples.T.tolist():
        found = [slow_window(channel[start : start + window], edges) for start in starts]
        floor = 1e-6 * np.nanvar([channel[start : start + window] for start in starts])
        channels.append([[row[0], *(math.log(x + floor) for x in row[1:])] for row in found])
    return np.transpose(channels, (1, 2, 0)).reshape(len(starts), -1)


@pytest.mark.parametrize(("window", "step"), [(3, 40), (4, 40), (7, None), (50, None), (51, 20)])
def test_it_is_its_slow_twin(window, step, monkeypatch):
    monkeypatch.setattr(windows, "_BATCH_VALUES", 400)
    found = from_signals(SAMPLES[:230], window=window, step=step)
    np.testing.assert_allclose(found, slow_twin(SAMPLES[:230], window, step), atol=1e-9)
    assert len(set(found.columns)) == found.shape[1]
    assert found.times.tolist() == list(range(0, 231 - window, step or window))


def test_a_band_is_shared_by_the_powers():
    found = from_signals(SAMPLES[:200], window="1s", band=(8, 30), sampling_rate=100)
    np.testing.assert_allclose(found, slow_twin(SAMPLES[:200], 100, bins=(8, 31)), atol=1e-9)
    assert found.columns[[6, -1]].tolist() == [
        "channel 0 power 8-10 Hz",
        "channel 2 power 24-30 Hz",
    ]
    narrow = from_signals(np.ones(10_000), window=10_000, band=(4000, 4005), sampling_rate=10_000)
    assert len(set(narrow.columns)) == 7


def test_a_tone_is_loudest_in_the_band_that_names_it():
    tone = pd.Series(np.sin(2 * np.pi * 8 * np.arange(300) / 100), name="Cz")
    found = from_signals(tone, window=100, sampling_rate=100)
    assert found.columns[np.argmax(found[0])] == "Cz power 5-11 Hz"
    assert found.times.tolist() == [0, 1, 2]


@pytest.mark.parametrize("unit", [1e-300, 1e-200, 1e200, 1e306])
def test_a_unit_scales_the_means_and_shifts_the_logarithms(unit):
    found, usual = from_signals(SAMPLES * unit), from_signals(SAMPLES)
    np.testing.assert_allclose(found[:, :3] / unit, usual[:, :3])
    np.testing.assert_allclose(found[:, 3:] - 2 * np.log(unit), usual[:, 3:], atol=1e-9)


@pytest.mark.parametrize("level", [0, 0.1, 5e-324, -1.7e308])
def test_a_flat_channel_gives_constant_columns(level):
    samples = np.full(500, level, dtype=float)
    samples[[3, 77, 78]] = np.nan
    found = from_signals(samples, gaps="skip")
    np.testing.assert_array_equal(found, [[level, *[np.log(1e-30)] * 6]] * 10)


def test_short_gaps_are_bridged():
    samples = SAMPLES[:50].copy()
    samples[[0, 7, 8, 30], 1] = np.nan
    found = from_signals(samples, gaps="skip")
    np.testing.assert_allclose(found, slow_twin(samples, 50), atol=1e-9)
    assert "Skipped 4 missing samples." in found.notes


def test_an_empty_window_repeats_its_neighbour():
    samples = SAMPLES.copy()
    samples[:50, 0] = samples[201:300, 0] = samples[:, 2] = np.nan
    with pytest.warns(KaprsWarning, match="too few samples.*'Fz', 'Pz'"):
        found = np.asarray(from_signals(samples, channels=NAMES, gaps="skip"))
    assert np.isfinite(found).all()
    np.testing.assert_array_equal(found[[0, 4, 5], ::3], found[[1, 3, 3], ::3])
    np.testing.assert_allclose(found[:, 1::3], from_signals(SAMPLES[:, 1]))


def test_forms_of_one_channel_agree():
    counts = np.random.default_rng(1).integers(-128, 128, 200).astype(np.int8)
    clocked = np.column_stack([np.arange(200), counts])
    for form in (counts, counts.tolist(), counts[:, None], pd.Series(counts), clocked):
        np.testing.assert_allclose(from_signals(form), slow_twin(counts[:, None], 50), atol=1e-9)


def test_a_table_keeps_its_dates_names_and_notes():
    days = pd.date_range("2024-01-01", periods=1000, name="Date")
    table = pd.DataFrame(SAMPLES, days, NAMES)[::-1]
    found = pickle.loads(pickle.dumps(from_signals(table, time="Date", exclude=["Pz"])))
    np.testing.assert_allclose(found, from_signals(SAMPLES[:, :2]))
    assert str(found.times[1]) == "2024-02-20"
    assert found.columns[:3].tolist() == ["Fz mean", "Cz mean", "Fz variance"]
    assert "Left out 'Pz'." in found.notes


def test_objects_of_mne():
    mne = pytest.importorskip("mne")
    info = mne.create_info(NAMES, 100, "eeg")
    raw = mne.io.RawArray(SAMPLES.T.copy(), info, verbose=False)
    raw.set_annotations(mne.Annotations([2], [1], ["bad"]))
    found = from_signals(raw, window="1s", include=["Cz"])
    kept = np.delete(SAMPLES[:, 1], range(200, 300))
    np.testing.assert_allclose(found, from_signals(kept, window=100))
    assert found.times[:3].tolist() == [0, 1, 3]
    epochs = mne.EpochsArray(SAMPLES.reshape(5, 200, 3).transpose(0, 2, 1), info, verbose=False)
    np.testing.assert_allclose(from_signals(epochs), from_signals(SAMPLES, window=200))


def test_overlapping_windows_are_never_all_in_memory(monkeypatch):
    monkeypatch.setattr(windows, "_BATCH_VALUES", 2**13)
    samples = np.random.default_rng(0).normal(size=4000)
    from_signals(samples)
    tracemalloc.start()
    from_signals(samples, window=2000, step=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 8 * 2000 * 2000 / 10


@pytest.mark.parametrize(
    ("samples", "options", "message"),
    [
        (SAMPLES, {"window": 2}, "`window` must be a whole number of samples, at least 3"),
        (SAMPLES, {"window": "1s"}, "`sampling_rate` is needed"),
        (SAMPLES.T, {}, "samples must be rows"),
        ([], {}, "the recording has 0"),
        (np.zeros((60, 2, 2)), {}, "must have the shape"),
        (SAMPLES, {"exclude": [0, 1, 2]}, "has no channels. Left out"),
        (SAMPLES, {"band": (1, 1.5), "sampling_rate": 100}, "none lies in the `band`"),
        (SAMPLES, {"band": (1, 80), "sampling_rate": 100}, "half the sampling rate"),
        ([0, 1, np.nan], {}, "sample 2 of the channel 0 is NaN"),
        ([0, np.inf, 1], {"gaps": "skip"}, "is infinite"),
    ],
)
def test_bad_input_is_named(samples, options, message):
    with pytest.raises(ValueError, match=message):
        from_signals(samples, **options)


def test_networks_point_to_vectors():
    with pytest.raises(ValueError, match=r"Vectors\.from_signals"):
        GraphSequence.from_signals(SAMPLES, window=50, measure="power")


@pytest.mark.parametrize(
    "samples",
    [
        SAMPLES[:350, 0],
        np.column_stack([np.zeros(700), SAMPLES[:700, 0]]),
        SAMPLES * 1e200,
        SAMPLES * 1e-200,
        np.random.default_rng(0).normal(size=(500, 200)),
    ],
    ids=["square", "flat", "huge", "tiny", "wide"],
)
def test_procedures_take_any_shape(samples):
    vectors = from_signals(samples)
    assert 0 < kaprs.detect(vectors, n_permutations=19, rng=0).pvalue <= 1
    assert kaprs.detect_breaks(vectors).n_snapshots == len(vectors)


def test_square_vectors_are_not_taken_for_a_graph():
    vectors = from_signals(np.tile([1.0, -1.0], 175))
    vectors[np.diag_indices(7)] = 0
    assert Vectors(vectors).shape == (7, 7)


@pytest.mark.parametrize("change", ["mean", "power", "spectrum"])
def test_each_kind_of_change_is_found(change):
    samples = np.random.default_rng(2).normal(size=(3000, 2))
    late, earlier = samples[2000:], samples[1999:-1]
    changed = {"mean": late + 3, "power": late * 2, "spectrum": (late + earlier) / 2**0.5}
    vectors = from_signals(np.vstack([samples[:2000], changed[change]]))
    assert kaprs.detect(vectors, n_permutations=99, rng=0).time == pytest.approx(2000, abs=50)


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    pd.DataFrame(SAMPLES, columns=NAMES).to_csv("all.csv", index=False)
    pd.DataFrame({"Cz": SAMPLES[:, 1]}).to_csv("one.csv", index=False)
    np.savetxt("one.txt", SAMPLES[:, 1])
    np.save("one.npy", SAMPLES[:, 1])
    np.savez("one.npz", x=SAMPLES[:, 1], fs=100, t=np.arange(1000) / 100)
    return tmp_path


@pytest.mark.parametrize("name", ["one.csv", "one.txt", "one.npy", "one.npz", ["one.npy"]])
def test_read_takes_a_single_channel(folder, name):
    found = kaprs.read(name, window=50, measure="power")
    np.testing.assert_allclose(found, from_signals(SAMPLES[:, 1]))


def test_read_keeps_a_period_and_refuses_what_is_no_recording(folder):
    found = kaprs.read("all.csv", window=50, measure="power", start=100, end=300)
    np.testing.assert_allclose(found, from_signals(SAMPLES)[2:6])
    assert found.times.tolist() == [100, 150, 200, 250]
    with pytest.raises(ValueError, match="needs a `window`"):
        kaprs.read("all.csv", measure="power")
    with pytest.raises(ValueError, match="is one file"):
        kaprs.read(folder, window=50, measure="power")


def test_edf_is_in_physical_units(folder):
    pytest.importorskip("edfio")
    digital = np.random.default_rng(0).integers(-30_000, 30_000, 400)
    (folder / "night.edf").write_bytes(edf([("Cz", digital)], 10))
    found = kaprs.read("night.edf", window="2s", measure="power")
    physical = (digital + 2**15) * 200 / (2**16 - 1) - 100
    np.testing.assert_allclose(found, from_signals(physical, window=80))


def test_screen_takes_files_and_arrays(folder):
    sequences = {"file": "all.csv", "array": SAMPLES[:, 0]}
    assert not kaprs.screen(sequences, signal_window=50, measure="power", rng=0).errors


def test_the_command(folder, capsys):
    reading = ["all.csv", "--signal-window", "50", "--measure", "power"]
    assert main(["detect", *reading, "--explain", "--json", "--seed", "0"]) == 0
    assert json.loads(capsys.readouterr().out)["input"]["summary"].startswith("20 vectors of 21")
    assert main(["info", *reading, "--exclude", "Pz", "--csv", "out.csv"]) == 0
    assert "Left out 'Pz'." in capsys.readouterr().out
    assert list(pd.read_csv("out.csv"))[:3] == ["snapshot", "time", "Fz mean"]
    assert main(["info", *reading[:3], "--vectors"]) == 1
    assert "use --measure power" in capsys.readouterr().err

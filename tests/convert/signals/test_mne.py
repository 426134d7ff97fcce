"""The objects of MNE and of mne-connectivity, and arrays in their shapes."""

from functools import partial

import numpy as np
import pytest

import kaprs
from kaprs import GraphSequence

mne = pytest.importorskip("mne")
mne_connectivity = pytest.importorskip("mne_connectivity")
mne.set_log_level("error")
pytestmark = pytest.mark.filterwarnings("error::kaprs.KaprsWarning")

NAMES = ["Fz", "Cz", "Pz", "Oz", "EOG", "STI"]
GOOD = [0, 2, 3]
DATA = np.random.default_rng(0).normal(size=(6, 2000)) * 1e-5


@pytest.fixture
def raw():
    info = mne.create_info(NAMES, 100.0, ["eeg"] * 4 + ["eog", "stim"])
    info["bads"] = ["Cz"]
    return mne.io.RawArray(DATA.copy(), info, first_samp=700)


def plain(data, **options):
    return GraphSequence.from_signals(data.T, sampling_rate=100, **options).to_numpy()


def test_raw_brings_its_names_rate_and_bad_channels(raw, tmp_path):
    raw.save(tmp_path / "a_raw.fif", fmt="double")
    for each in (raw, mne.io.read_raw(tmp_path / "a_raw.fif")):
        graphs = GraphSequence.from_signals(each, window="2s", band=(8, 12))
        assert graphs.nodes.tolist() == ["Fz", "Pz", "Oz"]
        assert graphs.times.tolist() == list(range(0, 20, 2))
        assert "Marked as bad: 'Cz'." in graphs.notes
        np.testing.assert_allclose(graphs.to_numpy(), plain(DATA[GOOD], window=200, band=(8, 12)))
    picked = GraphSequence.from_signals(raw, window=200, include=["Cz", "EOG"])
    assert picked.nodes.tolist() == ["Cz", "EOG"]
    untyped = mne.io.RawArray(DATA, mne.create_info(NAMES, 100.0))
    assert GraphSequence.from_signals(untyped, window=200, exclude=["STI"]).n_nodes == 5


def test_spans_annotated_as_bad_are_left_out(raw):
    labels = ["BAD_blink", "stimulus", "EDGE boundary"]
    raw.set_annotations(mne.Annotations([3, 10, 15], [2, 1, 0], labels))
    graphs = GraphSequence.from_signals(raw, window="2s")
    assert graphs.times.tolist() == [0, 5, 7, 9, 11, 13, 15, 17]
    np.testing.assert_allclose(graphs.to_numpy()[1:6], plain(DATA[GOOD, 500:1500], window=200))
    raw.info["bads"] = []
    GraphSequence.from_signals(raw, window="2s", include=NAMES)
    assert (raw.get_data() == DATA).all()


def test_each_epoch_is_a_window(raw):
    events = np.array([[800, 0, 1], [1300, 0, 1], [2000, 0, 1]])
    epochs = mne.Epochs(raw, events, tmin=-0.5, tmax=1.49, baseline=None)
    graphs = GraphSequence.from_signals(epochs, band=(8, 30))
    assert graphs.times.tolist() == [7.5, 12.5, 19.5]
    alone = [
        plain(DATA[GOOD, at : at + 200], window=200, band=(8, 30))[0] for at in (50, 550, 1250)
    ]
    np.testing.assert_allclose(graphs.to_numpy(), alone)
    assert GraphSequence.from_signals(epochs, window=80).times[:3].tolist() == [7.5, 8.3, 12.5]
    halved = epochs.load_data().resample(50)
    assert GraphSequence.from_signals(halved).times.tolist() == [7.5, 12.5, 19.5]
    numbered = mne.EpochsArray(DATA.reshape(6, 10, 200).swapaxes(0, 1), raw.info).drop([1])
    assert GraphSequence.from_signals(numbered).times[:3].tolist() == [0, 4, 6]


def test_mistakes(raw):
    with pytest.raises(TypeError, match="needs a `window`"):
        GraphSequence.from_signals(raw)
    with pytest.raises(ValueError, match="states 100 Hz"):
        GraphSequence.from_signals(raw, window=100, sampling_rate=250)
    epochs = mne.make_fixed_length_epochs(raw, 2)
    with pytest.raises(ValueError, match="longest unbroken stretch has 200"):
        GraphSequence.from_signals(epochs, window="3s")
    for recording in (raw, epochs):
        with pytest.raises(TypeError, match="from_signals"):
            kaprs.detect(recording)


@pytest.fixture
def epochs(raw):
    raw.info["bads"] = []
    return mne.make_fixed_length_epochs(raw.pick("eeg"), 2, preload=True)


def test_projectors_that_are_not_applied_get_a_note(raw):
    raw.set_eeg_reference(projection=True)
    for data in (raw, mne.make_fixed_length_epochs(raw, 2, proj=False, preload=True)):
        assert "'Average EEG reference'" in repr(GraphSequence.from_signals(data, window=100))
        applied = data.copy().apply_proj()
        assert "Projectors" not in repr(GraphSequence.from_signals(applied, window=100))


def mirrored(stack):
    lower = np.tril(stack, -1)
    return lower + lower.swapaxes(-1, -2)


def test_connectivity_by_epoch_is_undirected(epochs):
    found = mne_connectivity.spectral_connectivity_time(epochs, [10, 12], "plv", n_cycles=3)
    graphs = GraphSequence(found)
    assert (graphs.directed, graphs.nodes.tolist()) == (False, NAMES[:4])
    np.testing.assert_allclose(graphs.to_numpy(), mirrored(found.get_data("dense").mean(axis=3)))
    assert "Averaged over 2 frequency bins." in graphs.notes
    options = {"kernels": "gaussian", "rng": 0}
    assert kaprs.detect(found, **options) == kaprs.detect(graphs, **options)
    envelopes = mne_connectivity.envelope_correlation(epochs)
    expected = mirrored(envelopes.get_data("dense")[..., 0])
    np.testing.assert_allclose(GraphSequence(envelopes).to_numpy(), expected)


def test_connectivity_by_time_by_list_and_for_some_pairs(epochs):
    spectral = mne_connectivity.spectral_connectivity_epochs
    timed = spectral(epochs, mode="cwt_morlet", cwt_freqs=np.array([10.0]), cwt_n_cycles=3)
    graphs = GraphSequence(timed)
    assert graphs.times.tolist() == list(timed.times)
    np.testing.assert_allclose(graphs.to_numpy()[7], mirrored(timed.get_data("dense")[:, :, 0, 7]))
    pairs = ([0, 3], [1, 2])
    halves = [spectral(epochs[at::2], indices=pairs, fmin=8, fmax=12) for at in (0, 1)]
    graphs = GraphSequence(halves)
    assert (graphs.n_edges.tolist(), graphs.directed) == ([2, 2], False)
    assert graphs.to_numpy()[1, 2, 3] == pytest.approx(halves[1].get_data()[1].mean())
    with pytest.raises(ValueError, match="one network"):
        GraphSequence(halves[0])


def leading(order=(0, 1, 2)):
    """Epochs in which channel 0 drives channel 2 one sample later."""
    data = np.random.default_rng(0).normal(size=(8, 3, 300))
    data[:, 2, 1:] += 3 * data[:, 0, :-1]
    return data[:, order]


@pytest.mark.parametrize("indices", [None, ([0, 2, 1], [1, 0, 2])])
@pytest.mark.parametrize("method", ["imcoh", "dpli", "phase slope"])
def test_a_lead_keeps_its_direction_in_any_order_of_the_channels(method, indices):
    def matrices(data):
        options = {"indices": indices, "sfreq": 100, "fmin": 15, "fmax": 25}
        estimate = mne_connectivity.phase_slope_index
        if method != "phase slope":
            estimate = partial(mne_connectivity.spectral_connectivity_epochs, method=method)
        return GraphSequence([estimate(data[at::2], **options) for at in (0, 1)]).to_numpy()

    found = matrices(leading())
    assert (found[:, 0, 2] > found[:, 2, 0]).all()
    np.testing.assert_allclose(matrices(leading((2, 1, 0)))[:, ::-1, ::-1], found, atol=1e-6)


@pytest.mark.parametrize("lags", [1, 2])
def test_the_edges_of_an_autoregression_run_from_cause_to_effect(lags):
    fit = partial(mne_connectivity.vector_auto_regression, lags=lags)
    pooled = [fit(leading()[at::2], model="avg-epochs") for at in (0, 1)]
    for models in (fit(leading()), pooled):
        found = GraphSequence(models).to_numpy().mean(axis=0) * lags
        np.testing.assert_allclose(found[[0, 2], [2, 0]], [3, 0], atol=0.3)
    with pytest.raises(ValueError, match="one network"):
        GraphSequence(pooled[0])


@pytest.mark.parametrize(("triangle", "side"), [(np.tril, "lower"), (np.triu, "upper")])
def test_bare_triangles_stay_directed_with_a_note(triangle, side, tmp_path):
    full = np.random.default_rng(0).random((6, 4, 4))
    np.save(tmp_path / "a.npy", stack := triangle(full))
    for graphs in (
        GraphSequence(stack),
        GraphSequence(list(stack)),
        kaprs.read(tmp_path / "a.npy"),
    ):
        assert graphs.directed
        assert f"Only the {side} triangle is filled" in repr(graphs)
        assert "`directed=False`" in repr(graphs)
    merged = GraphSequence(stack, directed=False)
    np.testing.assert_allclose(merged.to_numpy(), mirrored(stack + stack.swapaxes(1, 2)))
    assert "triangle" not in repr(merged) + repr(GraphSequence(full))


def test_channels_by_samples_get_one_warning():
    rng = np.random.default_rng(0)
    for array in (DATA, rng.normal(size=(64, 500)).cumsum(axis=1)):
        with pytest.warns(kaprs.KaprsWarning, match="from_signals") as caught:
            kaprs.detect(array, n_permutations=19, rng=0)
        assert sum("from_signals" in str(each.message) for each in caught) == 1
    for vectors in (kaprs.Vectors(DATA), rng.normal(size=(60, 768)), DATA > 0):
        kaprs.detect(vectors, n_permutations=19, rng=0)

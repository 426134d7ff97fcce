import json
import pickle

import numpy as np
import pytest

import kaprs
from benches.backgrounds import BACKGROUNDS, BREAKS, draw, f1
from benches.trials import TRIALS
from kaprs import GraphSequence, detect_breaks, simulate
from kaprs._cli import main


def drawn(background, kind=None, seed=0, **options):
    return draw(background, kind, np.random.default_rng(seed), **options)


def stepped(n=150, at=(50, 90), levels=(0.1, 0.2, 0.1)):
    return simulate.erdos_renyi(n, 40, list(levels), change_points=list(at), rng=0)


def test_movement_is_seldom_a_break():
    runs = [drawn(name, seed=seed) for name in (*BACKGROUNDS, "turnover") for seed in range(8)]
    assert sum(bool(detect_breaks(graphs).change_points) for graphs in runs) <= 8


@pytest.mark.parametrize("trial", TRIALS, ids=lambda trial: trial.__name__)
def test_other_kinds_of_movement_are_seldom_breaks(trial):
    runs = [trial(np.random.default_rng(seed)) for seed in range(12)]
    assert sum(bool(detect_breaks(data).change_points) for data in runs) <= 4


@pytest.mark.parametrize("background", ["dense", "swells"])
def test_a_wandering_volume_does_not_echo_in_the_other_views(background):
    runs = [drawn(background, seed=seed) for seed in range(20)]
    assert sum(bool(detect_breaks(graphs).change_points) for graphs in runs) <= 5


def test_a_change_that_recurs_is_no_cycle_unless_it_keeps_time():
    at = [10, 35, 43, 54, 84, 108, 118, 140]
    assert detect_breaks(stepped(150, at, [0.1, 0.2] * 4 + [0.1])).change_points == at
    at = list(range(18, 140, 17))
    regular = stepped(150, at, [0.1, 0.2] * 4 + [0.1])
    assert "A cycle of 34 snapshots" in repr(detect_breaks(regular))
    assert "`period=None`" in repr(detect_breaks(regular))
    assert detect_breaks(regular, period=None).change_points == at


@pytest.mark.parametrize("kind", BREAKS)
def test_breaks_are_found_amid_movement(kind):
    runs = [drawn(name, kind, seed) for seed, name in enumerate(BACKGROUNDS[:-1])]
    assert np.mean([f1(detect_breaks(graphs).change_points, (45, 100), 3) for graphs in runs]) > 0.8


def test_the_fields_agree():
    result = detect_breaks(stepped())
    assert result.change_points == result.times == [50, 90]
    assert result.segments == [(0, 50), (50, 90), (90, 150)]
    assert min(result.scores) >= result.threshold > max([0, *dict(result.candidates).values()])
    assert result.scan[[50, 90]].tolist() == result.scores
    assert result.pvalue < 1e-3
    assert result.probabilities == pytest.approx([1 - 10**-score for score in result.scores])
    assert result.intervals == [(50, 50), (90, 90)]
    assert result.shows_in == ["activity"] * 2
    assert result.surrogate_pvalues is None
    assert result.to_frame()["change_point"].tolist() == [50, 90]
    assert (
        pickle.loads(pickle.dumps(result)) == result == detect_breaks(stepped(), **result.options)
    )
    assert json.loads(json.dumps(result.to_dict(), allow_nan=False))["kind"] == "Breaks"
    assert [each.change_point for each in kaprs.explain(stepped(), result)] == [50, 90]


def test_there_is_a_break_just_when_the_pvalue_passes_alpha():
    for seed in range(12):
        graphs = drawn("drift", seed=seed, n=80)
        pvalue = detect_breaks(graphs).pvalue
        if pvalue < 0.99:
            assert detect_breaks(graphs, alpha=pvalue * 1.001).change_points
        assert not detect_breaks(graphs, alpha=pvalue * 0.999).change_points


@pytest.mark.parametrize("length", [1, 2, 4])
def test_a_brief_excursion_is_listed_apart(length):
    result = detect_breaks(stepped(at=(70, 70 + length), levels=(0.1, 0.4, 0.1)))
    assert not result.change_points
    assert result.outliers == list(range(70, 70 + length))


def test_a_change_that_reverts_after_five_snapshots_is_two_breaks():
    assert detect_breaks(stepped(at=(70, 75), levels=(0.1, 0.4, 0.1))).change_points == [70, 75]


def test_a_larger_step_has_a_larger_size_and_no_wider_interval():
    noise = np.random.default_rng(0).normal(size=200)
    small, large = (
        detect_breaks(noise + size * (np.arange(200) >= 100), n_changes=1) for size in (1.5, 30)
    )
    assert 0.1 < small.sizes[0] < 0.5 < large.sizes[0] <= 1
    assert small.intervals[0][0] <= 100 <= small.intervals[0][1]
    assert small.intervals != large.intervals == [(100, 100)]


@pytest.mark.parametrize("n", [40, 100, 400, 1500])
@pytest.mark.parametrize("size", [20, 1e3, 1e8])
def test_a_huge_step_is_placed_exactly_and_has_no_ghost(n, size):
    noise = np.random.default_rng(n).normal(size=n)
    assert detect_breaks(noise + size * (np.arange(n) >= 0.6 * n)).change_points == [0.6 * n]


def test_a_network_that_falls_silent_or_changes_its_unit_breaks_once():
    graphs = simulate.erdos_renyi(400, 30, 0.2, rng=0).to_numpy()
    for factor in 0, 1000:
        changed = graphs * np.where(np.arange(400) < 200, 1, factor)[:, None, None]
        assert detect_breaks(changed).change_points == [200]


@pytest.mark.parametrize("fill", [-999, 1e12, 9.97e36, -1e300])
@pytest.mark.parametrize("period", [None, 7])
def test_a_fill_value_hides_nothing(fill, period):
    values = np.random.default_rng(0).normal(size=200) + 6 * (np.arange(200) >= 120)
    values[50] = fill
    result = detect_breaks(values, period=period)
    assert result.change_points == [120]
    assert 50 in result.outliers


@pytest.mark.parametrize("width", [4, 40])
@pytest.mark.parametrize("change", ["mean", "spread", "slope"])
def test_one_column_among_many_can_break(change, width):
    values, age = np.random.default_rng(0).normal(size=(200, width)), np.arange(200) - 110
    values[:, 1] *= np.where(age >= 0, 5, 1) if change == "spread" else 1
    values[:, 1] += (age >= 0) * {"mean": 4, "spread": 0, "slope": age}[change]
    found = detect_breaks(values * 10.0 ** (np.arange(width) % 9)).change_points
    assert f1(found, [110], 6) == 1


@pytest.mark.parametrize("n", [3000, 30_000])
def test_a_change_that_is_slow_beside_the_sampling_is_one_break(n):
    ramp = np.tanh((np.arange(n) - 0.4 * n) / (n / 60))[:, None]
    (found,) = detect_breaks(3 * ramp + np.random.default_rng(0).normal(size=(n, 3))).change_points
    assert abs(found - 0.4 * n) < n / 100


def test_a_small_change_that_lasts_shows_in_blocks():
    (found,) = detect_breaks(stepped(1200, [500], (0.1, 0.112))).change_points
    assert abs(found - 500) <= 32


def test_a_long_sequence_has_no_seams():
    at = [333, 499, 667, 998, 1501]
    graphs = stepped(2000, at, [0.1, 0.2] * 3)
    assert detect_breaks(graphs).change_points == at
    assert detect_breaks(graphs, n_changes=5).change_points == at
    assert detect_breaks(graphs, n_threads=1) == detect_breaks(graphs, n_threads=2)


@pytest.mark.parametrize("count", [0, 1, 3, 40, 149])
def test_n_changes_gives_so_many(count):
    result = detect_breaks(stepped(), n_changes=count)
    assert len(set(result.change_points)) == count
    assert result.to_frame()["significant"].sum() <= 4


def test_the_period_is_found_or_given():
    graphs = drawn("weekly", "groups")
    dated = GraphSequence(graphs, times=np.datetime64("2024-01-01") + np.arange(150))
    assert detect_breaks(graphs).period == 7
    assert detect_breaks(drawn("drift")).period is None
    for period in 7, "1w", np.arange(150) % 7 >= 5:
        assert f1(detect_breaks(dated, period=period).change_points, (45, 100), 2) == 1


@pytest.mark.parametrize("period", [4, 13, 23, 24, 91])
@pytest.mark.parametrize("trend", [0, 1])
def test_any_cycle_is_found_and_makes_no_break_under_a_trend(period, trend):
    time = np.arange(max(8 * period, 150))
    rng, season = np.random.default_rng(period), 6.0 * (time % period < period / 3)
    runs = [detect_breaks(trend * time + season + rng.normal(size=len(time))) for _ in range(5)]
    assert {run.period for run in runs} == {period}
    assert sum(bool(run.change_points) for run in runs) <= 1


@pytest.mark.parametrize("night", [0, 0.1])
def test_a_week_of_hours_is_found_and_a_break_does_not_echo_in_it(night):
    hour, rng = np.arange(168 * 6), np.random.default_rng(0)
    rate = np.where((hour % 24 >= 8) & (hour % 24 < 18) & (hour // 24 % 7 < 5), 1, night)
    for factor, expected in (1, []), (3, [564]):
        counts = np.triu(
            rng.poisson(
                (rate * np.where(hour < 564, 1, factor))[:, None, None], (len(hour), 15, 15)
            ),
            1,
        )
        result = detect_breaks(counts + counts.transpose(0, 2, 1))
        assert result.period == 168
        assert f1(result.change_points, expected, 4) == 1 if expected else not result.change_points


def test_a_break_during_a_silent_night_is_dated_by_the_morning():
    hour = np.arange(24 * 8)
    graphs = stepped(len(hour), [100], (0.1, 0.3)).to_numpy() * (hour % 24 >= 9)[:, None, None]
    result = detect_breaks(graphs)
    assert (result.change_points, result.intervals) == ([105], [(96, 105)])
    assert result.scan[105] == result.scores[0]
    assert len(detect_breaks(graphs, n_changes=150).change_points) == 150


@pytest.mark.parametrize("form", ["length", "labels"])
def test_a_given_cycle_holds_in_the_blocks_of_a_long_sequence(form):
    time, rng = np.arange(900), np.random.default_rng(0)
    high = time % 300 < 120 if form == "length" else np.digitize(time, [96, 300, 420, 780]) % 2 == 1
    values = 5.0 * high[:, None] + rng.normal(size=(900, 3))
    assert len(detect_breaks(values, period=None).change_points) >= 4
    assert not detect_breaks(values, period=300 if form == "length" else high).change_points


def test_kernels_replace_the_views():
    graphs = stepped()
    edges = kaprs.kernels.Features(lambda graph: graph.number_of_edges(), label="mine")
    for kernels in "wide", "paper", ["laplacian", edges], edges:
        result = detect_breaks(graphs, kernels=kernels)
        assert result.change_points == [50, 90]
        assert detect_breaks(graphs, **result.options) == result
    assert result.shows_in == ["mine"] * 2
    blind = kaprs.kernels.Features(lambda graph: graph.number_of_nodes())
    assert not detect_breaks(graphs, kernels=blind).change_points
    matrices = kaprs.kernel_matrices(graphs)
    assert set(detect_breaks(matrices, kernels="graphlet").shows_in) == {"graphlet"}


def test_surrogates_tell_a_step_from_wandering():
    walks = np.random.default_rng(0).normal(size=(12, 100)).cumsum(axis=1)
    pvalues = [
        detect_breaks(walk, n_changes=1, surrogates=19, rng=0).surrogate_pvalues[0]
        for walk in walks
    ]
    assert 0.25 < np.mean(pvalues) < 0.8
    result = detect_breaks(stepped(), surrogates=49)
    assert result.surrogate_pvalues == [1 / 50] * 2
    assert detect_breaks(stepped(), **result.options) == result
    assert result.to_frame()["surrogate_pvalue"].tolist() == result.surrogate_pvalues


def test_only_a_steady_sequence_points_to_detect():
    assert "`detect` sees smaller" in repr(detect_breaks(drawn("independent"), alpha=1e-3))
    assert "`detect`" not in repr(detect_breaks(drawn("sticky 0.6"), alpha=1e-3))


@pytest.mark.parametrize("n", range(4, 14))
def test_every_short_length_is_taken(n):
    values = np.random.default_rng(n).normal(size=(n, 3))
    assert bool(detect_breaks(values, alpha=1e-3).inconclusive) == (n < 12)
    if n >= 8:
        assert detect_breaks(
            values + 50 * (np.arange(n) >= 4)[:, None], n_changes=1
        ).change_points == [4]


def test_a_result_from_before_probabilities_is_still_shown(tmp_path):
    state = detect_breaks(stepped()).__getstate__()
    new = "probabilities", "intervals", "sizes", "surrogate_pvalues"
    old = object.__new__(kaprs.Breaks)
    old.__setstate__({name: value for name, value in state.items() if name not in new})
    assert old.probabilities is None
    assert "score" in repr(old)
    assert "probability" not in old.to_frame()
    kaprs.write_report(tmp_path / "old.html", stepped(), old)


def test_every_kind_of_data_is_taken():
    graphs, rng = stepped(), np.random.default_rng(0)
    weights = graphs.to_numpy() * rng.random((150, 40, 40))
    shift = 3 * np.isin(np.arange(150), range(50, 90))[:, None]
    for data in (
        weights * 1e150,
        weights * 1e-150,
        GraphSequence(graphs.to_numpy(), labelled=False),
        kaprs.kernel_matrices(graphs),
        *(rng.standard_normal((150, size)) + shift for size in (1, 3, 20)),
    ):
        assert f1(detect_breaks(data).change_points, (50, 90), 1) == 1


@pytest.mark.parametrize(("nodes", "density"), [(10, 0.004), (10, 0.02), (200, 0.0003)])
def test_rare_edges_are_no_breaks(nodes, density):
    runs = [simulate.erdos_renyi(150, nodes, density, rng=seed) for seed in range(20)]
    assert sum(bool(detect_breaks(graphs).change_points) for graphs in runs) <= 4


def test_sequences_without_noise():
    path, empty = np.eye(6, k=1) + np.eye(6, k=-1), np.zeros((6, 6))
    for graph in path, empty:
        assert not detect_breaks(np.array([graph] * 40)).change_points
    time = np.arange(100.0)
    for values in 0 * time + 0.1, 1e9 + 0.1 * time, 0.3 * (time % 7):
        assert not detect_breaks(values).change_points
    assert detect_breaks(np.array([path] * 25 + [empty] * 15)).change_points == [25]


@pytest.mark.parametrize(("n", "period"), [(4, None), (9, None), (30, 14)])
def test_too_little_is_inconclusive(n, period):
    result = detect_breaks(drawn("independent", n=n), period=period)
    assert result.inconclusive
    assert repr(result).startswith("Breaks: Inconclusive")


@pytest.mark.parametrize(
    ("options", "words"),
    [
        ({"n_changes": 150}, "room for only"),
        ({"n_changes": -1}, "n_changes"),
        ({"alpha": 1}, "alpha"),
        ({"surrogates": 0}, "surrogates"),
        ({"kernels": "adaptive"}, "a test of its own"),
        ({"period": "1w"}, "no dates"),
        ({"period": 150}, "share a phase"),
    ],
)
def test_bad_options_are_named(options, words):
    with pytest.raises(ValueError, match=words):
        detect_breaks(stepped(), **options)


def test_the_command(tmp_path, capsys, monkeypatch):
    monkeypatch.chdir(tmp_path)
    np.save("graphs.npy", stepped().to_numpy())
    line = "breaks graphs.npy --explain --plot a.png --report a.html --csv a.csv"
    assert main(line.split()) == 0
    assert "The network broke twice." in capsys.readouterr().out
    page = (tmp_path / "a.html").read_text("utf-8")
    assert "When it broke" in page
    assert "fitted to simulated" in page
    assert "Sun and Chen" not in page
    assert "probability,size,first,last" in (tmp_path / "a.csv").read_text("utf-8")
    assert (
        main(
            ["breaks", "graphs.npy", "--kernels", "degree,graphlet", "--surrogates", "9", "--json"]
        )
        == 0
    )
    assert json.loads(capsys.readouterr().out)["result"]["surrogate_pvalues"] == [0.1, 0.1]
    assert main(["breaks", "graphs.npy", "--changes", "1", "--period", "none", "--brief"]) == 0
    result = json.loads(capsys.readouterr().out)["result"]
    assert len(result["change_points"]) == 1
    assert result["options"]["period"] is None


def test_a_moving_screening_flags_breaks_and_not_drift(tmp_path, capsys):
    sequences = {f"drift{seed}": drawn("drift", seed=seed) for seed in range(5)}
    sequences["broken"] = drawn("weekly", "volume", at=[70])
    screening = kaprs.screen(sequences, background="moving")
    assert screening.discoveries == ["broken"]
    assert screening.results["broken"] == detect_breaks(sequences["broken"])
    assert screening.to_frame().loc["broken", "change_point"] in (69, 70)  # a quiet Sunday
    assert kaprs.screen(sequences, **screening.options) == screening
    with pytest.raises(ValueError, match="`kernels` belongs to the permutation test"):
        kaprs.screen(sequences, background="moving", kernels="wide")

    for name, graphs in sequences.items():
        np.save(tmp_path / f"{name}.npy", graphs)
    line = ["screen", str(tmp_path), "--background", "moving", "-o", str(tmp_path / "o.jsonl")]
    for resumed in False, True:
        assert main(line) == 0
        out, err = capsys.readouterr()
        assert "1 changed among 6" in out
        assert ("6 of 6 are done" in err) == resumed
    assert main([*line[:2], *line[4:]]) == 1
    assert "other options" in capsys.readouterr().err


def test_enron_has_a_few_breaks_and_one_in_its_collapse(data_folder):
    graphs = kaprs.read(data_folder / "enron.csv.gz", every="1w", start="1999-05-03")
    times = detect_breaks(graphs).times
    assert len(times) <= 6
    assert any("2001-11" <= str(time) < "2002-03" for time in times)

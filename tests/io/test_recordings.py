"""Recordings and vectors in files, from Python and from the command line."""

import io
import json
import pickle

import numpy as np
import pandas as pd
import pytest

import kaprs
from kaprs import GraphSequence
from kaprs._cli import main

pytestmark = pytest.mark.filterwarnings("error")

SAMPLES = np.random.default_rng(0).integers(-999, 999, (60, 3))
DAYS = pd.date_range("2024-01-01", periods=60, name="Date")
EXPECTED = GraphSequence.from_signals(SAMPLES, window=20).to_numpy()


def read(text, **options):
    return kaprs.read(io.StringIO(text), **{"window": 20, **options})


@pytest.mark.parametrize("first", [0, 1])
@pytest.mark.parametrize("scale", [1, 0.25])
@pytest.mark.parametrize("width", [2, 3])
@pytest.mark.parametrize("index", [None, pd.RangeIndex(60), pd.RangeIndex(60, name="t"), DAYS])
def test_a_header_that_numbers_the_channels(first, scale, width, index):
    frame = pd.DataFrame(SAMPLES[:, :width] * scale, index, range(first, first + width))
    graphs = read(frame.to_csv(index=index is not None))
    assert graphs.nodes.tolist() == [str(label) for label in frame.columns]
    np.testing.assert_allclose(graphs.to_numpy(), EXPECTED[:, :width, :width])


def test_a_first_sample_that_looks_like_a_header():
    text = pd.DataFrame(SAMPLES).to_csv(index=False)
    assert "`header=False`" in repr(read(text))
    assert len(read(text, header=False, window=61)) == 1
    assert len(read(text.replace("0,1,2", "0,1,3", 1), window=61)) == 1


@pytest.mark.parametrize("spelling", ["", "NA", "NaN", "null", "#N/A", ".", "-"])
@pytest.mark.parametrize("layout", [{}, {"sep": ";", "decimal": ","}])
def test_gaps_in_text(spelling, layout):
    frame = pd.DataFrame(SAMPLES / 8, DAYS, list("ABC"))
    frame.iloc[[0, 5, 33], 1] = frame.iloc[25] = np.nan
    text = frame.to_csv(na_rep=spelling, **layout)
    with pytest.raises(ValueError, match=r"line 2: the value of 'B' is missing.*`gaps=.skip.`"):
        read(text)
    expected = [frame[at : at + 20].corr() * (1 - np.eye(3)) for at in (0, 20, 40)]
    np.testing.assert_allclose(read(text, gaps="skip").to_numpy(), expected)
    with pytest.raises(ValueError, match="line 62: the value of 'A' 'x' is not"):
        read(text + layout.get("sep", ",").join(["2024-03-01", "x", "1", "2"]), gaps="skip")


@pytest.mark.parametrize("gaps", ["refuse", "skip"])
@pytest.mark.parametrize(
    ("header", "nodes"),
    [
        ("Time,Fz,Cz,Pz\nday,mV,mV,mV\n", ["Fz", "Cz", "Pz"]),
        ("Price,Low,Low,High\nTicker,A,B,A\nDate,,,\n", ["Low A", "Low B", "High A"]),
        ("Ticker,A,B,C\nDate,,,\n", ["A", "B", "C"]),
    ],
)
def test_headers_of_several_rows(header, nodes, gaps):
    graphs = read(header + pd.DataFrame(SAMPLES, DAYS).to_csv(header=False), gaps=gaps, time=0)
    assert (graphs.nodes.tolist(), graphs.times[1]) == (nodes, DAYS[20])
    np.testing.assert_allclose(graphs.to_numpy(), EXPECTED)


@pytest.mark.parametrize("scale", [1, 0.25])
@pytest.mark.parametrize("levels", [("LR", "xy"), ("LR", (1, 2)), ("a", "LR", "xy")])
@pytest.mark.parametrize("index", [None, pd.RangeIndex(60), pd.RangeIndex(60, name="t"), DAYS])
def test_the_levels_of_pandas_columns(levels, index, scale):
    columns = pd.MultiIndex.from_product(list(map(list, levels)))
    frame = pd.DataFrame(np.c_[SAMPLES, SAMPLES[::-1, 0]] * scale, index, columns)
    graphs = read(frame.to_csv(index=index is not None))
    assert graphs.nodes.tolist() == [" ".join(map(str, column)) for column in columns]
    np.testing.assert_allclose(graphs.to_numpy()[:, :3, :3], EXPECTED)


def test_a_name_that_repeats_gets_a_number():
    text = pd.DataFrame(SAMPLES, columns=list("ABA")).to_csv(index=False)
    graphs = read(text)
    assert graphs.nodes.tolist() == ["A", "B", "A (2)"]
    assert "'A (2)'" in repr(graphs)
    np.testing.assert_allclose(graphs.to_numpy(), EXPECTED)
    for options in ({"include": ["A", "B"]}, {"exclude": [2]}, {"exclude": ["A (2)"]}):
        np.testing.assert_allclose(read(text, **options).to_numpy(), EXPECTED[:, :2, :2])


@pytest.mark.parametrize("separator", ",\t ")
@pytest.mark.parametrize(
    ("header", "index"),
    [
        ("Time,Fz,Cz,Pz\ns,uV,uV,uV\n", np.arange(60) / 100),
        ("Time,Fz,Cz,Pz\n[s],[m],[K],[bar]\n", np.arange(60) / 100),
        ("Fz,Cz,Pz\n", range(1, 61)),
        ("Fz,Cz,Pz\n", DAYS),
    ],
)
def test_a_row_of_units_and_the_short_header_of_r(header, index, separator):
    text = header + pd.DataFrame(SAMPLES, index).to_csv(header=False)
    graphs = read(text.replace(",", separator))
    assert graphs.nodes.tolist() == ["Fz", "Cz", "Pz"]
    np.testing.assert_allclose(graphs.to_numpy(), EXPECTED)


@pytest.mark.parametrize("separator", ",\t ")
def test_the_short_header_of_r_over_row_numbers_and_dates(separator):
    frame = pd.DataFrame(SAMPLES, DAYS).reset_index().set_axis(range(1, 61))
    text = '"date","Fz","Cz","Pz"\n' + frame.to_csv(header=False)
    graphs = read(text.replace(",", separator), time="date")
    assert (graphs.nodes.tolist(), graphs.times[1]) == (["Fz", "Cz", "Pz"], DAYS[20])
    np.testing.assert_allclose(graphs.to_numpy(), EXPECTED)


@pytest.mark.parametrize("separator", ",\t ")
@pytest.mark.parametrize("mark", ["# ", "#", "% "])
def test_names_in_a_comment_above_the_numbers(separator, mark):
    def saved(header):
        np.savetxt(text := io.StringIO(), SAMPLES, "%d", separator, header=header, comments=mark)
        return text.getvalue()

    text = saved("Second night\n" + separator.join(["Fz", "Cz", "Pz"]))
    assert read(text).nodes.tolist() == ["Fz", "Cz", "Pz"]
    np.testing.assert_allclose(read(text).to_numpy(), EXPECTED)
    for graphs in (read(text, header=False), read(saved("rate = fast")), read(saved("A night"))):
        assert graphs.nodes.tolist() == [0, 1, 2]


@pytest.mark.parametrize("suffix", ["xlsx", "jsonl", "parquet"])
def test_other_formats_of_tables(suffix, tmp_path):
    frame = pd.DataFrame(SAMPLES, DAYS, list("ABC"))[::-1].reset_index()
    path = tmp_path / f"a.{suffix}"
    if suffix == "jsonl":
        frame.to_json(path, orient="records", lines=True, date_format="iso")
    else:
        (frame.to_excel if suffix == "xlsx" else frame.to_parquet)(path, index=False)
    graphs = kaprs.read(path, window=20, time="Date")
    assert (graphs.nodes.tolist(), graphs.times[1]) == (list("ABC"), DAYS[20])
    np.testing.assert_allclose(graphs.to_numpy(), EXPECTED)


def test_totals_are_no_sample_and_one_bad_date_hides_no_order():
    text = pd.DataFrame(SAMPLES, DAYS, list("ABC"))[::-1].to_csv(date_format="%b %d, %Y")
    for each in (text + "Total,1,2,3\nMean,3,2,1\n", text.replace('"Jan 09, 2024"', "n/a")):
        np.testing.assert_allclose(read(each).to_numpy(), EXPECTED)
    assert "from 'Total' on" in repr(read(text + "Total,1,2,3\n", time="Date"))


def test_a_table_of_regions_by_time_is_pointed_out():
    values = np.random.default_rng(0).normal(size=(40, 50))
    regions = pd.DataFrame(values[:, :30], [f"ROI_{at}" for at in range(40)])
    for text in (pd.DataFrame(values).to_csv(header=False, index=False), regions.to_csv()):
        with pytest.warns(kaprs.KaprsWarning, match="40 rows are read as samples.*transpose"):
            read(text)
    assert "50 rows are read as samples" in repr(read(pd.DataFrame(values.T).to_csv()))
    assert read(pd.DataFrame(values, DAYS[:40]).to_csv()).n_nodes == 50


def test_prices_and_words():
    prices = pd.DataFrame(SAMPLES + 1000, DAYS).map("${:,.2f}".format).add_prefix("stock")
    np.testing.assert_allclose(read(prices[::-1].to_csv()).to_numpy(), EXPECTED)
    with pytest.raises(ValueError, match=r"'state' 'rest' is not.*`exclude` it"):
        read(prices.assign(state="rest").to_csv())
    with pytest.raises(ValueError, match="line 2: the value of 'stock0'"):
        read(prices.to_csv().replace("$", "€", 1))


def test_times_beside_an_array(tmp_path):
    np.savez(tmp_path / "a.npz", x=SAMPLES[::-1], dates=DAYS[::-1].to_numpy(), names=list("ABC"))
    for options, first in (({}, "0"), ({"time": "dates"}, "2024-01-01")):
        graphs = kaprs.read(tmp_path / "a.npz", window=20, **options)
        np.testing.assert_allclose(graphs.to_numpy(), EXPECTED)
        assert (str(graphs.times[0]), graphs.nodes.tolist()) == (first, list("ABC"))


def test_vectors_keep_their_dates(tmp_path, capsys):
    values = SAMPLES + 5000 * (np.arange(60) >= 40)[:, None]
    frame = pd.DataFrame(values, DAYS, list("ABC"))
    assert kaprs.detect(frame, rng=0).time == 40
    for vectors in (
        kaprs.Vectors(frame),
        kaprs.Vectors(frame[::-1].reset_index()),
        kaprs.Vectors(frame.assign(day=DAYS.strftime("%Y%m%d").astype(int)), time="day"),
        pickle.loads(pickle.dumps(kaprs.Vectors(values, times=DAYS))),
    ):
        assert (vectors == values).all()
        assert kaprs.detect(vectors, rng=0).time == DAYS[40]
    assert kaprs.segment(vectors[10:], rng=0).times == [DAYS[40]]
    assert kaprs.explain(vectors, 40).time == kaprs.kernel_matrices(vectors).times[40] == DAYS[40]
    assert {type(each) for each in (vectors + 1, vectors[:, 0], vectors.mean(0))} == {np.ndarray}
    with pytest.warns(kaprs.KaprsWarning, match="newest row is first.*Vectors"):
        kaprs.detect(frame[::-1], rng=0)
    frame[::-1].to_csv(path := str(tmp_path / "a.csv"))
    for flags, time in (([], 40), (["--time", "Date"], "2024-02-10")):
        assert main(["detect", path, "--vectors", "--json", *flags]) == 0
        assert json.loads(capsys.readouterr().out)["result"]["time"] == time


def recordings():
    steady, changed = np.random.default_rng(1).normal(size=(2, 2000, 4))
    changed[1200:, 1] += 2 * np.roll(changed[1200:, 0], 1)
    return {"steady": steady, "changed": changed}


def test_screen_takes_recordings(tmp_path, capsys):
    options = {"signal_window": "1s", "sampling_rate": 50, "measure": "wpli", "rng": 0}
    frames = {name: pd.DataFrame(each, columns=list("ABCD")) for name, each in recordings().items()}
    for name, frame in frames.items():
        frame.to_csv(tmp_path / name, index=False)
    for sequences in (recordings(), frames, {name: tmp_path / name for name in frames}):
        screening = kaprs.screen(sequences, window=(10, 30), **options)
        assert (screening.discoveries, screening.results["changed"].time) == (["changed"], 24)
        assert screening.results["changed"].splits.tolist() == list(range(10, 31))
        assert (screening.options["signal_window"], screening.options["window"]) == ("1s", (10, 30))
    flags = ["--signal-window", "1s", "--sampling-rate", "50", "--measure", "wpli", "--seed", "0"]
    assert main(["screen", str(tmp_path), *flags, "--include", "A,B,C", "--gaps", "skip"]) == 0
    printed = capsys.readouterr().out
    assert "changed" in printed
    assert "steady" not in printed
    with pytest.raises(ValueError, match="`signal_window` does not apply"):
        kaprs.screen(frames["steady"], by="A", signal_window=50)

"""Public data sets, against counts that were computed with pandas alone."""

import numpy as np
import pytest

import kaprs

pytestmark = pytest.mark.filterwarnings("ignore:.*empty in one run")

COUNTS = [
    ("enron.csv.gz", {"every": "1w", "start": "1999-05-03"}, (164, 184, 13_627)),
    ("enron.csv.gz", {"every": "1w"}, (1_173, 184, 13_729)),
    ("EnronDirectedWithCc_7Days.mat", {"directed": False}, (189, 184, 13_713)),
    ("uci/CollegeMsg.txt", {"every": "1d"}, (195, 1_899, 25_739)),
    ("uci/collegemsg.csv.gz", {"every": "1d"}, (195, 1_899, 25_739)),
    ("uci/out.opsahl-ucsocial", {"every": "1d"}, (194, 1_899, 25_834)),
    ("uci/OCnodeslinks_chars.txt", {"every": "1d"}, (218, 1_899, 25_779)),
    ("primaryschool.csv.gz", {"every": 600}, (195, 242, 44_838)),
    ("primaryschool.csv.gz", {"every": 600, "end": 86400}, (52, 236, 21_624)),
    ("Conference.csv", {"every": "1h"}, (59, 113, 4_632)),
    ("canVote_edgelist.txt.gz", {}, (14, 734, 71_857)),
    ("ants", {}, (41, 113, 111_578)),
    ("reality_mining.npz", {}, (232, 96, 28_351)),
]


@pytest.mark.parametrize(("name", "options", "expected"), COUNTS)
def test_counts(data_folder, name, options, expected):
    graphs = kaprs.read(data_folder / name, **options)
    assert (len(graphs), len(graphs.nodes), graphs.n_edges.sum()) == expected
    assert not graphs.directed


def test_wrong_dates_in_enron_are_pointed_out(data_folder):
    with pytest.warns(kaprs.KaprsWarning, match="174 events before.*`start` and `end`"):
        kaprs.read(data_folder / "enron.csv.gz", every="1w")


def test_matlab_counts_are_directed(data_folder):
    graphs = kaprs.read(data_folder / "EnronDirectedWithCc_7Days.mat")
    assert (len(graphs), graphs.n_nodes, graphs.directed) == (189, 184, True)


def read_eeg(data_folder):
    return kaprs.read(data_folder / "eeg_seizure.npz", window=100, exclude=["SP1", "SP2", "Cz"])


def test_eeg_counts(data_folder):
    graphs = read_eeg(data_folder)
    assert (len(graphs), graphs.n_nodes) == (500, 18)
    assert np.array_equal(graphs.times, np.arange(500))

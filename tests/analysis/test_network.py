import numpy as np
import pytest

from analysis import network


def test_a_block_reads_its_dilated_neighbours():
    taps = np.array([10, 0, 100], np.float32).reshape(1, 3, 1, 1)
    one, zero = np.ones((1, 1), np.float32), np.zeros(1, np.float32)
    net = network.Network(one, zero, taps, zero[None], (2,), one, zero)
    assert net(np.array([[1], [2], [3], [-4]])).ravel().tolist() == [301, 2, 13, 16]


@pytest.mark.parametrize("name", ["wave", "rhythm", "pulse"])
def test_chunks_leave_no_seam(name, monkeypatch):
    net = network.load(name)
    features = np.random.default_rng(0).normal(size=(700, len(net.stem)))
    whole = net(features)
    monkeypatch.setattr(network, "CHUNK", 100)
    assert net(features) == pytest.approx(whole, abs=1e-3)

"""Instances from road networks, against networkx's own shortest paths."""

from collections import namedtuple
from fractions import Fraction

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dtspms

LENGTHS = {
    "ints": lambda rng: int(rng.integers(0, 5)),
    "floats": lambda rng: rng.uniform(0.1, 9),
    "fractions": lambda rng: Fraction(int(rng.integers(1, 20)), int(rng.integers(1, 7))),
}
ROAD = nx.Graph([("Yard", "A", {"length": 0.1}), ("A", "B", {"length": 0.2}), ("B", "C", {"length": 0.3})])


def network(kind, length, rng, size=25):
    """A ring, so that all is reachable, and random roads, among them loops and parallel ones."""
    graph = kind()
    ring = [(v, (v + 1) % size) for v in range(size)]
    for u, v in [*ring, *rng.integers(0, size, (40, 2)).tolist(), *ring[:9]]:
        graph.add_edge(10**9 + u, 10**9 + v, length=length(rng))
    return graph


@pytest.mark.parametrize("numbers", LENGTHS)
@pytest.mark.parametrize("kind", [nx.Graph, nx.DiGraph, nx.MultiGraph, nx.MultiDiGraph])
def test_distances_are_shortest_paths(kind, numbers):
    rng = np.random.default_rng(1)
    graphs = [network(kind, LENGTHS[numbers], rng) for _ in range(2)]
    stops = 10**9 + rng.integers(0, 25, (12, 2))  # some orders share a node
    instance = dtspms.from_graphs(*graphs, stops=stops, weight="length", stacks=3)
    assert (instance.n, instance.stacks) == (11, 3)
    assert instance.symmetric == (not graphs[0].is_directed())
    for graph, nodes, matrix in zip(graphs, stops.T.tolist(), (instance.pickup, instance.delivery)):
        expected = [nx.shortest_path_length(graph, u, v, "length") for u in nodes for v in nodes]
        assert matrix.ravel().tolist() == (pytest.approx(expected) if numbers == "floats" else expected)


def test_sums_that_differ_in_the_last_bit_are_still_symmetric():
    instance = dtspms.from_graphs(ROAD, ROAD, stops=[(node, node) for node in ROAD], weight="length")
    assert dtspms.solve(instance, "apx").value == pytest.approx(2.4)
    assert instance.places == (("Yard", "A", "B", "C"),) * 2


def test_positions_are_kept_and_stored(tmp_path):
    there, back = ROAD.copy(), ROAD.copy()
    for number, node in enumerate(ROAD):
        there.nodes[node].update(x=number, y=2 * number)
        back.nodes[node].update(pos=np.array([5, -number]))
    stops = pd.DataFrame({"pickup": ["B", "A"], "delivery": ["Yard", "C"]})
    dtspms.save(dtspms.from_graphs(there, back, stops=stops, weight="length"), tmp_path / "roads.json")
    points = dtspms.load(tmp_path / "roads.json").coordinates
    assert [city.tolist() for city in points] == [[[2, 4], [1, 2]], [[5, 0], [5, -3]]]
    del back.nodes["C"]["pos"]
    assert dtspms.from_graphs(there, back, stops=stops, weight="length").coordinates is None


@pytest.mark.parametrize(
    ("edge", "way"),
    [(("C", "B"), r"from stop 2 \(node 'C'\) back to the depot"), (("B", "C"), r"to stop 2 \(node 'C'\)")],
)
def test_an_unreachable_stop_is_named(edge, way):
    one_way = ROAD.to_directed()
    one_way.remove_edge(*edge)
    with pytest.raises(ValueError, match=f"in the delivery graph no road leads .*{way}"):
        dtspms.from_graphs(ROAD, one_way, stops=[("Yard", "Yard"), ("A", "A"), ("B", "C")], weight="length")


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"stops": ["Yard", "AB"]}, "stop 0 is 'Yard'"),
        ({"stops": {"Yard": "Yard"}}, "got dict"),
        ({"stops": []}, "order"),
        ({"stops": [("A", "A")]}, "at least one order"),
        ({"stops": [("A", "A"), ("B", "Z")]}, "stop 1 is at 'Z', which is no node of the delivery graph"),
        ({"weight": "km"}, r"has no 'km', but the attributes \['length'\]"),
        ({"depot": "A"}, "leave out depot="),
        ({"stops": None}, r"not complete.*stops="),
    ],
)
def test_wrong_stops_and_weights_are_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        dtspms.from_graphs(ROAD, ROAD, **{"stops": [("A", "A"), ("B", "C")], "weight": "length"} | options)


@pytest.mark.parametrize(
    ("length", "cause"),
    [
        (-1, "edge 0–1"),
        (np.nan, "edge 0–1"),
        ("12", "the 'weight' of the pickup edge 0–1 is the text '12'"),
        (2**53, "as floats"),
    ],
)
def test_a_wrong_length_is_refused(length, cause):
    road = nx.Graph([(0, 1, {"weight": length})])
    with pytest.raises(ValueError, match=cause):
        dtspms.from_graphs(road, road, stops=[(0, 0), (1, 1)])


def test_lengths_are_refused_if_only_their_sum_is_too_large():
    road = nx.Graph([(0, 1, {"weight": 2**52}), (1, 2, {"weight": 2**52 + 1})])
    with pytest.raises(ValueError, match="as floats"):
        dtspms.from_graphs(road, road, stops=[(0, 0), (2, 2)])


@pytest.mark.parametrize(
    ("nodes", "stop", "twin"), [(["7001", "7002"], 7001, "'7001'"), ([7001, 7002], "7001", "7001")]
)
def test_a_node_that_differs_only_in_being_text_is_named(nodes, stop, twin):
    road = nx.Graph([(*nodes, {"weight": 1})])
    with pytest.raises(ValueError, match=f"it has {twin}, but text never equals a number"):
        dtspms.from_graphs(road, road, stops=[(stop, stop), (stop, stop)])


@pytest.mark.filterwarnings("error::UserWarning")
@pytest.mark.parametrize("names", [("pickup", "delivery"), ("From", "To"), ("node", "drop_off"), ("origin", "node")])
def test_the_headers_of_stops_say_which_city_is_which(names):
    frame = pd.DataFrame([("Yard", "C"), ("A", "Yard")], columns=names)
    backwards = namedtuple("Stop", names[::-1])
    for stops in frame, frame.iloc[:, ::-1], [backwards("C", "Yard"), backwards("Yard", "A")]:
        assert dtspms.from_graphs(ROAD, ROAD, stops=stops, weight="length").places == (("Yard", "A"), ("C", "Yard"))


def test_other_headers_of_stops_must_be_named():
    stops = pd.DataFrame({"customer": ["A", "B"], "supplier": ["B", "C"]})
    for columns, cause in (None, "do not say which is which: give columns="), (("a", "b"), "the two headers"):
        with pytest.raises(ValueError, match=cause):
            dtspms.from_graphs(ROAD, ROAD, stops=stops, weight="length", columns=columns)
    instance = dtspms.from_graphs(ROAD, ROAD, stops=stops, weight="length", columns=("supplier", "customer"))
    assert instance.places == (("B", "C"), ("A", "B"))


@pytest.mark.parametrize(
    ("stops", "doubt"),
    [
        ([("A", "A"), ("A", "B"), ("A", "C")], "every order is at the node 'A' of the pickup graph"),
        ([("A", "Yard"), ("B", "C"), ("C", "C")], "every order is at the node 'C' of the delivery graph"),
    ],
)
def test_all_orders_at_one_node_must_be_meant(stops, doubt):
    with pytest.raises(ValueError, match=f"{doubt}.*one_place=True"):
        dtspms.from_graphs(ROAD, ROAD, stops=stops, weight="length")
    assert dtspms.from_graphs(ROAD, ROAD, stops=stops, weight="length", one_place=True).places == tuple(zip(*stops))

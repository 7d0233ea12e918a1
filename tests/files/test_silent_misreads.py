"""Input that could give a wrong number without a word is read rightly, or refused."""

import io
import itertools

import brute
import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dtspms
from dtspms import Instance, generate, tsp

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
NAMES = ["Yard", "A", "B", "C"]
POINTS = [(0, 0), (4, 0), (4, 3), (0, 3)]
ONE_WAY = np.array([[0, 1, 9, 7], [9, 0, 1, 8], [6, 9, 0, 1], [1, 5, 9, 0]])


@pytest.fixture
def read(tmp_path):
    def reader(text, **options):
        (tmp_path / "city.csv").write_text(text, encoding="utf-8")
        return dtspms.read(tmp_path / "city.csv", tmp_path / "city.csv", **options)

    return reader


@pytest.fixture(params=["file", "frame"])
def either(request, read):
    def from_frame(text, **options):
        return dtspms.from_frames(*(pd.read_csv(io.StringIO(text)) for _ in range(2)), **options)

    return read if request.param == "file" else from_frame


FRAMES = {
    "matrix": lambda labels, rows: pd.DataFrame(ONE_WAY, labels, labels).iloc[rows, rows],
    "header only": lambda labels, rows: pd.DataFrame(ONE_WAY[np.ix_(rows, rows)], columns=[labels[i] for i in rows]),
    "points": lambda labels, rows: pd.DataFrame(POINTS, labels, ["x", "y"]).iloc[rows],
}


@pytest.mark.parametrize("labels", [NAMES, [10, 30, 20, 40], [1, 2, 3, 4]])
@pytest.mark.parametrize("kind", FRAMES)
def test_frames_in_different_orders_are_paired_by_label_or_refused(kind, labels):
    construct = Instance.from_coordinates if kind == "points" else Instance
    first = FRAMES[kind](labels, [0, 1, 2, 3])
    expected = construct(first, first.copy())
    for rows in list(itertools.permutations(range(4)))[1:]:
        second = FRAMES[kind](labels, list(rows))
        assert dtspms.from_frames(first, second) == expected
        with pytest.raises(ValueError, match=r"different orders.*from_frames"):
            construct(first, second)


def test_other_depots_and_letter_case_do_not_hide_another_order():
    first = pd.DataFrame(POINTS, NAMES)
    for labels in ["Hub", "b", "a", "c"], ["Hub", "E", "D", "A"]:
        with pytest.raises(ValueError, match="from_frames"):
            Instance.from_coordinates(first, pd.DataFrame(POINTS, labels))
    for labels in ["Hub", "A", "B", "C"], ["Hub", "E", "D", "F"], None:
        assert Instance.from_coordinates(first, pd.DataFrame(POINTS, labels)).n == 3


def test_numbered_columns_follow_the_rows_even_as_text():
    frame = pd.DataFrame(ONE_WAY).iloc[:, ::-1].rename(columns=str)
    assert Instance(frame, frame) == Instance(ONE_WAY, ONE_WAY)


def test_labels_that_are_equal_but_print_differently_are_aligned():
    frame = pd.DataFrame(ONE_WAY, [10.0, 11.0, 12.0, 13.0], [10, 11, 12, 13]).iloc[:, ::-1]
    assert Instance(frame, frame) == Instance(ONE_WAY, ONE_WAY)


@pytest.mark.parametrize("kind", [int, str])
@pytest.mark.parametrize("construct", [Instance, dtspms.from_frames])
def test_a_header_of_ids_is_not_aligned_with_mere_row_numbers(construct, kind):
    frame = pd.DataFrame(ONE_WAY, columns=list(map(kind, [3, 0, 1, 2])))
    assert construct(frame, frame.copy()) == Instance(ONE_WAY, ONE_WAY)


def road():
    graph = nx.Graph()
    graph.add_weighted_edges_from([("Yard", "A", 0.1), ("A", "B", 0.2), ("B", "C", 0.3)], weight="length")
    return graph


@pytest.mark.parametrize("method", ["apx", "dapx", "tsp-sum", "exact"])
def test_shortest_paths_that_differ_by_rounding_are_symmetric(method):
    matrix = np.array([[nx.shortest_path_length(road(), u, v, "length") for v in NAMES] for u in NAMES])
    assert (matrix != matrix.T).any()
    solution = dtspms.solve(Instance(matrix, matrix), method)
    assert solution.instance.pickup.tolist() == matrix.tolist()
    assert solution.value == pytest.approx(2.4)


@pytest.mark.parametrize("orders", [5, 16, 24])
def test_rounding_does_not_change_an_optimum(orders):
    exactly = generate.euclidean(orders, rounded=False, stacks=3)
    noise = 1 + 4e-13 * np.random.default_rng(0).uniform(-1, 1, exactly.pickup.shape)
    nearly = exactly.replace(pickup=exactly.pickup * noise, delivery=exactly.delivery * noise.T)
    assert nearly.symmetric
    assert brute.same(dtspms.solve(nearly).value, dtspms.solve(exactly).value)
    for algorithm in tsp.exact, tsp.christofides, tsp.patch_two_factor:
        assert algorithm(nearly.tsp_sum).guarantee == algorithm(exactly.tsp_sum).guarantee


@pytest.mark.parametrize(("there", "back"), [(1.0, 1 + 1e-11), (0.0, 1e-300), (10**15, 10**15 + 1)])
def test_more_than_rounding_is_asymmetric(there, back):
    for matrix in [[0, there], [back, 0]], [[0, back], [there, 0]]:
        assert not Instance(matrix, matrix).symmetric


def test_a_graph_is_refused_with_the_true_cause():
    with pytest.raises(ValueError, match=r"has no 'weight', but the attributes \['length'\].*weight="):
        dtspms.from_graphs(road(), road())
    with pytest.raises(ValueError, match=r"not complete: it has no edge 'Yard'–'B'.*shortest paths"):
        dtspms.from_graphs(road(), road(), weight="length")


def table(header, rows):
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)]) + "\n"


OSLO = [(10.94, 60.17), (10.82, 60.13), (10.82, 60.08), (10.74, 60.17)]
USA = [(-122.42, 37.77), (-74.01, 40.71), (-87.63, 41.88), (-95.37, 29.76)]
SYDNEY = [(151.21, -33.87), (151.0, -33.81), (150.69, -33.75), (151.28, -33.89)]


@pytest.mark.parametrize("places", [OSLO, USA, SYDNEY])
@pytest.mark.parametrize("header", ["X,Y", "y,x"])
def test_degrees_under_x_and_y_are_refused(either, header, places):
    text = table(header, places if header == "X,Y" else [place[::-1] for place in places])
    for options in {}, {"columns": "x,y"}:
        with pytest.raises(ValueError, match=r"look like longitude and latitude.*plane=True.*degrees=True"):
            either(text, **options)
    assert either(text, plane=True) == Instance.from_coordinates(places, places, plane=True)
    assert either(text, degrees=True) == either(table("lon,lat", places))


@pytest.mark.parametrize(
    "points",
    [
        [(0.91, 0.95), (0.99, 0.93), (0.96, 0.88)],
        np.random.default_rng(0).random((20, 2)),
        np.random.default_rng(0).uniform(0, 80, (20, 2)),
        [(50, 50), (53, 54), (51, 58)],
        [(597012.5, 6643215.5), (597400.25, 6643100.5), (596900.5, 6644000.75)],
    ],
)
def test_other_points_are_a_plane(either, points):
    assert either(table("x,y", points)).pickup == pytest.approx(Instance.from_coordinates(points, points).pickup)


@pytest.mark.parametrize(
    "corner", ["to\\from", "To / From", "to", "Destination", "dest_id", "nach\\von", "Ziel\\Start"]
)
def test_a_matrix_whose_corner_says_so_has_destinations_as_rows(read, corner):
    frame = pd.DataFrame(ONE_WAY.T, pd.Index(NAMES, name=corner), NAMES).iloc[:, ::-1]
    for found in read(frame.to_csv()), dtspms.from_frames(frame, frame), Instance(frame, frame):
        assert found == Instance(ONE_WAY, ONE_WAY)


@pytest.mark.parametrize("corner", ["", "from\\to", "from", "Origin", "km to", "Delivery", "Town", "From To"])
def test_any_other_matrix_has_origins_as_rows(read, corner):
    frame = pd.DataFrame(ONE_WAY, pd.Index(NAMES, name=corner), NAMES)
    for found in read(frame.to_csv()), dtspms.from_frames(frame, frame), Instance(frame, frame):
        assert found == Instance(ONE_WAY, ONE_WAY)


def list_of_distances(origin, destination):
    rows = [(NAMES[i], NAMES[j], distance) for (i, j), distance in np.ndenumerate(ONE_WAY)]
    return pd.DataFrame(rows, columns=[origin, destination, "km"])


@pytest.mark.parametrize(
    "ends", [("from", "to"), ("origin_zone", "destination_zone"), ("start", "end"), ("pickup", "delivery")]
)
def test_either_pivot_of_a_list_is_read_as_the_list(ends):
    for index, columns in ends, ends[::-1]:
        pivot = list_of_distances(*ends).pivot(index=index, columns=columns, values="km").loc[NAMES]
        assert dtspms.from_frames(pivot, pivot) == Instance(ONE_WAY, ONE_WAY)


def test_one_name_is_enough_to_tell_a_pivots_direction(read):
    pivot = list_of_distances("from", "to").pivot(index="to", columns="from", values="km").loc[NAMES]
    assert read(pivot.to_csv()) == Instance(ONE_WAY, ONE_WAY)
    assert dtspms.from_frames(*[pivot.rename_axis(index=None)] * 2) == Instance(ONE_WAY, ONE_WAY)


def test_the_lowest_id_of_a_list_is_its_depot(either):
    assert either("from,to,km\n1,0,4\n2,0,7\n2,1,8\n3,0,10\n3,1,11\n3,2,12").pickup[0].tolist() == [0, 4, 7, 10]


@pytest.mark.parametrize("roads", [nx.path_graph(7), nx.star_graph(9), nx.grid_2d_graph(9, 9)], ids=str)
@pytest.mark.parametrize("header", ["from,to,km", "from,to,km,minutes", "source,target,length"])
@pytest.mark.parametrize("prefix", ["J", ""])
def test_a_sparse_list_is_called_incomplete(either, roads, header, prefix):
    edges = nx.convert_node_labels_to_integers(roads).edges
    rows = [(f"{prefix}{u}", f"{prefix}{v}", 2 + u, 3 + v)[: header.count(",") + 1] for u, v in edges]
    with pytest.raises(ValueError, match=r"the list is not complete.*from_graphs"):
        either(table(header, rows))


@pytest.mark.parametrize(
    "text",
    [
        table("WKT,name", [(f'"POINT ({x} {y})"', name) for (x, y), name in zip(OSLO, NAMES)]),
        table("id,WKT", [(i, f"POINT ({x} {y})") for i, (x, y) in enumerate(OSLO)]),
        table("id,name,geometry", [(i, NAMES[i], f"POINT ({x} {y})") for i, (x, y) in enumerate(OSLO)]),
        table("Name,Coordinates", [(name, f'"{y}, {x}"') for (x, y), name in zip(OSLO, NAMES)]),
        table("id,Coordinates", [(i, f'"{y}, {x}"') for i, (x, y) in enumerate(OSLO)]),
        table("Name,Coordinates", [(name, f"{y} {x}") for (x, y), name in zip(OSLO, NAMES)]),
        table("u,v,length", [("Yard", "A", 2), ("A", "B", 4), ("B", "C", 1), ("C", "D", 1)]),
        table(
            "OBJECTID,INPUT_FID,NEAR_FID,DISTANCE",
            [(row, i + 1, j + 1, 3 + i + j) for row, (i, j) in enumerate(itertools.permutations(range(3), 2), 1)],
        ),
        pd.DataFrame(ONE_WAY, NAMES, NAMES).stack().to_csv(),
        pd.DataFrame(ONE_WAY).stack().to_csv(),
    ],
)
def test_another_layout_is_called_not_understood(read, text):
    with pytest.raises(ValueError, match=r"the layout is not understood.*pandas.*from_frames"):
        read(text)


@pytest.mark.parametrize("options", [{}, {"columns": ["from", "to", "km"]}])
def test_a_frame_may_be_a_list(options):
    pairs = pd.DataFrame({"from": ["Yard", "Yard", "A"], "to": ["A", "B", "B"], "km": [3, 4, 5]}, index=[0, 0, 1])
    instance = dtspms.from_frames(pairs, pairs.iloc[::-1], **options)
    assert instance.labels == ("Yard", "A", "B")
    assert dtspms.solve(instance).value == 24


def test_a_list_in_a_frame_may_be_longer_than_the_limit_on_orders():
    matrix = generate.asymmetric(79).pickup / 7
    pairs = pd.DataFrame(matrix).stack().reset_index()
    assert dtspms.from_frames(pairs, pairs, columns=list(pairs.columns)).pickup.tolist() == matrix.tolist()


@pytest.mark.parametrize("depot", ["50,60", "0,0", "-1.5,2.25"])
@pytest.mark.parametrize("construct", [dtspms.from_frames, Instance.from_coordinates])
def test_a_depot_that_became_the_header_is_refused(construct, depot):
    text = table(depot, POINTS[1:])
    with pytest.raises(ValueError, match="header=None"):
        construct(*(pd.read_csv(io.StringIO(text)) for _ in range(2)))
    assert construct(*(pd.read_csv(io.StringIO(text), header=None) for _ in range(2))).n == 3

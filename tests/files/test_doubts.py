"""Data with two readings is refused. The error names an option, and that option gives the reading that it names."""

import io

import networkx as nx
import numpy as np
import pandas as pd
import pytest

import dtspms
from dtspms import Instance
from dtspms.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
P = [(0, 0), (3, 0), (6, 0), (6, 4), (3, 4), (0, 4)]
D = [(0, 0), (3, 4), (3, 0), (6, 4), (0, 4), (6, 0)]
SAME, MIXED, LAST = range(6), [0, 2, 5, 3, 1, 4], [1, 2, 3, 4, 5, 0]
NAMES = ["Depot", "Mill", "Quarry", "Kiln", "Farm", "Forge"]
PU, DL = ([f"{start}-{v}" for v in SAME] for start in ("PU", "DL"))
ONE_WAY = np.array([[0, 1, 9, 7], [9, 0, 1, 8], [6, 9, 0, 1], [1, 5, 9, 0]])
UPPER = np.triu(ONE_WAY)
OSLO = [(10.94, 60.17), (10.82, 60.13), (10.82, 60.08), (10.74, 60.17)]


def csv(*rows):
    return "".join(",".join(map(str, row)) + "\n" for row in rows)


def city(points, rows=SAME, axes="xy", **columns):
    return csv((*columns, *axes), *((*(each[v] for each in columns.values()), *points[v]) for v in rows))


def plane(pickup, delivery=None):
    return Instance.from_coordinates(pickup, delivery or pickup, plane=True)


def both(matrix):
    return Instance(matrix, matrix)


def moved(items, rows):
    return [items[v] for v in rows]


def cornered(corner):
    return pd.DataFrame(ONE_WAY, pd.Index(list("abcd"), name=corner), list("abcd")).to_csv()


def tsplib(kind, *points):
    nodes = "".join(f"{number} {x} {y}\n" for number, (x, y) in enumerate(points, 1))
    return f"DIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n{nodes}"


MEANT, AS_THEY_STAND = plane(P, D), plane(P, moved(D, MIXED))
BY_POSITION = {"key": "position"}

# The pickup and the delivery table, or one for both; and each way to settle the doubt, with its result.
IN_FILES_AND_FRAMES = {
    "other ids": ([city(P, order_id=PU), city(D, MIXED, order_id=DL)], [(BY_POSITION, AS_THEY_STAND)]),
    "beside a count of the rows": (
        [city(P, No=SAME, order_id=PU), city(moved(D, MIXED), No=SAME, order_id=moved(DL, MIXED))],
        [(BY_POSITION, AS_THEY_STAND)],
    ),
    "and other headers": ([city(P, order_id=PU), city(D, shipment=DL)], [(BY_POSITION, MEANT)]),
    "the same numbers in other codes": ([city(P, a=PU), city(D, MIXED, b=DL)], [(BY_POSITION, AS_THEY_STAND)]),
    "a mistyped id": ([city(P, order=PU), city(D, order=[*PU[:5], "PU-77"])], [(BY_POSITION, MEANT)]),
    "a mistyped id beside names": (
        [city(P, order=PU, name=NAMES), city(D, order=[*PU[:5], "PU-77"], name=moved(NAMES, MIXED))],
        [(BY_POSITION, MEANT), ({"key": "name"}, plane(P, moved(D, np.argsort(MIXED))))],
    ),
    "an id that only counts": (
        [city(P, id=SAME, name=NAMES), city(moved(D, MIXED), id=SAME, name=moved(NAMES, MIXED))],
        [({"key": "name"}, MEANT), ({"key": "ID"}, AS_THEY_STAND)],
    ),
    "ids from 0 and from 1": ([city(P, id=SAME), city(D, MIXED, id=range(1, 7))], [({"key": "id"}, MEANT)]),
    "a ranking": ([city(P, priority=SAME), city(D, MIXED, priority=SAME)], [({"key": "priority"}, MEANT)]),
    "times of day": (
        [city(P, due=[f"0{v}:30" for v in SAME]), city(D, due=[f"0{v}:30" for v in MIXED])],
        [(BY_POSITION, MEANT)],
    ),
    "several pallets an order": (
        [city(P, order="-AABBB"), city(D, MIXED, order="-AABBB")],
        [(BY_POSITION, AS_THEY_STAND)],
    ),
    "a longer name of the depot": (
        [city(P, LAST, name=["Main Depot", *NAMES[1:]])],
        [({"depot": "main depot"}, plane(P))],
    ),
    "a ticked depot": ([city(P, LAST, name=PU, is_depot=[1, 0, 0, 0, 0, 0])], [({"depot": "PU-0"}, plane(P))]),
    "a list by destinations": (
        ["from,to,km\nMill,Yard,1\nKiln,Yard,2\nKiln,Mill,4"],
        [({"depot": "Yard"}, both([[0, 1, 2], [1, 0, 4], [2, 4, 0]]))],
    ),
    "the depot last": (
        [city(P, LAST, name=NAMES), city(D, MIXED, name=NAMES)],
        [({"depot": "depot"}, MEANT), ({"depot": "first"}, plane(moved(P, LAST), moved(D, LAST)))],
    ),
    "the id 0 last": ([city(each, LAST, id=[0, 71, 12, 93, 44, 25]) for each in (P, D)], [({"depot": 0}, MEANT)]),
    "the delivery depot last": ([city(P), city(D, LAST, name=NAMES)], [(BY_POSITION, plane(P, moved(D, LAST)))]),
    "degrees as x and y": ([csv("xy", *OSLO)], [({"plane": True}, plane(OSLO))]),
    "other headers": ([city(P, axes="ab")], [({"plane": True}, plane(P)), ({"columns": "a,b"}, plane(P))]),
    "x and y beside degrees": ([city(P, lat=SAME, lon=SAME)], [({"plane": True}, plane(P))]),
    "a third axis": ([city(P, z=MIXED)], [({"plane": True}, plane(P))]),
    "two pairs of axes": (
        [city([p + d for p, d in zip(P, D)], axes=["x1", "y1", "x2", "y2"])],
        [({"columns": "x1,y1,x2,y2"}, MEANT), ({"columns": "x2,y2,x1,y1"}, plane(D, P))],
    ),
    "a triangle of zeros": (
        [csv("abcd", *UPPER)],
        [({"matrix": "triangle"}, both(UPPER + UPPER.T)), ({"matrix": "from-to"}, both(UPPER))],
    ),
    "a tiny table": (
        ["a,b\n0,4\n4,0"],
        [({"matrix": "from-to"}, both([[0, 4], [4, 0]])), ({"plane": True}, plane([(0, 4), (4, 0)]))],
    ),
}
EITHER_WAY = [({"matrix": "from-to"}, both(ONE_WAY)), ({"matrix": "to-from"}, both(ONE_WAY.T))]
IN_FILES = {
    "a corner": ([cornered("To → From ↓")], EITHER_WAY),
    "a corner above the header": (["to\\from\n" + cornered("")], EITHER_WAY),
    "a row above the header": (["Yard,1,1\n" + city(P, name=NAMES)], [({"header": True}, plane(P))]),
    "a title": (["# lat and lon of our sites\n" + csv(*P)], [({"plane": True}, plane(P))]),
    "thousands": (
        ["x;y\n0;0\n1.250;0"],
        [({"decimal": "."}, plane([(0, 0), (1.25, 0)])), ({"decimal": ","}, plane([(0, 0), (1250, 0)]))],
    ),
    "the header 0,1": ([csv((0, 1), *P)], [({"header": True}, plane(P)), ({"header": False}, plane([(0, 1), *P]))]),
    "a line of counts": ([csv((5, 2), *P)], [({"header": True}, plane(P)), ({"header": False}, plane([(5, 2), *P]))]),
    "a row with #": (
        [city(P, order=[*PU[:5], "#105"])],
        [({"comments": False}, plane(P)), ({"comments": True}, plane(P[:5]))],
    ),
    "ids before a triangle": (
        ["10\n20,5\n30,4,7"],
        [
            ({"row_labels": True}, both([[0, 5, 4], [5, 0, 7], [4, 7, 0]])),
            ({"row_labels": False}, both([[0, 10, 20, 30], [10, 0, 5, 4], [20, 5, 0, 7], [30, 4, 7, 0]])),
        ],
    ),
    "ids above a triangle": (
        ["10,20,30,40\n,9,5,4\n,,7,3\n,,,2"],
        [({"header": True}, both([[0, 9, 5, 4], [9, 0, 7, 3], [5, 7, 0, 2], [4, 3, 2, 0]]))],
    ),
    "degrees as EUC_2D": ([tsplib("EUC_2D", *OSLO)], [({"rounded": True}, both(np.zeros((4, 4))))]),
    "degrees as GEO": ([tsplib("GEO", (59.98, 10), (60.02, 10))], [({"rounded": True}, both([[0, 67], [67, 0]]))]),
}


@pytest.fixture
def saved(tmp_path):
    def save(texts):
        for number, text in enumerate(texts):
            (tmp_path / f"{number}.csv").write_text(text, encoding="utf-8")
        return [str(tmp_path / f"{number}.csv") for number in (0, len(texts) - 1)]

    return save


def check(read, ways):
    with pytest.raises(ValueError, match=f"{next(iter(ways[0][0]))}="):
        read()
    for options, expected in ways:
        assert read(**options) == expected, options


@pytest.mark.parametrize("doubt", IN_FILES_AND_FRAMES | IN_FILES)
def test_a_doubt_in_files_is_refused_and_settled(saved, doubt):
    texts, ways = (IN_FILES_AND_FRAMES | IN_FILES)[doubt]
    check(lambda **options: dtspms.read(*saved(texts), **options), ways)


@pytest.mark.parametrize("doubt", IN_FILES_AND_FRAMES)
def test_a_doubt_in_frames_is_refused_and_settled(doubt):
    texts, ways = IN_FILES_AND_FRAMES[doubt]
    frames = [pd.read_csv(io.StringIO(text)) for text in texts]
    check(lambda **options: dtspms.from_frames(frames[0], frames[-1], **options), ways)


@pytest.mark.parametrize("doubt", IN_FILES_AND_FRAMES | IN_FILES)
def test_the_command_names_a_flag_that_it_has(saved, doubt, capsys):
    texts, [(options, expected), *_] = (IN_FILES_AND_FRAMES | IN_FILES)[doubt]
    ((name, value),) = options.items()
    flag = f"--{'no-' if value is False else ''}{name.replace('_', '-')}"
    command = ["solve", *saved(texts), "--stacks", "2", "--method", "tsp-sum"]
    assert main(command) == 1
    assert flag in capsys.readouterr().err
    assert main([*command, flag, *([] if isinstance(value, bool) else [str(value)])]) == 0
    assert f"read {expected.n} orders" in capsys.readouterr().err


def test_different_names_of_places_pair_by_position(saved):
    others = ["Hub", "Bakery", "School", "Garage", "Hotel", "Clinic"]
    assert dtspms.read(*saved([city(P, name=NAMES), city(D, name=others)])) == MEANT
    assert dtspms.read(*saved([city(P, supplier_id=PU), city(D, customer_id=DL)])) == MEANT
    assert Instance.from_coordinates(pd.DataFrame(P, NAMES), pd.DataFrame(D, others)) == MEANT


def test_columns_that_differ_between_any_two_cities_raise_no_doubt(saved):
    days = [f"2024-05-{day:02}" for day in range(6, 12)]
    pickup = city(P, customer=["Yard", *NAMES[1:]], date=["", *days[:-1]])
    assert dtspms.read(*saved([pickup, city(D, customer="uvwxyz", date=["", *days[1:]])])) == MEANT
    assert dtspms.read(*saved([city(P, order="-AABBB"), city(D, order="-AABBB")])) == MEANT


def test_the_levels_of_an_index_are_columns():
    tables = city(P, order=PU), city(D, MIXED, order=PU)
    frames = [pd.read_csv(io.StringIO(text)).set_index("order", append=True) for text in tables]
    assert dtspms.from_frames(*frames) == MEANT


def test_a_pair_of_axes_with_an_unknown_word_may_be_the_other_city(saved):
    text = city([p + d for p, d in zip(P, D)], axes=["collect_x", "collect_y", "deliver_x", "deliver_y"])
    assert dtspms.read(*saved([text])) == MEANT


def test_a_row_of_units_does_not_replace_the_header(saved):
    with pytest.raises(ValueError, match="line 2: 'deg' is not a finite number"):
        dtspms.read(*saved([csv(("lon", "lat"), ("deg", "deg"), *OSLO)]), degrees=True)


def test_the_labels_of_a_matrix_may_stand_last(saved):
    text = frame("abcd").iloc[:, ::-1].assign(name=list("abcd")).to_csv(index=False)
    assert dtspms.read(*saved([text])) == both(ONE_WAY)


def test_a_matrix_whose_first_row_became_its_header_is_refused():
    lost = pd.read_csv(io.StringIO(csv(*(UPPER + UPPER.T))), index_col=0)
    check(lambda **options: dtspms.from_frames(lost, lost, **options), [({"header": True}, both(lost.to_numpy()))])


def test_numbers_may_be_the_headers_of_a_frame():
    frame = pd.DataFrame(P, columns=["0", "1"])
    check(lambda **options: dtspms.from_frames(frame, frame, **options), [({"header": True}, plane(P))])


@pytest.mark.parametrize("points", [OSLO, pd.DataFrame(P, columns=["longitude", "latitude"])])
def test_from_coordinates_refuses_degrees(points):
    lengths = np.linalg.norm(np.array(points)[:, None] - np.array(points), axis=2)
    with pytest.raises(ValueError, match=r"plane=True.*degrees=True"):
        Instance.from_coordinates(points, points)
    assert Instance.from_coordinates(points, points, plane=True).pickup == pytest.approx(lengths)


def test_from_coordinates_takes_a_few_random_points():
    for points in np.random.default_rng(0).uniform(0, 100, (300, 2, 4, 2)):
        assert Instance.from_coordinates(*points).n == 3


def frame(labels, columns=None, values=ONE_WAY, name=None):
    return pd.DataFrame(values, pd.Index(list(labels), name=name), list(columns or labels))


@pytest.mark.parametrize(
    ("pickup", "delivery", "advice"),
    [
        (frame("abcd"), frame("acbe"), "key="),
        (frame(PU[:4]), frame(moved(DL, [0, 2, 1, 3])), "key="),
        (frame("abcd", name="order_id"), frame("efgh", name="order_id"), "key="),
        (frame([*"abc", "Depot"]), ONE_WAY, "depot="),
        (frame("abcd", values=UPPER), ONE_WAY, "matrix='triangle'"),
        (frame("abcd", name="km (to-from)"), ONE_WAY, "matrix='to-from'"),
        (frame("abcd", "acbe"), ONE_WAY, "differ in the label 'd'"),
    ],
)
def test_an_instance_refuses_doubtful_frames_but_takes_arrays_as_they_stand(pickup, delivery, advice):
    with pytest.raises(ValueError, match=advice):
        Instance(pickup, delivery)
    assert Instance(pickup.to_numpy(), np.array(delivery)).pickup.tolist() == pickup.to_numpy().tolist()


def test_a_complete_graph_with_a_later_depot_is_refused():
    graph = nx.from_pandas_adjacency(frame([*"abc", "Depot"]), nx.DiGraph)
    ways = [({"depot": "Depot"}, both(np.roll(ONE_WAY, 1, (0, 1)))), ({"depot": "a"}, both(ONE_WAY))]
    check(lambda **options: dtspms.from_graphs(graph, graph, **options), ways)


def test_a_saved_instance_raises_no_doubt(tmp_path):
    instance = Instance(UPPER, UPPER, labels=["b", "first", "a", "Depot"])
    dtspms.save(instance, tmp_path / "saved.json")
    assert dtspms.read(tmp_path / "saved.json") == dtspms.load(tmp_path / "saved.json") == instance


@pytest.mark.parametrize("options", [{"plane": True, "degrees": True}, {"matrix": "rows"}, {"decimal": ";"}])
def test_a_wrong_option_is_refused(saved, options):
    with pytest.raises(ValueError, match=next(iter(options))):
        dtspms.read(*saved([city(P)]), **options)

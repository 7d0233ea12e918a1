"""Two cities as people bring them: pairing, columns, other forms of table, labels and sizes."""

import gzip
import io
import itertools
import json
import unicodedata

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from bs4 import BeautifulSoup

import dtspms
from dtspms import Instance, plots
from dtspms.cli import main

pytestmark = pytest.mark.filterwarnings("error::UserWarning")
SUPPLIERS = [(0, 0), (3, 0), (6, 0), (6, 4), (3, 4), (0, 4)]
CUSTOMERS = [(0, 0), (3, 4), (3, 0), (6, 4), (0, 4), (6, 0)]
EXPECTED = Instance.from_coordinates(SUPPLIERS, CUSTOMERS)
MATRIX = Instance.from_coordinates(SUPPLIERS, CUSTOMERS, rounded=True).pickup.tolist()
IN_ORDER, SHUFFLED = range(6), [0, 2, 5, 3, 1, 4]
CODES = ["depot", "A101", "A102", "A103", "A104", "A105"]
NAMES = ["Yard", "Mill", "Quarry", "Kiln", "Farm", "Forge"]
OTHER_NAMES = ["Hub", "Bakery", "School", "Garage", "Hotel", "Clinic"]
MOVED_NAMES = [NAMES[v] for v in (0, 4, 1, 3, 5, 2)]  # the supplier at each customer's point


def text_of(rows, separator=","):
    return "\n".join(separator.join(map(str, row)) for row in rows) + "\n"


def city(points, rows=IN_ORDER, axes=("x", "y"), **columns):
    return text_of([(*columns, *axes), *((*(each[v] for each in columns.values()), *points[v]) for v in rows)])


@pytest.fixture
def files(tmp_path):
    def write(*texts):
        paths = [tmp_path / name for name in ("p.csv", "d.csv")[: len(texts)]]
        for path, text in zip(paths, texts):
            path.write_bytes(text if isinstance(text, bytes) else text.encode())
        return [str(path) for path in paths]

    return write


@pytest.fixture
def read(files):
    return lambda *texts, **options: dtspms.read(*files(*texts), **options)


@pytest.fixture(params=["files", "frames"])
def either(request, read):
    def frames(*texts, **options):
        return dtspms.from_frames(*(pd.read_csv(io.StringIO(text)) for text in texts), **options)

    return read if request.param == "files" else frames


@pytest.mark.parametrize(
    "headers", [("order_id",) * 2, ("CityId",) * 2, ("Sendung",) * 2, ("订单",) * 2, ("ref", "Job")]
)
@pytest.mark.parametrize("ids", [CODES, range(6), range(1, 7), [0, 907, 31, 512, 77, 8]])
def test_any_column_that_identifies_the_orders_pairs_them(either, headers, ids):
    pickup = city(SUPPLIERS, **{"name": NAMES, headers[0]: ids})
    delivery = city(CUSTOMERS, SHUFFLED, ("X", "Y"), **{headers[1]: ids, "name": OTHER_NAMES})
    assert either(pickup, delivery) == EXPECTED


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"order": IN_ORDER, "location": NAMES}, {"order": IN_ORDER, "location": MOVED_NAMES}),
        ({"Ort": NAMES, "Auftragsnummer": CODES}, {"Ort": MOVED_NAMES, "Auftragsnummer": CODES}),
        ({"site_id": IN_ORDER, "Order No.": CODES}, {"site_id": SHUFFLED, "Order No.": CODES}),
        ({"k": IN_ORDER, "name": NAMES}, {"k": IN_ORDER, "name": [*OTHER_NAMES[:5], "Mill"]}),
        ({"id": CODES, "ready": [0, 10, 20, 30, 40, 50]}, {"id": CODES, "ready": [0, 20, 10, 40, 30, 60]}),
        ({"id": CODES}, {"id": ["hub", *(f" {code.lower()}" for code in CODES[1:])]}),
        ({"id": ["", *CODES[1:]]}, {"id": ["", *CODES[1:]]}),
        ({"id": [0, 11, 12, 13, 14, 15]}, {"id": ["000", "011", "12.0", "013", "014", "015"]}),
        ({"name": [*NAMES[:5], "Köln"]}, {"name": [*NAMES[:5], unicodedata.normalize("NFD", "KÖLN")]}),
    ],
)
@pytest.mark.parametrize("rows", [IN_ORDER, SHUFFLED, SHUFFLED[::-1]])
def test_the_order_id_wins_however_it_is_typed(either, ours, theirs, rows):
    assert either(city(SUPPLIERS, **ours), city(CUSTOMERS, rows, **theirs)) == EXPECTED


def test_columns_that_disagree_are_both_named_and_a_key_settles_it(either):
    texts = city(SUPPLIERS, alpha=CODES, beta=NAMES), city(CUSTOMERS, SHUFFLED, alpha=CODES, beta=MOVED_NAMES)
    with pytest.raises(ValueError, match=r"'alpha' and 'beta' pair the rows in different ways.*key="):
        either(*texts)
    assert either(*texts, key="alpha") == EXPECTED
    assert either(*texts, key="beta") == Instance.from_coordinates(SUPPLIERS, SUPPLIERS)
    assert either(*texts, key="position") == Instance.from_coordinates(SUPPLIERS, [CUSTOMERS[v] for v in SHUFFLED])
    with pytest.raises(ValueError, match="choose from 'alpha', 'beta'"):
        either(*texts, key="gamma")


@pytest.mark.parametrize(
    ("ours", "theirs", "cause"),
    [
        (CODES, [*CODES[:5], "A1O5"], "'A105' has no partner"),
        (CODES, [*CODES[:5], "A104"], "'A104' is repeated"),
        (CODES, [*CODES[:5], ""], "'A105' has no partner"),
        ([0, 11, 12, 13, 14, 15], [0, 11, 12, 13, 14, 51], "15'? has no partner"),
        (NAMES, [*OTHER_NAMES[:5], "Mill"], "has no partner"),
    ],
)
def test_position_is_never_used_against_a_column(either, ours, theirs, cause):
    with pytest.raises(ValueError, match=cause):
        either(city(SUPPLIERS, thing=ours), city(CUSTOMERS, SHUFFLED, thing=theirs))


def test_columns_that_identify_nothing_leave_position(either):
    ours = {"kind": ["depot", *"aabba"], "load": [0, 2, 7, 9, 4, 1], "name": NAMES}
    theirs = {"kind": ["depot", *"bbaab"], "load": [0, 7, 3, 8, 2, 6], "name": OTHER_NAMES}
    assert either(city(SUPPLIERS, **ours), city(CUSTOMERS, **theirs)) == EXPECTED


def test_a_matrix_pairs_with_points(read):
    matrix = pd.DataFrame(MATRIX, NAMES, NAMES).to_csv()
    found = read(matrix, city(CUSTOMERS, SHUFFLED, stop=NAMES))
    assert found == Instance(MATRIX, EXPECTED.delivery)
    assert found.labels == tuple(NAMES)


DEGREES = [(0, 0), (0, 90), (90, 0), (0, -179.5), (0, 179.5)]
QUARTER = 10007.557  # a quarter of a great circle of the Earth's mean radius, in kilometres


@pytest.mark.parametrize(
    ("axes", "options"),
    [
        (("lat", "lon"), {}),
        (("Latitud", "Longitud"), {}),
        (("gps_lat_deg", "gpsLng"), {}),
        (("Breitengrad", "Längengrad"), {}),
        (("Y (latitude)", "X (longitude)"), {}),
        (("y", "x"), {"degrees": True}),
        (("широта", "долгота"), {"degrees": True}),
        (("b", "l"), {"columns": ["b", "l"], "degrees": True}),
    ],
)
def test_degrees_give_great_circle_kilometres(either, axes, options):
    text = city(DEGREES, range(5), axes, name=NAMES)
    found = either(text, text, **options)
    assert [*found.pickup[0, 1:3], found.pickup[1, 2], found.pickup[3, 4] * 90] == pytest.approx([QUARTER] * 4)
    assert found.metric
    assert found.symmetric


def test_columns_of_any_header_can_be_named(either):
    texts = [city(points, axes=("szer", "dług"), id=CODES, name=NAMES) for points in (SUPPLIERS, CUSTOMERS)]
    wide = [city(points, axes="ab", load=[5] * 6, name=NAMES) for points in (SUPPLIERS, CUSTOMERS)]
    assert either(*texts, columns=("szer", "dług")) == either(*wide, columns="A,B") == EXPECTED
    for options in {}, {"columns": "a,c"}:
        with pytest.raises(ValueError, match=r"columns=|'a', 'c'"):
            either(*wide, **options)


@pytest.mark.parametrize(
    "axes", ["x y dest_x dest_y", "pickup_x pickup_y delivery_x delivery_y", "FromX FromY ToX ToY", "x_from y_from x y"]
)
@pytest.mark.parametrize("swapped", [False, True])
def test_one_table_may_hold_both_cities(either, files, axes, swapped):
    names, points = axes.split(), [p + d for p, d in zip(SUPPLIERS, CUSTOMERS)]
    if swapped:
        names, points = names[2:] + names[:2], [each[2:] + each[:2] for each in points]
    text = city(points, axes=names, order=CODES, pickup_name=NAMES, delivery_name=OTHER_NAMES)
    found = either(text)
    assert found == dtspms.read(*files(text) * 2) == EXPECTED
    assert (found.labels, found.places) == (tuple(CODES), (tuple(NAMES), tuple(OTHER_NAMES)))


def test_four_named_columns_are_pickup_and_then_delivery(either):
    points = [p + d for p, d in zip(SUPPLIERS, CUSTOMERS)]
    assert either(city(points, axes="abcd"), columns="a,b,c,d") == EXPECTED


@pytest.mark.parametrize("separator", ",; ")
@pytest.mark.parametrize("labels", [None, NAMES, range(6), [10, 20, 30, 40, 50, 60]])
@pytest.mark.parametrize("diagonal", [True, False])
@pytest.mark.parametrize("lower", [True, False])
def test_a_triangle_is_mirrored(read, lower, diagonal, labels, separator):
    def cell(i, j):
        return MATRIX[i][j] if (diagonal if i == j else (i > j) == lower) else ""

    rows = [[cell(i, j) for j in range(6)] for i in range(6)]
    if labels:
        rows = [["", *labels], *([label, *row] for label, row in zip(labels, rows))]
    text = text_of(rows, separator)
    ragged = "\n".join(line.rstrip(separator) for line in text.splitlines())
    for each in text, "Distances\n\n" + ragged:
        found = read(each, each)
        assert found.pickup.tolist() == MATRIX
        assert found.labels == (tuple(map(str, labels)) if labels and labels != range(6) else None)


def test_a_triangle_is_read_as_r_prints_it_and_in_a_frame(read):
    rows = [["", *NAMES[:-1]], *([NAMES[i], *MATRIX[i][:i]] for i in range(1, 6))]
    found = read(text_of(rows, " "), text_of(rows))
    assert found == Instance(MATRIX, MATRIX)
    assert found.labels == tuple(NAMES)
    frame = pd.DataFrame(MATRIX).where(np.tri(6, dtype=bool))
    assert dtspms.from_frames(frame, frame.T) == found


@pytest.mark.parametrize(
    "header", [[], [("from", "to", "km")], [("von", "nach", "m")], [("Origin", "Destination", "d")]]
)
@pytest.mark.parametrize("labels", [NAMES, range(6)])
def test_a_complete_list_is_read_and_a_faulty_one_refused(read, header, labels):
    uphill = np.array(MATRIX) + np.tri(6, k=-1, dtype=int)
    both = [(labels[i], labels[j], uphill[i, j]) for i in range(6) for j in range(6)]
    once = [(labels[i], labels[j], MATRIX[i][j]) for i, j in itertools.combinations(SHUFFLED[::-1], 2)]
    assert read(text_of(header + both), text_of(header + once)) == Instance(uphill, MATRIX)
    for rows, cause in (both[:7] + both[9:], "no distance from"), ([*once, (*once[0][:2], 99)], "another distance"):
        with pytest.raises(ValueError, match=cause):
            read(*[text_of(header + rows)] * 2)


def test_a_list_with_two_measures_needs_its_columns_named(read):
    rows = [(NAMES[i], NAMES[j], 1, MATRIX[i][j]) for i, j in itertools.permutations(range(6), 2)]
    texts = [text_of([("from", "to", "minutes", "km"), *rows])] * 2
    with pytest.raises(ValueError, match="2 columns that could be the distance"):
        read(*texts)
    assert read(*texts, columns=["from", "to", "km"]).pickup.tolist() == MATRIX


def tsplib(kind, points):
    head = f"NAME: x\nTYPE: TSP\nDIMENSION: {len(points)}\nEDGE_WEIGHT_TYPE: {kind}\nNODE_COORD_SECTION\n"
    return head + text_of([(i, *point) for i, point in enumerate(points, 1)], " ") + "EOF\n"


@pytest.mark.parametrize(
    ("kind", "distance"), [("MAN_2D", 8), ("MAX_2D", 4), ("EUC_3D", 14), ("MAN_3D", 20), ("MAX_3D", 13)]
)
def test_each_tsplib_type_measures_in_its_own_way(read, kind, distance):
    text = tsplib(kind, [point[: int(kind[4])] for point in [(1, 1, 1), (4.3, -3.3, 13.6)]])
    assert read(text, gzip.compress(text.encode())).delivery[0, 1] == distance


@pytest.mark.parametrize(
    "text",
    [
        "# id x y\n" + text_of([[f"{number:.18e}" for number in (v, *SUPPLIERS[v])] for v in SHUFFLED], " "),
        "# y x\n" + text_of([(v, *SUPPLIERS[v][::-1]) for v in SHUFFLED], " "),
        '"x" "y"\n' + text_of([(f'"{v + 1}"', *SUPPLIERS[v]) for v in IN_ORDER], " "),
        '"k" "x" "y"\n' + text_of([(f'"{v + 1}"', 7, *SUPPLIERS[v]) for v in IN_ORDER], " "),
        city(SUPPLIERS, order=["depot", *(f"#10{v}" for v in range(5))], name=NAMES),
        city(SUPPLIERS, name=[f'"{name}\n1, Long Lane"' for name in NAMES]),
        city(SUPPLIERS, axes=("XCOORD.", "YCOORD."), **{"CUST NO.": IN_ORDER, "DEMAND": [5] * 6}),
        "Sites by x and y\n" + city(SUPPLIERS).replace(",", " "),
        gzip.compress(city(SUPPLIERS).encode("utf-16"), mtime=0),
    ],
)
def test_what_other_programs_write_is_read(read, text):
    assert read(text, city(CUSTOMERS)) == EXPECTED


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (text_of([[f"{cell} km" for cell in row] for row in MATRIX]), "'0 km' has a unit"),
        (pd.DataFrame(MATRIX, NAMES, NAMES).map("{} km".format).to_csv(), "line 2: '0 km' has a unit"),
        (city([("48.5°N", "2.3°E")] * 6, axes=("lat", "lon")), "'2.3°E' has a unit"),
        (city([("3 m", 4)] * 6), "'3 m' has a unit"),
        (json.dumps({"durations": MATRIX}), "JSON is not a file of dtspms.save"),
        (text_of([(*point, 7, 8) for point in SUPPLIERS]), "6 rows of 4 cells are neither"),
        (text_of([(*row, 1, 2, 3) for row in MATRIX[::-1]]), "6 rows of 9 cells are neither"),
        (city(SUPPLIERS).replace("6,0", "6"), "line 4: 1 cells"),
        (city(SUPPLIERS, **{"CUST NO.": IN_ORDER}).replace(",", " "), "a name with a space"),
        (city(SUPPLIERS, name=['"Yard', *NAMES[1:]]), "line 2: a quotation mark is never closed"),
        (tsplib("EUC_2D", SUPPLIERS).replace("3 6 0\n", ""), "DIMENSION is 6, but 5 nodes"),
        (tsplib("EUC_2D", SUPPLIERS).replace("3 6 0\n", "3 6\n"), "an id and 2 coordinates"),
    ],
)
def test_a_whole_file_is_not_called_truncated(read, text, cause):
    with pytest.raises(ValueError, match=cause) as error:
        read(text, city(CUSTOMERS))
    assert "truncated" not in str(error.value).split("p.csv")[1]


def test_a_file_that_is_cut_off_is_called_truncated(read):
    triangle = text_of([["", *NAMES], *([NAMES[i], *MATRIX[i][: i + 1]] for i in range(5))])
    for text in triangle, gzip.compress(city(SUPPLIERS).encode())[:-12]:
        with pytest.raises(ValueError, match=r"p\.csv: .*truncated"):
            read(text, text)


def test_labels_survive_saving_pictures_and_the_command(files, tmp_path, capsys):
    names = ["Yard", r"$\broken{ or 5$", "<b>&", *NAMES[3:]]
    paths = files(city(SUPPLIERS, order=CODES, name=names), city(CUSTOMERS, SHUFFLED, order=CODES, name=OTHER_NAMES))
    instance = dtspms.read(*paths, rounded=True)
    solution, places = dtspms.solve(instance), (tuple(names), tuple(OTHER_NAMES))
    dtspms.save(solution, saved := tmp_path / "s.json")
    for each in instance, instance.opposite(), dtspms.load(saved).instance, dtspms.read(saved, stacks=3):
        assert (each.labels, each.places) == (tuple(CODES), places)
    assert dtspms.read(saved, orders=2).places == (places[0][:3], places[1][:3])
    assert instance.replace(pickup=[[0, 1], [1, 0]], delivery=[[0, 1], [1, 0]], coordinates=None).labels is None

    axes = plots.solution(solution)
    axes[0].figure.savefig(io.BytesIO())
    plt.close(axes[0].figure)
    assert "A101: Bakery" in [text.get_text() for text in axes[2].texts]
    page = BeautifulSoup(solution._repr_html_(), "html.parser")
    assert "A102: <b>&" in page.text
    assert "$\\broken" in page.text

    assert main(["solve", paths[0], "--stacks", "2", paths[1], "--rounded"]) == 0
    out, account = capsys.readouterr()
    assert "value     44 (optimal)" in out
    assert "A103: Kiln" in out
    assert "A103: Garage" in out
    assert account == (
        "dtspms: read 5 orders; depot 'depot' at (0, 0); paired by 'order'; "
        "distances: straight lines in a plane, rounded, from the columns 'x', 'y'\n"
    )
    assert main(["solve", *paths, "--stacks", "2", "--json", "--key", "position"]) == 0
    out, account = capsys.readouterr()
    assert json.loads(out)["labels"] == CODES
    assert "paired by position" in account


def test_tsplib_ids_and_graph_nodes_are_labels(read):
    import networkx as nx

    assert read(tsplib("EUC_2D", SUPPLIERS), tsplib("EUC_2D", CUSTOMERS)).labels == tuple("123456")
    graph = nx.from_pandas_adjacency(pd.DataFrame(MATRIX, NAMES, NAMES))
    assert dtspms.from_graphs(graph, graph, depot="Kiln").labels[:2] == ("Kiln", "Yard")


def test_a_named_table_may_have_its_columns_in_any_order_and_notes(read):
    frame = pd.DataFrame(MATRIX, NAMES, NAMES)
    for table in frame, frame.where(np.tri(6, dtype=bool)):
        text = table.assign(place=NAMES, note="call first").iloc[:, ::-1].to_csv(index=False)
        assert read(text, frame.to_csv()) == Instance(MATRIX, MATRIX)
    with pytest.raises(ValueError, match="line 3: 'about 3' is not a finite number"):
        read(table.to_csv().replace("Mill,3.0", "Mill,about 3").replace("Mill,3,", "Mill,about 3,"), text)
    pairs = text_of([("km", "to", "from"), *((MATRIX[i][j], NAMES[j], NAMES[i]) for i in range(6) for j in range(6))])
    assert read(pairs, text) == Instance(MATRIX, MATRIX)


@pytest.mark.parametrize(
    ("ours", "theirs"),
    [
        ({"": IN_ORDER}, {"": IN_ORDER, "dock": SHUFFLED}),
        ({"id": IN_ORDER, "priority": SHUFFLED}, {"id": IN_ORDER, "priority": SHUFFLED[::-1]}),
        ({"fid": IN_ORDER, "name": NAMES}, {"fid": SHUFFLED, "name": NAMES}),
        ({"House No": [1, 22, 8, 40, 17, 9]}, {"House No": [3, 5, 22, 61, 14, 2]}),
    ],
)
def test_rankings_and_chance_do_not_move_rows(either, ours, theirs):
    assert either(city(SUPPLIERS, **ours), city(CUSTOMERS, **theirs)) == EXPECTED


def test_the_sizes_of_parcels_are_not_coordinates(either):
    sizes = [1, 2, 3, 4, 5]
    text = city(DEGREES, range(5), ("lat", "lon"), size_x=sizes, size_y=sizes)
    both = city(DEGREES, range(5), ("lat", "lon"), X=sizes, Y=sizes)
    assert either(text, text) == either(both, both, degrees=True)
    assert either(text, text).pickup[0, 1] == pytest.approx(QUARTER)
    for doubtful in both, text.replace("lat,lon", "a,b"), text.replace("size_x,size_y,lat,lon", "Länge,Breite,a,b"):
        with pytest.raises(ValueError, match=r"columns=|plane="):
            either(doubtful, doubtful)


@pytest.mark.parametrize("names", [NAMES, range(1, 7), [0, 907, 31, 512, 77, 8]])
def test_a_matrix_whose_rows_are_only_numbered_is_labelled_by_its_header(read, names):
    moved = np.array(MATRIX)[np.ix_(SHUFFLED, SHUFFLED)]
    frames = pd.DataFrame(MATRIX, columns=names), pd.DataFrame(moved, columns=[names[v] for v in SHUFFLED])
    found = read(*(frame.to_csv() for frame in frames))
    assert found == dtspms.from_frames(*frames) == Instance(MATRIX, MATRIX)
    assert found.labels == tuple(map(str, names))


def test_a_delivery_table_without_the_depot_is_refused(read):
    with pytest.raises(ValueError, match="no row for the depot"):
        read(city(SUPPLIERS, name=NAMES), city(CUSTOMERS, [1, 2], name=NAMES), orders=1)


@pytest.mark.parametrize("name", ["Åse", "Ñ", "é", "12°", "€ shop", "Köln", "λ", "−3", "Москва", "订单"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_one_unusual_letter_is_read_in_each_encoding(read, name, encoding):
    data = city(SUPPLIERS, name=[name, *NAMES[1:]]).encode(encoding, "replace")
    assert read(data, data).labels[0] == name.encode(encoding, "replace").decode(encoding)


@pytest.mark.parametrize("seed", range(40))
def test_shuffled_rows_are_paired_rightly_or_refused(either, seed):
    """Whatever columns stand beside the one that identifies the orders, and whatever they hold by chance."""
    rng = np.random.default_rng(seed)
    rows = [0, *rng.permutation(range(1, 6))]
    key = {rng.choice(["order", "id", "Sendung", "name"]): [CODES, [0, 907, 31, 512, 77, 8]][seed % 2]}

    def others(order):
        counting = np.argsort(order)
        columns = {"No.": counting + 1, "": counting, "kg": rng.integers(1, 9, 6), "priority": rng.permutation(6)}
        return {header: columns[header] for header in list(columns)[seed % 4 :]}

    texts = city(SUPPLIERS, **others(IN_ORDER), **key), city(CUSTOMERS, rows, **others(rows), **key)
    try:
        found = either(*texts)
    except ValueError as error:
        assert "key=" in str(error)
        assert "order" not in key
        found = either(*texts, key=next(iter(key)))
    assert found == EXPECTED

import csv
import json
from fractions import Fraction

import brute
import networkx as nx
import numpy as np
import pandas as pd
import pytest
from hypothesis import given

import dtspms
from dtspms import Instance, generate
from dtspms.files.pairs import pairs_in

MATRIX = [[0, 12, 7, 30], [12, 0, 5, 9], [7, 5, 0, 14], [30, 9, 14, 0]]
POINTS = [(50, 50), (1.5, 20.25), (7, -3), (10, 4)]
HEAD = "NAME: x\nTYPE: TSP\nDIMENSION: 4\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n"
NODES = "1 50 50\n2 1.5 20.25\n3 7 -3\n4 10 4\n"


@pytest.fixture
def read(tmp_path):
    def reader(text, encoding="utf-8", name="city.txt", **options):
        path = tmp_path / name
        path.write_bytes(text.encode(encoding))
        return dtspms.read(path, path, **options)

    return reader


def test_published_tours_measure_to_their_lengths(benchmarks):
    with open(benchmarks / "tsplib" / "optima.csv") as file:
        rows = list(csv.DictReader(file))
    for row in rows:
        path = benchmarks / "tsplib" / row["file"]
        instance = dtspms.read(path, path)
        assert instance.n + 1 == int(row["dimension"])
        if row["tour_file"]:
            words = (path.parent / row["tour_file"]).read_text().split("TOUR_SECTION")[1].split()
            tour = [int(word) - 1 for word in words[: instance.n + 1]]
            assert brute.length(instance.pickup, np.roll(tour, -tour.index(0))) == int(row["optimum"]), row["file"]


def test_every_public_pair_is_read_whole_and_in_part(benchmarks):
    pairs = [
        pair for name in ("petersen33", "petersen66", "felipe132") for pair in pairs_in(benchmarks / name).values()
    ]
    assert len(pairs) >= 30
    for pair in pairs:
        whole, part = dtspms.read(*pair), dtspms.read(*pair, orders=12)
        assert whole.n in (33, 66, 132)
        assert part.delivery.tolist() == whole.delivery[:13, :13].tolist()


@pytest.mark.parametrize("wrap", [1, 3, 99])
@pytest.mark.parametrize("order", ["ROW", "COL"])
@pytest.mark.parametrize("part", ["UPPER", "LOWER", "UPPER_DIAG", "LOWER_DIAG"])
def test_every_tsplib_matrix_layout_is_read(read, part, order, wrap):
    cells = [(a, b) if order == "ROW" else (b, a) for a in range(4) for b in range(4)]
    numbers = [MATRIX[i][j] for i, j in cells if ("DIAG" in part if i == j else (i < j) == ("UPPER" in part))]
    body = "".join(f"{value}{' ' if (i + 1) % wrap else chr(10)}" for i, value in enumerate(numbers))
    text = f"EDGE_WEIGHT_SECTION\n{body}\nedge_weight_format : {part}_{order}\nDIMENSION:4\nEDGE_WEIGHT_TYPE: explicit"
    assert read(text).pickup.tolist() == MATRIX


def test_tsplib_is_read_in_any_order_case_and_encoding(read):
    expected = Instance.from_coordinates(POINTS, POINTS, rounded=True)
    from_zero = "3 10 4\n0 50 50\n1 1.5 2.025e1\n2 7 -3\n"
    for text in (
        HEAD + NODES,
        HEAD + from_zero + "EOF\nnotes",
        "My title\n\n" + (HEAD + NODES).lower().replace("\n", " \r\n"),
    ):
        assert read(text) == read(text, "utf-16") == expected
    assert read(HEAD + NODES, orders=2, stacks=1).pickup.tolist() == expected.pickup[:3, :3].tolist()
    assert read((HEAD + NODES).replace("EUC", "CEIL")).pickup[2, 3] == 8
    atsp = (
        "TYPE: ATSP\nDIMENSION: 2\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    )
    assert read(atsp + "9999 1 2 -1").pickup.tolist() == [[0, 1], [2, 0]]
    for body, cause in ("0 1 2", "line 6: .*needs 4 numbers, but there are 3"), ("0 1\n-2 0", "line 7: .*negative"):
        with pytest.raises(ValueError, match=cause):
            read(atsp + body)


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ("EUC_2D", "XRAY1", "line 4: unknown EDGE_WEIGHT_TYPE XRAY1"),
        ("DIMENSION: 4", "DIMENSION: 3", "line 9: DIMENSION is 3, but 4 nodes"),
        ("DIMENSION: 4", "DIMENSION: 99999999999", "line 3: .*over the limit"),
        ("DIMENSION: 4", "DIMENSION: four", "line 3: DIMENSION must be"),
        ("DIMENSION: 4\n", "", "without DIMENSION"),
        ("3 7", "2 7", "line 8: the id 2 is repeated; it was first on line 7"),
        ("3 7", "9 7", "line 8: the id 9 is outside"),
        ("4 10 4\n", "", "line 8: .*truncated"),
        ("4 10 4\n", "4 10", "line 9: .*truncated"),
        ("1.5", "1,5", "line 7: .*decimal point"),
        ("1.5", "nan", "line 7: 'nan' is not a finite number"),
        ("TYPE: TSP", "TYPE: CVRP", "line 2: TYPE is CVRP"),
    ],
)
def test_tsplib_faults_name_file_line_and_cause(read, old, new, cause):
    with pytest.raises(ValueError, match=rf"city\.txt: .*{cause}"):
        read((HEAD + NODES).replace(old, new))


def sheet(rows, separator=",", title=False):
    lines = [separator.join(str(cell).replace(".", "," if separator == ";" else ".") for cell in row) for row in rows]
    blank = separator * (len(rows[-1]) - 1)
    return "\r\n".join(
        [f"Depot and orders 2024{blank}", blank] * title + lines[:2] + [blank] * title + lines[2:] + [""]
    )


NAMES = ["depot", "Köln", "X", "Y"]
POINT_TABLES = [
    POINTS,
    [("x", "y"), *POINTS],
    [("Y (km)", "X (km)"), *((y, x) for x, y in POINTS)],
    [(i, *p) for i, p in enumerate(POINTS)],
    [("", 0, 1), *((i, *p) for i, p in enumerate(POINTS))],
    [("ID", "x", "y", "note"), *[(i, *p, "") for i, p in enumerate(POINTS, 1)][::-1]],
    [("name", "East", "North"), *((name, *p) for name, p in zip(NAMES, POINTS))],
]
MATRIX_TABLES = [
    MATRIX,
    [range(4), *MATRIX],
    [NAMES, *MATRIX],
    [(i, *row) for i, row in enumerate(MATRIX, 1)],
    [("", *range(4)), *((i, *row) for i, row in enumerate(MATRIX))],
    [("from/to", 10, 20, 30, 40), *((10 * i, *row) for i, row in enumerate(MATRIX, 1))],
    [("", *NAMES), *((name, *row) for name, row in zip(NAMES, MATRIX))],
    [("", *NAMES[::-1]), *((name, *row[::-1]) for name, row in zip(NAMES, MATRIX))],
    [("", *"abcd"), *((name, *(cell or "-" for cell in row)) for name, row in zip("abcd", MATRIX))],
    [[cell or "" for cell in row] for row in MATRIX],
    [[float(cell) for cell in row] for row in MATRIX],
]


@pytest.mark.parametrize("title", [False, True])
@pytest.mark.parametrize(("separator", "encoding"), [(",", "utf-8-sig"), (";", "cp1252"), ("\t", "utf-16")])
def test_tables_are_read_as_spreadsheets_save_them(read, separator, encoding, title):
    for rows in POINT_TABLES:
        assert read(sheet(rows, separator, title), encoding) == Instance.from_coordinates(POINTS, POINTS), rows
    for rows in MATRIX_TABLES:
        assert read(sheet(rows, separator, title), encoding).pickup.tolist() == MATRIX, rows


@pytest.mark.parametrize(
    ("text", "distance"),
    [
        ("0;1,5;2\n1,5;0;2\n2;2;0", 1.5),
        ('0,"1,5",2\n"1,5",0,2\n2,2,0', 1.5),
        ("0;1.234,5;2\n1;0;2\n3;2;0", 1234.5),
        ('0,"1,234.5",2\n1,0,2\n3,2,0', 1234.5),
        ("0;1\u00a0234;2\n1;0;2\n3;2;0", 1234),
        ("0 3/2 2\n1 0 2\n3  2 0", Fraction(3, 2)),
        ("sep=;\n0;4;2\n1;0;2\n3;2;0", 4),
        (",0,1\n0,0,4\n1,4,0", 4),
        ("x,y\n0,0\n3,4", 5),
        ("node,x,y\n0,3,4\n1,0,0\n2,7,0", 5),
        (",a,b\na,99,5\nb,5,99", 5),
        ("0,0\n3,4\n6,8", 5),
        ("0,0,0\n1,3,4\n2,6,8", 5),
    ],
)
def test_numbers_of_any_locale_and_tiny_tables_are_read(read, text, distance):
    assert read(text).pickup[0, 1] == distance


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("just words", "neither TSPLIB keys nor a table"),
        ("PK\x03\x04\x14\x00", "workbook"),
        ("0;1.234;2\n1;0;2\n3;2;0", "line 1: '1.234' is ambiguous"),
        ("0,5\n5,0", "ambiguous"),
        ("0,1\n5,3\n4,4", "ambiguous"),
        ("5O,50\n1,2\n3,4\n5,6", "line 1: '5O' is not a finite number"),
        ("x,y\n1,2\n3,\n5,6", "line 3: a cell is empty"),
        ("id,x,y\n0,1,2\n0,3,4", "line 3: the id 0 is repeated"),
        ("id,lat,lon\n0,1,2\n1,93,4", "93 is no latitude"),
        (sheet(MATRIX[:3]), "truncated"),
        ("id,x,y\n0,1,2\n1,3,4\nTotal,4,6", "line 4: 'Total' looks like a summary"),
        ("id,x\n0,1\n1,3\n2,9", "the header needs one column x and one column y"),
        ("about " + sheet(MATRIX), "line 1: 'about 0' is not a finite number"),
        (",1,2,3\n1,,1,2\n2,1,,1\n3,2,1,", "ambiguous"),
        (sheet(MATRIX)[:-7], "line 4: .*truncated"),
        (sheet(MATRIX_TABLES[4][:-1]), "truncated"),
        (sheet(MATRIX_TABLES[6][:-1]), "truncated"),
        (sheet(MATRIX_TABLES[3][:-1]), "truncated"),
        (sheet(MATRIX).replace(",9\r", ",-9\r"), "the distance -9 from 1 to 3 is negative"),
        (sheet(MATRIX).replace(",9\r", ",9,1\r"), "line 2: 5 cells"),
    ],
)
def test_a_fault_in_a_table_names_its_line_and_cause(read, text, cause):
    with pytest.raises(ValueError, match=rf"city\.txt: .*{cause}"):
        read(text)


def test_two_files_must_agree_and_labels_pair_them(tmp_path):
    files = {"a": "name,x,y\nd,0,0\np,0,1\nq,0,3", "b": "name,x,y\nq,0,3\nd,0,0\np,0,1", "c": "x,y\n0,0\n1,1"}
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    instance = dtspms.read(tmp_path / "a", tmp_path / "b")
    assert instance.pickup.tolist() == instance.delivery.tolist()
    for names, options, cause in [
        ("ac", {}, "has 3 vertices, but the delivery city 2"),
        ("ab", {"orders": 5}, "only 2 orders"),
        ("az", {}, "z: cannot be read"),
        ("a", {}, "give the delivery file too"),
    ]:
        with pytest.raises(ValueError, match=cause):
            dtspms.read(*(tmp_path / name for name in names), **options)


@given(brute.instances())
def test_saved_files_load_back_exactly(tmp_path, instance):
    for item in instance, dtspms.solve(instance), dtspms.solve(instance, "tsp-sum"):
        dtspms.save(item, tmp_path / "item.json", overwrite=True)
        assert dtspms.load(tmp_path / "item.json") == item
    assert dtspms.read(tmp_path / "item.json") == instance


def test_a_file_of_version_1_still_opens(root):
    solution = dtspms.load(root / "tests/files/version-1.json")
    assert (solution.value, solution.plan, solution.optimal) == (Fraction(17, 2), ((1,), (2,)), True)
    assert solution.instance.pickup[0, 1] == Fraction(3, 2)


def test_saving_never_overwrites_and_loading_verifies(tmp_path):
    path, solution = tmp_path / "s.json", dtspms.solve(generate.euclidean(4))
    dtspms.save(solution, path)
    with pytest.raises(ValueError, match="already exists"):
        dtspms.save(solution.instance, path)
    assert np.array_equal(dtspms.load(path).instance.coordinates, solution.instance.coordinates)
    good = json.loads(path.read_text())
    del good["seal"]
    for document, cause in [
        (good | {"version": 2}, "version 2 is unknown"),
        (good | {"solution": good["solution"] | {"value": 1}}, "states the value 1"),
        (good | {"solution": good["solution"] | {"bound": 10**6}}, "which its own value .* beats"),
        (good | {"instance": {}}, "'pickup' is missing"),
        (good | {"instance": 3}, "wrong type"),
        ([], "not a file of dtspms"),
    ]:
        path.write_text(json.dumps(document))
        with pytest.raises(ValueError, match=cause):
            dtspms.load(path)
    assert [p.name for p in tmp_path.iterdir()] == ["s.json"]


def edited(item, path, edit):
    dtspms.save(item, path)
    document = json.loads(path.read_text())
    edit(document)
    path.write_text(json.dumps(document, sort_keys=True))
    return path


@pytest.mark.parametrize("changes", [{"stacks": 3}, {"capacity": 5}, {"goal": "max"}, "an unused road"])
def test_a_saved_optimum_loses_its_claims_when_its_instance_is_edited(tmp_path, changes):
    best = dtspms.solve(generate.euclidean(6))

    def edit(document):
        if isinstance(changes, dict):
            document["instance"].update(changes)
        else:
            document["instance"]["pickup"][0][best.pickup[2]] = 0

    loaded = dtspms.load(edited(best, tmp_path / "s.json", edit))
    assert (loaded.value, loaded.optimal, loaded.bound) == (best.value, False, None)
    assert str(loaded.guarantee) == "No ratio is guaranteed, because its file was edited after it was saved."


def test_a_claim_typed_into_a_file_is_dropped_but_a_label_changes_nothing(tmp_path):
    instance = generate.euclidean(6, rounded=False)
    guess, best = dtspms.solve(instance, "random"), dtspms.solve(instance)
    assert not dtspms.load(edited(guess, tmp_path / "a", lambda file: file["solution"].update(optimal=True))).optimal
    assert dtspms.load(edited(best, tmp_path / "b", lambda file: file["instance"].update(labels=[*"abcdefg"]))) == best


def test_an_edited_worst_case_gives_only_its_instance(tmp_path):
    case = dtspms.worst_case("apx", 4, budget=20)
    path = edited(case, tmp_path / "case.json", lambda file: file["instance"].update(stacks=3))
    with pytest.raises(ValueError, match="was edited, so its ratio may not hold"):
        dtspms.load(path)
    assert dtspms.read(path).stacks == 3


def test_frames_and_graphs_are_matched_by_label():
    expected, frame = Instance(MATRIX, MATRIX, stacks=3), pd.DataFrame(MATRIX, NAMES, NAMES)
    shuffled = frame.iloc[[1, 0, 2, 3], [2, 3, 0, 1]]
    assert dtspms.from_frames(shuffled, frame.iloc[::-1], depot="depot", stacks=3) == expected
    assert Instance(frame, frame[NAMES[::-1]], stacks=3) == expected
    points = pd.DataFrame(POINTS, columns=["x", "y"])
    assert dtspms.from_frames(points, points) == Instance.from_coordinates(POINTS, POINTS)
    graph = nx.from_pandas_adjacency(frame)
    assert dtspms.from_graphs(graph, nx.from_pandas_adjacency(shuffled, nx.DiGraph), stacks=3) == expected
    graph.remove_edge("X", "Y")
    with pytest.raises(ValueError, match="no edge 'X'–'Y'"):
        dtspms.from_graphs(graph, graph)


@pytest.mark.parametrize(
    ("pickup", "delivery"),
    [
        ("x,y,name/0,0,D/3,4,A/6,8,B", "x,y,name/0,0,D/6,8,B/3,4,A"),
        ("x,y,customer_id/0,0,10/3,4,20/6,8,30", "x,y,customer_id/0,0,10/6,8,30/3,4,20"),
        (",name,x,y/0,D,0,0/1,A,3,4/2,B,6,8", ",name,x,y/0,D,0,0/1,B,6,8/2,A,3,4"),
        ("name,x,y/Home,0,0/A,3,4/B,6,8", "name,x,y/Away,0,0/b,6,8/A,3,4"),
        ("D,A,B/0,5,10/5,0,5/10,5,0", "D,B,A/0,10,5/10,0,5/5,5,0"),
        ("demand,x,y/0,0,0/2,3,4/1,6,8", "demand,x,y/0,0,0/1,3,4/1,6,8"),
        ("x,y,street/0,0,a; b/3,4,c; d/6,8,e; f", "# a comment/0,0/3,4/6,8"),
    ],
)
def test_rows_find_their_partners(tmp_path, pickup, delivery):
    for name, text in ("p", pickup), ("d", delivery):
        (tmp_path / name).write_text(text.replace("/", "\n"))
    instance = dtspms.read(tmp_path / "p", tmp_path / "d")
    assert instance.pickup[0].tolist() == instance.delivery[0].tolist() == [0, 5, 10]


def test_doubtful_input_is_refused(read):
    triangle = "DIMENSION: 3\nEDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: UPPER_DIAG_ROW\nEDGE_WEIGHT_SECTION\n"
    for text, cause in [
        ("name,x,y\nD,0,0\n#1,3,4\nB,6,8", "line 3: ambiguous"),
        (triangle + "0 5 0 7 9 0", "another layout"),
    ]:
        with pytest.raises(ValueError, match=cause):
            read(text)
    first, second = (pd.DataFrame({"name": list(names), "x": [0, 1, 2], "y": 0}) for names in ("DAB", "DCA"))
    with pytest.raises(ValueError, match="'B' has no partner"):
        dtspms.from_frames(first, second)


def test_a_frame_read_from_csv_keeps_its_labels():
    frame = pd.DataFrame(MATRIX)
    shuffled = frame.iloc[[0, 2, 1, 3]].rename(columns=str)
    assert dtspms.from_frames(frame, shuffled) == Instance(MATRIX, MATRIX)


def test_a_failed_save_leaves_nothing_behind(tmp_path):
    (tmp_path / "folder").mkdir()
    with pytest.raises(ValueError, match="cannot be written"):
        dtspms.save(generate.euclidean(4), tmp_path / "folder", overwrite=True)
    assert [path.name for path in tmp_path.iterdir()] == ["folder"]

"""Files past the limits are refused early."""

import gzip
import itertools
import math
import subprocess
import sys

import pytest

import dtspms
from dtspms.files.text import read_lines


def square_text(size, header, labels):
    """Lines of a matrix, without building one."""
    if header:
        yield "," * labels + ",".join(map(str, range(size))) + "\n"
    for i in range(size):
        yield f"{i}," * labels + "7," * i + "0" + ",7" * (size - 1 - i) + "\n"


def points_text(size):
    return itertools.chain(["Orders 2024\n", "id,x,y\n"], (f"{i},{i % 97},{i % 89}\n" for i in range(size)))


@pytest.mark.parametrize("shape", [(False, False), (True, True), None])
def test_the_limit_on_orders_is_exact(tmp_path, monkeypatch, shape):
    monkeypatch.setattr("dtspms.problem.limits.MAX_ORDERS", 30)
    monkeypatch.setattr("dtspms.files.text.MAX_ORDERS", 30)
    for size in 31, 32:
        (tmp_path / str(size)).write_text("".join(square_text(size, *shape) if shape else points_text(size)))
    assert dtspms.read(tmp_path / "31", tmp_path / "31").n == 30
    with pytest.raises(dtspms.TooLargeError):
        dtspms.read(tmp_path / "32", tmp_path / "32")


def test_the_first_points_of_a_table_past_the_limits_can_be_read(tmp_path, monkeypatch):
    monkeypatch.setattr("dtspms.files.sources.MAX_ROWS", 1000)
    (path := tmp_path / "long.csv").write_text("".join(points_text(6000)))
    assert dtspms.read(path, path, orders=5).n == 5
    with pytest.raises(dtspms.TooLargeError, match="limit of 1000 rows"):
        dtspms.read(path, path)


@pytest.mark.skipif(sys.platform != "linux", reason="caps the address space")
def test_oversize_files_are_refused_in_little_memory(tmp_path):
    side = math.isqrt(1_100_000)
    sources = {
        "matrix.csv": square_text(5030, False, False),
        "points.csv": points_text(1_100_000),
        "list.csv": (f"p{i},p{j},1\n" for i in range(side) for j in range(side)),
        "big.tsp": ["TYPE: TSP\nDIMENSION: 5002\nEDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n", "1 0 0\n" * 10**7],
    }
    for name, lines in sources.items():
        with open(tmp_path / name, "w") as file:
            file.writelines(lines)
    (tmp_path / "bomb.gz").write_bytes(gzip.compress(b"0" * 2**24) * 33)
    program = """
import os, resource, dtspms
used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**26,) * 2)
for name in sorted(os.listdir()):
    try:
        dtspms.read(name, name)
    except dtspms.TooLargeError:
        print(name)
"""
    run = subprocess.run([sys.executable, "-c", program], cwd=tmp_path, capture_output=True, text=True)
    assert run.stdout.split() == sorted([*sources, "bomb.gz"]), run.stderr


@pytest.mark.parametrize("header", ["", "id,x,y\n", "Orders 2024\nid,lat,lon\n"])
def test_too_many_points_are_refused_from_their_first_rows(tmp_path, monkeypatch, header):
    (path := tmp_path / "points.csv").write_text(header + "".join(f"{i},{i % 79},{i % 89}\n" for i in range(50_000)))

    def only_a_sample(path, most=None):
        assert most, "the whole file was read"
        return read_lines(path, most)

    monkeypatch.setattr("dtspms.files.sources.read_lines", only_a_sample)
    with pytest.raises(dtspms.TooLargeError, match="over the limit of 5000 orders"):
        dtspms.read(path, path)


def test_a_list_of_distances_may_have_more_rows_than_that(tmp_path):
    rows = (f"{u},{v},{abs(u - v)}\n" for u, v in itertools.permutations(range(110), 2))
    (path := tmp_path / "list.csv").write_text("from,to,distance\n" + "".join(rows))
    assert dtspms.read(path, path).pickup[3, 109] == 106

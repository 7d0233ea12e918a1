import csv
import os
import signal
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

os.environ.setdefault("MPLBACKEND", "agg")
# A shell makes its background jobs ignore Ctrl-C, and the tests of interrupts would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)
settings.register_profile(
    "seeded",
    derandomize=True,
    max_examples=60,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(scope="session")
def root():
    return Path(__file__).parents[1]


@pytest.fixture(scope="session")
def benchmarks():
    folder = os.environ.get("DTSPMS_BENCHMARKS")
    if not folder or not Path(folder, "published.csv").exists():
        pytest.skip("set DTSPMS_BENCHMARKS to the folder of the public benchmark files (docs/files.md)")
    return Path(folder)


@pytest.fixture(scope="session")
def published(benchmarks):
    with open(benchmarks / "published.csv") as file:
        return list(csv.DictReader(file))


@pytest.fixture(autouse=True)
def close_figures():
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")

"""The committed solutions of the public instances are what they claim to be."""

import csv

import dtspms


def stored_solutions(name, benchmarks, published, root):
    """Each row of a table of results, with its verified solution and the value of 2009."""
    with open(root / "data" / "results" / name) as file:
        rows = list(csv.DictReader(file))
    assert rows
    for row in rows:
        (source,) = [
            each
            for each in published
            if row["instance"] in each["pickup_file"] and (each["orders"], each["stacks"]) == (row["orders"], "3")
        ]
        instance = dtspms.read(benchmarks / source["pickup_file"], benchmarks / source["delivery_file"], stacks=3)
        *plan, pickup, delivery = (
            list(map(int, text.split())) for text in [*row["plan"].split("|"), row["pickup"], row["delivery"]]
        )
        solution = dtspms.Solution(instance, plan, pickup, delivery)
        assert (solution.value, source["value"]) == (int(row["value"]), row["value_2009"])
        yield solution, int(source["value"])


def test_solutions_better_than_the_2009_values_are_real(benchmarks, published, root):
    for solution, known in stored_solutions("better-than-2009.csv", benchmarks, published, root):
        assert solution.value < known


def test_the_proved_optima_are_real_solutions(benchmarks, published, root):
    for solution, known in stored_solutions("proved-optima.csv", benchmarks, published, root):
        assert solution.value <= known

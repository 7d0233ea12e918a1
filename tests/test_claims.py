import importlib
from fractions import Fraction

import pytest

import dtspms
from dtspms import claims
from dtspms.claims.corrections import CASES

ledger_module = importlib.import_module("dtspms.claims.ledger")


def test_every_numbered_statement_holds():
    table = claims.ledger(instances=12, vertices=7, cycle=12)
    assert set(table.verdict) == {"holds", "holds as corrected", "cited, not checkable"}
    numbered = "2.1 2.2 3.1 3.2 3.3 3.4 4.1 5.1 5.2 5.3 5.4 5.5 A.1 A.2 A.3"
    for label in [*numbered.split(), "Fact 1", "Claim 1"]:
        assert table.claim.str.contains(label, regex=False).any()


def test_a_broken_algorithm_fails_the_ledger(monkeypatch):
    monkeypatch.setitem(
        dtspms.measure.methods.METHODS, "dapx", lambda instance, **_: dtspms.worst(instance).on(instance)
    )
    monkeypatch.setattr(ledger_module, "CLAIMS", [c for c in ledger_module.CLAIMS if c.label == "Theorem A.3"])
    assert claims.ledger(instances=5).verdict[0] == "FAILS in 5 cases"


@pytest.mark.parametrize(
    ("name", "printed", "computed"),
    [
        ("modulus", 2, 7),
        ("undirected_closure", Fraction(91, 10), Fraction(98, 10)),
        ("introduction_ratio", 3, Fraction(31, 10)),
        ("halved_twice", Fraction(3, 2), 3),
        ("symmetric_only", Fraction(9, 20), Fraction(1, 10)),
        ("tight_from_two", 4, 10),
        ("ratio_is_halved", Fraction(3, 4), Fraction(11, 16)),
        ("both_distances", Fraction(1, 2), 0),
        ("first_edge_of_c", False, True),
        ("four_cycle", 2, 3),
        ("stated_half", Fraction(1, 2), Fraction(7, 18)),
    ],
)
def test_each_correction_has_its_small_case(name, printed, computed):
    assert CASES[name]() == (printed, computed)


def test_the_table_of_theorem_3_4():
    table = claims.theorem_3_4(orders=7, instances=3)
    assert list(table["our ratio"]) == ["1/4", "3/8", "1/4", "3/8", "3/8", "6", "3", "7/4", "5/3"]

"""The ledger as a page of the manual, with a heading for each claim, so that other pages can link to it."""

import re
from collections.abc import Mapping
from typing import Any

INTRODUCTION = """# The ledger

Written by notebook 09 (`dtspms reproduce 09`), which computes every verdict.
A finite check is evidence, not proof. The claims marked "Ours" are unrefereed.
The margin is the closest that a measured ratio came to its bound, and $N$ is the number of vertices.
[The index of the paper](paper-index.md) leads from each statement to its proof and its code."""
SMALL_CASES = """## The small cases

Run one as `dtspms.claims.CASES["four_cycle"]()`. [Corrections](corrections.md) explains them."""


def ledger_page(claims: Any, corrections: Any) -> str:
    """Markdown, from the tables of ``ledger`` and ``corrections``."""
    overview = ["| verdict | claims |", "|---|---|"]
    for verdict, labels in claims.groupby("verdict", sort=False)["claim"]:
        overview.append(f"| {verdict} | {'; '.join(map(_link, labels))} |")
    parts = [INTRODUCTION, "\n".join(overview), "## The claims", *map(_claim, claims.to_dict("records"))]
    parts += [SMALL_CASES, *map(_small_case, corrections.to_dict("records"))]
    return "\n\n".join(parts) + "\n"


def _link(heading: str) -> str:
    anchor = re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-")  # as GitHub makes it
    return f"[{heading}](#{anchor})"


def _claim(row: Mapping[str, Any]) -> str:
    lines = [f"### {row['claim']}", "", f"{row['statement']} **Verdict: {row['verdict']}.**"]
    if row["function"]:
        margin = f", with the margin {row['margin']}" if row["margin"] else ""
        lines += ["", f"- Checked in {row['cases']} cases{margin}: {row['how checked']}."]
        lines.append(f"- Code: `{row['function']}`.")
    if row["corrections"]:
        lines.append("- Corrections: " + re.sub(r"\w+(?= \()", lambda case: _link(case[0]), row["corrections"]) + ".")
    return "\n".join(lines)


def _small_case(row: Mapping[str, Any]) -> str:
    values = f"**Printed: {row['printed']}. Computed: {row['computed']}.**"
    return f"### {row['case']}\n\nA {row['kind']}. {row['correction']} {values}"

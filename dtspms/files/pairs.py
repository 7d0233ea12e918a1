"""Finding the pairs of files in a folder that each hold an instance's two cities."""

import warnings
from pathlib import Path

from ..support.paths import MissingFileError

SUFFIXES = ".tsp", ".atsp", ".csv"


def pairs_in(folder: Path) -> dict[str, tuple[Path, Path]]:
    """The pickup and the delivery file of each pair, by its name. Half a pair is refused, as a mean would miss it."""
    files = [path for path in sorted(folder.rglob("*")) if path.suffix.lower() in SUFFIXES]
    in_any_case = {str(path).lower(): path for path in files}
    pairs = {}
    for pickup in files:
        if pickup.stem.lower().endswith("pickup"):
            start = pickup.stem[: -len("pickup")]
            name, partner = start.rstrip("-_. ") or pickup.parent.name, f"{start}delivery"
        elif pickup.stem.lower().endswith("p"):
            name, partner = pickup.stem[:-1], f"{pickup.stem[:-1]}d"
        else:
            continue
        if delivery := in_any_case.get(str(pickup.with_stem(partner)).lower()):
            place = "".join(f"{part}/" for part in pickup.relative_to(folder).parts[:-1])
            suffix = "" if pickup.suffix == ".tsp" else pickup.suffix  # one instance may be there in two formats
            pairs[place + name + suffix] = pickup, delivery
    if not pairs:
        examples = "NAMEp.tsp and NAMEd.tsp, or NAME-pickup.csv and NAME-delivery.csv"
        if not folder.is_dir():
            raise MissingFileError(f"the folder {folder} was not found")
        raise ValueError(f"the folder {folder} holds no pair of files such as {examples}")
    paired = {path for pair in pairs.values() for path in pair}
    kinds = {(path.parent, path.suffix.lower()) for path in paired}
    alone = sorted(set(files) - paired)
    for path in alone:
        name = path.stem.lower()
        is_like_the_pairs = name.endswith(("p", "d")) and (path.parent, path.suffix.lower()) in kinds
        if is_like_the_pairs or name.endswith(("pickup", "delivery")):
            raise ValueError(f"{path} is half of a pair: add the other city, or move this file out of the folder")
    if alone:
        names = ", ".join(path.name for path in alone[:5]) + (", …" if len(alone) > 5 else "")
        warnings.warn(f"these files are in no pair, and are left out: {names}", stacklevel=3)
    return pairs

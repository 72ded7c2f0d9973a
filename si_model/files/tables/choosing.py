"""Taking one of the several things that a file holds."""

from collections.abc import Sequence

from si_model.support.errors import InputError


def choose(labels: Sequence[str], wanted: str | None, things: str, key: str, more: str = "") -> int:
    """By its whole label, its number from 1, or a part of its label that no other has."""
    if wanted is None and len(labels) == 1:
        return 0
    text = (wanted or "").strip().lower()
    lowered = [label.lower() for label in labels]
    for matches in (
        [n for n, label in enumerate(lowered) if text in (label, label.rpartition(".")[2])],
        [n for n in range(len(labels)) if text == str(n + 1)],
        [n for n, label in enumerate(lowered) if text in label],
    ):
        if text and len(matches) == 1:
            return matches[0]
    listed = [f"{number} ({label})" if label else str(number) for number, label in enumerate(labels, 1)]
    listed = listed if len(listed) <= 8 else [*listed[:5], "…", *listed[-2:]]
    fault = "" if wanted is None else f"{key} = {wanted!r} picks no single one; "
    raise InputError(
        f"{fault}the file holds {len(labels)} {things}: {', '.join(listed)}; set {key} to the "
        f"number or the name of one{more}"
    )

"""Limits on the size of a case, each checked before the work that it guards."""

from collections.abc import Sized

from fsi_sail.errors import InputError

LARGEST_CASE = 4_000_000  # Guessed: bytes; a thousand times a usual case, and seconds to parse.
MAX_DEPTH = 32  # Guessed: four times the depth of any built-in setting.
MAX_KEY_LENGTH = 2000  # Guessed: characters; room for any name that a person would type.
MAX_SURFACES = 100  # Guessed: over twice the sails of a full-rigged ship; the cost is quadratic.


def check_depth(depth: int, key: str = "") -> None:
    """Refuse tables, lists or the steps of a key that are nested `depth` deep."""
    if depth > MAX_DEPTH:
        raise InputError(
            f"keys, tables or lists are nested more than {MAX_DEPTH} deep; no setting needs that, "
            "so check the dots and the brackets",
            key=key,
        )


def check_key_length(key: str) -> None:
    """Refuse a key, or a key path, that is too long to be meant."""
    if len(key) > MAX_KEY_LENGTH:
        raise InputError(
            f"the key {key[:30]!r}... has {len(key):,} characters, and the most is "
            f"{MAX_KEY_LENGTH:,}; shorten it"
        )


def check_surface_count(surfaces: Sized) -> None:
    """Refuse more surfaces than can be solved in reasonable time."""
    if len(surfaces) > MAX_SURFACES:
        raise InputError(
            f"there are {len(surfaces):,}, and the most is {MAX_SURFACES}; join the pieces of one "
            "sail into one surface, or split the case",
            key="surfaces",
        )

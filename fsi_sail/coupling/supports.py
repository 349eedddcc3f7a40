"""The load on each support, from the reactions that every structure solver returns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from fsi_sail.model.assembly import Assembly
from fsi_sail.numerics.arrays import Floats, length

Members = dict[str, dict[str, Any]]


def with_support_loads(
    members: Mapping[str, dict[str, Any]], assembly: Assembly, reactions: Floats
) -> Members:
    """Return `members` and each support that they leave out. Supports share a node equally."""
    holders, found = np.zeros_like(reactions), dict(members)
    for support in assembly.rig.supports:
        holders[np.unique(support.nodes)] += support.axes
    for support in assembly.rig.supports:
        name, nodes = support.name, np.unique(support.nodes)
        if name in members and members[name].get("role", "support") != "support":
            name += "_support"  # A support and a cable or slide may share a name.
        force = (reactions[nodes] * support.axes / np.maximum(holders[nodes], 1)).sum(axis=0)
        loads = {"role": "support", "force": force.tolist(), "load": float(length(force))}
        found[name] = loads | members.get(name, {})
    return found

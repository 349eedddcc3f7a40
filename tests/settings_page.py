"""Rewrite docs/settings.md from the settings' own declarations."""

from pathlib import Path

from fsi_sail.case.description import describe, summary_of
from fsi_sail.case.tables import Boat, BoatTrim, KiteMotion, Reference, WindTable
from fsi_sail.coupling.settings import Coupling
from fsi_sail.geometry.rigging.hull import HullTable
from fsi_sail.geometry.rigging.standing.tables import RigTable
from fsi_sail.interface.registry import registry
from fsi_sail.model.materials import Material
from fsi_sail.studies.optimisation.goal import Optimise

PAGE = Path(__file__).parents[1] / "docs" / "settings.md"
TABLES = {"wind": WindTable, "boat": Boat, "kite": KiteMotion, "reference": Reference}
TABLES |= {"hull": HullTable, "rig": RigTable, "trim": BoatTrim}
TABLES |= {"coupling": Coupling, "materials.NAME": Material, "optimise": Optimise}
OPENING = """# Settings

Every key of a [case file](cases.md), with the unit that a bare number has. `fsi-sail plugins NAME`
prints the same for any installed solver or kind of surface.
"""


def table(keys):
    rows = [(f"`{key.name}`", key.value, key.default, key.meaning) for key in keys]
    if not rows:
        return "It has no settings.\n"
    lines = [("Key", "Takes", "Default", "Meaning"), ("---",) * 4, *rows]
    return "".join(f"| {' | '.join(c.replace('|', '/') for c in line)} |\n" for line in lines)


def built_in(catalogue):
    return {name: o.part for name, o in catalogue.offers.items() if o.package == "fsi-sail"}


def text():
    found, blocks = registry(), [OPENING]
    for name, settings in TABLES.items():
        blocks += [f"## [{name}]\n", table(describe(settings))]
    for title, catalogue in (("aero", found.aero), ("structure", found.structure)):
        for name, solver in sorted(built_in(catalogue).items()):
            blocks += [f'## [{title}] solver = "{name}"\n', f"{summary_of(solver)}\n"]
            blocks.append(table(describe(solver.Options)))

    first_with = {}
    for name, kind in built_in(found.kinds).items():
        keys = list(describe(kind))
        blocks += [f'## [surfaces.NAME] kind = "{name}"\n', f"{summary_of(kind)}\n"]
        blocks.append(table(key for key in keys if key not in first_with))
        shared = {}
        for key in keys:
            if first_with.setdefault(key, name) != name:
                shared.setdefault(first_with[key], []).append(f"`{key.name}`")
        blocks += [f"As for `{other}`: {', '.join(names)}.\n" for other, names in shared.items()]
    return "\n".join(blocks)


if __name__ == "__main__":
    PAGE.write_text(text(), encoding="utf-8")

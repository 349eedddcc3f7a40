"""Reading a case file into a checked `Case`."""

import os
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, TypeVar

from fsi_sail.case.limits import check_surface_count
from fsi_sail.case.overrides import join_key, overridden
from fsi_sail.case.tables import Boat, BoatTrim, KiteMotion, Reference, WindTable
from fsi_sail.case.toml import read_toml
from fsi_sail.case.validation import checked, files_in
from fsi_sail.case.wind import onset_wind
from fsi_sail.coupling.settings import Coupling
from fsi_sail.errors import InputError, located, suggest
from fsi_sail.files import write_atomically
from fsi_sail.geometry.rigging.hull import HullTable
from fsi_sail.geometry.rigging.standing.tables import RigTable
from fsi_sail.interface.kinds import SurfaceKind
from fsi_sail.interface.registry import Catalogue, registry
from fsi_sail.interface.solvers import AeroSolver, Choice, Solver, StructureSolver
from fsi_sail.model.materials import Material
from fsi_sail.model.wind import Wind
from fsi_sail.settings.schema import keys_of, respelt

FORMAT = 1  # Exact: the version of the case file's format.
_TABLES: tuple[str, ...] = ("wind", "boat", "kite", "reference", "aero", "structure", "coupling")
_TABLES += ("hull", "rig", "trim", "materials", "surfaces", "optimise")
_KEYS = ("format", "name", *_TABLES)
_WINDS = (("wind.speed", "wind.angle"), ("wind.true_speed", "wind.true_angle"))

_Solver = TypeVar("_Solver", bound=Solver)


@dataclass(frozen=True, eq=False, repr=False)
class Case:
    """A checked case, ready to run. Make one with `load_case`. Values are in SI and radians.

    - `name`: the case's title.
    - `path`: the case file, or None if the case was given as a dict.
    - `wind`: the apparent wind, with the motion of the boat or kite.
    - `heel`: the angle of heel, positive to leeward.
    - `reference`: the area, point and height that coefficients, moments and the wind refer to.
    - `aero`, `structure`: each solver's class and its options.
    - `coupling`: the settings of the iteration between the two solvers.
    - `materials`: the presets and the case's own materials, by name.
    - `surfaces`: the settings of each surface, by name.
    - `files`: the files that the case reads, by key path.
    - `warnings`: the sentences that reading the case gave rise to.
    - `rig`, `hull`: the settings of those tables, or None if the case has none.
    - `trim`: the settings of the [trim] table.
    """

    name: str
    path: Path | None
    wind: Wind
    heel: float
    reference: Reference
    aero: Choice[AeroSolver]
    structure: Choice[StructureSolver]
    coupling: Coupling
    materials: Mapping[str, Material]
    surfaces: Mapping[str, SurfaceKind]
    files: Mapping[str, Path]
    warnings: tuple[str, ...]
    _data: dict[str, Any]
    _folder: Path
    rig: RigTable | None = None
    hull: HullTable | None = None
    trim: BoatTrim = field(default_factory=BoatTrim)

    def __repr__(self) -> str:
        solvers = f"{self.aero.solver.name} + {self.structure.solver.name}"
        return f"<Case {self.name!r}: {', '.join(self.surfaces)}; {solvers}>"

    def with_overrides(self, overrides: Mapping[str, Any]) -> "Case":
        """Return a copy of the case with some settings changed.

        `overrides` maps key paths to values written as in a case file, such as `{"wind.angle":
        28}`. A value of None removes its key.
        """
        with located(file=self.path):
            return _read(_changed(self._data, overrides), self.path, self._folder)

    def to_dict(self) -> dict[str, Any]:
        """Return the case file's tables, with overrides applied and file paths made absolute."""
        return overridden(self._data, self.files)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write a case file at `path` that gives this case."""
        import tomlkit

        folder = Path(path).absolute().parent
        nearby = {
            key: file.relative_to(folder).as_posix()
            for key, file in self.files.items()
            if file.is_relative_to(folder)
        }
        write_atomically(Path(path), tomlkit.dumps(overridden(self.to_dict(), nearby)))


def load_case(
    source: str | os.PathLike[str] | Mapping[str, Any], overrides: Mapping[str, Any] | None = None
) -> Case:
    """Read and check a case. Bad input raises `InputError`.

    - `source`: the path of a case file, or a dict laid out like one.
    - `overrides`: settings to change, by key path, such as `{"wind.angle": 28}`.
    """
    if isinstance(source, Mapping):
        return _read(_changed(source, overrides or {}), None, Path.cwd())
    if not isinstance(source, str | os.PathLike):
        raise InputError(f"load_case takes a file's name or a dict, not {source!r}")
    path = Path(source)
    with located(file=path):
        data = read_toml(path)
        return _read(_changed(data, overrides or {}), path, path.absolute().parent)


def _changed(data: Mapping[str, Any], overrides: Mapping[str, Any]) -> dict[str, Any]:
    """Apply overrides. A whole wind, apparent or true, replaces a wind of the other sort."""
    if not isinstance(overrides, Mapping) or not all(isinstance(key, str) for key in overrides):
        raise InputError(
            f'the overrides are {overrides!r}; give a dict such as {{"wind.angle": 28}}'
        )
    given = {key.lower() for key, value in overrides.items() if value is not None}
    for new, old in (_WINDS, _WINDS[::-1]):
        if given.issuperset(new):
            data = overridden(data, dict.fromkeys(old))
    return overridden(data, overrides)


def _read(data: dict[str, Any], path: Path | None, folder: Path) -> Case:
    data = respelt({"format": FORMAT, **respelt(data, _KEYS)}, _KEYS)
    _check_outline(data)
    plugins = registry()
    warnings = list(plugins.problems)
    aero = _choice(plugins.aero, data.get("aero", {}), "aero", "vlm", folder, warnings)
    structure = _choice(
        plugins.structure, data.get("structure", {}), "structure", "shell", folder, warnings
    )

    reference = checked(Reference, data.get("reference", {}), "reference", folder)
    boat = checked(Boat, data.get("boat", {}), "boat", folder)
    mover = checked(KiteMotion, data["kite"], "kite", folder) if "kite" in data else boat
    wind = Wind()
    if (aero.solver.needs_wind and "rig" not in data) or data.get("wind"):
        table = checked(WindTable, data.get("wind", {}), "wind", folder)
        wind = onset_wind(table, mover, reference)

    trim = checked(BoatTrim, data.get("trim", {}), "trim", folder)
    if trim.max_heeling_moment is not None and "auto" not in trim.model_fields_set:
        raise InputError(
            "needs automatic trim; add trim.auto = true, or remove it",
            key="trim.max_heeling_moment",
        )

    materials = {name: offer.part for name, offer in plugins.materials.offers.items()}
    for name, given in data.get("materials", {}).items():
        materials[name] = checked(Material, given, join_key(["materials", name]), folder)
    surfaces = {name: _kind(name, data["surfaces"], folder) for name in data.get("surfaces", {})}
    settings = {"aero": aero.options, "structure": structure.options, "surfaces": surfaces}
    return Case(
        name=data.get("name", path.stem if path else "case"),
        path=path,
        wind=wind,
        heel=boat.heel,
        reference=reference,
        aero=aero,
        structure=structure,
        coupling=checked(Coupling, data.get("coupling", {}), "coupling", folder),
        materials=materials,
        surfaces=surfaces,
        files=dict(f for key in settings for f in files_in(settings[key], data.get(key), (key,))),
        warnings=tuple(warnings),
        _data=data,
        _folder=folder,
        rig=checked(RigTable, data["rig"], "rig", folder) if "rig" in data else None,
        hull=checked(HullTable, data["hull"], "hull", folder) if "hull" in data else None,
        trim=trim,
    )


def _check_outline(data: dict[str, Any]) -> None:
    if data["format"] not in (FORMAT, str(FORMAT)):
        raise InputError(
            f"found {data['format']!r}, but this version reads format {FORMAT}; "
            "correct it, or upgrade fsi-sail",
            key="format",
        )
    for key, value in data.items():
        if key not in _KEYS:
            raise InputError(f"is not a setting. {suggest(str(key), _KEYS)}", key=join_key([key]))
        if key in _TABLES and not isinstance(value, dict):
            raise InputError(f"found {value!r}; make it a table, under a line [{key}]", key=key)
    if not isinstance(data.get("name", ""), str):
        raise InputError(f"found {data['name']!r}; give text in quotes", key="name")
    if "boat" in data and "kite" in data:
        raise InputError("a case moves as a boat or as a kite; remove one table", key="kite")
    if "kite" in data and (table := next((key for key in ("rig", "hull") if key in data), None)):
        raise InputError("belongs to a boat, and this case is a kite's; remove one", key=table)
    if not data.get("surfaces") and "rig" not in data:
        raise InputError("there are none; add a table such as [surfaces.main]", key="surfaces")
    check_surface_count(data.get("surfaces", {}))


def _choice(
    catalogue: Catalogue[type[_Solver]],
    table: dict[str, Any],
    key: str,
    default: str,
    folder: Path,
    warnings: list[str],
) -> Choice[_Solver]:
    """Find the solver that a table names, and check its options."""
    options = dict(respelt(table, ["solver"]))
    solver = catalogue.find(options.pop("solver", default), f"{key}.solver")
    own = keys_of(solver.Options)
    options = respelt(options, own)
    for option in [option for option in options if option not in own]:
        owners = [n for n, o in catalogue.offers.items() if option in keys_of(o.part.Options)]
        if not owners:
            likely = suggest(option, ["solver", *own])
            raise InputError(f"is not a setting. {likely}", key=join_key([key, option]))
        del options[option]
        listed = " and ".join(filter(None, [", ".join(owners[:-1]), owners[-1]]))
        warnings.append(f"{key}.{option} belongs to {listed}; {solver.name} ignores it.")
    return Choice(solver, checked(solver.Options, options, key, folder))


def _kind(name: str, surfaces: dict[str, Any], folder: Path) -> SurfaceKind:
    """Find the kind of the surface called `name`, and check its settings."""
    key = join_key(["surfaces", name])
    if not isinstance(surfaces[name], dict) or not name.strip():
        raise InputError("give each surface a table with a name, such as [surfaces.main]", key=key)
    table = dict(respelt(surfaces[name], ["kind"]))
    if "kind" not in table:
        if typo := next((k for k in table if suggest(k, ["kind"]).startswith("Did")), None):
            raise InputError("is not a setting. Did you mean kind?", key=f"{key}.{typo}")
        likely = suggest(name, [other for other in surfaces if other != name])
        if likely.startswith("Did"):
            raise InputError(f"has no kind, so it is no surface. {likely}", key=key)
    return checked(
        registry().kinds.find(table.pop("kind", None), f"{key}.kind"), table, key, folder
    )

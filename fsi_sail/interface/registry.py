"""Finding plugins. One that is broken is noted, and the others keep working."""

import functools
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from importlib.metadata import entry_points
from inspect import isfunction
from types import SimpleNamespace
from typing import Any, Generic, TypeVar

import pluggy

from fsi_sail.errors import InputError, PluginError, suggest
from fsi_sail.interface import hookspecs
from fsi_sail.interface.inviscid import InviscidSolver
from fsi_sail.interface.kinds import SurfaceKind
from fsi_sail.interface.solvers import AeroSolver, StructureSolver
from fsi_sail.model.materials import Material
from fsi_sail.model.materials.material import other_bases
from fsi_sail.settings.schema import Settings

_Part = TypeVar("_Part")
_OWN_PACKAGE = "fsi-sail"


@dataclass(frozen=True)
class Offer(Generic[_Part]):
    """Something that a plugin offers, and the package that it comes from."""

    part: _Part
    package: str


class Catalogue(Generic[_Part]):
    """The parts of one sort, by name. A built-in name cannot be taken over."""

    def __init__(self, sort: str, problems: list[str]) -> None:
        self.sort = sort
        self.offers: dict[str, Offer[_Part]] = {}
        self._clashes: dict[str, str] = {}
        self._problems = problems

    def add(self, name: str, part: _Part, package: str) -> None:
        """Offer `part` as `name`. If another package has that name, the clash is noted."""
        first = self.offers.setdefault(name, Offer(part, package))
        if first.part is not part:
            clash = (
                f"{package} repeats the name of the {self.sort} {name!r} from {first.package}; "
                "rename or uninstall it."
            )
            self._problems.append(clash)
            if first.package != _OWN_PACKAGE:
                self._clashes[name] = clash

    def find(self, name: object, key: str) -> _Part:
        """Return the part called `name`, which a case gave under `key`."""
        installed = f"Installed: {', '.join(sorted(self.offers))}."
        if not isinstance(name, str):
            found = "is missing" if name is None else f"found {name!r}"
            raise InputError(f"{found}; name the {self.sort}. {installed}", key=key)
        if name not in self.offers:
            name = next((n for n in self.offers if n.lower() == name.strip().lower()), name)
        if name in self._clashes:
            raise PluginError(self._clashes[name], key=key)
        if name in self.offers:
            return self.offers[name].part
        likely = suggest(name, self.offers)
        hints = [likely] if likely.startswith("Did") else []
        hints += [installed, *self._problems]
        raise InputError(f"there is no {self.sort} {name!r}. {' '.join(hints)}", key=key)


class Registry:
    """What the installed and the registered plugins offer."""

    def __init__(self) -> None:
        self.problems: list[str] = []
        self.versions: dict[str, str] = {}
        self.aero: Catalogue[type[AeroSolver]] = Catalogue("aero solver", self.problems)
        self.structure: Catalogue[type[StructureSolver]] = Catalogue(
            "structure solver", self.problems
        )
        self.kinds: Catalogue[type[SurfaceKind]] = Catalogue("kind of surface", self.problems)
        self.materials: Catalogue[Material] = Catalogue("material", self.problems)
        self.field_makers: list[Offer[pluggy.HookCaller]] = []

    def load_installed(self) -> None:
        """Load entry points one by one: pluggy would skip a repeated name and stop at a failure."""
        packages = {entry.dist for entry in entry_points(group="fsi_sail") if entry.dist}
        named = [(package.name, package) for package in packages]
        for name, package in sorted(named, key=lambda pair: (pair[0] != _OWN_PACKAGE, pair[0])):
            self.versions[name] = package.version
            for entry in package.entry_points.select(group="fsi_sail"):
                try:
                    self.add(entry.load(), name)
                except (Exception, SystemExit) as error:
                    self.problems.append(
                        f"The plugin {entry.name!r} of {name} could not be loaded "
                        f"({_one_line(error)}); mend or uninstall it."
                    )

    def add(self, plugin: object, package: str) -> None:
        """Take in a module or object with hooks, or a single hook, solver or kind of surface."""
        manager = pluggy.PluginManager("fsi_sail")
        manager.add_hookspecs(hookspecs)
        manager.register(_with_hook(plugin))
        manager.check_pending()
        hook = manager.hook
        offers: list[tuple[Catalogue[Any], str, Any]] = []
        for catalogue, answers, base, attribute in (
            (self.aero, hook.fsi_sail_aero_solvers(), AeroSolver, "name"),
            (self.structure, hook.fsi_sail_structure_solvers(), StructureSolver, "name"),
            (self.kinds, hook.fsi_sail_surface_kinds(), SurfaceKind, "kind"),
        ):
            offers += [(catalogue, *named) for named in _named(answers, base, attribute)]
        for presets in hook.fsi_sail_materials():
            if not isinstance(presets, Mapping) or not all(
                isinstance(name, str) and isinstance(material, Material)
                for name, material in presets.items()
            ):
                raise PluginError("fsi_sail_materials must return a dict of Material by name")
            offers += [(self.materials, *named) for named in presets.items()]
        if package != _OWN_PACKAGE:  # Settings are otherwise built only when a case uses them.
            for _, _, part in offers:
                getattr(part, "Options", part).model_rebuild()
        makers = hook.fsi_sail_result_fields.get_hookimpls()
        if not offers and not makers:
            raise PluginError("it offers nothing; mark its hooks with @fsi_sail.plugin.hookimpl")
        for catalogue, name, part in offers:
            catalogue.add(name, part, package)
        if makers:
            self.field_makers.append(Offer(hook.fsi_sail_result_fields, package))


def _named(answers: list[Any], base: type, attribute: str) -> Iterator[tuple[str, Any]]:
    """Check the classes that a hook returned, and yield each with its name."""
    for parts in answers:
        for part in [parts] if isinstance(parts, type) else parts:
            if not (isinstance(part, type) and issubclass(part, base)):
                raise PluginError(f"{part!r} is not a subclass of {base.__name__}")
            if not isinstance(getattr(part, attribute, None), str):
                raise PluginError(f'{part.__name__} needs a class attribute {attribute} = "..."')
            if missing := sorted(getattr(part, "__abstractmethods__", ())):
                raise PluginError(f"{part.__name__} must define {' and '.join(missing)}")
            options = getattr(part, "Options", Settings)
            if not (isinstance(options, type) and issubclass(options, Settings)):
                raise PluginError(f"{part.__name__}.Options is not a subclass of Settings")
            yield getattr(part, attribute), part


def _with_hook(plugin: object) -> object:
    """Wrap a lone class or hook as an object with hooks, which is what pluggy registers."""
    for base, hook in (
        (AeroSolver, "fsi_sail_aero_solvers"),
        (StructureSolver, "fsi_sail_structure_solvers"),
        (SurfaceKind, "fsi_sail_surface_kinds"),
    ):
        if isinstance(plugin, type) and issubclass(plugin, base):
            return SimpleNamespace(**{hook: hookspecs.hookimpl(lambda: [plugin])})
    if isfunction(plugin):
        return SimpleNamespace(**{plugin.__name__: plugin})
    return plugin


def _one_line(error: BaseException) -> str:
    """Return a plugin's exception as text that fits a one-line message."""
    kind = "" if isinstance(error, PluginError) else f"{type(error).__name__}: "
    return " ".join(f"{kind}{error}".split())


@contextmanager
def blamed_on(plugin: str) -> Iterator[None]:
    """Name `plugin` in any error that comes out of its code."""
    try:
        yield
    except (InputError, MemoryError):
        raise
    except (Exception, SystemExit) as error:
        raise PluginError(
            f"{plugin} failed ({_one_line(error)}); set FSI_SAIL_DEBUG=1 to see where, and tell "
            "its author"
        ) from error


@functools.cache
def registry() -> Registry:
    """Return this process's plugins, which are loaded on first use."""
    found = Registry()
    _loading.append(found)
    try:
        found.load_installed()
    finally:
        _loading.pop()
    return found


def _offered_materials() -> dict[str, Material]:
    """Return the plugins' materials. A plugin that is being loaded sees those loaded before it."""
    known = _loading[-1] if _loading else registry()
    return {name: offer.part for name, offer in known.materials.offers.items()}


_loading: list[Registry] = []
other_bases.append(_offered_materials)


def inviscid_solver(name: str) -> type[InviscidSolver]:
    """Return an installed `InviscidSolver` class, for a plugin that builds on its flow.

    - `name`: what a case file calls it, such as "vlm".

    Raises `InputError` if there is no such solver, or it gives no surface velocities.
    """
    catalogue = registry().aero
    solver = catalogue.find(name, "")
    if not issubclass(solver, InviscidSolver):
        able = [
            n for n, offer in catalogue.offers.items() if issubclass(offer.part, InviscidSolver)
        ]
        raise InputError(f"{solver.name} gives no surface velocities. {suggest('', sorted(able))}")
    return solver


def register(plugin: _Part) -> _Part:
    """Make a plugin available in this process without packaging it.

    - `plugin`: a solver class, a kind of surface, a hook, or a module or object with hooks.

    Returns the same plugin, so that this serves as a decorator too.

    Raises `PluginError` if it is not a valid plugin, or repeats the name of an installed one.
    """
    name = getattr(plugin, "__name__", type(plugin).__name__)
    trial = Registry()
    try:
        trial.add(plugin, name)
    except Exception as error:
        raise PluginError(
            f"the plugin {name} could not be registered ({_one_line(error)})"
        ) from error
    known, label = registry(), f"the script's {name}"
    for sort in ("aero", "structure", "kinds", "materials"):
        catalogue: Catalogue[Any] = getattr(known, sort)
        for taken in getattr(trial, sort).offers.keys() & catalogue.offers.keys():
            # The same class may come again, as when a notebook's cell is run twice.
            if catalogue.offers[taken].package != label:
                raise PluginError(
                    f"{name} repeats the name of the {catalogue.sort} {taken!r} from "
                    f"{catalogue.offers[taken].package}; rename it"
                )
            del catalogue.offers[taken]
    known.field_makers[:] = [maker for maker in known.field_makers if maker.package != label]
    known.add(plugin, label)
    return plugin

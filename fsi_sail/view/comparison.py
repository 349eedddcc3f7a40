"""Two or more results side by side: two cloths, two trims, two solvers."""

import os
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Self

from fsi_sail.case.inputs import stored_inputs
from fsi_sail.case.overrides import join_key
from fsi_sail.errors import InputError
from fsi_sail.files import write_atomically, write_table
from fsi_sail.files.protection import check_targets
from fsi_sail.files.write import written_together
from fsi_sail.results.result import Result, load_result
from fsi_sail.view import showing
from fsi_sail.view.colours import series
from fsi_sail.view.formatting import Readout, Summary, headline
from fsi_sail.view.html import charts, tables
from fsi_sail.view.html.blocks import Block, ReportSection, ReportTable
from fsi_sail.view.plots.picture import write_picture
from fsi_sail.view.scene.staging import stage_overlay
from fsi_sail.view.unit_systems import unit_system

Source = Result | str | os.PathLike[str]


@dataclass(frozen=True)
class _ComparisonRow:
    """One quantity, with its value in each result. The first readout gives the label."""

    group: str
    figures: list[Readout]


@dataclass(frozen=True)
class _Change:
    """A table's cell that holds the change from one readout to another."""

    first: Readout
    other: Readout
    key: str = ""

    def in_units(self, system: str) -> Self:
        return replace(self, first=self.first.in_units(system), other=self.other.in_units(system))

    @property
    def text(self) -> str:
        """The change with its sign, and as a percentage where that helps."""
        first, other = self.first, self.other
        if first.value is None or other.value is None:
            return "-"
        decimals = len((first if first.value else other).text.partition(".")[2])
        text = replace(first, value=other.value - first.value, decimals=min(decimals, 5)).text
        text = text if text.startswith("-") or not text.strip("0.") else f"+{text}"
        if first.decimals is None and abs(first.value) > 1e-9:
            text += f" ({100 * (other.value - first.value) / abs(first.value):+z.1f}%)"
        return text


class Comparison:
    """Several results side by side, as `compare` returns them.

    `results` holds them by label. Every difference is taken from the first.
    """

    def __init__(self, results: Mapping[str, Result]) -> None:
        self.results = dict(results)
        columns = [dict(_figures(result._summary)) for result in self.results.values()]
        self._rows = [
            _ComparisonRow(
                place[0], [column.get(place, replace(figure, value=None)) for column in columns]
            )
            for place, figure in {k: v for column in columns for k, v in column.items()}.items()
        ]

    def to_dict(self) -> dict[str, dict[str, float | None]]:
        """Return each compared quantity by its key path, and then by the result's label.

        Values are in the units of results.json, and None where a result lacks the quantity.
        """
        return {
            row.figures[0].key: dict(zip(self.results, (f.value for f in row.figures), strict=True))
            for row in self._rows
        }

    def plot(
        self,
        *,
        view: str = "overview",
        exaggerate: float = 1.0,
        out: str | os.PathLike[str] | None = None,
        show: bool = True,
        units: str = "si",
    ) -> Any:
        """Draw the flying shapes over each other. The options are those of `Result.plot`."""
        self._check_targets(out)
        return showing.plot(self.results, None, view, exaggerate, out, show, units=units)

    def save(
        self, folder: str | os.PathLike[str], *, pictures: bool = True, units: str = "si"
    ) -> list[Path]:
        """Write comparison.html, .csv and .png into `folder`, and return their paths.

        The PNG is left out unless `pictures` is true. `units` is as in `Result.save`.
        """
        units = unit_system(units)
        stem, names = Path(folder, "comparison"), list(self.results)
        self._check_targets(*map(stem.with_suffix, [".html", ".csv", *[".png"] * pictures]))
        rows = []
        for key, values in self.to_dict().items():
            first, *others = values.values()
            changes = [
                None if first is None or other is None else other - first for other in others
            ]
            rows.append([key, first, *others, *changes])
        header = ["key", *names, *(f"{name} less {names[0]}" for name in names[1:])]
        with written_together():
            files = [
                write_atomically(stem.with_suffix(".html"), self._page(units)),
                write_table(stem.with_suffix(".csv"), header, rows),
            ]
            if pictures:
                stage = stage_overlay(self.results).in_units(units)
                files.append(write_picture(stage, stage.look(), stem.with_suffix(".png")))
        return files

    def _check_targets(self, *targets: str | os.PathLike[str] | None) -> None:
        """Refuse to write over a file that one of the cases reads."""
        cases = [result._summary["case"] for result in self.results.values()]
        check_targets(targets, stored_inputs(cases))

    def _tables(self) -> dict[str, ReportTable]:
        """Tabulate the settings that differ, the totals, each surface and the rig."""
        names = list(self.results)
        header = [("", ""), *((name, "") for name in names)]
        cases = [dict(_flat(result._summary["case"], [])) for result in self.results.values()]
        settings: list[list[Any]] = [
            [key, *values]
            for key in dict.fromkeys(key for case in cases for key in case)
            if len(set(values := [case.get(key, "-") for case in cases])) > 1
        ]
        found = (
            {"settings": ReportTable(header, settings, "Settings that differ")} if settings else {}
        )
        header = header + [("Change" + f", {name}" * (len(names) > 2), "") for name in names[1:]]
        for row in self._rows:
            first = row.figures[0]
            title = row.group.removeprefix("surfaces.")
            table = found.setdefault(row.group, ReportTable(header, [], title, units_by_row=True))
            label = f"{first.label} ({first.unit})" if first.unit else first.label
            changes = [_Change(first, other) for other in row.figures[1:]]
            table.rows.append([label, *row.figures, *changes])
        return found

    def _page(self, units: str) -> str:
        from fsi_sail.view.html.page import MAX_TRIANGLES, html_page

        results, found = self.results, self._tables()
        first = next(iter(results))
        overall: list[list[Block]] = [
            [found.pop(group)] for group in ("settings", "Totals") if group in found
        ]
        sections = [ReportSection("Differences", f"Each change is from {first}.", overall)]
        for group, table in found.items():
            numbers = replace(table, title="")
            rows: list[list[Block]] = (
                self._surface(table.title, numbers) if group != "Rig" else [[numbers]]
            )
            sections.append(ReportSection(table.title, "", rows))
        return html_page(stage_overlay(results, MAX_TRIANGLES), sections, "", units)

    def _surface(self, name: str, numbers: ReportTable) -> list[list[Block]]:
        upright, surfaces, shapes = next(iter(self.results.values())).upright, {}, []
        for n, (label, result) in enumerate(self.results.items()):
            surfaces[label] = result._summary["surfaces"].get(name, {"stripes": []})
            if name in result._scene.stripes:
                table, outlines = surfaces[label]["stripes"], result._scene.stripes[name][1]
                shapes.append(charts.StripeShapes(table, outlines, label, series(n)))
        return [
            [charts.stripe_shapes("Stripes", shapes), numbers] if shapes else [numbers],
            charts.stripes_by_height(surfaces, upright, design=False),
            charts.span_loads(surfaces, upright),
        ]


def compare(results: Sequence[Source] | Mapping[str, Source]) -> Comparison:
    """Set two or more results side by side.

    `results` is a list of results, or of the folders that hold them. They are labelled by their
    folders or their cases' names; give a mapping to choose the labels. Anything else raises an
    `InputError`.
    """
    single = isinstance(results, Result | str | bytes)
    if single or not isinstance(results, Sequence | Mapping) or len(results) < 2:
        raise InputError("a comparison takes two or more results; give them in a list")
    sources = list(results.values() if isinstance(results, Mapping) else results)
    loaded = [_loaded(source, number) for number, source in enumerate(sources, start=1)]
    names = [*map(str, results)] if isinstance(results, Mapping) else [*map(_name, sources)]
    if len(set(names)) < len(names):
        names = [f"{number}: {name}" for number, name in enumerate(names, start=1)]
    return Comparison(dict(zip(names, loaded, strict=True)))


def _loaded(source: object, number: int) -> Result:
    """Return the result that `source` is or names. `number` is its place in the comparison."""
    if isinstance(source, Result):
        return source
    path = os.fspath(source) if isinstance(source, os.PathLike) else source
    if isinstance(path, str) and path and "\0" not in path:
        try:
            return load_result(path)
        except OSError as error:
            problem = f"cannot be read ({error.strerror}); give the folder of a saved result"
            raise InputError(problem, file=path) from error
    found = repr(path) if isinstance(path, str | None) else f"of type {type(source).__name__}"
    raise InputError(
        f"item {number} of the comparison is {found}; "
        "give a result from `run`, or the folder that one was saved in"
    )


def _name(source: Source) -> str:
    if isinstance(source, Result):
        return str(source.name)
    path = Path(source).resolve()
    return (path.parent if path.is_file() else path).name


def _figures(summary: Summary) -> Iterator[tuple[tuple[str, str], Readout]]:
    """Yield every quantity that is compared, with its group and key path."""
    totals = [figure for figure in headline(summary) if figure.key != "max_deflection"]
    totals.append(tables.figure(summary, [], "max_deflection", "Largest deflection", "mm"))
    yield from ((("Totals", figure.key), figure) for figure in totals)
    for name, surface in summary["surfaces"].items():
        path, group = ["surfaces", name], f"surfaces.{name}"
        columns = [
            ("lift", "Lift", "N"),
            ("drag", "Drag", "N"),
            ("max_deflection", "Deflection", "mm"),
        ]
        figures = [tables.figure(surface, path, *column) for column in columns]
        figures += [
            tables.figure(
                stripe,
                [*path, "stripes", n],
                key,
                f"{label} at {stripe['height']:.0%}",
                unit,
                decimals,
            )
            for key, label, unit, decimals in tables.STRIPE_COLUMNS[1:4]
            for n, stripe in enumerate(surface["stripes"])
            if stripe["height"] in (0.25, 0.5, 0.75)
        ]
        yield from (((group, figure.key), figure) for figure in figures)
    for name, member in summary["rig"].items():
        for key in member:
            if member.get("role") in ("sheet", "stay") and (unit := tables.rig_unit(key)):
                label = f"{name} {key}".replace("_", " ")
                yield (
                    ("Rig", f"{name}.{key}"),
                    tables.figure(member, ["rig", name], key, label, unit),
                )


def _flat(table: Mapping[str, Any], path: list[str]) -> Iterator[tuple[str, str]]:
    """Yield the key path and the text of every value in nested tables."""
    for key, value in table.items():
        if isinstance(value, dict):
            yield from _flat(value, [*path, key])
        else:
            yield (
                join_key([*path, key]),
                str(value).lower() if isinstance(value, bool) else str(value),
            )

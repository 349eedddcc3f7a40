"""The span loads, Trefftz drag and warnings that several aero solvers report."""

from collections.abc import Sequence

import numpy as np

from fsi_sail.plugin import Bools, Floats, ResultField, Surface, Wind, cross, length, unit

# Guessed: below this, laminar separation rules the flow and thin boundary layers are a poor model.
_MIN_REYNOLDS = 5e4
# Guessed: a rule of thumb for the greatest lift of a cambered section. It only raises a warning.
_FLAT_CL_MAX = 1.2
_CL_MAX_PER_CAMBER = 8.0
_HIGHEST_CL_MAX = 2.4
_HEAD_SHARE = 0.1  # Guessed: a smaller share of a sail's area, if stalled, is just its head.
# Guessed: beyond this apparent wind angle (deg), no sheet keeps all of a sail's flow attached.
_OFF_THE_WIND = 80.0


def trefftz_drag(
    traces: Sequence[Floats],
    circulations: Sequence[Floats],
    bodies: Sequence[int],
    wind: Wind,
    sea: bool,
    middles: Sequence[Floats] | None = None,
) -> float:
    """Return the induced drag (N) in the Trefftz plane, which lies across the wind far
    downstream.

        D = (rho / 2) sum of G w ds

    over the strips, where G is a strip's circulation (m2/s), ds its width in that plane and w the
    downwash there. Each surface's wake crosses the plane at `traces` (strips + 1, 3). The downwash
    is taken at `middles` (strips, 3), which are midway by default. The lines of another body are
    given cores about as wide as its strips.
    """
    first = unit(cross(np.array([0.0, 1e-9, 1.0]), wind.direction))
    plane = first + 1j * cross(wind.direction, first)
    sources = []
    for trace, circulation, body in zip(traces, circulations, bodies, strict=True):
        shed = -np.diff(circulation, prepend=0.0, append=0.0)
        sources.append((trace @ plane, shed, body))
        if sea:
            sources.append((trace * (1, 1, -1) @ plane, -shed, body))
    drag = 0.0
    for n, (trace, circulation) in enumerate(zip(traces, circulations, strict=True)):
        edges = trace @ plane
        at = (edges[1:] + edges[:-1]) / 2 if middles is None else middles[n] @ plane
        for lines, shed, body in sources:
            offsets = at[:, None] - lines
            squares = offsets.real**2 + offsets.imag**2
            core = 0.0 if body == bodies[n] else np.mean(np.abs(np.diff(lines))) ** 2 / 2
            induced = offsets * ((squares + 2 * core) / ((squares + core) ** 2 + 1e-300)) @ shed
            drag -= circulation @ (induced.conj() * (edges[1:] - edges[:-1])).real
    return float(wind.density * drag / (4 * np.pi))


def pressure_fields(jump: Floats, on: tuple[Floats, Floats], wind: Wind) -> dict[str, ResultField]:
    """Return the result fields of a pressure jump (Pa) towards the upper side, on a u, v grid."""
    fields = {"pressure": ResultField(jump, "Pa", "Pressure jump", on, signed=True)}
    if wind.dynamic_pressure > 0:
        fields["pressure_coefficient"] = ResultField(
            jump / wind.dynamic_pressure, "", "Pressure jump coefficient", on, signed=True
        )
    return fields


def span_table(
    surface: Surface,
    spanwise: Floats,
    edges: Floats,
    forces: Floats,
    circulation: Floats,
    wind: Wind,
) -> dict[str, Floats]:
    """Return the columns of `surfaces.NAME.span`, with one value for each strip.

    `edges` (strips + 1, k, 3) [m] run from luff to leech between the strips, which carry `forces`
    (strips, 3) [N]. Lift is the component normal to both the onset wind and the strip's width.
    """
    luff, leech = (edges[1:, 0] + edges[:-1, 0]) / 2, (edges[1:, -1] + edges[:-1, -1]) / 2
    quarters = 0.75 * edges[:, 0] + 0.25 * edges[:, -1]
    chord, centres = length(leech - luff), 0.75 * luff + 0.25 * leech
    steps = quarters[1:] - quarters[:-1]
    widths = np.maximum(length(cross(unit(leech - luff), steps)), 1e-300)
    onset = wind.velocity(centres)
    load = surface.upper_side * np.einsum("ji,ji->j", forces, unit(cross(onset, steps))) / widths
    scale = 0.5 * wind.density * length(onset) ** 2 * chord
    along = np.cumsum(widths) - widths / 2 - widths.sum() / 2
    return {
        "spanwise": spanwise,
        "position": centres[:, 2] if surface.upright else along,
        "chord": chord,
        "cl": np.divide(load, scale, out=np.zeros_like(load), where=scale > 0),
        "load": load,
        "circulation": circulation,
    }


def stall_warnings(
    surface: Surface, table: dict[str, Floats], edges: Floats, speed: Floats, wind: Wind
) -> list[str]:
    """Return a warning if the strips are loaded past attached flow at their local `speed` (m/s).

    A section's greatest lift is taken to be cl = 1.2 + 8 camber, and never more than 2.4. A strip
    that meets the wind at more than 45 degrees counts as stalled whatever it carries. The lift
    coefficient that each strip has in hand is added to `table` as `cl_margin`.
    """
    sections = (edges[1:] + edges[:-1]) / 2
    offsets = sections - sections[:, :1]
    chords = unit(offsets[:, -1])
    normals = surface.upper_side * unit(cross(chords, (edges[1:] - edges[:-1]).sum(axis=1)))
    cl = 2 * table["circulation"] / np.maximum(speed * table["chord"], 1e-300)
    depth = np.einsum("jki,ji->jk", offsets, normals * np.sign(cl)[:, None]).max(axis=1)
    camber = depth / np.maximum(table["chord"], 1e-300)
    cl_max = np.minimum(_FLAT_CL_MAX + _CL_MAX_PER_CAMBER * camber, _HIGHEST_CL_MAX)
    onset = wind.velocity(sections[:, 0])
    along, through = np.einsum("ji,ji->j", onset, chords), np.einsum("ji,ji->j", onset, normals)
    stalled = (np.abs(cl) > cl_max) | (np.abs(through) > along)
    table["cl_margin"] = cl_max - np.abs(cl)
    if np.mean(along < 0) > 0.5:
        return [
            f"The wind meets {surface.name} from behind its leech, so its flow is not attached and "
            "an inviscid solver's forces on it mean nothing."
        ]
    # The narrow strips at a sail's head always carry a high cl, and next to no load.
    areas = table["chord"] * length(edges[1:, 0] - edges[:-1, 0])
    if not areas @ stalled > _HEAD_SHARE * surface.upright * areas.sum():
        return []
    extent = "height" if surface.upright else "span"
    return [
        f"{surface.name} is loaded past attached flow over "
        f"{format_ranges(table['spanwise'], stalled)} "
        f"of its {extent} (cl up to {np.abs(table['cl'][stalled]).max():.2f}). "
        "An inviscid solver does not stall, so it overstates the lift there."
    ]


def reynolds_warnings(name: str, reynolds: Floats, area: Floats) -> list[str]:
    """Return a warning if most of the `area` has too low a Reynolds number for the section
    solver.
    """
    if not reynolds.any() or area[reynolds < _MIN_REYNOLDS].sum() <= area.sum() / 2:
        return []
    return [
        f"{name} has a Reynolds number below {_MIN_REYNOLDS:,.0f}, too low for thin boundary "
        "layers, so its figures are rough. Check wind.speed and the units of length."
    ]


def sea_warnings(wind: Wind, sea: bool) -> list[str]:
    """Return a warning if the wind has a component through the sea's mirror plane."""
    if sea and wind.speed > 0 and abs(wind.direction[2]) > 1e-9:
        return [
            "wind.alpha tilts the wind through the sea, which the mirror does not stop; "
            "give the surface an incidence instead."
        ]
    return []


def downwind_warnings(solver: str, surfaces: Sequence[Surface], wind: Wind) -> list[str]:
    """Return a warning if a solver of attached flow is given a spinnaker, or sails off the wind."""
    remedy = 'so these forces cannot be trusted. Use aero.solver = "sectional".'
    if flying := [surface.name for surface in surfaces if surface.set_flying]:
        return [
            f"{solver} cannot model a sail that is set flying ({', '.join(flying)}): it has no "
            f"separated flow and no blanketing, {remedy}"
        ]
    angle = np.degrees(np.arccos(np.cos(wind.angle)))
    if wind.speed > 0 and angle > _OFF_THE_WIND and any(s.upright for s in surfaces):
        return [
            f"{solver} cannot model sailing downwind ({angle:.0f} deg apparent): it has no "
            f"separated flow and no blanketing, {remedy}"
        ]
    return []


def unused_polars(surfaces: Sequence[Surface]) -> list[str]:
    """Return a warning for each surface that has polars, for a solver that ignores them."""
    return [
        f'The polars of {surface.name} are ignored; only aero.solver = "lifting_line" uses them.'
        for surface in surfaces
        if surface.profile.polars is not None
    ]


def format_ranges(spanwise: Floats, chosen: Bools) -> str:
    """Describe the runs of `chosen` strips as shares of the span, such as "0-20% and 85-100%"."""
    edges = 100 * np.concatenate([[0], (spanwise[1:] + spanwise[:-1]) / 2, [1]])
    runs = np.flatnonzero(np.diff(chosen, prepend=False, append=False)).reshape(-1, 2)
    return " and ".join(f"{edges[start]:.0f}-{edges[stop]:.0f}%" for start, stop in runs)

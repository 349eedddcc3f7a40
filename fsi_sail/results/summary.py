"""The types of what results.json holds. At run time each is a plain `dict`.

Values are SI, with angles in degrees. One that is undefined is None. docs/results.md gives the
meaning of every key.
"""

from typing import Any, Literal, NotRequired, TypedDict

Status = Literal["converged", "luffing", "not_converged", "buckled", "broken"]
SolverValues = dict[str, Any]
"""Plain values whose keys a solver chooses."""


class ForceSummary(TypedDict):
    """The aerodynamic load on one surface or on all of them."""

    force: list[float]
    moment: list[float]
    lift: float
    drag: float
    drive: float
    side: float
    heeling_moment: float
    area: float
    CL: float | None
    CD: float | None


class SectionSummary(TypedDict):
    """The shape of one draft stripe. At a pointed head, all but the chord are None."""

    chord: float
    depth: float | None
    draft_position: float | None
    angle: float | None
    twist: float | None
    entry_angle: float | None
    exit_angle: float | None


class StripeSummary(SectionSummary):
    """A draft stripe as it flies, and as it was designed."""

    height: float
    design: SectionSummary


class LuffingSummary(TypedDict):
    """The part of the span over which a sail luffs."""

    share: float
    start: float
    stop: float


class CurlSummary(TypedDict):
    """How near a spinnaker's luff is to curling."""

    firmness: float
    height: float
    share: float


class ShapeSummary(TypedDict):
    """The flying shape of one surface."""

    max_deflection: float
    cloth_deflection: float
    stripes: list[StripeSummary]


class SurfaceSummary(ForceSummary, ShapeSummary):
    """One entry of `surfaces`. A solver may add keys of its own."""

    kind: str
    weight: list[float]
    reaction: list[float]
    cloth_area: float
    trim: dict[str, float]
    span: SolverValues
    luffing: LuffingSummary | None
    curl: NotRequired[CurlSummary]
    corner_loads: NotRequired[dict[str, float]]
    corner_forces: NotRequired[dict[str, list[float]]]


class WindSummary(TypedDict):
    """The reference apparent wind, and the heel."""

    speed: float
    angle: float
    alpha: float
    density: float
    direction: list[float]
    heel: float


class IterationSummary(TypedDict):
    """One entry of `history`: an `Iteration`, with None for a residual that is not finite."""

    iteration: int
    shape_residual: float | None
    force_residual: float | None
    force: list[float]
    max_deflection: float


class UncertaintySummary(TypedDict):
    """The scatter that a solver's noise leaves in the answer."""

    force: float
    relative_force: float
    shape: float


class Summary(ForceSummary):
    """The whole of results.json. `ResultAttributes` describes each key."""

    format: int
    name: str
    status: Status
    iterations: int
    warnings: list[str]
    centre_of_effort: list[float] | None
    max_deflection: float
    upright: bool
    reference_point: list[float]
    wind: WindSummary
    aero: SolverValues
    structure: SolverValues
    surfaces: dict[str, SurfaceSummary]
    rig: dict[str, SolverValues]
    rig_trim: dict[str, float]
    reaction: list[float]
    reaction_moment: list[float]
    weight: list[float]
    weight_moment: list[float]
    windage: dict[str, ForceSummary]
    uncertainty: NotRequired[UncertaintySummary]
    history: list[IterationSummary]
    case: dict[str, Any]
    versions: dict[str, str]
    seconds: float


class ResultAttributes:
    """The keys of `Summary` as the attributes of a `Result`, for editors and type checkers."""

    format: int
    """The version of the file format."""
    name: str
    """The case's name."""
    status: Status
    """How the run ended."""
    iterations: int
    """The number of coupling iterations, including those of a warm start that failed."""
    warnings: list[str]
    """What the user should know before trusting the figures."""
    force: list[float]
    """The total aerodynamic force in the frame, N."""
    moment: list[float]
    """Its moment about `reference_point`, N m."""
    lift: float
    """The force across the reference wind, N: to leeward for sails, and upwards for wings."""
    drag: float
    """The force along the reference wind, N."""
    drive: float
    """The force forwards, N."""
    side: float
    """The force to leeward, N."""
    heeling_moment: float
    """The moment that heels the boat to leeward, N m."""
    area: float
    """The reference area, m2."""
    CL: float | None
    """The lift coefficient, or None in no wind."""
    CD: float | None
    """The drag coefficient, or None in no wind."""
    centre_of_effort: list[float] | None
    """The point at which the force acts, m, or None if there is no such point."""
    max_deflection: float
    """The largest distance from the trimmed design shape, m."""
    upright: bool
    """Whether most of the area is sail, as against wing or kite."""
    reference_point: list[float]
    """The point that moments are taken about, m."""
    wind: WindSummary
    """The reference apparent wind, and the heel."""
    aero: SolverValues
    """The aero solver's name, as `solver`, and its own totals."""
    structure: SolverValues
    """The structure solver's name, as `solver`, and its own totals."""
    surfaces: dict[str, SurfaceSummary]
    """Each surface's forces and shape, by name."""
    rig: dict[str, SolverValues]
    """The loads in each member of the rig, by name."""
    rig_trim: dict[str, float]
    """The controls of a [rig] as they were flown, in the keys of `rig.trim`."""
    reaction: list[float]
    """The boat's total force on the rig and the surfaces, N."""
    reaction_moment: list[float]
    """Its moment about `reference_point`, N m."""
    weight: list[float]
    """The weight of the rig and the surfaces, N."""
    weight_moment: list[float]
    """Its moment about `reference_point`, N m."""
    windage: dict[str, ForceSummary]
    """The air's load on a [rig] and a [hull], by part. It is not included in `force`."""
    uncertainty: UncertaintySummary
    """The scatter in the force and the shape. Only a run that found noise in a solver has it."""
    history: list[IterationSummary]
    """The residuals and force of each iteration."""
    case: dict[str, Any]
    """The case's tables, which `load_case` accepts."""
    versions: dict[str, str]
    """The versions of Python, the plugins and the main libraries."""
    seconds: float
    """The time that the run took."""

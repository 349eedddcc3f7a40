"""The public plugin interface: all that a solver or a kind of surface needs to import."""

from fsi_sail.errors import InputError
from fsi_sail.geometry.imported.readers.elements import read_meshio
from fsi_sail.interface.hookspecs import hookimpl
from fsi_sail.interface.inviscid import VELOCITIES_FORMAT, InviscidSolver, SurfaceFlow
from fsi_sail.interface.kinds import Site, SurfaceKind
from fsi_sail.interface.registry import inviscid_solver
from fsi_sail.interface.report import Report, ResultField
from fsi_sail.interface.solvers import (
    AeroSolution,
    AeroSolver,
    Loads,
    Size,
    Stabilisation,
    Steadying,
    StructureSolution,
    StructureSolver,
)
from fsi_sail.interface.workspace import ProgramError, Workspace
from fsi_sail.model.aerofoil import Flap, Polars, Profile, ProfileKeys
from fsi_sail.model.assembly import Assembly, Part
from fsi_sail.model.materials import Material
from fsi_sail.model.rig import (
    Beam,
    Cable,
    Cloth,
    Contact,
    Outline,
    Rig,
    Slide,
    Spar,
    Support,
    Tie,
    standing_node,
)
from fsi_sail.model.surface import Grid, Surface
from fsi_sail.model.transfer import Shape, Transfer, station_grid
from fsi_sail.model.wind import Wind
from fsi_sail.numerics.arrays import Bools, Floats, Ints, cross, length, unit
from fsi_sail.numerics.compiled import kernel
from fsi_sail.numerics.parallel import blas_threads, in_parallel, in_ranges, thread_count
from fsi_sail.settings.schema import (
    Angle,
    AnyCase,
    Area,
    Count,
    Edge,
    Force,
    InputFile,
    Length,
    Number,
    Point,
    Pressure,
    Settings,
    Speed,
    Tension,
    Unit,
)

__all__ = [
    "VELOCITIES_FORMAT",
    "AeroSolution",
    "AeroSolver",
    "Angle",
    "AnyCase",
    "Area",
    "Assembly",
    "Beam",
    "Bools",
    "Cable",
    "Cloth",
    "Contact",
    "Count",
    "Edge",
    "Flap",
    "Floats",
    "Force",
    "Grid",
    "InputError",
    "InputFile",
    "Ints",
    "InviscidSolver",
    "Length",
    "Loads",
    "Material",
    "Number",
    "Outline",
    "Part",
    "Point",
    "Polars",
    "Pressure",
    "Profile",
    "ProfileKeys",
    "ProgramError",
    "Report",
    "ResultField",
    "Rig",
    "Settings",
    "Shape",
    "Site",
    "Size",
    "Slide",
    "Spar",
    "Speed",
    "Stabilisation",
    "Steadying",
    "StructureSolution",
    "StructureSolver",
    "Support",
    "Surface",
    "SurfaceFlow",
    "SurfaceKind",
    "Tension",
    "Tie",
    "Transfer",
    "Unit",
    "Wind",
    "Workspace",
    "blas_threads",
    "cross",
    "hookimpl",
    "in_parallel",
    "in_ranges",
    "inviscid_solver",
    "kernel",
    "length",
    "read_meshio",
    "standing_node",
    "station_grid",
    "thread_count",
    "unit",
]

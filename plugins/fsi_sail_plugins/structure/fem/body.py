"""A body: cloth and rig that are joined to each other, and to nothing else that can move."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from fsi_sail.plugin import Bools, Floats, Ints
from fsi_sail_plugins.structure.fem.elements import bending as _bending
from fsi_sail_plugins.structure.fem.elements import cst as _cloth
from fsi_sail_plugins.structure.fem.elements import dkt as _plates
from fsi_sail_plugins.structure.fem.elements import members as _members
from fsi_sail_plugins.structure.fem.elements.pressure import pressure_forces, pressure_stiffness
from fsi_sail_plugins.structure.fem.linear_solvers.ordering import elimination_order
from fsi_sail_plugins.structure.fem.matrix import Layout

_NO_MATRIX = np.empty(0)
_NO_SLOTS = np.empty((0, 0), dtype=np.uint32)


class Aim(NamedTuple):
    """Strains about which the materials are linearised."""

    cloth: Floats
    """(m, 3)"""
    bars: Floats
    """(k,)"""
    moments: Floats
    """(m, 6) in a shell, for its geometric stiffness."""

    def towards(self, other: "Aim", part: float) -> "Aim":
        """A part of the way to the other."""
        return Aim(*(a + part * (b - a) for a, b in zip(self, other, strict=True)))


_NO_AIM = Aim(np.empty((0, 3)), np.empty(0), np.empty((0, 6)))


class Pose(NamedTuple):
    """Where a body is."""

    moved: Floats
    """(n, 3) from the design shape."""
    frames: Floats | None
    """(n, 3, 3) for a shell."""

    def after(self, step: Floats) -> "Pose":
        """The pose after a step (n, w) of its freedoms."""
        frames = None if self.frames is None else _plates.turned(self.frames, step)
        return Pose(self.moved + step[:, :3], frames)


@dataclass(frozen=True, eq=False)
class Loading:
    """A body's share of the loads and the steadying; see `Loads`."""

    forces: Floats
    moments: Floats | None
    pressure: Floats | None
    steady: Floats
    """(n, 3) the displacement at which the steadying vanishes."""
    tension: Floats
    springs: Floats | None

    def steadies_like(self, other: "Loading") -> bool:
        """Whether both add the same stiffness."""
        pairs = (self.tension, other.tension), (self.springs, other.springs)
        return all(a is b or np.array_equal(np.asarray(a), np.asarray(b)) for a, b in pairs)


@dataclass(frozen=True, eq=False)
class Strained:
    """A body in one pose under one loading."""

    pose: Pose
    aim: Aim
    """Empty in a true state."""
    energy: float
    applied: Floats
    """(n, w) the loads."""
    kept: Floats
    """(n, w) the part of `internal` that does not depend on the aim."""
    bending: Floats
    """What `bend` records."""
    moments: Floats
    """(m, 6) at the corners of a shell's triangles; empty in a membrane."""
    internal: Floats
    """(n, w) the forces that it takes to hold the pose."""
    stretching: Floats
    """What `stretch` records."""
    tensions: Floats
    """Of each bar, N."""


@dataclass(frozen=True, eq=False)
class Body:
    """Elements over n nodes, each with w freedoms: three moves, and in a shell two tilts."""

    nodes: Ints
    """In the assembly's numbers; the cloth's come first."""
    faces: Ints
    """The assembly's numbers of its triangles."""
    segments: Ints
    """The assembly's numbers of its bars."""
    points: Floats
    free: Bools
    """(n, w)"""
    imposed: Floats
    """(n, 3) the displacement of what is held."""
    graph: Any
    """Which of the assembly's nodes share an element."""
    triangles: _cloth.Triangles
    fabric: _cloth.Fabric
    plates: _plates.Plates | None
    bars: _members.Bars
    joints: _members.Joints
    slides: _members.Slides
    wrinkling: bool

    def design(self) -> Pose:
        """The pose of the design shape."""
        return Pose(np.zeros_like(self.points), self.plates.frames if self.plates else None)

    def carried(self, other: "Body", pose: Pose) -> Pose:
        """Another trim's pose, turned as the cloth's design shape has turned from that one."""
        if other is self:
            return pose
        cloth = slice(self.triangles.nodes.max(initial=0) + 1)
        before, now = (p[cloth] - p[cloth].mean(axis=0) for p in (other.points, self.points))
        u, _, v = np.linalg.svd(before.T @ now)  # the rotation that fits best (Kabsch 1976)
        turn = (u * [1, 1, np.linalg.det(u @ v)]) @ v
        frames = None
        if self.plates and other.plates and pose.frames is not None:
            tilts = other.plates.frames.transpose(0, 2, 1) @ pose.frames
            frames = self.plates.frames @ turn.T @ tilts @ turn
        return Pose(pose.moved @ turn, frames)

    def tables(self) -> list[Ints]:
        """The freedoms of the triangles, bars, joints and slides."""
        width = self.free.shape[1]

        def freedoms(nodes: Ints, which: Ints) -> Ints:
            return (width * nodes[:, :, None] + which).reshape(-1, nodes.shape[1] * len(which))

        kinds = self.triangles, self.bars, self.joints, self.slides
        tables = [freedoms(kind.nodes, np.arange(3)) for kind in kinds]
        if self.plates:
            tables[0] = np.hstack([tables[0], freedoms(self.triangles.nodes, np.arange(3, 5))])
        return tables

    def layout(self, earlier: Layout | None) -> Layout:
        """The layout of its matrix: the earlier one if that fits."""
        tables = self.tables()
        if earlier is not None and earlier.fits(self.free, tables):
            return earlier
        moving = np.flatnonzero(self.free.any(axis=1))
        on_cloth = int(np.count_nonzero(moving <= self.triangles.nodes.max(initial=-1)))
        among = self.nodes[moving]
        groups = elimination_order(
            self.graph[among][:, among], self.points[moving], on_cloth, self.free.shape[1]
        )
        return Layout(self.free, [moving[group] for group in groups], tables)

    def strained(self, pose: Pose, loading: Loading) -> Strained:
        """The forces in a pose."""
        shape, moved = self.triangles, pose.moved
        applied, kept = np.zeros(self.free.shape), np.zeros(self.free.shape)
        applied[:, :3] = loading.forces
        if loading.pressure is not None:
            applied[:, :3] += pressure_forces(self.points + moved, shape.nodes, loading.pressure)
        energy = self._bend_and_slide(moved, True, kept, [_NO_SLOTS] * 4, _NO_MATRIX)
        count = len(self.faces) if self.plates else 0
        bending, moments = np.empty((count, 3, _bending.RECORDED)), np.empty((count, 6))
        if self.plates and pose.frames is not None:
            energy += _bending.bend(shape, self.plates, moved, pose.frames, kept, bending, moments)
            if loading.moments is not None:
                about = np.einsum("nki,ni->nk", pose.frames, loading.moments)
                applied[:, 3], applied[:, 4] = about[:, 1], -about[:, 0]
        if loading.springs is not None:
            pull = loading.springs[:, None] * (moved - loading.steady)
            kept[:, :3] += pull
            energy += float(np.vdot(pull, moved - loading.steady)) / 2
        stored, *stretched = self._stretched(moved, loading, _NO_AIM, 1.0, kept)
        return Strained(pose, _NO_AIM, energy + stored, applied, kept, bending, moments, *stretched)

    def aim(self, state: Strained, step: Floats) -> tuple[Aim, float]:
        """The strains to first order in a step (n, w) from a true state, and its RMS slope."""
        moments = state.moments.copy()
        if self.plates and (frames := state.pose.frames) is not None:
            _bending.aim_moments(
                self.triangles, self.plates, frames, state.stretching, state.bending, step, moments
            )
        aim = Aim(np.empty((len(self.faces), 3)), np.empty(len(self.segments)), moments)
        turns = _cloth.aim_cloth(self.triangles, state.stretching, step, aim.cloth)
        if len(aim.bars):
            turns += _members.aim_bars(self.bars, self.points, state.pose.moved, step, aim.bars)
        return aim, float(np.sqrt(turns / max(len(aim.cloth) + len(aim.bars), 1)))

    def linearised(
        self, state: Strained, loading: Loading, aim: Aim, weight: float = 1.0
    ) -> Strained:
        """The same pose, with the cloth and the bars linearised about other strains.

        The excess of the true strains over those counts `weight` times in the forces.
        """
        _, *stretched = self._stretched(state.pose.moved, loading, aim, weight, state.kept)
        return Strained(
            state.pose,
            aim,
            np.nan,
            state.applied,
            state.kept,
            state.bending,
            state.moments,
            *stretched,
        )

    def add_stiffness(
        self,
        state: Strained,
        loading: Loading,
        shift: float,
        exact: bool,
        slots: list[Ints],
        matrix: Floats,
    ) -> None:
        """Add the elements' tangent, as if every one had the added tension `shift` (N/m).

        Unless it is `exact`, the geometric parts of bending and of the slides are left out.
        """
        shape, (moved, frames) = self.triangles, state.pose
        _cloth.stiffen(shape, state.stretching, loading.tension + shift, slots[0], matrix)
        if self.plates and frames is not None:
            moments = state.aim.moments if len(state.aim.moments) else state.moments
            _bending.stiffen_plates(
                shape,
                self.plates,
                frames,
                state.stretching,
                state.bending,
                moments if exact else moments[:0],
                slots[0],
                matrix,
            )
        forces, tensions = np.zeros(self.free.shape), np.empty(len(self.segments))
        self._bend_and_slide(moved, exact, forces, slots, matrix)
        if len(tensions):
            _members.pull_bars(
                self.bars,
                self.points,
                moved,
                state.aim.bars,
                1.0,
                shift * self.cell,
                forces,
                tensions,
                slots[1],
                matrix,
            )

    def tangent(
        self,
        state: Strained,
        loading: Loading,
        shift: float,
        exact: bool,
        layout: Layout,
        matrix: Floats,
    ) -> Floats | None:
        """Fill in the symmetric part of the whole tangent, and return any skew part."""
        matrix.fill(0.0)
        self.add_stiffness(state, loading, shift, exact, layout.slots, matrix)
        if loading.springs is not None:
            node, axis = np.divmod(layout.places, self.free.shape[1])
            matrix[layout.diagonal] += loading.springs[node] * (axis < 3)
        if loading.pressure is None:
            return None
        points, slots = self.points + state.pose.moved, layout.slots[0][:, :45].ravel()
        even, odd = pressure_stiffness(points, self.triangles.nodes, loading.pressure)
        np.add.at(matrix, slots, even.ravel())
        skew = np.zeros(len(matrix))
        np.add.at(skew, slots, (odd * layout.orientation(9)).ravel())
        return skew if np.abs(skew[:-1]).max(initial=0) > 1e-9 * np.abs(odd).max() else None

    @cached_property
    def cell(self) -> float:
        """The size of a typical element, m."""
        if len(self.triangles.areas):
            return float(np.sqrt(self.triangles.areas.mean()))
        return float(np.ptp(self.points, axis=0).max()) / len(self.points)

    @cached_property
    def area(self) -> float:
        """Of the cloth, m2; without any, that of one cell."""
        return float(self.triangles.areas.sum()) or self.cell**2

    @cached_property
    def stiffness(self) -> float:
        """A typical tension per strain, N/m."""
        if len(self.faces):
            return float((self.fabric.roots[:, 0, 0] ** 2).mean())
        return float(self.bars.stiffness.max(initial=1.0)) / self.cell

    @cached_property
    def rigidity(self) -> float:
        """The tension, N/m, that would stiffen the whole body about as much as its bending does."""
        if self.plates is None or not len(self.faces):
            return 0.0
        return (
            float(np.median(self.plates.stiffness[:, 0, 0] + self.plates.stiffness[:, 1, 1]))
            / self.area
        )

    def _stretched(
        self, moved: Floats, loading: Loading, aim: Aim, weight: float, kept: Floats
    ) -> tuple[float, Floats, Floats, Floats]:
        internal, record = kept.copy(), _cloth.blank_record(len(self.faces))
        tensions, strayed = np.empty(len(self.segments)), moved - loading.steady
        energy = _cloth.stretch(
            self.triangles,
            self.fabric,
            self.wrinkling,
            moved,
            aim.cloth,
            weight,
            strayed,
            loading.tension,
            internal,
            record,
        )
        if len(tensions):
            energy += _members.pull_bars(
                self.bars,
                self.points,
                moved,
                aim.bars,
                weight,
                0.0,
                internal,
                tensions,
                _NO_SLOTS,
                _NO_MATRIX,
            )
        return energy, internal, record, tensions

    def _bend_and_slide(
        self, moved: Floats, exact: bool, forces: Floats, slots: list[Ints], matrix: Floats
    ) -> float:
        energy, points = 0.0, self.points
        if len(self.joints.nodes):
            energy += _members.bend_joints(self.joints, points, moved, forces, slots[2], matrix)
        if len(self.slides.nodes):
            energy += _members.press_slides(
                self.slides, points, moved, exact, forces, slots[3], matrix
            )
        return energy

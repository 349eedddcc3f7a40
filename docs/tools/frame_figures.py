"""Draw the figures of docs/frame.md: python docs/tools/frame_figures.py

The sails, the winds and the forces come from a case that is built and run, so that the figures
cannot show another convention than the code has. Hull, spars and battens are only sketched.
"""

from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

import fsi_sail
from fsi_sail.analysis.design import build
from fsi_sail.plugin import Floats, Surface, Transfer, length, station_grid, unit

MAIN = {"kind": "mainsail", "luff": 11, "foot": 4.2, "head": 1.0, "roach": 0.55, "twist": 18}
MAIN |= {"tack": [0, 0, 1.5], "camber": 0.12, "draft_position": 0.38, "trim": {"sheet_angle": 12}}
JIB = {"kind": "jib", "I": 10.5, "J": 4.2, "foot": 3.6, "trim": {"sheet_angle": 16}}
SLOOP = {
    "wind": {"true_speed": 6, "true_angle": 62},
    "boat": {"speed": 3.4, "leeway": 9},
    "structure": {"solver": "rigid"},
    "surfaces": {"main": MAIN, "jib": JIB},
}
INK, GREY, CLOTH = "#222222", "#888888", "#eef1f4"
AIR, FORCE, STRIPE, MESH = "#0072b2", "#d55e00", "#b0407f", "#00805e"
ALONG = np.linspace(0, 1, 41)


def points(sail: Surface, u: ArrayLike, v: ArrayLike) -> Floats:
    """The point (3,) or the line (k, 3) of a sail at these coordinates."""
    stations = station_grid(np.atleast_1d(u).astype(float), np.atleast_1d(v).astype(float))
    return Transfer(sail, stations).shape(sail.points).points.squeeze()


def plan(vectors: ArrayLike) -> Floats:
    """Seen from above with the bow up the page: y runs to the right and x down."""
    return np.asarray(vectors, float)[..., [1, 0]] * [1, -1]


def rim(sail: Surface) -> Floats:
    edges = ((ALONG, 0), (1, ALONG), (ALONG[::-1], 1), (0, ALONG[::-1]))
    return np.concatenate([points(sail, u, v) for u, v in edges])


def say(axes: Axes, at: ArrayLike, words: str, colour: str = INK, align: str = "center") -> None:
    axes.text(*at, words, color=colour, ha=align, va="center")


def arrow(axes: Axes, start: ArrayLike, end: ArrayLike, colour: str, style: str = "-|>") -> None:
    look = {"arrowstyle": style, "color": colour, "lw": 1.4, "shrinkA": 0, "shrinkB": 0}
    axes.annotate("", tuple(end), tuple(start), arrowprops=look, annotation_clip=False)


def dashes(axes: Axes, start: ArrayLike, end: ArrayLike) -> None:
    axes.plot(*np.transpose([start, end]), color=GREY, lw=0.8, ls="--")


def arc(
    axes: Axes, centre: ArrayLike, first: ArrayLike, last: ArrayLike, radius: float, colour: str
) -> Floats:
    """Mark the angle from one direction to another, and return the middle of its arc."""
    start = np.arctan2(first[1], first[0])
    turn = (np.arctan2(last[1], last[0]) - start + np.pi) % (2 * np.pi) - np.pi
    angles = start + turn * ALONG
    line = np.add(centre, radius * np.stack([np.cos(angles), np.sin(angles)], axis=1))
    axes.plot(*line.T, color=colour, lw=1)
    arrow(axes, line[-3], line[-1], colour, "->")
    return line[len(line) // 2]


def point_out(axes: Axes, at: Floats, shift: ArrayLike, words: str, colour: str = INK) -> None:
    line = {"arrowstyle": "-", "color": colour, "lw": 0.7, "shrinkB": 0}
    align = "left" if shift[0] > 0 else "right"
    axes.annotate(words, at, at + shift, arrowprops=line, color=colour, ha=align, va="center")


def panels(size: tuple[float, float], titles: list[str], widths: list[float]) -> Figure:
    figure, row = plt.subplots(1, len(titles), figsize=size, width_ratios=widths, squeeze=False)
    for axes, title in zip(row[0], titles, strict=True):
        axes.set(aspect="equal", anchor="N")
        axes.set_title(title, fontweight="bold", fontsize=10)
        axes.set_axis_off()
    return figure


def boat_from_above(axes: Axes, sails: tuple[Surface, ...], colour: str) -> None:
    x = np.linspace(-4.6, 5.4, 41)
    half_beam = 1.6 * np.sin(2.15 * ALONG) ** 0.9
    axes.fill(np.r_[half_beam, -half_beam[::-1]], -np.r_[x, x[::-1]], fc="#f6f3ec", ec=GREY)
    for sail in sails:
        axes.plot(*plan(points(sail, ALONG, 0)).T, color=colour, lw=2.2)


def frame() -> Figure:
    case = fsi_sail.load_case(SLOOP)
    result, wind = fsi_sail.run(case), case.wind
    figure = panels((9.6, 5), ["Wind, from above", "Forces, from above", "From astern"], [7, 6, 5])
    winds, forces, astern = figure.axes
    origin, bow = np.zeros(2), np.array([0, 1])

    boat_from_above(winds, build(case).surfaces, INK)
    dashes(winds, origin, 11 * bow)
    apparent, motion = 1.25 * plan(wind.speed * wind.direction), 1.25 * plan(wind.motion)
    true = apparent + motion
    arrow(winds, -apparent, origin, AIR)
    arrow(winds, -true, origin, AIR)
    for velocity in (apparent, true):
        arrow(winds, -velocity, -0.45 * velocity, AIR)
    arrow(winds, -true, -apparent, GREY)
    arrow(winds, origin, 8.5 * unit(motion), GREY)
    say(winds, -apparent + np.array([1.2, 0.5]), "apparent wind", AIR)
    say(winds, -true - [-0.1, 1.6], "true wind", AIR)
    say(winds, motion / 2 - true + [0.3, 0], "boat's\nvelocity", GREY, "left")
    say(winds, 8.5 * unit(motion) + [-0.3, 0.4], "track", GREY)
    say(winds, arc(winds, origin, bow, -apparent, 8, AIR) + np.array([0.2, 0.6]), "angle", AIR)
    arc(winds, origin, bow, -true, 5.6, AIR)
    say(winds, (2.4, 6.3), "true_angle", AIR)
    say(winds, arc(winds, origin, bow, motion, 7, GREY) - [0.8, 0.2], "leeway", GREY, "right")
    arrow(winds, origin, plan([7, 0, 0]), INK)
    arrow(winds, origin, plan([0, 4.5, 0]), INK)
    say(winds, (0.3, -6.7), "$x$, aft", align="left")
    say(winds, (2.6, -0.7), "$y$, starboard", align="left")
    say(winds, (-3.4, -3), "port,\nleeward", GREY)
    say(winds, (3.9, -3), "starboard,\nwindward", GREY)
    winds.set(xlim=(-5, 10), ylim=(-7.3, 11))

    boat_from_above(forces, build(case).surfaces, "#c4c4c4")
    scale = 7.5 / length(np.array(result.force))
    total, along = scale * plan(result.force), plan(wind.direction)
    drag = scale * result.drag * along
    arrow(forces, -8 * along, -4 * along, AIR)
    dashes(forces, -4 * along, origin)
    say(forces, -8 * along + [-1, 0.9], "apparent\nwind", AIR)
    parts = {
        "drive": (scale * result.drive * bow, (1.6, 1), FORCE),
        "side": (scale * result.side * plan([0, wind.leeward, 0]), (0.6, -0.6), FORCE),
        "lift": (total - drag, (0, 0.5), MESH),
        "drag": (drag, (-1.7, -0.5), MESH),
    }
    for name, (part, shift, colour) in parts.items():
        arrow(forces, origin, part, colour)
        dashes(forces, part, total)
        say(forces, part + shift, name, colour)
    arrow(forces, origin, total, INK)
    say(forces, total + np.array([-1, 0.2]), "force")
    forces.set(xlim=(-7.5, 5.4), ylim=(-7.3, 11))

    heeled = build(case.with_overrides({"boat.heel": 18}))
    turn = heeled.heeling[1:, 1:]
    hull = np.stack([1.6 * np.cos(np.pi * ALONG), 0.6 - 1.1 * np.sin(np.pi * ALONG) ** 0.6], axis=1)
    astern.fill(*(turn @ hull.T), fc="#f6f3ec", ec=GREY)
    astern.plot(*(turn @ [[0, 0], [-0.5, -2.2]]), color=GREY, lw=3)
    for sail in heeled.surfaces[::-1]:
        astern.fill(*rim(sail)[:, 1:].T, fc=CLOTH, ec=INK, lw=0.8)
    mast = turn @ [0, 12.7]
    astern.plot(*np.transpose([turn @ [0, 0.6], mast]), color=INK, lw=2)
    astern.plot([-6, 4], [0, 0], color=AIR, lw=0.8)
    say(astern, (-4.2, -0.6), "sea, $z = 0$", AIR)
    arrow(astern, origin, (0, 13.5), INK)
    arrow(astern, origin, (4, 0), INK)
    say(astern, (0.3, 13.2), "$z$, up", align="left")
    say(astern, (3.8, -0.7), "$y$")
    say(astern, arc(astern, origin, bow, mast, 11, INK) + np.array([0, 0.6]), "heel")
    arrow(astern, (4, 7.5), (1, 7.5), AIR)
    say(astern, (2.5, 8.1), "wind", AIR)
    arc(astern, origin, (1, 0.3), (0.15, 1), 3.2, FORCE)
    say(astern, (2.5, 4.2), "heeling_\nmoment", FORCE)
    astern.set(xlim=(-6.3, 4.4), ylim=(-3.3, 15))
    return figure


def sail_parts() -> Figure:
    main, jib = build(fsi_sail.load_case(SLOOP)).surfaces
    figure = panels((9.6, 6.4), ["A sloop, from the port side", "Surface coordinates"], [13.4, 7.5])
    parts, grid = figure.axes

    def at(sail: Surface, u: ArrayLike, v: ArrayLike) -> Floats:
        return points(sail, u, v)[..., [0, 2]]

    for axes, sail in ((parts, main), (parts, jib), (grid, main)):
        axes.fill(*rim(sail)[:, [0, 2]].T, fc=CLOTH, ec=INK, lw=1)
    parts.plot(*np.transpose([(-0.08, 0), at(main, 0, 1) - [0.08, -0.1]]), color=GREY, lw=4)
    parts.plot(*(at(main, [0, 1], 0) - [0, 0.1]).T, color=GREY, lw=4)
    parts.plot([-5, 5.4], [0, 0], color=AIR, lw=0.8)
    dashes(parts, at(main, 1, 0), at(main, 1, 1))
    parts.fill(*at(main, 1, ALONG).T, color="#d5dbe2", lw=0)
    for v in (0.15, 0.38, 0.62, 0.85):
        parts.plot(*at(main, [0.6, 1], v).T, color=INK, lw=2.2)
    for sail in (main, jib):
        for v in (0.25, 0.5, 0.75):
            parts.plot(*at(sail, ALONG, v).T, color=STRIPE, lw=1.4)
    for words, sail, u, v, shift in (
        ("head", main, 0, 1, (-0.8, 0.3)),
        ("peak", main, 1, 1, (0.8, 0.3)),
        ("clew", main, 1, 0, (0.7, 0.2)),
        ("tack", main, 0, 0, (0.45, 0.5)),
        ("foot", main, 0.55, 0, (0.3, 0.55)),
        ("luff", main, 0, 0.33, (0.6, 0)),
        ("leech", main, 1, 0.31, (0.8, 0.1)),
        ("roach", main, 0.93, 0.56, (1.1, 0.1)),
        ("batten", main, 0.9, 0.85, (1.1, 0.3)),
        ("head", jib, 0, 1, (-0.8, 0.1)),
        ("luff, on the forestay", jib, 0, 0.62, (-0.6, 0.4)),
        ("tack", jib, 0, 0, (-0.6, 0.4)),
        ("foot", jib, 0.35, 0, (0.2, 0.55)),
        ("clew", jib, 1, 0, (-0.4, 0.6)),
        ("leech", jib, 1, 0.36, (-0.6, 0)),
    ):
        point_out(parts, at(sail, u, v), shift, words)
    point_out(parts, at(main, 0.9, 0.75), (1.1, 0.2), "draft stripe", STRIPE)
    point_out(parts, at(main, 0.7, 0) - [0, 0.1], (0.4, -0.6), "boom", GREY)
    point_out(parts, np.array([-0.08, 0.6]), (0.5, 0), "mast", GREY)
    say(parts, at(main, 0.33, 0.18), "MAINSAIL", GREY)
    say(parts, at(jib, 0.5, 0.18), "JIB", GREY)
    parts.set(xlim=(-6.6, 6.8), ylim=(-0.2, 13.2))

    for share in (0.25, 0.5, 0.75):
        grid.plot(*at(main, ALONG, share).T, color=STRIPE, lw=0.8)
        grid.plot(*at(main, share, ALONG).T, color=MESH, lw=0.8)
    for share in (0, 0.5, 1):
        say(grid, at(main, 0, share) - [0.2, 0], f"$v = {share}$", STRIPE, "right")
        say(grid, at(main, share, 0) - [0, 0.4], f"$u = {share}$", MESH)
    arrow(grid, at(main, 0.2, 0) - [0, 0.9], at(main, 0.8, 0) - [0, 0.9], MESH)
    say(grid, at(main, 0.5, 0) - [0, 1.25], "chordwise", MESH)
    arrow(grid, at(main, 0, 0.1) - [0.5, 0], at(main, 0, 0.4) - [0.5, 0], STRIPE)
    grid.text(*at(main, 0, 0.25) - [1.05, 0], "spanwise", color=STRIPE, rotation=90, va="center")
    grid.set(xlim=(-2, 5.5), ylim=(-0.2, 13.2))
    return figure


def stripe() -> Figure:
    case = fsi_sail.load_case(SLOOP)
    main = build(case).surfaces[0]
    figure = panels((9.6, 3.2), ["One stripe", "Stripes from above, bow to the left"], [1, 1])
    section, above = figure.axes

    # Seen from above with the bow to the left, y runs up the page.
    line = points(main, ALONG, 0)[:, :2] - points(main, 0, 0)[:2]
    along = unit(line[-1])
    line = line @ np.array([along, [along[1], -along[0]]]).T / length(line[-1])
    foot = fsi_sail.run(case)["surfaces.main.stripes"][0]
    depth, draft = foot["depth"], foot["draft_position"]
    section.plot(*line.T, color=STRIPE, lw=2.2)
    dashes(section, (0, 0), (1, 0))
    arrow(section, (draft, 0), (draft, depth), INK, "<|-|>")
    say(section, (draft + 0.015, depth / 2), "depth", align="left")
    for end, level, words in ((draft, -0.05, "draft_position"), (1, -0.13, "chord")):
        arrow(section, (0, level), (end, level), INK, "<|-|>")
        say(section, (end / 2, level - 0.03), words)
        dashes(section, (end, 0), (end, level))
    for name, end, way in (("entry_angle", 0, 1), ("exit_angle", 1, -1)):
        slope = np.radians(foot[name])
        tangent = np.array([way * np.cos(slope), np.sin(slope)])
        tip = np.array([end, 0]) + 0.33 * tangent
        dashes(section, (end, 0), tip)
        arc(section, (end, 0), (way, 0), tangent, 0.27, INK)
        say(section, tip + np.array([-way * 0.1, 0.03]), name)
    say(section, (-0.02, 0), "luff", align="right")
    say(section, (1.02, 0), "leech", align="left")
    say(section, (0.5, 0.27), "lee or upper side", GREY)
    section.set(xlim=(-0.1, 1.14), ylim=(-0.25, 0.4))

    dashes(above, (0, 0), (5.2, 0))
    say(above, (4.6, 0.14), "centreline", GREY)
    chords = {}
    for v, words in ((0, "foot"), (0.75, "$v = 0.75$")):
        line = points(main, ALONG, v)[:, :2]
        above.plot(*line.T, color=STRIPE, lw=2.2)
        chords[v] = line[-1] - line[0]
        dashes(above, line[0], line[0] + 5 * unit(chords[v]))
        say(above, line[-8] - [0.25, 0.24], words, STRIPE)
    shift = np.array([0.1, 0])
    middle = arc(above, (0, 0), (1, 0), chords[0], 4.7, INK)
    say(above, middle + shift, "sheet_angle", align="left")
    say(above, arc(above, (0, 0), *chords.values(), 4.7, INK) + shift, "twist", align="left")
    above.plot(0, 0, "o", color=GREY, ms=9)
    say(above, (0, 0.26), "mast", GREY)
    arrow(above, (0.7, 0.75), np.array([0.7, 0.75]) + 0.8 * case.wind.direction[:2], AIR)
    say(above, (1.3, 0.6), "apparent wind", AIR, "left")
    above.set(xlim=(-0.3, 6.1), ylim=(-2.45, 0.9))
    return figure


if __name__ == "__main__":
    for draw in (frame, sail_parts, stripe):
        figure = draw()
        figure.tight_layout()
        file = Path(__file__).parents[1] / "images" / f"{draw.__name__}.png"
        figure.savefig(file, dpi=125, bbox_inches="tight")

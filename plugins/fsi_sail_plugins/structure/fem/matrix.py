"""The stiffness matrix: where each element's entries go, and solving with it.

A table lists each element's freedoms: it is the boolean connectivity matrix in index form. Held
freedoms get no equation, which partitions them out.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fsi_sail.plugin import Bools, Floats, Ints, kernel
from fsi_sail_plugins.structure.fem.linear_solvers.simd import LANES
from fsi_sail_plugins.structure.fem.linear_solvers.tiled import factorise, substitute

_TILE = LANES * LANES


class Layout:
    """The tiles that the factors fill, for nodes eliminated group by group.

    `free` (n, w) marks the freedoms that get an equation; node k's are numbered from w k.
    """

    def __init__(self, free: Bools, groups: Sequence[Ints], tables: Sequence[Ints]) -> None:
        self.free, self.tables = free, tables
        numbers = np.where(free, np.arange(free.size).reshape(free.shape), -1)
        blocks = []
        for nodes in groups:
            block = numbers[nodes].ravel()
            block = block[block >= 0]
            blocks += [block, np.full(-len(block) % LANES, -1)]
        self.places: Ints = np.concatenate(blocks)
        """The freedom of each equation; -1 pads a group to whole tiles."""
        equations = np.full(free.size + 1, -1)
        equations[self.places] = np.arange(len(self.places))
        rows = len(self.places) // LANES
        coupled = [equations[table] for table in tables]
        self._first = coupled[0]
        links = np.unique(np.concatenate([_links(table, rows) for table in coupled]))
        self.starts, self.columns = _fill(links, rows)
        self.size = _TILE * len(self.columns)
        self.slots = [_slots(table, self.starts, self.columns) for table in coupled]
        """For each table, where the lower triangle of each element's matrix goes, row by row."""
        corners = _TILE * (self.starts[1:, None] - 1)
        self.diagonal = (corners + (LANES + 1) * np.arange(LANES)).ravel()
        self._padding = self.diagonal[self.places < 0]

    def fits(self, free: Bools, tables: Sequence[Ints]) -> bool:
        """Whether it serves these freedoms and elements too."""
        ours, theirs = [self.free, *self.tables], [free, *tables]
        return len(ours) == len(theirs) and all(map(np.array_equal, ours, theirs))

    def orientation(self, width: int) -> Floats:
        """For the first table's first freedoms: -1 where an entry's slot is that of its mirror."""
        rows, columns = np.tril_indices(width)
        return np.sign(self._first[:, rows] - self._first[:, columns]).astype(float)

    def blank(self) -> Floats:
        """Room for a matrix, on a cache line's boundary. The last entry swallows what is held."""
        spare = np.empty(self.size + 1 + LANES)
        start = -spare.ctypes.data // 8 % LANES
        return spare[start : start + self.size + 1]

    def factorise(
        self, matrix: Floats, skew: Floats | None = None, definite: bool = True
    ) -> "Factors | None":
        """Factorise in place: by Cholesky, or by LU if there is a `skew` part or not `definite`.

        None means that the matrix is singular, or not positive definite as asked.
        """
        matrix[self._padding] = 1.0
        upper = matrix if definite else matrix.copy()
        if skew is not None:
            upper = matrix - skew
            matrix += skew
        diagonal = matrix[self.diagonal]
        if factorise(matrix, upper, upper is matrix, definite, self.starts, self.columns, diagonal):
            return Factors(self, matrix, upper, float(np.linalg.norm(diagonal)))
        return None


@dataclass(frozen=True, eq=False)
class Factors:
    """A factorised matrix."""

    layout: Layout
    lower: Floats
    upper: Floats
    norm: float
    """Of the matrix's diagonal."""

    def solve(self, forces: Floats) -> Floats:
        """The move (n, w) under forces (n, w); it is zero where held."""
        move = np.zeros(forces.shape)
        self.solve_into(self.layout.places, forces.ravel(), move.ravel())
        return move

    def solve_into(self, places: Ints, forces: Floats, move: Floats) -> None:
        """The same for flat arrays, in which equation k lies at places[k], or at -1 nowhere."""
        layout = self.layout
        substitute(self.lower, self.upper, layout.starts, layout.columns, places, forces, move)


@kernel
def _links(table: Ints, rows: int) -> Ints:
    """Pairs of tile rows i > j that share an element, as i rows + j; enough to give the fill."""
    links, count = np.empty(table.size, np.int64), 0
    recent = np.empty(rows, np.int64)
    for i in range(rows):
        recent[i] = -1
    for e in range(len(table)):
        least = rows
        for k in range(table.shape[1]):
            if 0 <= table[e, k] >> 3 < least:
                least = table[e, k] >> 3
        for k in range(table.shape[1]):
            i = table[e, k] >> 3
            if i > least and recent[i] != least:
                recent[i], links[count] = least, i * rows + least
                count += 1
    return links[:count]


def _fill(links: Ints, rows: int) -> tuple[Ints, Ints]:
    """The factors' tiles, row by row, from the sorted links."""
    tiles = np.empty(_climb(links, rows, links[:0].copy()), dtype=np.int64)
    _climb(links, rows, tiles)
    tiles.sort()
    return np.searchsorted(tiles, rows * np.arange(rows + 1)), tiles % max(rows, 1)


@kernel
def _climb(links: Ints, rows: int, tiles: Ints) -> int:
    """Count, and list if there is room, the tiles met up the elimination tree from each link."""
    parent, seen = np.empty(rows, np.int64), np.empty(rows, np.int64)
    count = link = 0
    for i in range(rows):
        parent[i], seen[i], j = -1, -1, i
        while True:
            while seen[j] != i:
                if count < len(tiles):
                    tiles[count] = i * rows + j
                count += 1
                seen[j] = i
                if j < i:
                    if parent[j] < 0:
                        parent[j] = i
                    j = parent[j]
            if link == len(links) or links[link] >= (i + 1) * rows:
                break
            j = links[link] - i * rows
            link += 1
    return count


@kernel
def _slots(table: Ints, starts: Ints, columns: Ints) -> Ints:
    width = table.shape[1]
    slots = np.empty((len(table), width * (width + 1) // 2), np.uint32)
    tile = known_row = known_column = -1
    for e in range(len(table)):
        n = 0
        for a in range(width):
            for b in range(a + 1):
                row, column = table[e, a], table[e, b]
                if row < column:
                    row, column = column, row
                if column < 0:
                    slots[e, n] = 64 * len(columns)
                else:
                    if row >> 3 != known_row or column >> 3 != known_column:
                        known_row, known_column = row >> 3, column >> 3
                        tile = starts[known_row + 1] - 1 - (known_row - known_column)
                        if tile < starts[known_row] or columns[tile] != known_column:
                            tile, end = starts[known_row], starts[known_row + 1]
                            while end - tile > 1:
                                middle = (tile + end) >> 1
                                if columns[middle] > known_column:
                                    end = middle
                                else:
                                    tile = middle
                    slots[e, n] = 64 * tile + 8 * (column & 7) + (row & 7)
                n += 1
    return slots

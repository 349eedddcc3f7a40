"""Symbolic factorisation: which tiles of 8 x 8 the factors fill, and where entries go in them."""

import numpy as np

from fsi_sail.plugin import Ints, kernel


@kernel
def tile_links(equations: Ints, rows: int) -> Ints:
    """List pairs of tile rows i > j that share an element, each as i * rows + j.

    `equations` (k, d) numbers each element's DOFs, with -1 for a held one. Only the pairs with an
    element's first tile row are listed, since the others follow as fill-in.
    """
    links, count = np.empty(equations.size, np.int64), 0
    recent = np.empty(rows, np.int64)
    for i in range(rows):
        recent[i] = -1
    for e in range(len(equations)):
        least = rows
        for k in range(equations.shape[1]):
            if 0 <= equations[e, k] >> 3 < least:
                least = equations[e, k] >> 3
        for k in range(equations.shape[1]):
            i = equations[e, k] >> 3
            if i > least and recent[i] != least:
                recent[i], links[count] = least, i * rows + least
                count += 1
    return links[:count]


def filled_tiles(links: Ints, rows: int) -> tuple[Ints, Ints]:
    """Return the factors' tiles in compressed-row form (starts, columns), from sorted links."""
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
def scatter_map(equations: Ints, starts: Ints, columns: Ints) -> Ints:
    """Return where each entry of each element's lower triangle lies among the tiles."""
    width = equations.shape[1]
    scatter = np.empty((len(equations), width * (width + 1) // 2), np.uint32)
    tile = known_row = known_column = -1
    for e in range(len(equations)):
        n = 0
        for a in range(width):
            for b in range(a + 1):
                row, column = equations[e, a], equations[e, b]
                if row < column:
                    row, column = column, row
                if column < 0:
                    scatter[e, n] = 64 * len(columns)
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
                    scatter[e, n] = 64 * tile + 8 * (column & 7) + (row & 7)
                n += 1
    return scatter

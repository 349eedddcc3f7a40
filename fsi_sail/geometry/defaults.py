"""The proportions and resolutions that several kinds of surface share."""

import math

# Guessed: the proportions of a 45 ft sloop, which place a sail whose tack is not given.
FREEBOARD = 0.075  # the deck's height, over the forestay's length
MAST_DEPTH = 0.015  # the mast's fore-and-aft depth, over the forestay's length
BOOM_HEIGHT = 0.14  # the boom's height above the sea, over the mainsail's luff
STAY_RAKE = math.radians(18)  # the forestay's lean aft

# Guessed: the draft position of a usual upwind sail, and the deepest camber that is accepted.
DRAFT_POSITION = 0.45
MOST_CAMBER = 0.35

# Guessed: a pointed tip is given this share of a full chord, so that its triangles have an area.
POINTED_TIP_WIDTH = 0.02
# Guessed: the cells each way that let a coarse aero mesh meet a rigid surface's true slopes.
FEWEST_RIGID_CELLS = 12

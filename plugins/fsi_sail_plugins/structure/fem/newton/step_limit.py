"""A limit on how far one step may turn the elements, which acts as a trust region."""

# Guessed: RMS rotations, rad. A straight step that turns cloth by 0.1 rad stretches it falsely by
# 0.5%, about a sail's working strain; beyond 0.5 rad a linearised rotation means little.
_FIRST_LIMIT, _LARGEST_LIMIT = 0.1, 0.5

# Guessed: the limit widens each time that it binds, so that a large deflection takes few steps. A
# step that was solved again for less load may overshoot it twofold.
_GROWTH, _OVERSHOOT = 1.5, 2.0


class RotationLimit:
    """The RMS rotation `value` [rad] that a step may have."""

    def __init__(self) -> None:
        self.value = _FIRST_LIMIT

    def fraction(self, rotation: float) -> float:
        """Return the fraction, at most 1, of a step with this rotation that is within the limit."""
        return self.value / rotation if rotation > self.value else 1.0

    def accept_reduced(self, rotation: float) -> float:
        """Return the fraction to take of a step solved for a reduced load, and widen the limit."""
        fraction = self.fraction(rotation / _OVERSHOOT)
        self.value = min(_GROWTH * self.value, _LARGEST_LIMIT)
        return fraction

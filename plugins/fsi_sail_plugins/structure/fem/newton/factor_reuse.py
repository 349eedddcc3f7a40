"""When old factors may stand in for a new tangent stiffness (the modified Newton method)."""

# Guessed: the tangent changes in proportion to the rotation [rad] and to the relative change of
# load. Below these it is still right to a few per cent.
_MAX_ROTATION = 3e-3
_MAX_LOAD_CHANGE = 0.03

# Guessed: the work is quadratic in the error, so this asks each step to gain two digits.
_CONTRACTION = 1e-4


def may_inherit_factors(residual: float, load: float) -> bool:
    """Tell whether the last solve's factors suit a start with this `residual` and `load` [N]."""
    return residual <= _MAX_LOAD_CHANGE * load


def work_allowed(last_work: float, last_rotation: float) -> float:
    """Return the most work [J] that a step from old factors may do; zero rules them out."""
    return _CONTRACTION * last_work if last_rotation < _MAX_ROTATION else 0.0

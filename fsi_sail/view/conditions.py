"""The wind and the boat's motion, in a sailor's words."""

import math

from fsi_sail.case.tables import Boat
from fsi_sail.settings.units import size_of
from fsi_sail.view.formatting import Summary

SEPARATOR = " \N{MIDDLE DOT} "


def wind_words(speed: float, angle: float, alpha: float, upright: bool) -> str:
    """Describe the apparent wind from its `speed` [m/s], `angle` and `alpha` [deg].

    An `upright` sail gets knots and a tack, and a wing its angles of attack and sideslip.
    """
    if not speed:
        return "No wind"
    if upright:
        return f"Apparent wind {_knots_at(speed, angle)}{_tack(angle)}"
    slip = f", sideslip {angle:.3g}°" if abs(angle) > 1e-6 else ""
    return f"Apparent wind {speed:.3g} m/s, angle of attack {alpha:z.3g}°{slip}"


def true_wind(summary: Summary) -> tuple[float, float] | None:
    """Return the speed [m/s] and the angle from the bow [deg] of the true wind on a boat.

    A case that gives only the apparent wind, and no boat speed, does not say what it is.
    """
    case, wind = summary["case"], summary["wind"]
    boat = _boat(summary)
    is_given = "true_speed" in map(str.lower, case.get("wind", {}))
    if not summary["upright"] or "kite" in case or not (is_given or boat.speed):
        return None
    aft, across = (wind["speed"] * part for part in wind["direction"][:2])
    aft -= boat.speed * math.cos(boat.leeway)
    across += boat.speed * math.sin(boat.leeway) * (1 if across > 0 else -1)
    return round(math.hypot(aft, across), 9), round(math.degrees(math.atan2(-across, aft)), 9)


def conditions(summary: Summary) -> str:
    """Describe a result's wind, boat and solvers in one line, with the true wind first."""
    wind, structure = summary["wind"], summary["structure"]["solver"]
    if not summary["surfaces"]:
        return f"The bare rig, as it is tuned{SEPARATOR}{structure}"
    if summary["aero"]["solver"] == "pressure":
        parts = ["Under a given pressure"]
    elif wind["speed"] and (true := true_wind(summary)):
        parts = [f"True wind {_knots_at(*true)}{_tack(true[1])}"]
        if speed := _boat(summary).speed:
            apparent = _knots_at(wind["speed"], wind["angle"])
            parts += [f"Apparent {apparent}", f"Boat speed {speed / size_of('kn'):.3g} kn"]
    else:
        parts = [wind_words(wind["speed"], wind["angle"], wind["alpha"], summary["upright"])]
    parts[-1] += f", heel {wind['heel']:.3g}°" if wind["heel"] else ""
    return SEPARATOR.join([*parts, f"{summary['aero']['solver']} + {structure}"])


def _boat(summary: Summary) -> Boat:
    return Boat.model_validate(summary["case"].get("boat", {}))


def _knots_at(speed: float, angle: float) -> str:
    return f"{speed / size_of('kn'):.3g} kn at {abs(angle):.3g}°"


def _tack(angle: float) -> str:
    return " from starboard" if angle > 0 else " from port" if angle < 0 else ""

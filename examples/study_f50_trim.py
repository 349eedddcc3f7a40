"""The F50's best trim under 18 t m at 12 and 16 kn, and its polar from 40 to 90 deg.

This is the study of Birch-Tomlinson, Turnock and Prince: 1,200 solves, a surrogate, and an
exhaustive search of it. They give the boat's speed only at 60 deg, so the polar holds that speed
at every angle.
"""

from pathlib import Path

import fsi_sail

KEYS = ("wind.true_speed", "boat.speed", "boat.leeway")
WINDS = [("12 kn", "31.6 kn", 3.15), ("16 kn", "39.6 kn", 3.26)]


def main(case, out, samples=1200, angles="40:90:5"):
    method = {"optimise.method": "surrogate", "optimise.samples": samples}
    optima = []
    for wind in WINDS:
        in_this_wind = case.with_overrides(dict(zip(KEYS, wind, strict=True)) | method)
        best = fsi_sail.optimise(in_this_wind, out / wind[0].replace(" ", ""))
        trim = ", ".join(f"{key.split('.')[-1]} {deg:.1f}" for key, deg in best.variables.items())
        print(f"{wind[0]}: {trim} deg")
        print(f"  drive {best.drive:.0f} N, heeling moment {best.heeling_moment:.0f} N m")
        print(f"  centre of effort {best['centre_of_effort.2']:.2f} m above the root")
        optima.append(best)

    table = fsi_sail.trim_table(case, {KEYS: WINDS, "wind.true_angle": angles}, out)
    table.plot().savefig(out / "polar.png")
    return optima, table


if __name__ == "__main__":
    main(fsi_sail.load_case(fsi_sail.bundled_case("f50")), Path("f50-trim"))

"""A result warns only of what its user should act on."""

import numpy as np

import fsi_sail
from fsi_sail.model.materials.material import PRESETS, merge_estimates


def test_several_estimated_cloths_share_one_warning():
    dacron, carbon = (PRESETS[name].warnings(name)[0] for name in ("dacron", "carbon"))
    assert merge_estimates([dacron, "Sheet in.", dacron]) == ("Sheet in.", dacron)
    assert merge_estimates([dacron, carbon]) == (
        "The cloth dacron is an estimate, not a measurement, and so is carbon; "
        "allow a factor of two.",
    )


def test_a_lifting_line_warns_of_a_stalled_sail_but_not_of_its_head_alone(tmp_path):
    rows = [f"{a},{np.clip(0.1 * a, -1, 1) - 0.01 * max(a - 10, 0)},0.01" for a in range(-20, 61)]
    (tmp_path / "polar.csv").write_text("\n".join(["alpha,cl,cd", *rows]))
    sail = {"kind": "mainsail", "luff": 10, "foot": 3, "polar": str(tmp_path / "polar.csv")}
    sail |= {"twist": 0, "panels": [4, 24], "trim": {"sheet_angle": 0}}
    case = {"aero": {"solver": "lifting_line"}, "structure": {"solver": "rigid"}}

    def stall(angle):
        wind = {"speed": 5, "angle": angle}
        result = fsi_sail.run(fsi_sail.load_case(case | {"wind": wind, "surfaces": {"main": sail}}))
        warned = any("is stalled" in warning for warning in result.warnings)
        return any(result["surfaces.main.span.stalled"]), warned

    assert stall(10.75) == (True, False)
    assert stall(20) == (True, True)

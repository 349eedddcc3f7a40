"""What the picture and the report add to a run of the yacht, and how quick a slider's move is.

    python tests/benchmarks/pictures.py

Each save is timed in a new process, as `fsi-sail run` meets it, with its imports.
"""

import sys
import tempfile
from pathlib import Path

from peers import best_time, run

import fsi_sail
from fsi_sail.view.scene.staging import stage_result

SAVE = """
import json, sys, time
from pathlib import Path
import fsi_sail
from fsi_sail.results.storage import save_files

folder, drawn = sys.argv[1:]
result = fsi_sail.load_result(folder)
began = time.perf_counter()
if drawn == "nothing":
    save_files(result._summary, result.meshes, result._scene, Path(folder), {})
else:
    result.save(folder, pictures=drawn == "both")
print(json.dumps(time.perf_counter() - began))
"""


def main():
    case = fsi_sail.load_case(fsi_sail.bundled_case("yacht45"))
    result = fsi_sail.run(case)
    with tempfile.TemporaryDirectory() as folder:
        result.save(folder, pictures=False)
        bare, report, both = (
            min(run(sys.executable, SAVE, folder, drawn) for _ in range(2))
            for drawn in ("nothing", "report", "both")
        )
        size = Path(folder, "report.html").stat().st_size
    print(f"report              adds {report - bare:.2f} s, and is {size / 1e6:.2f} MB (at most 8)")
    print(f"picture and report  add  {both - bare:.2f} s (at most 4)")

    cold, _ = best_time(lambda: fsi_sail.run(case))
    print(f"cold run            {cold:.3f} s")
    for sail in case.surfaces:
        angle = case.to_dict()["surfaces"][sail]["trim"]["sheet_angle"] + 1
        change = {f"surfaces.{sail}.trim.sheet_angle": angle}
        warm, _ = best_time(lambda c=change: fsi_sail.run(case.with_overrides(c), start=result))
        print(f"{sail + ' eased 1 deg':20}{warm:.3f} s, {warm / cold:.2f} of cold (at most 0.33)")
    print(f"scene from a result {best_time(lambda: stage_result(result))[0]:.3f} s")


if __name__ == "__main__":
    main()

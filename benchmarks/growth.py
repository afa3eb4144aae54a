"""Times `pufem grow` on the beam with three holes, in turn with another build, and follows its path to tighter tolerances.

Times are user plus system seconds on one thread, the least of the repeats.
"""

import argparse
import json
import math
import re
import resource
import statistics
import subprocess
import tempfile
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
BEAM = HERE / "problems" / "three_hole_beam.json"
QUARTER = 25


def processor_seconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def grow(program: Path, problem: Path) -> tuple[float, Any]:
    before = processor_seconds()
    done = subprocess.run([program, "grow", problem, "--json", "--threads", "1"], capture_output=True, check=True)
    return processor_seconds() - before, json.loads(done.stdout)


def time_builds(programs: list[Path], repeats: int) -> None:
    runs = [[grow(program, BEAM) for program in programs] for _ in range(repeats)]
    print(
        "| Build | Seconds | Unknowns of a step, by quarter | Milliseconds of a step, by quarter |\n|---|---|---|---|"
    )
    for program, own in zip(programs, zip(*runs, strict=True), strict=True):
        seconds, result = min(own, key=lambda run: run[0])
        quarters = [result["steps"][first : first + QUARTER] for first in range(1, len(result["steps"]), QUARTER)]
        unknowns = ", ".join(f"{statistics.median(step['dofs'] for step in steps):.0f}" for steps in quarters)
        times = ", ".join(f"{1e3 * statistics.median(s['seconds']['total'] for s in steps):.0f}" for steps in quarters)
        print(f"| {program} | {seconds:.2f} | {unknowns} | {times} |")


def converge(program: Path, tolerances: list[float]) -> None:
    problem = json.loads(re.sub("//.*", "", BEAM.read_text()))
    runs = []
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "beam.json"
        for tolerance in tolerances:
            path.write_text(json.dumps(problem | {"growth": {"length": 5, "tolerance": tolerance}}))
            runs.append(grow(program, path))
    print(
        "\n| Tolerance | Steps | Seconds | End | Estimate | Distance from the last, over 5 |\n|---|---|---|---|---|---|"
    )
    for tolerance, (seconds, result) in zip(tolerances, runs, strict=True):
        x, y = result["paths"][0][-1]
        distance = math.dist((x, y), runs[-1][1]["paths"][0][-1]) / 5
        cells = f"{len(result['steps'])} | {seconds:.1f} | ({x:.4f}, {y:.4f}) | {result['path_error_estimate']:.1e}"
        print(f"| {tolerance:g} | {cells} | {distance:.1e} |")


def main() -> None:
    options = argparse.ArgumentParser(description=__doc__)
    options.add_argument("--program", type=Path, default=HERE.parent / "target" / "release" / "pufem")
    options.add_argument("--against", type=Path, metavar="PROGRAM", help="another build of pufem, such as 0.1.0")
    options.add_argument("--repeats", type=int, default=3, help="0 leaves out the timing (default 3)")
    options.add_argument("--tolerances", type=float, nargs="*", default=[], metavar="T", help="the tightest last")
    args = options.parse_args()
    if args.repeats:
        time_builds([args.program, *([args.against] if args.against else [])], args.repeats)
    if args.tolerances:
        converge(args.program, args.tolerances)


if __name__ == "__main__":
    main()

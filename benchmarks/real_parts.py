"""Real parts: pufem's whole default run against one hand-tuned solve of NGSolve, and the growth of time with size."""

import json
import math
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from timing import HERE, PROGRAMS, Json, Sample, duration, header, measure, row


def rectangle(width: float, height: float) -> list[Json]:
    corners = {"bottom": [0, 0], "right": [width, 0], "top": [width, height], "left": [0, height]}
    return [{"at": at, "name": name} for name, at in corners.items()]


def perforated(columns: int, rows: int) -> Json:
    holes = [{"circle": {"center": [i + 0.5, j + 0.5], "radius": 0.3}} for i in range(columns) for j in range(rows)]
    return {
        "physics": "plane_stress",
        "geometry": {"outline": rectangle(columns, rows), "holes": holes},
        "material": {"young": 210e3, "poisson": 0.3},
        "boundary": [{"on": ["left", "right"], "pressure": -1}],
    }


def stored(name: str) -> Json:
    return json.loads((HERE / "problems" / f"{name}.json").read_text())


@dataclass(frozen=True)
class Part:
    name: str
    problem: Json
    truth: float  # the first probe's value, or else the energy
    flags: str | None  # NGSolve's


PARTS = [
    Part("Plate with 100 holes", perforated(10, 10), 4.800385025e-4, "--order 7 --grading 0.7"),
    Part("Circuit board, 4 foils", stored("pcb_layers"), 16.6596637, "--order 6 --layers 4 --size 0.02"),
    Part("Chip on a 1 µm bond", stored("chip_1um"), 317.9602701, "--order 5 --layers 3 --size 0.05"),
    Part("100 cracks", stored("random100"), 3.474918484e-6, None),
    Part("Plate with 1,000 holes", perforated(40, 25), 4.6918587e-3, None),
]


def written(problem: Json, folder: Path) -> str:
    path = folder / "part.json"
    path.write_text(json.dumps(problem))
    return str(path)


def solve(path: str) -> Sample:
    return measure([str(PROGRAMS / "pufem"), "solve", path, "--json"])


def parts(only: str, folder: Path) -> None:
    header("Part", "Unknowns", "pufem", "NGSolve", "Ratio", "Our error", "Its error", "Our MiB", "Its MiB")
    for part in (part for part in PARTS if only.lower() in f"parts: {part.name}".lower()):
        path = written(part.problem, folder)
        peer = [sys.executable, str(HERE / "peers" / "ngsolve_parts.py"), path, *(part.flags or "").split()]
        ours, theirs = [], []
        for _ in range(5 if part.flags else 3):
            ours.append(solve(path))
            theirs += [measure(peer)] if part.flags else []
        result = ours[0].result
        mine = statistics.median(sample.result["seconds"]["total"] for sample in ours)
        value = result["probes"][0]["value"] if result["probes"] else result["energy"]
        peer_cells = ["-"] * 4
        if theirs:
            seconds = statistics.median(sample.result["seconds"] for sample in theirs)
            other = (theirs[0].result["probes"] or [theirs[0].result["energy"]])[0]
            error = f"{abs(other / part.truth - 1):.0e}"
            peer_cells = [duration(seconds), f"{seconds / mine:.1f}", error, f"{theirs[0].mib:.0f}"]
        time, ratio, error, mib = peer_cells
        our_error = f"{abs(value / part.truth - 1):.0e}"
        row(part.name, f"{result['dofs']:,}", duration(mine), time, ratio, our_error, error, f"{ours[0].mib:.0f}", mib)


def heated_square(**more: Json) -> Json:
    square = {"physics": "diffusion", "geometry": {"outline": rectangle(1, 1)}, "source": 1}
    return square | {"boundary": [{"on": "left", "value": 0}]} | more


def probes(n: int) -> Json:
    return heated_square(probes=[[(k + 0.5) / n, k * 0.618034 % 1] for k in range(n)])


def vertices(n: int) -> Json:
    outline = [[math.cos(math.tau * k / n), math.sin(math.tau * k / n)] for k in range(n)]
    return heated_square(geometry={"outline": outline}, boundary=[{"on": "all", "value": 0}])


def segments(n: int) -> Json:
    loads = [{"on": {"segment": [[k / n, 1], [(k + 1) / n, 1]]}, "flux": 1 + k / n} for k in range(n)]
    return heated_square(boundary=[{"on": "left", "value": 0}, *loads], discretization={"order": 2})


def regions(n: int) -> Json:
    side = round(math.sqrt(n))
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    tiles = [[[(i + a) / side, (j + b) / side] for a, b in corners] for i in range(side) for j in range(side)]
    materials = [{"outline": tile, "material": {"conductivity": 1 + k % 7}} for k, tile in enumerate(tiles)]
    mesh = {"order": 1, "divisions": [6 * side, 6 * side], "enrichment": "none"}
    return heated_square(regions=materials, discretization=mesh)


def cracks(n: int) -> Json:
    side = round(math.sqrt(n))
    paths = [[[i + 0.3, j + 0.4], [i + 0.7, j + 0.6]] for i in range(side) for j in range(side)]
    geometry = {"outline": rectangle(side, side)}
    return perforated(1, 1) | {"geometry": geometry, "cracks": [{"path": path} for path in paths], "tolerance": 1e-3}


# Each at two sizes, which are about tenfold apart.
FAMILIES: list[tuple[Callable[[int], Json], int, int]] = [
    (probes, 1000, 10_000),
    (vertices, 1000, 10_000),
    (segments, 1000, 10_000),
    (regions, 100, 1024),
    (cracks, 36, 361),
]


def growth(folder: Path) -> None:
    header("Number of", "Few", "Many", "Time", "Then", "Factor", "MiB", "Then")
    for family, *counts in FAMILIES:
        few, many = (solve(written(family(count), folder)) for count in counts)
        times = duration(few.wall), duration(many.wall), f"{many.wall / few.wall:.0f}"
        row(family.__name__, *(f"{count:,}" for count in counts), *times, f"{few.mib:.0f}", f"{many.mib:.0f}")

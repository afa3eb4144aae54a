"""What NGSolve finds for a part, under the keys of pufem's result."""

import hashlib
import json
import os
import time
from pathlib import Path
from typing import Any

import loops
import ngsolve as ng
import numpy as np
from campaign import STRESS_PEAKS
from loops import Json
from parts import Part
from peer import Resolution, Solution
from sampling import Array, Lattice

# The reference, and a poorer solve on another mesh. Their difference is the reference's uncertainty.
RESOLUTIONS = [
    Resolution(order=11, layers=12, cell=0.17, panels=90),
    Resolution(order=9, layers=10, cell=0.19, panels=61),
]
GAUSS_POINTS = 6
# Raise this when a change makes cached references obsolete.
REVISION = 2


class Reader:
    def __init__(self, solution: Solution) -> None:
        self.solution = solution
        self.lattice = Lattice(solution.mesh, solution.material, loops.size(solution.problem))
        self.value = solution.field + solution.datum
        stress = solution.stress
        if not solution.is_elastic:
            self.derived = ng.grad(solution.field)
            self.heights = {"highest": self.value, "lowest": -self.value, "flux": ng.Norm(stress)}
            return
        xx, yy, xy, zz = stress[0, 0], stress[1, 1], stress[0, 1], solution.stress_across
        von_mises = ng.sqrt(((xx - yy) ** 2 + (yy - zz) ** 2 + (zz - xx) ** 2) / 2 + 3 * xy * xy)
        mean = (xx + yy) / 2
        radius = ng.sqrt((xx - yy) ** 2 / 4 + xy * xy)
        self.derived = ng.CF((xx, yy, xy, von_mises, mean + radius, mean - radius)).Compile()
        greatest = ng.IfPos(zz - mean - radius, zz, mean + radius) if solution.is_revolved else mean + radius
        self.heights = {"von_mises": von_mises, "principal": greatest, "displacement": ng.Norm(self.value)}

    def probes(self, points: list[complex]) -> list[Json]:
        """`derived` is the gradient, or else the three stresses, von Mises's and the two principal ones."""
        if not points:
            return []
        values = self.lattice.at(self.value, np.array(points)).tolist()
        derived = self.lattice.at(self.derived, np.array(points)).tolist()
        return [{"value": value, "derived": own} for value, own in zip(values, derived, strict=True)]

    def rule(self, start: complex, end: complex, panels: int) -> tuple[Array, Array]:
        """Shares of a line and their weights, on panels that end at the interfaces."""
        length = abs(end - start)
        cuts = loops.crossings(loops.interfaces(self.solution.problem), start, (end - start) / length)
        ends = np.union1d(np.linspace(0, 1, panels + 1), [cut / length for cut in cuts if 0 < cut < length])
        points, weights = np.polynomial.legendre.leggauss(GAUSS_POINTS)
        halves = np.diff(ends)[:, None] / 2
        return (ends[:-1, None] + halves * (points + 1)).ravel(), (halves * weights).ravel()

    def line(self, line: Json, panels: int) -> Json:
        start, end = complex(*line["from"]), complex(*line["to"])
        shares, weights = self.rule(start, end, panels)
        stresses = self.lattice.at(self.solution.stress, start + shares * (end - start))
        mean = weights @ stresses
        measures = self.lattice.at(self.solution.measure, start + shares * (end - start))
        to_right = np.array(loops.pair(-1j * (end - start)))
        found = {
            "points": self.probes([start + share * (end - start) for share in np.linspace(0, 1, line["points"])]),
            "resultant": ((weights @ (measures * stresses)).reshape(-1, 2) @ to_right).tolist(),
        }
        if self.solution.is_elastic:
            bending = 6 * (weights * (shares - 0.5)) @ stresses
            found["linearised"] = [*mean[[0, 3, 1]], *bending[[0, 3, 1]]]
        return found

    def peaks(self, kind: str) -> list[Json]:
        peaks = self.lattice.maxima(self.heights[kind].Compile(), kind not in STRESS_PEAKS)
        return [peak | {"value": -peak["value"]} for peak in peaks] if kind == "lowest" else peaks

    def summit_above(self, kind: str, peak: Json) -> Json:
        """The local maximum that lies uphill from one of pufem's peaks."""
        material = peak["material"] if kind in STRESS_PEAKS else None
        found = self.lattice.ascend(self.heights[kind].Compile(), complex(*peak["at"]), material)
        return found | {"value": -found["value"]} if kind == "lowest" else found

    def scales(self) -> Json:
        """Typical sizes, by which round-off is judged."""

        def typical(function: Any) -> float:
            return float(np.percentile(abs(function(self.lattice.centers)).max(axis=1), 75))

        stress = typical(self.solution.stress)
        return {
            "value": typical(self.solution.field),
            "derived": typical(self.derived),
            "stress": stress,
            "force": stress * self.lattice.size * typical(self.solution.measure),
        }


def solve(part: Part, resolution: Resolution) -> Json:
    start = time.process_time()
    solution = Solution(part, resolution)
    reader = Reader(solution)
    return {
        "dofs": solution.space.ndof,
        "energy": solution.energy(),
        "resultants": solution.resultants(),
        "probes": reader.probes([complex(*at) for at in part.problem["probes"]]),
        "lines": [reader.line(line, resolution.panels) for line in part.problem["lines"]],
        "peaks": {kind: reader.peaks(kind) for kind in reader.heights},
        "scales": reader.scales(),
        "seconds": time.process_time() - start,
    }


def cached(part: Part, folder: Path) -> list[Json]:
    """Both solves of a part, which are kept in a folder."""
    posed = {key: value for key, value in part.problem.items() if not key.endswith("tolerance")}
    digest = hashlib.sha256(repr((posed, part.datum, RESOLUTIONS, REVISION)).encode()).hexdigest()
    path = folder / f"{digest[:16]}.json"
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        partial = path.with_suffix(f".{os.getpid()}")
        partial.write_text(json.dumps([solve(part, resolution) for resolution in RESOLUTIONS]))
        partial.replace(path)
    return json.loads(path.read_text())

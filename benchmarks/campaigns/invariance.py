"""Solves quick problems twice: as drawn, and moved, rotated, rescaled and with another datum.

It reports the differences over the sums of both estimates, and fails if one is above 3, or if a solve is refused, panics
or hangs. A solve that misses its tolerance and says so is still compared.
"""

import math
import sys

import campaign
import loops
import twins
from campaign import Tally, numbers
from loops import Json
from similarity import Similarity

HIGHEST_RATIO = 3
# Round-off, as shares of a quantity's typical size and of the datum's share in it.
ROUND_OFF = 1e-9
DATUM_ROUND_OFF = 1e-13


class Comparison:
    """The results of a problem and of its twin, compared in the twin's units."""

    def __init__(self, seed: int, problem: Json, change: Similarity, results: list[Json], tally: Tally) -> None:
        self.seed = seed
        self.problem = problem
        self.change = change
        self.first, self.second = results
        self.tally = tally
        self.size = change.scale * loops.size(problem)
        material = change.material(problem["material"])
        modulus = max(numbers(numbers(material.get("young") or material["conductivity"])[0]))
        # The data of `parts` are of these sizes.
        value = 50 * change.scale if problem["physics"] == "diffusion" else 1e-3 * self.size
        noise = ROUND_OFF * value + DATUM_ROUND_OFF * abs(change.datum)
        stress = modulus * noise / self.size
        self.round_off = {"value": noise, "gradient": noise / self.size, "stress": stress, "force": modulus * noise}
        self.factors = {"value": change.scale, "gradient": 1, "stress": change.modulus}
        self.factors["force"] = change.scale * change.modulus

    def judge(self, kind: str, where: str, difference: float, estimate: float, round_off: float) -> None:
        detail = f"{where}: difference {difference:.2e}, estimates {estimate:.2e}"
        if difference <= round_off:
            self.tally.leave_out(kind, "round-off", detail)
        else:
            self.tally.add(self.seed, kind, (difference - round_off) / estimate if estimate else math.inf, detail)

    def carried(self, value: list[float], unit: str) -> list[float]:
        """A scalar, a vector, or a stress and its invariants, as the twin should have it."""
        if len(value) > 2:
            return self.change.tensor(*value[:3]) + [self.change.modulus * invariant for invariant in value[3:]]
        offset = self.change.datum if unit == "value" else 0
        return numbers(self.change.field(value if len(value) == 2 else value[0], self.factors[unit], offset))

    def compare(self, kind: str, where: str, readings: list[tuple[Json, float | None]], unit: str) -> None:
        """Each reading is a value and its error, of the problem and then of its twin."""
        (first, first_error), (second, second_error) = readings
        is_missing = [error is None or None in numbers(value) for value, error in readings]
        if first_error is None or second_error is None or any(is_missing):
            return self.tally.fault(self.seed, f"{where} has no value or no error: {readings}")
        difference = max(abs(a - b) for a, b in zip(self.carried(numbers(first), unit), numbers(second), strict=True))
        self.judge(kind, where, difference, self.factors[unit] * first_error + second_error, self.round_off[unit])

    def paired(self, where: str, first: list[Json], second: list[Json]) -> list[tuple[str, tuple[Json, Json]]]:
        if len(first) != len(second):
            self.tally.fault(self.seed, f"{where} has {len(first)} entries, but {len(second)} in the twin")
            return []
        return [(f"{where}[{k}]", both) for k, both in enumerate(zip(first, second, strict=True))]

    def both(self, key: str) -> list[tuple[str, tuple[Json, Json]]]:
        return self.paired(key, self.first[key], self.second[key])

    def probe(self, where: str, probes: tuple[Json, Json]) -> None:
        self.compare("Probe values", f"{where}.value", [(own["value"], own["error"]) for own in probes], "value")
        unit = "gradient" if "gradient" in probes[0] else "stress"
        self.compare("Probe stresses and gradients", f"{where}.{unit}", [*map(campaign.derived, probes)], unit)

    def line(self, where: str, lines: tuple[Json, Json]) -> None:
        for point, probes in self.paired(f"{where}.points", lines[0]["points"], lines[1]["points"]):
            self.probe(point, probes)
        resultants = [(own["resultant"], own["resultant_error"]) for own in lines]
        self.compare("Line resultants", f"{where}.resultant", resultants, "force")
        for key in ("membrane", "bending") if self.problem["physics"] != "diffusion" else ():
            stresses = [(own[key], own["stress_error"]) for own in lines]
            self.compare("Linearised stresses", f"{where}.{key}", stresses, "stress")

    def energy(self) -> None:
        """A film's energy, the integral of h u² / 2, depends on the datum; its mean temperature says how."""
        change = self.change
        expected = change.modulus * change.scale**2 * self.first["energy"]
        found = self.second["energy"]
        estimate = self.first["error_estimate"] * expected + self.second["error_estimate"] * found
        round_off = ROUND_OFF * expected + DATUM_ROUND_OFF * found + self.round_off["force"] * self.round_off["value"]
        for entry, total in zip(self.problem["boundary"], self.second["resultants"], strict=True):
            if film := entry.get("convection"):
                conductance = film["h"] * change.modulus / change.scale * total["length"]
                found -= conductance * change.datum.real * (total["mean"] - change.datum.real / 2)
        self.judge("Energy", "energy", abs(found - expected), estimate, round_off)

    def tips(self) -> None:
        factors = [self.change.modulus * math.sqrt(self.change.scale), 1]
        estimate = sum(
            factor * own["error_estimate"] * max((math.hypot(tip["k1"], tip["k2"]) for tip in own["tips"]), default=0)
            for factor, own in zip(factors, (self.first, self.second), strict=True)
        )
        for where, (first, _) in self.both("tips"):
            # The tips of a half model come in the order of its mesh, so they are matched by place.
            gaps = [math.dist(self.change.point(first["at"]), own["at"]) for own in self.second["tips"]]
            second = self.second["tips"][gaps.index(min(gaps))]
            difference = max(abs(factors[0] * first[key] - second[key]) for key in ("k1", "k2"))
            self.judge("K at tips", where, difference, estimate, self.round_off["stress"] * math.sqrt(self.size))

    def peaks(self, kind: str) -> None:
        """Only the highest is compared, since a faint maximum may be found on one mesh and not on another."""
        tops = [own["peaks"][kind][:1] for own in (self.first, self.second)]
        is_stress = kind in campaign.STRESS_PEAKS
        for where, peaks in self.paired(f"the top of peaks.{kind}", *tops):
            readings = [(peak["value"], peak["error"]) for peak in peaks]
            label = "Peak stresses and fluxes" if is_stress else "Peak values"
            self.compare(label, where, readings, "stress" if is_stress else "value")

    def results(self) -> None:
        if not any(isinstance(entry["on"], dict) and "point" in entry["on"] for entry in self.problem["boundary"]):
            self.energy()
        for where, totals in self.both("resultants") + self.both("reactions"):
            self.compare("Resultants and reactions", where, [(own["value"], own["error"]) for own in totals], "force")
        for where, probes in self.both("probes"):
            self.probe(where, probes)
        for where, lines in self.both("lines"):
            self.line(where, lines)
        self.tips()
        for kind in self.first["peaks"]:
            if kind != "displacement" or not self.change.datum:
                self.peaks(kind)


def main() -> int:
    args = campaign.parser(__doc__, count=10_000, seconds=30).parse_args()
    tally = Tally(HIGHEST_RATIO, is_verbose=args.seed is not None)
    seconds = []
    unconverged = []
    for seed in campaign.seeds(args):
        problem, change = twins.twins(seed)
        posed = {f"problem_{seed}": problem, f"twin_{seed}": change.problem(problem)}
        runs = [campaign.solve(own, name, args) for name, own in posed.items()]
        for name, run in zip(posed, runs, strict=True):
            if run.result is None:
                tally.fault(seed, f"{name}: {run.complaint()}")
            else:
                seconds.append((run.result["seconds"]["total"], seed))
        if any(run.status == 3 for run in runs):
            unconverged.append(seed)
        if all(run.result is not None for run in runs):
            Comparison(seed, problem, change, [run.result for run in runs], tally).results()
    tally.print_table()
    print(f"Seeds that missed a tolerance: {' '.join(map(str, unconverged)) or 'none'}")
    campaign.print_seconds(seconds)
    return 1 if tally.failed else 0


if __name__ == "__main__":
    sys.exit(main())

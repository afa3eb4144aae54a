"""Solves random parts in pufem and in NGSolve, and reports the true errors over pufem's estimates.

It fails if a ratio is above 3, a kind's median is not above 0.05, a peak is missed or invented, or a status is not 0.
"""

import math
import sys
from collections.abc import Callable, Sequence
from functools import cached_property
from pathlib import Path

import campaign
import loops
import parts
import reference
import variants
from campaign import STRESS_PEAKS, Tally, numbers
from loops import Json
from peer import Solution

HIGHEST_RATIO = 3
LOWEST_MEDIAN = 0.05
# A comparison counts if the reference's uncertainty is this share of the estimate, or of the error if that is larger.
SHARP = 0.2
# Errors below these shares of a quantity's typical size, and of the datum's share in it, are round-off.
ROUND_OFF = 1e-10
DATUM_ROUND_OFF = 1e-14
# Two maxima may be the same if they are within this share of the body's size.
NEAR = 0.03
# From one of NGSolve's solves to the other, a finite maximum changes by less than the first share, and one that grows
# by the second is a singular point.
SETTLED = 1e-3
GROWING = 0.05
# Below this exponent, a bounded stress is not yet near its limit on NGSolve's smallest cells.
CUSP = 1.2

Vector = Sequence[float]


def largest_difference(a: Vector, b: Vector) -> float:
    return max(abs(p - q) for p, q in zip(a, b, strict=True))


def peak_scale(kind: str) -> str:
    return "stress" if kind in STRESS_PEAKS else "value"


class Comparison:
    """One part's result against both of NGSolve's."""

    def __init__(self, seed: int, part: parts.Part, theirs: list[Json], tally: Tally, may_climb: bool) -> None:
        self.seed = seed
        self.may_climb = may_climb
        self.theirs = theirs
        self.tally = tally
        self.part = part
        self.summits = 0
        self.size = loops.size(part.problem)
        scales = theirs[0]["scales"]
        share = ROUND_OFF + DATUM_ROUND_OFF * abs(part.datum) / scales["value"]
        self.round_off = {key: share * scale for key, scale in scales.items()}
        self.round_off["energy"] = ROUND_OFF * theirs[0]["energy"]

    def judge(
        self,
        kind: str,
        where: str,
        ours: tuple[Json, float | None],
        theirs: Sequence[Json],
        scale: str,
        distance: Callable[[Vector, Vector], float] = math.dist,
    ) -> None:
        """`ours` is a value and its estimate, and `theirs` the value from each of NGSolve's solves."""
        value, estimate = numbers(ours[0]), ours[1]
        if estimate is None or any(number is None for number in value):
            return self.tally.fault(self.seed, f"{where} has no value or no error")
        fine, coarse = map(numbers, theirs)
        error = distance(value, fine)
        uncertainty = distance(fine, coarse)
        detail = f"{where}: error {error:.2e}, estimate {estimate:.2e}, uncertainty {uncertainty:.1e}"
        detail += f", of {max(fine, key=abs):.6g}"
        if error <= self.round_off[scale]:
            self.tally.leave_out(kind, "round-off", detail)
        elif uncertainty > SHARP * max(estimate, error):
            self.tally.leave_out(kind, "reference", detail)
        else:
            self.tally.add(self.seed, kind, error / estimate if estimate else math.inf, detail)

    def probes(self, where: str, ours: list[Json], theirs: list[list[Json]]) -> None:
        if len(ours) != len(theirs[0]):
            return self.tally.fault(self.seed, f"{where} has {len(ours)} points, not {len(theirs[0])}")
        for k, probe in enumerate(ours):
            values = [own[k]["value"] for own in theirs]
            self.judge("Probe values", f"{where}[{k}].value", (probe["value"], probe["error"]), values, "value")
            name = "gradient" if "gradient" in probe else "stress"
            values = [own[k]["derived"] for own in theirs]
            kind = "Probe stresses and gradients"
            self.judge(kind, f"{where}[{k}].{name}", campaign.derived(probe), values, "derived", largest_difference)

    def reaction(self, k: int, reaction: Json) -> None:
        entry = self.part.problem["boundary"][k]
        theirs = [own["resultants"][k] for own in self.theirs]
        if "traction" in entry:
            # The traction on a support of `parts` is constant.
            length = sum(edge.chord() for edge in loops.place(self.part.problem, entry))
            theirs = [
                [total - length * load for total, load in zip(own, entry["traction"], strict=True)] for own in theirs
            ]
        ours = (reaction["value"], reaction["error"])
        self.judge("Resultants and reactions", f"the reaction of boundary[{k}]", ours, theirs, "force")

    def line(self, k: int, line: Json) -> None:
        theirs = [own["lines"][k] for own in self.theirs]
        self.probes(f"lines[{k}].points", line["points"], [own["points"] for own in theirs])
        ours = (line["resultant"], line["resultant_error"])
        self.judge("Line resultants", f"lines[{k}].resultant", ours, [own["resultant"] for own in theirs], "force")
        if "linearised" in theirs[0]:
            ours = (line["membrane"] + line["bending"], line["stress_error"])
            values = [own["linearised"] for own in theirs]
            self.judge("Linearised stresses", f"lines[{k}] linearised", ours, values, "stress", largest_difference)

    @cached_property
    def readers(self) -> list[reference.Reader]:
        return [reference.Reader(Solution(self.part, resolution)) for resolution in reference.RESOLUTIONS]

    def listed(self, kind: str, peak: Json, maxima: list[Json], slack: float) -> Json:
        """A maximum near a peak whose value is within the slack of the peak's, if there is one."""

        def gap(other: Json) -> float:
            return abs(other["value"] - peak["value"])

        maxima = [own for own in maxima if kind not in STRESS_PEAKS or own["material"] == peak["material"]]
        near = [own for own in maxima if math.dist(own["at"], peak["at"]) < NEAR * self.size and gap(own) <= slack]
        # On a plateau, such as an edge at one temperature, one maximum stands for all.
        level = [own for own in maxima if gap(own) <= self.round_off[peak_scale(kind)]]
        return min(near + level, key=gap, default=None)

    def is_cusp(self, peak: Json, corners: list[Json]) -> bool:
        """Whether a peak is at a corner whose exponent is just above 1. The stress is finite there, but nears its limit
        so slowly that no graded mesh reaches it."""
        here = [own for own in corners if math.dist(own["at"], peak["at"]) < 1e-9 * self.size]
        return any(1 < own["exponents"][0] < CUSP for own in here)

    def peak(self, kind: str, where: str, peak: Json, corners: list[Json]) -> None:
        """The cached lists of maxima miss faint ones. So a peak that they do not confirm costs new solves, in which
        NGSolve climbs from the peak's own place."""
        where += " at ({:.5g}, {:.5g})".format(*peak["at"])
        slack = HIGHEST_RATIO * (peak["error"] or 0)
        fine, coarse = (own["peaks"][kind] for own in self.theirs)
        best = self.listed(kind, peak, fine, slack)
        second = best and self.listed(kind, best, coarse, math.inf)
        if second is None and not self.may_climb:
            return self.tally.fault(self.seed, f"{where}: {peak['value']:.6g} is not among the cached maxima")
        if second is None:
            best, second = (reader.summit_above(kind, peak) for reader in self.readers)
            where += f", {math.dist(best['at'], peak['at']) / self.size:.0e} of the body from NGSolve's"
        is_growing = best["value"] > (1 + GROWING) * second["value"] > 0
        if kind in STRESS_PEAKS and is_growing and best["value"] < peak["value"] and self.is_cusp(peak, corners):
            return self.tally.leave_out("Peak stresses and fluxes", "reference", where)
        if kind in STRESS_PEAKS and is_growing and abs(best["value"] - peak["value"]) > slack:
            return self.tally.fault(self.seed, f"{where}: {peak['value']:.6g} is at or on the way to a singular point")
        label = "Peak stresses and fluxes" if kind in STRESS_PEAKS else "Peak values"
        self.judge(label, where, (peak["value"], peak["error"]), [best["value"], second["value"]], peak_scale(kind))

    def summit(self, kind: str, peaks: list[Json]) -> None:
        """Unless NGSolve's highest maximum is a singular point, our first peak must reach it."""
        fine, coarse = (own["peaks"][kind][0] for own in self.theirs)
        uncertainty = abs(fine["value"] - coarse["value"])
        if kind in STRESS_PEAKS and uncertainty > SETTLED * abs(fine["value"]):
            return
        self.summits += 1
        missed = "NGSolve has {:.8g} at ({:.5g}, {:.5g})".format(fine["value"], *fine["at"])
        if not peaks:
            return self.tally.fault(self.seed, f"peaks.{kind} is empty, but {missed}")
        shortfall = (fine["value"] - peaks[0]["value"]) * (-1 if kind == "lowest" else 1)
        round_off = self.round_off[peak_scale(kind)]
        if shortfall > HIGHEST_RATIO * (peaks[0]["error"] or 0) + uncertainty / SHARP + round_off:
            self.tally.fault(self.seed, f"peaks.{kind} starts with {peaks[0]['value']:.8g}, but {missed}")

    def result(self, result: Json) -> None:
        energy = (result["energy"], result["energy_error"])
        self.judge("Energy", "energy", energy, [own["energy"] for own in self.theirs], "energy")
        for k, total in enumerate(result["resultants"]):
            theirs = [own["resultants"][k] for own in self.theirs]
            ours = (total["value"], total["error"])
            self.judge("Resultants and reactions", f"resultants[{k}]", ours, theirs, "force")
        for reaction in result["reactions"]:
            # Unless its entry also has a load, a reaction repeats a resultant.
            k = reaction["boundary"]
            if reaction["value"] != result["resultants"][k]["value"]:
                self.reaction(k, reaction)
        self.probes("probes", result["probes"], [own["probes"] for own in self.theirs])
        for k in range(len(self.theirs[0]["lines"])):
            self.line(k, result["lines"][k])
        for kind in self.theirs[0]["peaks"]:
            self.summit(kind, result["peaks"][kind])
            for k, peak in enumerate(result["peaks"][kind]):
                self.peak(kind, f"peaks.{kind}[{k}]", peak, result["corners"])


def main() -> int:
    parser = campaign.parser(__doc__, count=300, seconds=120)
    parser.add_argument("--cache", type=Path, default=campaign.TARGET / "references", help="keeps NGSolve's results")
    parser.add_argument("--quick", action="store_true", help="fail a peak that the cache lacks, without new solves")
    parser.add_argument("--variants", action="store_true", help="add heat, revolution, orthotropy, springs and cases")
    args = parser.parse_args()
    tally = Tally(HIGHEST_RATIO, is_verbose=args.seed is not None)
    seconds = []
    summits = 0
    for seed in campaign.seeds(args):
        part = variants.part(seed) if args.variants else parts.part(seed)
        is_case = args.variants and seed % 3 == 0
        run = campaign.solve(variants.as_case(part.problem) if is_case else part.problem, f"part_{seed}", args)
        if run.status != 0:
            tally.fault(seed, run.complaint())
        if run.result is not None:
            seconds.append((run.result["seconds"]["total"], seed))
            comparison = Comparison(seed, part, reference.cached(part, args.cache), tally, may_climb=not args.quick)
            comparison.result(run.result["cases"]["all"] if is_case else run.result)
            summits += comparison.summits
    tally.print_table()
    print(f"First peaks that were held against NGSolve's highest maximum: {summits}")
    campaign.print_seconds(seconds)
    wasteful = [kind for kind, median in tally.medians().items() if median <= LOWEST_MEDIAN and args.seed is None]
    print(f"Medians not above {LOWEST_MEDIAN}: {'; '.join(wasteful) or 'none'}")
    return 1 if tally.failed or wasteful else 0


if __name__ == "__main__":
    sys.exit(main())

"""Grows cracks under random laws, loads and tolerances, and compares their lives and ends with references.

K is a closed form, or a Chebyshev table from `pufem sweep` at a tolerance of 1e-6. The laws, the rainflow count and the
integration are written again here. A curved path has no such reference, and is compared with a growth at a tenth
of its tolerance. It reports the true errors over the estimates, and fails if one is above 3.
"""

import json
import math
import random
import sys
from collections.abc import Callable
from dataclasses import dataclass

import campaign
from campaign import Tally
from loops import Json

HIGHEST_RATIO = 3
# What the reference may be off by: for its table, and for a plate that is not infinite.
REFERENCE_ERROR = 3e-6
WIDE = 4000.0
TABLE_POINTS = 32
# Of log(a / (gap - a)).
TABLE_RANGE = (-6.6, 2.7)
TABLES: dict[str, list[float]] = {}
TIGHTER = 10

Pair = list[float]


@dataclass
class Part:
    """A problem whose tips go straight along x. `k` gives each one's K and crack length, from all the advances."""

    problem: Json
    tips: list[float]
    k: Callable[[Pair], list[tuple[float, float]]]
    longest: float


def plate(left: float, right: float, height: float, more: Json) -> Json:
    corners = [[left, -height], [right, -height], [right, height], [left, height]]
    outline = [{"at": at, "name": "ends"} if k % 2 == 0 else at for k, at in enumerate(corners)]
    material = {"young": 1000, "poisson": 0.3}
    return {"physics": "plane_strain", "geometry": {"outline": outline}, "material": material} | more


def pressurised(dice: random.Random) -> Part:
    """Two unequal tips, under the pressure 1 + b x + c x^2."""
    b, c = dice.uniform(-0.1, 0.1), dice.uniform(0, 0.3)

    def k(advances: Pair) -> list[tuple[float, float]]:
        a, middle = 1 + sum(advances) / 2, (advances[1] - advances[0]) / 2
        even = 1 + b * middle + c * (middle**2 + a**2 / 2)
        return [(math.sqrt(math.pi * a) * (even + side * (b / 2 + c * middle) * a), a) for side in (-1, 1)]

    cracks = [{"path": [[-1, 0], [1, 0]], "pressure": f"1 + ({b})*x + {c}*x^2"}]
    return Part(plate(-WIDE, WIDE, WIDE, {"cracks": cracks}), [-1, 1], k, dice.uniform(0.3, 4))


def tabled(problem: Json, mouth: float, gap: float, dice: random.Random, args: Json) -> Part:
    """One tip, whose K is singular at the crack length `gap`. Each shape's table is made once."""
    problem = problem | {"parameters": {"a": 0}, "cracks": [{"path": [[mouth, 0], [f"{mouth} + a", 0]]}]}
    low, high = TABLE_RANGE
    if (shape := json.dumps(problem)) not in TABLES:
        angles = [math.pi * (j + 0.5) / TABLE_POINTS for j in range(TABLE_POINTS)]
        lengths = [gap / (1 + math.exp(-(low + high + (high - low) * math.cos(angle)) / 2)) for angle in angles]
        job = ("sweep", "--over", "a=" + ",".join(map(str, lengths)), "--tol=1e-6", "--stress-tol=0.5")
        logs = [math.log(row["tips"][0]["k1"]) for row in campaign.solve(problem, "table", args, job).result["runs"]]
        TABLES[shape] = [
            2 * sum(value * math.cos(n * angle) for value, angle in zip(logs, angles, strict=True)) / TABLE_POINTS
            for n in range(TABLE_POINTS)
        ]
    terms, first = TABLES[shape], gap * 10 ** dice.uniform(-2.8, -0.6)

    def k(advances: Pair) -> list[tuple[float, float]]:
        a = first + advances[0]
        x = (2 * math.log(a / (gap - a)) - low - high) / (high - low)
        last = before = 0.0
        for term in terms[:0:-1]:
            last, before = term + 2 * x * last - before, last
        return [(math.exp(terms[0] / 2 + x * last - before), a)]

    return Part(problem | {"parameters": {"a": first}}, [mouth + first], k, gap * dice.uniform(0.4, 0.92) - first)


def edge_crack(dice: random.Random, args: Json) -> Part:
    height, bending = dice.choice([(0.7, 0), (2, 1.5)])
    return tabled(
        plate(0, 1, height, {"boundary": [{"on": "ends", "pressure": f"-1 + {bending}*x"}]}), 0, 1, dice, args
    )


def flaw_at_hole(dice: random.Random, args: Json) -> Part:
    """From one hole towards another."""
    gap, radius = dice.choice([(4, 1.5), (10, 0.4)])
    problem = plate(-15, 25, 30, {"boundary": [{"on": "ends", "pressure": -1}]})
    holes = [([0, 0], 1.0), ([1 + gap + radius, 0], radius)]
    problem["geometry"]["holes"] = [{"circle": {"center": center, "radius": size}} for center, size in holes]
    return tabled(problem, 1, gap, dice, args)


def curved(dice: random.Random) -> Json:
    """A slanted crack, one that passes a hole, or one off the middle of a beam that it splits."""
    kind, slope = dice.randrange(3), dice.uniform(-1, 1)
    pulled = {"boundary": [{"on": "ends", "pressure": -1}]}
    if kind == 0:
        return plate(-8, 8, 10, pulled | {"cracks": [{"path": [[-1, -2 * slope], [1, 2 * slope]]}]})
    if kind == 1:
        problem = plate(0, 8, 8, pulled | {"cracks": [{"path": [[0, 0], [1, slope / 2]]}]})
        problem["geometry"]["holes"] = [{"circle": {"center": [3, dice.uniform(2, 3)], "radius": dice.uniform(0.5, 1)}}]
        return problem
    crack = {"path": [[0, slope / 10], [6, slope / 10]], "pressure": "if(x < 1, 0.2, 0)"}
    return plate(0, 16, 3, {"cracks": [crack]})


def rainflow(factors: list[float]) -> list[Pair]:
    """By Rychlik's definition, for a repeated block of distinct factors."""
    n, cycles = len(factors), []
    for k, peak in enumerate(factors):
        if factors[k - 1] < peak > factors[(k + 1) % n]:
            lows = []
            for way in (1, -1):
                ahead = [factors[(k + way * j) % n] for j in range(1, n)] + [math.inf]
                lows.append(min(ahead[: next(j for j, factor in enumerate(ahead) if factor > peak)]))
            cycles.append([max(lows), peak])
    return cycles


def cycle_rate(growth: Json, least: float, most: float, a: float) -> float:
    if most <= 0:
        return 0
    least = least if "nasgro" in growth else max(least, 0)
    dk, r, kc = most - least, least / most, growth.get("toughness", math.inf)
    if dk < growth.get("threshold", 0):
        return 0
    if "paris" in growth:
        return float(growth["paris"]["c"] * dk ** growth["paris"]["m"])
    if law := growth.get("walker"):
        return float(law["c"] * (dk / (1 - r) ** (1 - law["gamma"])) ** law["m"])
    if law := growth.get("forman"):
        return float(law["c"] * dk ** law["n"] / max((1 - r) * kc - dk, 1e-12))
    if law := growth.get("table"):
        curve = [low ** (1 - r / 0.99) * high ** (r / 0.99) for low, high in zip(*law["dk"], strict=True)]
        j = 1 if dk < curve[1] else 2
        share = math.log(dk / curve[j - 1]) / math.log(curve[j] / curve[j - 1])
        return float(law["rates"][j - 1] ** (1 - share) * law["rates"][j] ** share)
    law = growth["nasgro"]
    alpha, s = law["alpha"], law["smax"]
    a0 = (0.825 - 0.34 * alpha + 0.05 * alpha**2) * math.cos(math.pi * s / 2) ** (1 / alpha)
    a1 = (0.415 - 0.071 * alpha) * s
    a3 = 2 * a0 + a1 - 1
    f = max(r, a0 + a1 * r + (1 - a0 - a1 - a3) * r**2 + a3 * r**3) if r >= 0 else a0 + a1 * max(r, -2)
    threshold = law["dk0"] * math.sqrt(a / (a + law["a0"]))
    threshold /= ((1 - f) / ((1 - a0) * (1 - r))) ** (1 + law["cth"][r < 0] * r)
    ends = max(1 - threshold / dk, 0) ** law["p"] / max(1 - most / kc, 1e-12) ** law["q"]
    return float(law["c"] * ((1 - f) * most) ** law["n"] * ends)


def random_growth(dice: random.Random, first_k: float, last_k: float) -> tuple[Json, list[Pair]]:
    """The key `growth`, and the cycles of its block. The greatest factor is 1."""
    m, growth = dice.uniform(2, 5), dict[str, Json]()
    if dice.random() < 0.4:
        growth["spectrum"] = [1, dice.uniform(-0.5, 0.2), *(dice.uniform(-0.5, 0.9) for _ in range(dice.randrange(8)))]
        cycles = rainflow(growth["spectrum"])
    else:
        growth["ratio"] = dice.uniform(-1, 0.5)
        cycles = [[growth["ratio"], 1]]
    first_range = first_k * min(1 - min(low for low, _ in cycles), 1)
    nasgro = {"c": 1e-6, "n": m, "p": dice.uniform(0.25, 1), "q": dice.uniform(0.25, 1), "cth": [1.5, 0.1], "a0": 1e-3}
    nasgro |= {"dk0": first_k * dice.uniform(0, 0.45), "alpha": dice.uniform(1, 3), "smax": dice.uniform(0.1, 0.5)}
    ranges = [[first_k * share * size for size in (0.5, dice.uniform(1, 2), 8)] for share in (1, 0.5)]
    laws = {
        "paris": {"c": 1e-6, "m": m},
        "walker": {"c": 1e-6, "m": m, "gamma": dice.random()},
        "forman": {"c": 1e-6, "n": m},
        "nasgro": nasgro,
        "table": {"ratios": [0, 0.99], "rates": [1e-8, 1e-6, 1e-4], "dk": ranges},
    }
    name = dice.choice(list(laws))
    growth[name] = laws[name]
    if name in ("forman", "nasgro") or dice.random() < 0.3:
        growth["toughness"] = max(last_k * dice.uniform(0.7, 1.5), 1.05 * first_k)
    if dice.random() < 0.3:
        growth["threshold"] = first_range * dice.uniform(0.3, 0.8)
    return growth, cycles


def reference(part: Part, growth: Json, cycles: list[Pair]) -> tuple[float, Pair]:
    """The life and the advances, by the classical Runge-Kutta rule with step doubling."""
    toughness, first = growth.get("toughness", math.inf), part.k([0.0] * len(part.tips))[0][1]

    def slope(state: Pair) -> Pair:
        rates = [sum(cycle_rate(growth, k * low, k * high, a) for low, high in cycles) for k, a in part.k(state[1:])]
        return [len(cycles) / max(rates), *(rate / max(rates) for rate in rates)]

    def moved(state: Pair, step: float, along: Pair) -> Pair:
        return [value + step * rate for value, rate in zip(state, along, strict=True)]

    def beyond(state: Pair) -> bool:
        return max(state[1:]) >= part.longest or max(k for k, _ in part.k(state[1:])) >= toughness

    def stepped(state: Pair, step: float) -> Pair:
        slopes = [slope(state)]
        for share in (0.5, 0.5, 1):
            slopes.append(slope(moved(state, share * step, slopes[-1])))
        return moved(state, step / 6, [a + 2 * b + 2 * c + d for a, b, c, d in zip(*slopes, strict=True)])

    state, step = [0.0] * (1 + len(part.tips)), 1e-4 * first
    while step > 1e-11 * first:
        whole, halves = stepped(state, step), stepped(stepped(state, step / 2), step / 2)
        is_rough = abs(whole[0] - halves[0]) > 1e-9 * halves[0] and step > 1e-8 * first
        if beyond(halves) or is_rough:
            step /= 2
        else:
            state, step = halves, min(1.5 * step, (first + max(state[1:])) / 50, part.longest / 50)
    return state[0], state[1:]


def ends(result: Json) -> list[Pair]:
    path = result["paths"][0]
    return [path[0], path[-1]][-len(result["steps"][0]["tips"]) :]


def trial(seed: int, args: Json, tally: Tally) -> None:
    dice = random.Random(seed)
    kind = "curved" if seed % 10 == 9 else ("pressurised", "edge crack", "flaw at a hole")[seed % 10 % 3]
    tolerance = 10 ** dice.uniform(-3 if kind == "curved" else -4.5, -2)
    if kind == "curved":
        problem, longest = curved(dice), dice.uniform(1, 4)
        growth, cycles = random_growth(dice, 1, 20)
    else:
        makers = {"edge crack": edge_crack, "flaw at a hole": flaw_at_hole}
        part = makers[kind](dice, args) if kind in makers else pressurised(dice)
        problem, longest = part.problem, part.longest
        first_k, last_k = (max(k for k, _ in part.k([by] * len(part.tips))) for by in (0, longest))
        growth, cycles = random_growth(dice, first_k, last_k)
    growth["length"] = longest
    steps = {"increment": longest / dice.uniform(1, 12)} if dice.random() < 0.25 else {"tolerance": tolerance}
    run = campaign.solve(problem | {"growth": growth | steps}, f"life_{seed}", args, ("grow",))
    if run.status != 0:
        tally.fault(seed, run.complaint())
        return
    found, known_to = run.result, REFERENCE_ERROR
    if kind == "curved":
        tighter = {"tolerance": steps.get("tolerance", 1e-3) / TIGHTER}
        fine = campaign.solve(problem | {"growth": growth | tighter}, f"fine_{seed}", args, ("grow",))
        if fine.result is None:
            tally.fault(seed, f"the reference: {fine.complaint()}")
            return
        life, truths, known_to = fine.result["cycles"], ends(fine.result), 0
        longest = max(tip["advance"] for tip in fine.result["steps"][-1]["growth"])
    else:
        life, advances = reference(part, growth, cycles)
        truths = [[at + math.copysign(by, at), 0] for at, by in zip(part.tips, advances, strict=True)]
        longest = max(advances)
    errors = {"path": max(map(math.dist, ends(found), truths)) / longest}
    if life is not None or found["cycles"] is not None:
        errors["cycles"] = abs(found["cycles"] / life - 1) if life and found["cycles"] else math.inf
    for name, error in errors.items():
        estimate = found[f"{name}_error_estimate"] or 0
        detail = f"{name}: error {error:.1e}, estimate {estimate:.1e}, {len(found['steps'])} steps, {json.dumps(steps)}"
        tally.add(seed, f"{name}, {kind}", error / (estimate + known_to), detail)
        if "tolerance" in steps:
            tally.add(seed, f"{name} over the tolerance", error / (tolerance + known_to), detail)


def main() -> int:
    args = campaign.parser(__doc__, count=200, seconds=120).parse_args()
    tally = Tally(HIGHEST_RATIO, args.seed is not None)
    for seed in campaign.seeds(args):
        trial(seed, args, tally)
    tally.print_table()
    return int(bool(tally.failed))


if __name__ == "__main__":
    sys.exit(main())

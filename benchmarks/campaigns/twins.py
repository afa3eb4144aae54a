"""Quick problems, with cracks and point loads, and for each a change of coordinates, units and datum."""

import cmath
from itertools import pairwise
from random import Random

import loops
import parts
import shapes
from loops import Edge, Json, pair
from shapes import direction, logarithmic
from similarity import Similarity


def crack(random: Random, problem: Json) -> Json:
    """A crack inside the body or from an edge without a condition, perhaps kinked; none if there is no room."""
    size = loops.size(problem)
    edges = loops.boundary(problem)
    taken = {loops.place(problem, entry)[0].name for entry in problem["boundary"]}
    free = [edge for edge in edges if edge.name not in taken]
    step = size * logarithmic(random, 0.04, 0.25)
    if free and random.random() < 0.6:
        edge = random.choice(free)
        share = random.uniform(0.25, 0.75)
        inward = edge.tangent(share) * (-1j if edge.is_of_hole() else 1j)
        start: complex | None = edge.at(share)
        heading = inward * cmath.rect(1, random.choice([0, random.uniform(-0.7, 0.7)]))
    else:
        start = shapes.interior_point(random, problem, 0.03 * size)
        heading = direction(random)
    if start is None:
        return None
    path = [start, start + step * heading]
    if random.random() < 0.2:
        path.append(path[1] + step * heading * cmath.rect(0.6, random.uniform(-1, 1)))
    legs = [Edge(a, b) for a, b in pairwise(path)]
    obstacles = edges + loops.interfaces(problem)
    samples = [leg.at(k / 20) for leg in legs for k in range(21)][5:]
    if loops.clearance(loops.interfaces(problem), start) < step / 4:
        return None
    if any(loops.clearance(obstacles, at) < step / 8 for at in samples):
        return None
    found: Json = {"path": [pair(at) for at in path]}
    if problem["physics"] != "diffusion" and random.random() < 0.25:
        found["pressure"] = 1e-3 * problem["material"]["young"] * random.random()
    return found


def point_load(random: Random, problem: Json) -> Json:
    """A force or a heat input inside the body or on an edge without a condition; none if there is no room."""
    size = loops.size(problem)
    taken = {loops.place(problem, entry)[0].name for entry in problem["boundary"]}
    free = [edge for edge in loops.boundary(problem) if edge.name not in taken]
    at = shapes.interior_point(random, problem, 0.03 * size)
    if free and random.random() < 0.7:
        at = random.choice(free).at(random.uniform(0.2, 0.8))
    paths = [[complex(*at) for at in own["path"]] for own in problem["cracks"]]
    paths += [[complex(*line["from"]), complex(*line["to"])] for line in problem["lines"]]
    obstacles = [Edge(a, b) for path in paths for a, b in pairwise(path)]
    if at is None or loops.clearance(obstacles + loops.interfaces(problem), at) < 0.02 * size:
        return None
    if problem["physics"] != "diffusion":
        return {
            "on": {"point": pair(at)},
            "traction": pair(2e-4 * size * problem["material"]["young"] * direction(random)),
        }
    conductivity = problem["material"]["conductivity"]
    typical = conductivity[0][0] if isinstance(conductivity, list) else conductivity
    return {"on": {"point": pair(at)}, "flux": 50 * typical * random.uniform(-1, 1)}


def twins(seed: int) -> tuple[Json, Similarity]:
    """The problem with this seed, and what makes its twin."""
    random = Random(f"twins {seed}")
    problem = parts.draw(random, most_holes=random.choice([0, 1]), has_datum=False).problem
    problem["cracks"] = [found] if random.random() < 0.4 and (found := crack(random, problem)) else []
    if random.random() < 0.15 and (load := point_load(random, problem)):
        problem["boundary"].append(load)
    problem["tolerance"] = random.choice([3e-2, 1e-2, 1e-2, 1e-3])
    problem["stress_tolerance"] = random.choice([1e-1, 1e-1, 3e-2])

    size = loops.size(problem)
    scale = logarithmic(random, 1e-7, 1e4)
    is_partial = any(isinstance(entry.get("value"), list) and None in entry["value"] for entry in problem["boundary"])
    turn = random.choice([1j, -1 + 0j, -1j]) if is_partial else direction(random)
    shift = scale * size * logarithmic(random, 0.1, 1e3) * direction(random)
    if problem["physics"] == "diffusion":
        datum = complex(scale * random.choice([-1, 1]) * logarithmic(random, 30, 1e5))
    else:
        # Only without a datum can the peaks of the displacement be compared.
        datum = scale * size * logarithmic(random, 1e-3, 10) * direction(random) * random.choice([0, 1, 1, 1])
    return problem, Similarity(turn, scale, shift, logarithmic(random, 1e-6, 1e6), datum)

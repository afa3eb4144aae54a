"""The parts of `parts` under more physics: revolved, orthotropic, stepped, heated, prestressed, on springs, in cases."""

import math
from random import Random

import loops
import parts
from loops import Json
from parts import Conditions, Part
from shapes import logarithmic

# The peer has no pressure of its own for these parts.
HIGHEST_POISSON = 0.45
# The keys under which a problem has points.
PLACES = ("geometry", "outline", "holes", "at", "arc", "center", "circle", "regions", "on", "segment", "from", "to")


def moved(item: Json, shift: float) -> Json:
    """Points, or an object that has some, moved along x."""
    if isinstance(item, dict):
        return {key: moved(value, shift) if key in PLACES else value for key, value in item.items()}
    if isinstance(item, list) and item and isinstance(item[0], int | float):
        return [item[0] + shift, item[1]]
    return [moved(own, shift) for own in item] if isinstance(item, list) else item


def revolve(random: Random, problem: Json) -> None:
    """Puts the axis to the left of the body."""
    leftmost = min(edge.at(k / 16).real for edge in loops.boundary(problem) for k in range(17))
    shift = loops.size(problem) * logarithmic(random, 0.05, 3) - leftmost
    for key in ("geometry", "regions", "boundary", "probes", "lines"):
        problem[key] = moved(problem[key], shift)
    problem["physics"] = "axisymmetric_diffusion" if problem["physics"] == "diffusion" else "axisymmetric"


def orthotropic(random: Random, young: float) -> Json:
    moduli = [young * logarithmic(random, 1, 15), young, young * random.uniform(0.7, 1)]
    ratios = [random.uniform(0.1, 0.35) for _ in range(3)]
    angle = random.choice([0, 90, random.uniform(-90, 90)])
    return {"young": moduli, "poisson": ratios, "shear": young * random.uniform(0.3, 0.7), "angle": angle}


def heat(random: Random, problem: Json, draw: Conditions) -> None:
    """A temperature whose strain is about that of the loads."""
    for owner in [problem, *problem["regions"]]:
        owner["material"]["expansion"] = 2e-5 * random.uniform(0.5, 1.5)
        owner["material"]["conductivity"] = logarithmic(random, 0.3, 3)
    if random.random() < 0.5:
        problem["temperature"] = draw.field(50)
        return
    thermal = problem | {"source": 0}
    conditions = Conditions(random, thermal, 1)
    conditions.thermal(20)
    # The peer's mesh is graded and named by whole edges.
    entries = [entry for entry in conditions.entries if isinstance(entry["on"], str)]
    if any("value" in entry or "convection" in entry for entry in entries):
        problem["temperature"] = {"boundary": entries, "source": thermal["source"], "reference": 20}


def stress_solid(random: Random, problem: Json) -> None:
    modulus = problem["material"]["young"]
    draw = Conditions(random, problem, modulus)
    for owner in [problem, *problem["regions"]]:
        owner["material"]["poisson"] = min(owner["material"]["poisson"], HIGHEST_POISSON)
        if random.random() < 0.4:
            owner["material"] = orthotropic(random, owner["material"]["young"])
    for entry in problem["boundary"]:
        if "value" in entry or "normal" in entry:
            entry.pop("traction", None)
        elif random.random() < 0.3:
            entry["spring"] = [modulus / draw.size * logarithmic(random, 0.1, 10) for _ in range(2)]
        elif "traction" in entry and random.random() < 0.5:
            del entry["traction"]
            area = draw.size * (2 * math.pi * draw.size if problem["physics"] == "axisymmetric" else 1)
            entry["force"] = [3e-4 * modulus * area * random.uniform(-1, 1) for _ in range(2)]
    if random.random() < 0.5:
        heat(random, problem, draw)
    if random.random() < 0.25:
        count = 4 if problem["physics"] == "axisymmetric" else 3
        problem["initial_stress"] = [draw.field(1e-3 * modulus) for _ in range(count)]


def is_load(entry: Json) -> bool:
    return not {"value", "normal", "spring", "convection"} & entry.keys()


def part(seed: int) -> Part:
    """The part with this seed in the campaign of the further physics. Its loads come after its supports."""
    random = Random(f"variant {seed}")
    problem = parts.draw(random, most_holes=1, has_datum=False).problem
    if problem["physics"] == "diffusion" and random.random() < 0.6:
        problem = parts.draw(random, most_holes=1, has_datum=False).problem
    if random.random() < 0.4:
        revolve(random, problem)
    else:
        for owner in [problem, *problem["regions"]]:
            owner["thickness"] = logarithmic(random, 0.3, 3)
    if "diffusion" not in problem["physics"]:
        stress_solid(random, problem)
    problem["boundary"].sort(key=is_load)
    problem["tolerance"] = random.choice([1e-2, 1e-3, 1e-4, 1e-5, 1e-6])
    return Part(problem, 0)


def as_case(problem: Json) -> Json:
    """The same problem with its loads in a case called "all", beside another that takes its share of the refinement."""
    loads = {key: problem[key] for key in ("source", "temperature") if key in problem}
    loads["boundary"] = [entry for entry in problem["boundary"] if is_load(entry)]
    rest = {key: value for key, value in problem.items() if key not in loads}
    rest["boundary"] = [entry for entry in problem["boundary"] if not is_load(entry)]
    return rest | {"cases": {"all": loads, "first": {"boundary": loads["boundary"][:1]}}}

"""Random problems on the bodies of `shapes`: materials, supports, loads, probes and section lines."""

import math
from dataclasses import dataclass
from random import Random

import loops
import shapes
from loops import Edge, Json, pair
from shapes import direction, logarithmic

RUBBERS = [0.49, 0.499, 0.4999]


@dataclass(frozen=True)
class Part:
    problem: Json
    datum: complex  # what has been added to all prescribed temperatures or displacements


def material(random: Random, physics: str, modulus: float) -> Json:
    if physics != "diffusion":
        poisson = random.choice(RUBBERS) if random.random() < 0.3 else round(random.uniform(0.05, 0.45), 2)
        return {"young": modulus, "poisson": poisson}
    if random.random() < 0.8:
        return {"conductivity": modulus}
    other = modulus * logarithmic(random, 0.2, 5)
    coupling = random.uniform(-0.5, 0.5) * math.sqrt(modulus * other)
    return {"conductivity": [[modulus, coupling], [coupling, other]]}


class Conditions:
    """Draws the entries of `boundary`. No two overlap, and prescribed values never jump."""

    def __init__(self, random: Random, problem: Json, modulus: float) -> None:
        self.random = random
        self.problem = problem
        self.modulus = modulus
        self.size = loops.size(problem)
        self.unused: dict[str, list[Edge]] = {}
        for edge in loops.boundary(problem):
            self.unused.setdefault(str(edge.name), []).append(edge)
        self.held: list[Edge] = []
        self.entries: list[Json] = []

    def field(self, scale: float, mean: float = 0.0) -> float | str:
        """A number or a smooth formula, which differs from the mean by about the scale."""
        value = mean + scale * self.random.choice([-1, 1]) * self.random.uniform(0.3, 1)
        if self.random.random() < 0.7:
            return value
        slope = direction(self.random) / self.size
        ramp = f"({slope.real:.4g})*x + ({slope.imag:.4g})*y"
        return f"{value!r} + {scale:.4g}*" + self.random.choice([f"({ramp})", f"sin(3*({ramp}))"])

    def is_apart(self, name: str) -> bool:
        """Whether a place shares no point with a support."""
        ends = [point for edge in self.unused[name] for point in (edge.start, edge.end)]
        return all(loops.clearance(self.held, point) > 0.01 * self.size for point in ends)

    def straight(self) -> list[str]:
        return [name for name, edges in self.unused.items() if len(edges) == 1 and edges[0].center is None]

    def add(self, name: str, conditions: Json, may_shorten: bool = True) -> None:
        place: Json = name
        if may_shorten and name in self.straight() and self.random.random() < 0.15:
            edge = self.unused[name][0]
            shares = [self.random.choice([0, self.random.uniform(0.15, 0.35)]), self.random.uniform(0.6, 0.85)]
            ends = [edge.at(share) for share in shares]
            if all(loops.clearance(loops.interfaces(self.problem), end) > 0.02 * self.size for end in ends):
                place = {"segment": [pair(end) for end in ends]}
        edges = self.unused.pop(name)
        if "value" in conditions or "normal" in conditions:
            self.held += edges
        self.entries.append({"on": place, **conditions})

    def pick(self, names: list[str]) -> str:
        """One of the places, more likely a long one."""
        return self.random.choices(names, [sum(edge.chord() for edge in self.unused[name]) for name in names])[0]

    def film(self, datum: float) -> Json:
        h = self.modulus / self.size * logarithmic(self.random, 0.1, 100)
        return {"convection": {"h": h, "ambient": self.field(50, datum)}}

    def thermal(self, datum: float) -> None:
        flux = 50 * self.modulus / self.size
        for k in range(min(self.random.randint(2, 4), len(self.unused))):
            name = self.pick(list(self.unused))
            kind = self.random.choice(["value", "value", "film", "both"] + (["flux"] * 2 if k else []))
            if kind == "value" and self.is_apart(name):
                self.add(name, {"value": self.field(50, datum)})
            elif kind == "flux":
                self.add(name, {"flux": self.field(flux)})
            else:
                self.add(name, self.film(datum) | ({"flux": self.field(flux)} if kind == "both" else {}))
        if self.random.random() < 0.35:
            self.problem["source"] = self.field(3 * flux / self.size)

    def load(self) -> Json:
        stress = 1e-3 * self.modulus
        if self.random.random() < 0.6:
            return {"pressure": self.field(stress)}
        return {"traction": [self.field(stress), self.field(stress)]}

    def roller(self, name: str, datum: complex, travel: float) -> Json:
        """Holds a straight edge along its normal, by a partial value if it can, and perhaps drags it sideways."""
        normal = -1j * self.unused[name][0].tangent(0)
        conditions: Json = {"normal": loops.dot(datum, normal) + travel}
        if normal.real * normal.imag == 0 and self.random.random() < 0.6:
            value = datum + travel * normal
            conditions = {"value": [value.real, None] if normal.real else [None, value.imag]}
        if self.random.random() < 0.2:
            conditions["traction"] = pair(1j * normal * 1e-3 * self.modulus * self.random.uniform(-1, 1))
        return conditions

    def supports(self, datum: complex) -> None:
        """Two rollers that cross, or else a clamp."""
        sides = {name: self.unused[name][0] for name in self.straight() if self.unused[name][0].chord() > self.size / 6}
        crossed = [(a, b) for a in sides for b in sides if loops.cross(sides[a].tangent(0), sides[b].tangent(0)) > 0.7]
        if crossed and self.random.random() < 0.55:
            for name in self.random.choice(crossed):
                self.add(name, self.roller(name, datum, 0), may_shorten=False)
            return
        holes = [name for name in self.unused if name.startswith("hole")]
        self.add(
            self.pick(holes if holes and self.random.random() < 0.5 else list(self.unused)), {"value": pair(datum)}
        )

    def elastic(self, datum: complex) -> None:
        self.supports(datum)
        self.add(self.pick(list(self.unused)), self.load())
        travel = 3e-4 * self.size
        for _ in range(min(self.random.randint(0, 2), len(self.unused))):
            name = self.pick(list(self.unused))
            if not self.is_apart(name) or self.random.random() < 0.3:
                self.add(name, self.load())
            elif name in self.straight() and self.random.random() < 0.6:
                self.add(name, self.roller(name, datum, travel * self.random.uniform(-1, 1)))
            elif not datum and all(edge.center is not None for edge in self.unused[name]):
                self.add(name, {"normal": travel * self.random.choice([0, self.random.uniform(-0.3, 0.3)])})
            else:
                self.add(name, {"value": [self.field(travel, mean) for mean in pair(datum)]})
        if self.random.random() < 0.3:
            self.problem["source"] = [self.field(1e-3 * self.modulus / self.size) for _ in range(2)]


def probes(random: Random, problem: Json) -> list[Json]:
    """Points inside and on the boundary. None is on an interface, where the stress has two values."""
    room = 0.005 * loops.size(problem)
    edges = loops.boundary(problem)
    inside = [shapes.interior_point(random, problem, room) for _ in range(random.randint(0, 2))]
    outside = [random.choice(edges).at(random.uniform(0.05, 0.95)) for _ in range(random.randint(0, 3))]
    interfaces = loops.interfaces(problem)
    return [pair(at) for at in inside + outside if at is not None and loops.clearance(interfaces, at) > room]


def section(random: Random, problem: Json) -> Json:
    """A line through the body from boundary to boundary, or a part of one; none if it grazes a vertex."""
    room = 0.01 * loops.size(problem)
    origin = shapes.interior_point(random, problem, 2 * room)
    if origin is None:
        return None
    along = random.choice([1, 1j, direction(random)])
    edges = loops.boundary(problem)
    distances = loops.crossings(edges, origin, along)
    reach = random.choice([1, 1, 1, 0.7])
    start = origin + along * max(distance for distance in distances if distance < 0)
    end = origin + along * reach * min(distance for distance in distances if distance > 0)
    if any(Edge(start, end).distance(edge.start) < room for edge in edges + loops.interfaces(problem)):
        return None
    return {"from": pair(start), "to": pair(end), "points": random.randint(2, 5)}


def draw(random: Random, most_holes: int, has_datum: bool) -> Part:
    """A problem without tolerances."""
    physics = random.choice(["diffusion"] * 3 + ["plane_strain"] * 3 + ["plane_stress"] * 2)
    problem = {"physics": physics, **shapes.body(random, most_holes)}
    modulus = logarithmic(random, 0.03, 400) if physics == "diffusion" else logarithmic(random, 3, 2e5)
    problem["material"] = material(random, physics, modulus)
    for region in problem["regions"]:
        region["material"] = material(random, physics, modulus * logarithmic(random, 0.02, 50))
    conditions = Conditions(random, problem, modulus)
    datum: complex = 0
    if physics == "diffusion":
        datum = random.choice([273.15, 273.15, 1500, 1e5]) if has_datum else 0
        conditions.thermal(datum.real)
    else:
        datum = conditions.size * logarithmic(random, 0.01, 10) * direction(random) if has_datum else 0
        conditions.elastic(datum)
    problem["boundary"] = conditions.entries
    problem["probes"] = probes(random, problem)
    problem["lines"] = [line for _ in range(random.randint(0, 2)) if (line := section(random, problem))]
    return Part(problem, datum)


def part(seed: int) -> Part:
    """The part with this seed in the campaign against NGSolve."""
    random = Random(f"part {seed}")
    drawn = draw(random, most_holes=2, has_datum=random.random() < 0.4)
    if tolerance := random.choice([None, 1e-2, 1e-3, 1e-3, 1e-4, 1e-4, 1e-5, 1e-7]):
        drawn.problem["tolerance"] = tolerance
    if tolerance := random.choice([None, None, None, 3e-2, 1e-2, 1e-3, 1e-4]):
        drawn.problem["stress_tolerance"] = tolerance
    return drawn

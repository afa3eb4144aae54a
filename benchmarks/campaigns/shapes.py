"""Random bodies: plates with notches, brackets, shoulders, polygons and rings, with holes and regions."""

import cmath
import math
from random import Random

import loops
from loops import Edge, Json

# Holes and regions keep this share of the body's size from other features.
LIGAMENT = 0.03


def logarithmic(random: Random, low: float, high: float) -> float:
    return low * (high / low) ** random.random()


def direction(random: Random) -> complex:
    return cmath.rect(1, random.uniform(0, math.tau))


def rounding(random: Random, sharp: float) -> float:
    """None with the chance `sharp`, or else a fillet's share of its edges."""
    return 0.0 if random.random() < sharp else logarithmic(random, 0.06, 0.45)


def notched_plate(random: Random, size: float, sharp: float) -> Json:
    """A rectangle whose upper edge may have a V notch, a slot or a circular bite."""
    height = size * random.uniform(0.35, 1)
    middle = complex(size * random.uniform(0.3, 0.7), height)
    half = size * random.uniform(0.03, 0.15)
    depth = 1j * height * random.uniform(0.15, 0.5)
    notch = random.choice(["none", "vee", "slot", "bite"])
    if notch == "bite":
        center = middle + 1j * half * random.choice([0, random.random()])
        bottom = center - 1j * abs(middle + half - center)
        bite = [loops.vertex(middle + half, center), loops.vertex(bottom, center), loops.vertex(middle - half)]
        return loops.polygon([0, size, complex(size, height)]) + bite + [loops.vertex(1j * height)]
    roots = {"none": [], "vee": [middle - depth], "slot": [middle + half - depth, middle - half - depth]}[notch]
    if not roots:
        return loops.polygon([0, size, complex(size, height), 1j * height])
    points = [0, size, complex(size, height), middle + half, *roots, middle - half, 1j * height]
    return loops.polygon(points, [0, 0, 0, 0, *[rounding(random, sharp)] * len(roots), 0, 0])


def bracket(random: Random, size: float, sharp: float) -> Json:
    """An L, or half of a bar with a shoulder."""
    height = size * random.uniform(0.4, 1)
    knee = complex(size * random.uniform(0.2, 0.6), height * random.uniform(0.25, 0.75))
    points = [0, size, complex(size, knee.imag), knee, complex(knee.real, height), 1j * height]
    return loops.polygon(points, [rounding(random, 0.7), 0, 0, rounding(random, sharp), 0, 0])


def tee(random: Random, size: float, sharp: float) -> Json:
    """A rib, perhaps tapered, on a base."""
    base = size * random.uniform(0.15, 0.35)
    top = size * random.uniform(0.55, 0.9)
    left = size * random.uniform(0.2, 0.4)
    right = size * random.uniform(0.6, 0.8)
    taper = size * random.choice([0, random.uniform(0, 0.06)])
    rib = [complex(right, base), complex(right - taper, top), complex(left + taper, top), complex(left, base)]
    roundings = [0, 0, 0, rounding(random, sharp), 0, 0, rounding(random, sharp), 0]
    return loops.polygon([0, size, complex(size, base), *rib, 1j * base], roundings)


def star(random: Random, size: float, sharp: float) -> Json:
    """A polygon with any angles."""
    count = random.randint(4, 7)
    angles = [math.tau * (k + random.uniform(-0.25, 0.25)) / count for k in range(count)]
    points = [cmath.rect(size * random.uniform(0.22, 0.6), angle) for angle in angles]
    return loops.polygon(points, [rounding(random, sharp) for _ in points])


def sector(random: Random, size: float, _sharp: float) -> Json:
    """A part of a thick ring."""
    inner = size * random.uniform(0.2, 0.75)
    turn = random.choice([1j, cmath.rect(1, random.uniform(0.8, 2.6))])
    return [loops.vertex(inner), loops.vertex(size, 0), loops.vertex(size * turn), loops.vertex(inner * turn, 0)]


def disc(_random: Random, size: float, _sharp: float) -> Json:
    return loops.circle(0, size / 2)


def interior_point(random: Random, problem: Json, room: float) -> complex | None:
    """A point of the body with this much room to its boundary and its interfaces, if one is soon found."""
    edges = loops.boundary(problem)
    obstacles = edges + loops.interfaces(problem)
    low, high = loops.box(edges)
    for _ in range(200):
        point = complex(random.uniform(low.real, high.real), random.uniform(low.imag, high.imag))
        if loops.is_inside(edges, point) and loops.clearance(obstacles, point) > room:
            return point
    return None


def island(random: Random, problem: Json, sharp: float) -> Json:
    """A circle or a rectangle that lies clear inside the body; none if there is no room."""
    size = loops.size(problem)
    radius = size * logarithmic(random, 0.025, 0.2)
    center = interior_point(random, problem, radius + LIGAMENT * size)
    if center is None:
        return None
    if random.random() < 0.7:
        return loops.circle(center, radius)
    corner = cmath.rect(radius, random.uniform(0.4, 0.8))
    turn = direction(random)
    points = [center + turn * offset for offset in (corner, -corner.conjugate(), -corner, corner.conjugate())]
    return loops.polygon(points, [0 if random.random() < sharp else random.uniform(0.2, 0.4)] * 4)


def cuts_cleanly(edge: Edge, origin: complex, along: complex, gap: float) -> bool:
    """Whether a line stays away from an edge, or crosses it steeply and away from its ends."""
    offsets = [loops.cross(along, edge.at(k / 8) - origin) for k in range(9)]
    shares = [edge.share(origin + distance * along) for distance in edge.crossings(origin, along)]
    if not shares:
        return min(map(abs, offsets)) > gap
    is_steep = all(abs(loops.cross(along, edge.tangent(share))) > 0.5 for share in shares)
    return is_steep and min(abs(offsets[0]), abs(offsets[-1])) > gap


def half_plane(random: Random, problem: Json) -> Json:
    """An outline that covers all of the body on one side of a line; none if no line cuts cleanly."""
    size = loops.size(problem)
    edges = loops.boundary(problem) + loops.interfaces(problem)
    for _ in range(30):
        origin = interior_point(random, problem, LIGAMENT * size)
        along = random.choice([1, 1j, direction(random)])
        if origin is not None and all(cuts_cleanly(edge, origin, along, LIGAMENT * size) for edge in edges):
            return loops.polygon([origin + 2 * size * along * corner for corner in (-1, 1, 1 + 1j, -1 + 1j)])
    return None


def body(random: Random, most_holes: int) -> Json:
    """The keys `geometry` and `regions`, without materials. Every edge and circle of the boundary has its own name."""
    sharp = random.choice([0, 0, 0.5, 1])
    family = random.choice([notched_plate] * 4 + [bracket] * 2 + [star] * 2 + [tee, sector, disc])
    holes: list[Json] = []
    geometry = {"outline": family(random, logarithmic(random, 20, 300), sharp), "holes": holes}
    problem: Json = {"geometry": geometry, "regions": []}
    for _ in range(random.randint(0, most_holes)):
        if hole := island(random, problem, sharp):
            holes.append(hole)
    while family is disc and not holes:
        holes.extend(filter(None, [island(random, problem, sharp)]))
    for k, outline in enumerate([geometry["outline"], *holes]):
        for j, named in enumerate([outline] if isinstance(outline, dict) else outline):
            named["name"] = f"hole{k}" if k else f"edge{j}"
    if random.random() < 0.25 and (outline := island(random, problem, sharp)):
        problem["regions"].append({"outline": outline})
    if random.random() < 0.25 and (outline := half_plane(random, problem)):
        problem["regions"].insert(0, {"outline": outline})
    return problem

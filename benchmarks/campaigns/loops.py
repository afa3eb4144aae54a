"""Closed loops of segments and arcs, as a problem file has them. Points are complex numbers."""

import cmath
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Any

Json = Any


def pair(point: complex) -> list[float]:
    return [point.real, point.imag]


def dot(a: complex, b: complex) -> float:
    return (a.conjugate() * b).real


def cross(a: complex, b: complex) -> float:
    return (a.conjugate() * b).imag


def unit(vector: complex) -> complex:
    return vector / abs(vector)


@dataclass(frozen=True)
class Edge:
    """A segment, or the shorter arc about a centre."""

    start: complex
    end: complex
    center: complex | None = None
    name: str | None = None

    def is_of_hole(self) -> bool:
        """All loops run anticlockwise, so the body is on the right of such an edge."""
        return str(self.name).startswith("hole")

    def sweep(self) -> float:
        return 0.0 if self.center is None else cmath.phase((self.end - self.center) / (self.start - self.center))

    def at(self, share: float) -> complex:
        if self.center is None:
            return self.start + share * (self.end - self.start)
        return self.center + (self.start - self.center) * cmath.rect(1, share * self.sweep())

    def tangent(self, share: float) -> complex:
        if self.center is None:
            return unit(self.end - self.start)
        return unit(1j * self.sweep() * (self.at(share) - self.center))

    def chord(self) -> float:
        return abs(self.end - self.start)

    def share(self, point: complex) -> float:
        """Where the point projects onto the edge or its continuation: 0 at the start, and 1 at the end."""
        if self.center is None:
            return ((point - self.start) / (self.end - self.start)).real
        return 0.5 + cmath.phase((point - self.center) / (self.at(0.5) - self.center)) / self.sweep()

    def distance(self, point: complex) -> float:
        return abs(point - self.at(min(max(self.share(point), 0.0), 1.0)))

    def crossings(self, origin: complex, direction: complex) -> list[float]:
        """The distances, of either sign, at which a line with a unit direction meets the edge."""
        if self.center is None:
            slant = cross(direction, self.end - self.start)
            found = [cross(self.start - origin, self.end - self.start) / slant] if slant else []
        else:
            center = (self.center - origin) / direction
            square = abs(self.start - self.center) ** 2 - center.imag**2
            found = [center.real + sign * math.sqrt(square) for sign in (-1, 1)] if square > 0 else []
        return [distance for distance in found if 0 <= self.share(origin + distance * direction) < 1]


def read(outline: Json) -> list[Edge]:
    """The edges of an outline. A circle is four arcs."""
    if isinstance(outline, dict):
        center = complex(*outline["circle"]["center"])
        points = [center + outline["circle"]["radius"] * 1j**k for k in range(5)]
        return [Edge(points[k], points[k + 1], center, outline.get("name")) for k in range(4)]
    return [
        Edge(
            complex(*here["at"]),
            complex(*there["at"]),
            complex(*here["arc"]["center"]) if "arc" in here else None,
            here.get("name"),
        )
        for here, there in zip(outline, outline[1:] + outline[:1], strict=True)
    ]


def circle(center: complex, radius: float) -> Json:
    return {"circle": {"center": pair(center), "radius": radius}}


def vertex(at: complex, center: complex | None = None) -> Json:
    return {"at": pair(at)} if center is None else {"at": pair(at), "arc": {"center": pair(center)}}


def polygon(points: Sequence[complex], roundings: Sequence[float] | None = None) -> Json:
    """An outline in which a fillet takes a given share, below a half, of the shorter edge at each vertex."""
    outline = []
    for k, point in enumerate(points):
        before = point - points[k - 1]
        after = points[(k + 1) % len(points)] - point
        turn = cmath.phase(after / before)
        if not roundings or not roundings[k] or abs(turn) < 0.2:
            outline.append(vertex(point))
            continue
        setback = roundings[k] * min(abs(before), abs(after))
        start = point - setback * unit(before)
        outline.append(vertex(start, start + 1j * unit(before) * setback / math.tan(turn / 2)))
        outline.append(vertex(point + setback * unit(after)))
    return outline


def boundary(problem: Json) -> list[Edge]:
    geometry = problem["geometry"]
    return [edge for outline in [geometry["outline"], *geometry.get("holes", [])] for edge in read(outline)]


def place(problem: Json, entry: Json) -> list[Edge]:
    """The edges on which an entry of `boundary` holds."""
    edges = boundary(problem)
    if isinstance(entry["on"], str):
        return [edge for edge in edges if edge.name == entry["on"]]
    start, end = (complex(*at) for at in entry["on"]["segment"])
    return [Edge(start, end, name=min(edges, key=lambda edge: edge.distance((start + end) / 2)).name)]


def interfaces(problem: Json) -> list[Edge]:
    """The edges of all regions, also where they are outside the body."""
    return [edge for region in problem.get("regions", []) for edge in read(region["outline"])]


def crossings(edges: Iterable[Edge], origin: complex, direction: complex) -> list[float]:
    return sorted(distance for edge in edges for distance in edge.crossings(origin, direction))


def is_inside(edges: Iterable[Edge], point: complex) -> bool:
    """By the parity of crossings, along a ray that no drawing favours."""
    return sum(distance > 0 for distance in crossings(edges, point, cmath.rect(1, 0.7310585))) % 2 == 1


def clearance(edges: Iterable[Edge], point: complex) -> float:
    return min((edge.distance(point) for edge in edges), default=math.inf)


def box(edges: Iterable[Edge]) -> tuple[complex, complex]:
    """The lower left and the upper right corner, roughly."""
    points = [edge.at(share) for edge in edges for share in (0, 0.5)]
    xs = [point.real for point in points]
    ys = [point.imag for point in points]
    return complex(min(xs), min(ys)), complex(max(xs), max(ys))


def size(problem: Json) -> float:
    low, high = box(boundary(problem))
    return max(pair(high - low))

"""Reads an NGSolve field at given points, and finds its local maxima.

NGSolve's own search for a point misses those on a curved boundary, so all is done in the cells' reference coordinates.
Points in the plane and in the reference cell are complex numbers.
"""

from typing import Any

import ngsolve as ng
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]

# Steps of the lattice along a side of a cell.
STEPS = 8
# A climb looks at a grid of 5 by 5 points so many times, and shrinks it unless the best is on its rim.
LOOKS = 16
SHRINKING = 0.35
# It passes on to neighbouring cells so many times.
HANDOVERS = 3
# So many maxima are kept. Those closer than a share of the body's size count as one.
MOST_MAXIMA = 40
SAME_PLACE = 2e-3
# The steps of an ascent from a given point, as shares of the body's size.
FIRST_STEP = 1e-5
LONGEST_STEP = 1e-3
LAST_STEP = 1e-11
MOST_STEPS = 300


class Lattice:
    """A square grid in each cell. In a triangle, the nodes beyond the long side are moved onto it."""

    def __init__(self, mesh: Any, material: Any, size: float) -> None:
        self.size = size
        self.centers = mesh.MapToAllElements(ng.IntegrationRule([(0.25, 0.25)], [1]), ng.VOL)
        self.is_triangle = np.array([len(cell.vertices) == 3 for cell in mesh.Elements(ng.VOL)])
        self.materials = material(self.centers)[:, 0].round().astype(int)
        steps = np.arange(STEPS + 1) / STEPS
        grid = (steps[:, None] + 1j * steps).ravel()
        self.cells = np.repeat(np.arange(len(self.centers)), len(grid))
        self.references = self.clamp(self.cells, np.tile(grid, len(self.centers)))
        self.points = self.position(self.cells, self.references)

    def clamp(self, cells: Array, references: Array) -> Array:
        x, y = references.real, references.imag
        excess = np.maximum(x + y - 1, 0) / 2 * self.is_triangle[cells]
        return np.clip(x - excess, 0, 1) + 1j * np.clip(y - excess, 0, 1)

    def evaluate(self, function: Any, cells: Array, references: Array) -> Array:
        """One row for each point."""
        points = self.centers[cells]
        points["x"], points["y"] = references.real, references.imag
        return function(points)

    def position(self, cells: Array, references: Array) -> Array:
        return self.evaluate(ng.CF((ng.x, ng.y)), cells, references) @ np.array([1, 1j])

    def project(self, points: Array, allowed: Array) -> tuple[Array, Array]:
        """The cell and the reference point of each point, by Newton's method in all allowed cells that may hold it.

        A point just outside them moves onto their boundary, and one further out is dropped.
        """
        nodes = self.points.reshape(len(self.centers), -1)
        middles = nodes.mean(axis=1)
        radii = abs(nodes - middles[:, None]).max(axis=1)
        owners, cells = np.nonzero(abs(points[:, None] - middles) < 1.1 * radii * allowed)
        nearest = abs(nodes[cells] - points[owners, None]).argmin(axis=1)
        references = self.references.reshape(nodes.shape)[cells, nearest]
        for _ in range(6):
            miss = points[owners] - self.position(cells, references)
            jacobians = self.evaluate(ng.specialcf.JacobianMatrix(2), cells, references).reshape(-1, 2, 2)
            step = np.linalg.solve(jacobians, np.stack([miss.real, miss.imag], axis=1)[..., None])[..., 0]
            references = self.clamp(cells, references + step @ np.array([1, 1j]))
        misses = abs(points[owners] - self.position(cells, references))
        ranked = np.lexsort((misses, owners))
        best = ranked[np.unique(owners[ranked], return_index=True)[1]]
        return cells[best], references[best]

    def at(self, function: Any, points: Array) -> Array:
        cells, references = self.project(points, np.ones(len(self.centers), bool))
        if len(cells) < len(points) or abs(self.position(cells, references) - points).max() > 1e-6 * self.size:
            raise ValueError("a point lies outside NGSolve's mesh")
        return self.evaluate(function, cells, references)

    def ascend(self, height: Any, start: complex, material: int | None) -> dict[str, Any]:
        """The maximum that short steps uphill reach from a point, within a material or else the whole body."""
        allowed = (self.materials == material) | (material is None)
        ring = np.append(0, np.exp(2j * np.pi * np.arange(24) / 24))
        at, top = start, -np.inf
        step = FIRST_STEP * self.size
        for _ in range(MOST_STEPS):
            cells, references = self.project(at + step * ring, allowed)
            heights = self.evaluate(height, cells, references)[:, 0]
            best = self.position(cells, references)[heights.argmax()]
            is_moving = heights.max() > top and abs(best - at) > step / 3
            if heights.max() > top:
                at, top = best, heights.max()
            step = min(1.5 * step, LONGEST_STEP * self.size) if is_moving else step / 2
            if step < LAST_STEP * self.size:
                break
        return {"at": [at.real, at.imag], "value": top}

    def climb(self, height: Any, nodes: Array) -> tuple[Array, Array]:
        """The reference point and the height of the top above each node, within its cell."""
        offsets = np.linspace(-1, 1, 5)
        offsets = (offsets[:, None] + 1j * offsets).ravel()
        offsets = offsets[np.argsort(abs(offsets))]
        cells = np.repeat(self.cells[nodes], len(offsets))
        rows = np.arange(len(nodes))
        best = self.references[nodes]
        reach = np.full(len(nodes), 1 / STEPS)
        for _ in range(LOOKS):
            trials = self.clamp(cells, (best[:, None] + reach[:, None] * offsets).ravel())
            heights = self.evaluate(height, cells, trials).reshape(len(nodes), -1)
            step = trials.reshape(heights.shape)[rows, heights.argmax(axis=1)] - best
            best = best + step
            reach *= np.where(np.maximum(abs(step.real), abs(step.imag)) < 0.99 * reach, SHRINKING, 1)
        return best, heights.max(axis=1)

    def summits(self, heights: Array, places: Array) -> Array:
        """One node of each place that is as high as all its neighbours, highest first."""
        tops = np.full(places.max() + 1, -np.inf)
        np.maximum.at(tops, places, heights)
        grids = tops[places].reshape(-1, STEPS + 1, STEPS + 1)
        padded = np.pad(grids, ((0, 0), (1, 1), (1, 1)), mode="edge")
        around = np.lib.stride_tricks.sliding_window_view(padded, (3, 3), axis=(1, 2)).max(axis=(3, 4))
        is_summit = np.ones(len(tops), bool)
        is_summit[places[(around > grids).ravel()]] = False
        nodes = np.nonzero(is_summit[places] & (heights == tops[places]))[0]
        return nodes[np.argsort(-heights[nodes])]

    def maxima(self, height: Any, is_continuous: bool) -> list[dict[str, Any]]:
        """The local maxima, highest first. A height that jumps at interfaces has maxima in each material."""
        materials = self.materials[self.cells] * (not is_continuous)
        # The shift keeps round coordinates away from the limits of rounding.
        rounded = np.round(self.points / (1e-11 * self.size) + 0.318 + 0.318j)
        places = np.unique(rounded + 1e13 * materials, return_inverse=True)[1]
        heights = self.evaluate(height, self.cells, self.references)[:, 0]
        level = 1e-9 * np.ptp(heights) if is_continuous else 0.0
        starts: list[int] = []
        for node in self.summits(heights, places):
            is_near = abs(self.points[starts] - self.points[node]) < SAME_PLACE * self.size
            is_level = abs(heights[starts] - heights[node]) < level
            if not ((is_near & (materials[starts] == materials[node])) | is_level).any():
                starts.append(node)
            if len(starts) == MOST_MAXIMA:
                break
        found: list[dict[str, Any]] = [{"value": -np.inf} for _ in starts]
        visited: list[set[int]] = [set() for _ in starts]
        pending = dict(enumerate(starts))
        for _ in range(HANDOVERS + 1):
            climbs = []
            for k, start in pending.items():
                twins = {self.cells[node]: node for node in np.nonzero(places == places[start])[0]}
                climbs += [(k, node) for cell, node in twins.items() if cell not in visited[k]]
                visited[k].update(twins)
            if not climbs:
                break
            nodes = np.array([node for _, node in climbs])
            references, tops = self.climb(height, nodes)
            points = self.position(self.cells[nodes], references)
            pending = {}
            for (k, node), reference, top, at in zip(climbs, references, tops, points, strict=True):
                if top > found[k]["value"]:
                    cell = self.cells[node]
                    found[k] = {"at": [at.real, at.imag], "value": top, "material": int(self.materials[cell])}
                    own = np.arange(cell * (STEPS + 1) ** 2, (cell + 1) * (STEPS + 1) ** 2)
                    pending[k] = own[abs(self.references[own] - reference).argmin()]
        return sorted(found, key=lambda peak: -peak["value"])

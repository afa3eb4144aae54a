"""Reads the programs' VTK files back with VTK, and checks them against exact solutions.

Usage: check_vtk.py FOLDER, where FOLDER holds `lshape` and `pufem`.
"""

import json
import subprocess
import sys
import tempfile
from collections import Counter
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray
from vtkmodules.util.numpy_support import vtk_to_numpy
from vtkmodules.vtkIOLegacy import vtkUnstructuredGridReader
from vtkmodules.vtkIOXML import vtkXMLUnstructuredGridReader

Array = NDArray[np.float64]
ROOT = Path(__file__).resolve().parent.parent


def numbers(array: Any) -> Array:
    return np.array(vtk_to_numpy(array), dtype=float)


def fields(data: Any) -> dict[str, Array]:
    return {data.GetArrayName(k): numbers(data.GetArray(k)) for k in range(data.GetNumberOfArrays())}


def require(what: str, holds: object) -> None:
    if not holds:
        sys.exit(f"failed: {what}")


def close(what: str, found: ArrayLike, truth: ArrayLike, tolerance: float) -> None:
    error = np.abs(np.subtract(found, truth)).max()
    require(f"{what} is off by {error:.2e}, more than {tolerance}", error <= tolerance)


class Grid:
    """The file that a command writes with --vtk."""

    def __init__(self, command: list[str | Path], file: Path) -> None:
        subprocess.run([*command, "--vtk", file], check=True, stdout=subprocess.DEVNULL)
        reader: Any = vtkXMLUnstructuredGridReader() if file.suffix == ".vtu" else vtkUnstructuredGridReader()
        reader.SetFileName(str(file))
        reader.Update()
        grid = reader.GetOutput()
        self.x, self.y, _ = numbers(grid.GetPoints().GetData()).T
        self.point, self.cell = fields(grid.GetPointData()), fields(grid.GetCellData())
        corners = numbers(grid.GetCells().GetConnectivityArray()).astype(int)
        starts = numbers(grid.GetCells().GetOffsetsArray()).astype(int)
        self.cells = np.split(corners, starts[1:-1])
        for name, values in (self.point | self.cell).items():
            require(f"{name} is finite", np.isfinite(values).all())

    def check_cover(self, area: float, border: float, tolerance: float) -> None:
        """The cells fill the body, and share their points everywhere but along `border` of edge."""
        x, y = self.x - self.x[0], self.y - self.y[0]
        areas = [np.sum(x[cell] * np.roll(y[cell], -1) - y[cell] * np.roll(x[cell], -1)) / 2 for cell in self.cells]
        require("all cells are anticlockwise", min(areas) > 0)
        close("the area", sum(areas) / area, 1, tolerance)
        edges = Counter(frozenset(pair) for cell in self.cells for pair in zip(cell, np.roll(cell, -1), strict=True))
        a, b = np.array([list(edge) for edge, count in edges.items() if count == 1]).T
        close("the length of unshared edges", np.hypot(x[a] - x[b], y[a] - y[b]).sum() / border, 1, tolerance)


def check_lshape(programs: Path, file: Path) -> None:
    grid = Grid([programs / "lshape"], file)
    grid.check_cover(3, 8, 1e-12)
    r, t = np.hypot(grid.x, grid.y), np.arctan2(grid.y, grid.x) % (2 * np.pi)
    exact, field = np.cbrt(r) * np.sin(t / 3), grid.point
    close("u", field["u"], exact, 2e-5)
    close("exact", field["exact"], exact, 1e-13)
    close("error", field["error"], field["u"] - exact, 1e-13)
    close("the sum of the parts", field["polynomial_part"] + field["enriched_part"], field["u"], 1e-14)
    require("the corner has an enriched part", np.abs(field["enriched_part"][r < 0.05]).max() > 0.01)
    close("the far enriched part", field["enriched_part"][r > 0.6], 0, 0)
    direction = np.column_stack([-np.sin(2 * t / 3), np.cos(2 * t / 3), 0 * t])
    close("the gradient", (field["gradient"] * 3 * r[:, None] ** (2 / 3))[r > 0], direction[r > 0], 2e-3)
    require("the samples close in on the corner", r[r > 0].min() < 1e-3)
    require("156 nodes within 0.5 are enriched", field["enriched_node"][r <= 0.5 + 1e-12].sum() == 156)
    require("no others are", field["enriched_node"].sum() == 156)


def check_pipe(programs: Path, file: Path) -> None:
    """Lame's solution, on curved cells."""
    grid = Grid([programs / "pufem", "solve", ROOT / "examples/pipe.json"], file)
    grid.check_cover(np.pi * 7500 / 4, 100 + 75 * np.pi, 1e-3)
    r, mean = np.hypot(grid.x, grid.y), 80 / 3
    c, s, swing = grid.x / r, grid.y / r, mean * 1e4 / r**2
    radial = 1.3 / 210e3 * mean * (0.4 * r + 1e4 / r)
    close("the displacement", grid.point["displacement"], np.column_stack([radial * c, radial * s, 0 * r]), 1e-8)
    xx, yy, xy = mean - swing * (c * c - s * s), mean + swing * (c * c - s * s), -2 * swing * s * c
    close("the stress", grid.point["stress"], np.column_stack([xx, yy, 0.3 * (xx + yy), xy, 0 * r, 0 * r]), 1e-2)
    close("von Mises", grid.point["von_mises"], np.sqrt(3 * swing**2 + (0.4 * mean) ** 2), 1e-2)


def check_materials(programs: Path, file: Path) -> None:
    """The gradient jumps between two materials, and the flux does not."""
    grid = Grid([programs / "pufem", "solve", ROOT / "examples/mesh_file.json"], file)
    grid.check_cover(2, 8, 1e-12)
    close("the flux", grid.point["flux"], [4000, 0, 0], 1e-7)
    for cell, material in zip(grid.cells, grid.cell["material"], strict=True):
        steel = grid.x[cell].mean() < 1
        require("the material follows the regions", material == (1 if steel else 2))
        close("the slope", grid.point["gradient"][cell, 0], -80 if steel else -10, 1e-9)


def check_slit(programs: Path, file: Path) -> None:
    """u = sqrt(r) sin(t / 2) jumps across a slit that cuts through cells, far from the origin."""
    formula = "sqrt(hypot(x - 1000, y)) * sin(atan2(y, x - 1000) / 2)"
    problem = {
        "physics": "diffusion",
        "geometry": {"outline": [[999, -1], [1001, -1], [1001, 1], [999, 1]]},
        "cracks": [{"path": [[999, 0], [1000, 0]]}],
        "boundary": [{"on": "all", "value": formula}],
        "discretization": {"divisions": [9, 9], "order": 4},
        "exact": formula,
    }
    file.with_suffix(".json").write_text(json.dumps(problem))
    grid = Grid([programs / "pufem", "solve", file.with_suffix(".json")], file)
    grid.check_cover(4, 10, 1e-10)
    close("the error", grid.point["error"], 0, 1e-4)
    for cell in grid.cells:
        x, y = grid.x[cell] - 1000, grid.y[cell]
        t = np.where(x < 0, np.sign(y.mean()) * np.abs(np.arctan2(y, x)), np.arctan2(y, x))
        close("u on its side of the slit", grid.point["u"][cell], np.sqrt(np.hypot(x, y)) * np.sin(t / 2), 1e-4)


def check_crack(programs: Path, file: Path) -> None:
    """Near its tip a crack opens as K1 says it should."""
    grid = Grid([programs / "pufem", "solve", ROOT / "examples/edge_crack.json", "--tol", "1e-4"], file)
    grid.check_cover(2, 7, 1e-12)
    near = (np.abs(grid.y) < 1e-12) & (grid.x > 0.497) & (grid.x < 0.5 - 1e-9)
    uy, tip = grid.point["displacement"][near, 1], grid.point["displacement"][np.hypot(grid.x - 0.5, grid.y) < 1e-9, 1]
    require("both faces have points near the tip", (uy > tip).sum() == (uy < tip).sum() > 2)
    half_opening = 4 * 0.91 / 1000 * 3.541196 * np.sqrt((0.5 - grid.x[near]) / (2 * np.pi))
    close("the opening", np.abs(uy - tip) / half_opening, 1, 0.02)


def check_meshes(programs: Path, file: Path) -> None:
    grid = Grid([programs / "pufem", "mesh", ROOT / "meshes/bracket.inp"], file)
    grid.check_cover(1200, 160, 1e-12)
    close("an edge group", grid.point["group loaded"], grid.x == 40, 0)
    close("a node group", grid.point["group fixed"], grid.y == 40, 0)
    close("a cell group", grid.cell["group post"], [grid.y[cell].mean() > 20 for cell in grid.cells], 0)
    linear = Grid([programs / "lshape", "--p", "1", "--re", "none"], file)
    require("linear cells are written as they are", (len(linear.x), len(linear.cells)) == (833, 768))


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(__doc__)
    with tempfile.TemporaryDirectory() as folder:
        for check in (check_lshape, check_pipe, check_materials, check_slit, check_crack, check_meshes):
            for ending in (".vtu", ".vtk"):
                print(check.__name__, ending, flush=True)
                check(Path(sys.argv[1]).resolve(), Path(folder, "result" + ending))


if __name__ == "__main__":
    main()

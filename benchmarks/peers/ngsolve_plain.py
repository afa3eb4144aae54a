"""NGSolve throughput on the L-shape: uniform quadrilaterals, no enrichment, direct solve."""

import argparse
import json
import resource
import time

import netgen.meshing as nm
import ngsolve as ng
import numpy as np
from ngsolve_lshape import EXACT_ENERGY, exact_flux


def uniform_mesh(div: int) -> ng.Mesh:
    half = div // 2
    i, j = np.mgrid[: div + 1, : div + 1]
    kept = (i <= half) | (j >= half)
    ids = np.where(kept, kept.cumsum().reshape(kept.shape) - 1, -1).astype(np.int32)
    mesh = nm.Mesh(dim=2)
    mesh.AddPoints(np.column_stack([i[kept], j[kept]]) / half - 1)
    cells = np.stack([ids[:-1, :-1], ids[1:, :-1], ids[1:, 1:], ids[:-1, 1:]], axis=-1).reshape(-1, 4)
    mesh.AddElements(2, mesh.AddRegion("domain", dim=2), cells[cells.min(axis=1) >= 0], base=0)
    # Anticlockwise from the corner. There is no flux on the last edge, theta = 3 pi / 2.
    outside = np.concatenate([ids[-1, half:-1], ids[:0:-1, -1], ids[0, :0:-1], ids[: half + 1, 0]])
    for name, chain in (("dirichlet", ids[half:, half]), ("neumann", outside)):
        mesh.AddElements(1, mesh.AddRegion(name, dim=1), np.column_stack([chain[:-1], chain[1:]]), base=0)
    return ng.Mesh(mesh)


def run(p: int, div: int, condense: bool) -> dict[str, float]:
    start = time.perf_counter()
    space = ng.H1(uniform_mesh(div), order=p, dirichlet="dirichlet")
    meshed = time.perf_counter()

    u, v = space.TnT()
    a = ng.BilinearForm(ng.grad(u) * ng.grad(v) * ng.dx, symmetric=True, condense=condense).Assemble()
    f = ng.LinearForm(exact_flux() * v * ng.ds("neumann", bonus_intorder=8)).Assemble()
    assembled = time.perf_counter()

    solution = ng.GridFunction(space)
    solution.vec.data = a.mat.Inverse(space.FreeDofs(condense), inverse="sparsecholesky") * f.vec
    if condense:  # The load is zero on interior unknowns.
        solution.vec.data += a.harmonic_extension * solution.vec
    end = time.perf_counter()
    return {
        "dofs": space.FreeDofs().NumSet(),
        "solved_dofs": space.FreeDofs(condense).NumSet(),
        "error": 1 - ng.InnerProduct(f.vec, solution.vec) / 2 / EXACT_ENERGY,
        "seconds": end - start,
        "mesh_space_seconds": meshed - start,
        "assembly_seconds": assembled - meshed,
        "solve_seconds": end - assembled,
        "peak_mib": resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--p", type=int, default=1)
    parser.add_argument("--div", type=int, default=64, help="cells across the width 2 (even)")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--no-condense", action="store_true")
    args = parser.parse_args()
    if args.div < 2 or args.div % 2:
        parser.error("--div must be even and positive")
    ng.SetNumThreads(args.threads)
    with ng.TaskManager():
        result = run(args.p, args.div, args.p > 1 and not args.no_condense)
    print(json.dumps({"solver": "ngsolve"} | vars(args) | result))


if __name__ == "__main__":
    main()

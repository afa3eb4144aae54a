"""GetFEM on the L-shape: Q_p plus (bilinear hat) * r^(1/3) sin(theta/3) near the corner.

GetFEM's singular rule (IM_QUASI_POLAR) is for triangles and is made for r^(1/2). The three
corner cells are therefore integrated over an auxiliary mesh of six collapsed cells with
r ~ s^3, which makes the integrand polynomial in s, through an interpolate transformation.
"""

import argparse
import itertools
import json
import time

import getfem as gf
import numpy as np

EXACT_ENERGY = 0.42356900330149017
NEUMANN, DIRICHLET, REGULAR = 1, 2, 3
PENALTY = 1e30  # On the diagonal: exact to rounding, and far faster than slicing a Spmat.

# Global functions live in level-set axes. Ours are turned by 3 pi / 4, so that the branch
# cut of GetFEM's `theta` lies in the missing quadrant.
AXES = "-(x+y)/sqrt(2)", "(y-x)/sqrt(2)"  # ordinate, abscissa
VALUE = "pow(r,1/3)*sin(theta/3+pi/4)"
GRADIENT = "pow(r,-2/3)/3*[sin(pi/4-2*theta/3),cos(pi/4-2*theta/3)]"
ANGLE = "(atan2(-X(1)-X(2),X(2)-X(1))+3*pi/4)"
EXACT_GRADIENT = f"(pow(Norm(X),-2/3)/3*[-sin(2*{ANGLE}/3),cos(2*{ANGLE}/3)])"


def gauss(points: int) -> gf.Integ:
    return gf.Integ(f"IM_GAUSS_PARALLELEPIPED(2,{2 * points - 1})")


def lshape_mesh(div: int) -> gf.Mesh:
    ticks, eps = np.linspace(-1, 1, div + 1), 1e-9
    mesh = gf.Mesh("cartesian", ticks, ticks)
    mesh.del_convex(mesh.convexes_in_box([-eps, -2], [2, eps]))
    mesh.optimize_structure()
    mesh.set_region(DIRICHLET, mesh.outer_faces_in_box([-eps, -eps], [2, eps]))
    mesh.set_region(NEUMANN, mesh.outer_faces())
    mesh.region_subtract(NEUMANN, DIRICHLET)
    return mesh


def cells_near_corner(mesh: gf.Mesh, radius: float) -> np.ndarray:
    """Cells with a vertex within `radius` of the origin."""
    vertices = mesh.pid()[np.hypot(*mesh.pts()) <= radius + 1e-12]
    return mesh.cvid_from_pid(vertices, True)


def collapsed_fan(h: float) -> gf.Mesh:
    rim = h * np.array([(1, 0), (1, 1), (0, 1), (-1, 1), (-1, 0), (-1, -1), (0, -1)])
    radial = np.linspace(0, 1, 4) ** 3
    fan, shape = gf.Mesh("empty", 2), gf.GeoTrans("GT_PRODUCT(GT_PK(1,3),GT_PK(1,1))")
    for a, b in itertools.pairwise(rim):
        fan.add_convex(shape, np.hstack([np.outer(a, radial), np.outer(b, radial)]))
    return fan


def run(p: int, div: int, re: float, extra: int) -> dict[str, float]:
    start = time.perf_counter()
    mesh, h = lshape_mesh(div), 2 / div

    standard, hats = gf.MeshFem(mesh), gf.MeshFem(mesh)
    standard.set_fem(gf.Fem(f"FEM_QK(2,{p})"))
    hats.set_fem(gf.Fem("FEM_QK(2,1)"))
    axes = gf.LevelSet(mesh, 1, *AXES)
    singular = gf.MeshFem("global function", mesh, axes, [gf.GlobalFunction("parser", VALUE, GRADIENT)], 1)
    enrichment = gf.MeshFem("product", hats, singular)
    enriched = np.flatnonzero(np.hypot(*hats.basic_dof_nodes()) <= re + 1e-12)
    enrichment.set_enriched_dofs(enriched)
    space = gf.MeshFem("sum", standard, enrichment)

    rule = gf.MeshIm(mesh, gauss(p + 1))
    rule.set_integ(gauss(p + 3 + extra), cells_near_corner(mesh, re))
    rule.set_integ(gauss(p + 7 + extra), cells_near_corner(mesh, min(re, 3 * h)))
    mesh.set_region(REGULAR, np.setdiff1d(mesh.cvid(), cells_near_corner(mesh, 0))[None, :])
    fine_rule = gf.MeshIm(mesh, gauss(p + 7 + extra))
    fan = collapsed_fan(h)
    fan_rule = gf.MeshIm(fan, gauss(6 * p + 4 + extra))

    model = gf.Model("real")
    model.add_fem_variable("u", space)
    model.add_interpolate_transformation_from_expression("cell", fan, mesh, "X")
    model.add_linear_term(rule, "Grad_u.Grad_Test_u", REGULAR, True, True)  # symmetric, coercive
    model.add_linear_term(fan_rule, "Interpolate(Grad_u,cell).Interpolate(Grad_Test_u,cell)", -1, True, True)
    load = gf.asm_generic(fine_rule, 1, f"{EXACT_GRADIENT}.Normal*Test_u", NEUMANN, model)
    model.add_explicit_rhs("u", load)
    # The enrichment vanishes on theta = 0 and stays free: fix only functions with a trace there.
    fixed = abs(gf.asm_generic(fine_rule, 1, "Test_u", DIRICHLET, model)) > 1e-10 * h
    model.add_explicit_matrix("u", "u", gf.Spmat("diag", PENALTY * fixed), True, True)
    model.solve("lsolver", "mumps")
    seconds = time.perf_counter() - start

    u = model.variable("u")
    energy = load @ u - u @ model.tangent_matrix().mult(u) / 2
    # The same error from the integral of |grad(u - u_h)|^2, free of cancellation.
    direct = gf.asm_generic(fine_rule, 0, f"Norm_sqr(Grad_u-{EXACT_GRADIENT})", REGULAR, model)
    direct += gf.asm_generic(fan_rule, 0, f"Norm_sqr(Interpolate(Grad_u,cell)-{EXACT_GRADIENT})", -1, model)
    return {
        "dofs": int(np.sum(~fixed)),
        "enriched": len(enriched),
        "error": (EXACT_ENERGY - energy) / EXACT_ENERGY,
        "error_direct": direct / (2 * EXACT_ENERGY),
        "seconds": seconds,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--p", type=int, default=2)
    parser.add_argument("--div", type=int, default=16, help="cells across the width 2 (even)")
    parser.add_argument("--re", type=float, default=0.5, help="enrichment radius (inclusive)")
    parser.add_argument("--extra", type=int, default=0, help="more Gauss points, to check the quadrature")
    args = parser.parse_args()
    if args.div < 2 or args.div % 2 or args.re < 0:
        parser.error("--div must be even and positive, --re not negative")
    gf.util_trace_level(0)
    gf.util_warning_level(0)
    print(json.dumps({"solver": "getfem"} | vars(args) | run(**vars(args))))


if __name__ == "__main__":
    main()

"""Solves a part in NGSolve, at high order on a mesh that is graded geometrically towards the vertices."""

import cmath
import math
from dataclasses import dataclass
from typing import Any

import loops
import ngsolve as ng
import numpy as np
from loops import Edge, Json, pair
from netgen import occ
from parts import Part

# Each layer of cells around a vertex is this much smaller than the last.
GRADING = 0.2
# Above this Poisson's ratio, plane strain gets a pressure of its own, so that nothing locks.
NEARLY_INCOMPRESSIBLE = 0.45
# Supports are springs this much stiffer than a cell, whose preload is corrected until they close (Uzawa's method). So
# rollers may be slanted or curved, and each entry has its own reaction.
PENALTY = 3e3
CORRECTIONS = 8


@dataclass(frozen=True)
class Resolution:
    order: int
    layers: int
    cell: float  # the largest cell, as a share of the body
    panels: int  # of the Gauss rule along a line


def face(outline: Json) -> Any:
    def point(at: complex) -> Any:
        return occ.Pnt(at.real, at.imag, 0)

    def curve(edge: Edge) -> Any:
        if edge.center is None:
            return occ.Segment(point(edge.start), point(edge.end))
        return occ.ArcOfCircle(point(edge.start), point(edge.at(0.5)), point(edge.end))

    return occ.Face(occ.Wire([curve(edge) for edge in loops.read(outline)]))


def depth(problem: Json, at: complex, near: float) -> float:
    """The share of all layers that a vertex gets. Where the stress is bounded, tiny cells would only add round-off."""
    edges = [edge for edge in loops.boundary(problem) + loops.interfaces(problem) if edge.distance(at) < near]
    arriving = [edge for edge in edges if abs(edge.end - at) < near]
    leaving = [edge for edge in edges if abs(edge.start - at) < near]
    if not (len(edges) == 2 and arriving and leaving):
        return 1.0
    before, after = arriving[0], leaving[0]
    entries = [entry for entry in problem["boundary"] if loops.clearance(loops.place(problem, entry), at) < near]
    turn = cmath.phase(after.tangent(0) / before.tangent(1))
    if abs(turn) < 1e-6 and (before.name == after.name or not entries):
        return 0.0 if before.center == after.center else 0.35
    if before.name is None or before.is_of_hole() or turn < 0.5:
        return 1.0
    supports = [entry.get("value") for entry in entries if "value" in entry or "normal" in entry]
    is_clamped = any(isinstance(value, list) and None not in value for value in supports)
    return 0.45 if not supports or (turn > 1.57 and not is_clamped) else 1.0


def heat_problem(problem: Json) -> Json:
    """The problem whose solution is a solid's temperature, if there is one."""
    if not isinstance(problem.get("temperature"), dict):
        return None
    physics = "axisymmetric_diffusion" if problem["physics"] == "axisymmetric" else "diffusion"
    return problem | problem["temperature"] | {"physics": physics, "temperature": 0}


def triangulate(problem: Json, resolution: Resolution) -> Any:
    """Materials are named m0, m1, ... An edge's name has b{k}_ for entry k of `boundary`, and t{k}_ for the heat's."""
    size = loops.size(problem)
    near = 1e-7 * size
    rest = face(problem["geometry"]["outline"])
    for hole in problem["geometry"]["holes"]:
        rest -= face(hole)
    pieces = []
    for k, region in reversed(list(enumerate(problem["regions"], 1))):
        piece = rest * face(region["outline"])
        rest -= face(region["outline"])
        piece.faces.name = f"m{k}"
        pieces.append(piece)
    rest.faces.name = "m0"
    segments = [entry["on"]["segment"] for entry in problem["boundary"] if isinstance(entry["on"], dict)]
    body = occ.Glue([*pieces, rest] + [occ.Vertex(occ.Pnt(*end, 0)) for ends in segments for end in ends])
    posed = {key: own for key, own in [("b", problem), ("t", heat_problem(problem))] if own}
    for edge in body.edges:
        middle = edge.Value(sum(edge.parameter_interval) / 2)
        names = [
            f"{prefix}{k}_"
            for prefix, own in posed.items()
            for k, entry in enumerate(own["boundary"])
            if loops.clearance(loops.place(problem, entry), complex(middle.x, middle.y)) < near
        ]
        if names:
            edge.name = "".join(names)
    for vertex in body.vertices:
        vertex.hpref = max(depth(own, complex(vertex.p.x, vertex.p.y), near) for own in posed.values())
    geometry = occ.OCCGeometry(body, dim=2)
    mesh = ng.Mesh(
        geometry.GenerateMesh(maxh=resolution.cell * size, grading=0.45, curvaturesafety=0.3 / resolution.cell)
    )
    mesh.RefineHP(resolution.layers, GRADING)
    mesh.Curve(resolution.order)
    return mesh


def coefficient(data: Json) -> Any:
    """A number, a list, or one of the formulas of `parts`, which are also Python."""
    if isinstance(data, list):
        return ng.CF(tuple(coefficient(item) for item in data))
    return ng.CF(eval(data, {"x": ng.x, "y": ng.y, "sin": ng.sin}) if isinstance(data, str) else data)


def hooke(material: Json, is_thin: bool) -> Any:
    """The map from the strains xx, yy, 2 xy and zz to the stresses, from the compliance in the material's axes."""
    young, poisson = (np.broadcast_to(material[key], 3) for key in ("young", "poisson"))
    compliance = np.diag(
        [1 / young[0], 1 / young[1], 1 / material.get("shear", young[0] / (2 + 2 * poisson[0])), 1 / young[2]]
    )
    for (i, j), ratio in zip([(0, 1), (0, 3), (1, 3)], poisson, strict=True):
        compliance[i, j] = compliance[j, i] = -ratio / young[i]
    angle = math.radians(material.get("angle", 0))
    c, s = math.cos(angle), math.sin(angle)
    stress_in_axes = np.eye(4)
    stress_in_axes[:3, :3] = [[c * c, s * s, 2 * s * c], [s * s, c * c, -2 * s * c], [-s * c, s * c, c * c - s * s]]
    compliance = stress_in_axes.T @ compliance @ stress_in_axes
    return np.pad(np.linalg.inv(compliance[:3, :3]), (0, 1)) if is_thin else np.linalg.inv(compliance)


class Solution:
    """The solution of a part. It is found without the datum, which would cost digits."""

    def __init__(self, part: Part, resolution: Resolution, solid: "Solution | None" = None) -> None:
        """A solid's heat problem is solved on the solid's mesh."""
        ng.SetNumThreads(1)
        self.problem = part.problem
        self.order = resolution.order
        self.resolution = resolution
        self.mesh: Any = solid.mesh if solid else triangulate(part.problem, resolution)
        self.prefix = "t" if solid else "b"
        self.is_elastic = "diffusion" not in part.problem["physics"]
        self.is_revolved = "axisymmetric" in part.problem["physics"]
        self.datum = coefficient(pair(part.datum) if self.is_elastic else part.datum.real)
        self.materials = [owner["material"] for owner in [part.problem, *part.problem["regions"]]]
        self.material = self.by_material(list(range(len(self.materials))))
        self.is_plane_strain = part.problem["physics"] == "plane_strain"
        self.is_mixed = self.is_plane_strain and any(
            np.max(own["poisson"]) > NEARLY_INCOMPRESSIBLE for own in self.materials
        )
        self.measure = self.edge_measure = 2 * math.pi * ng.x if self.is_revolved else ng.CF(1)
        if "thickness" in part.problem:
            self.measure = self.by_material([owner["thickness"] for owner in [part.problem, *part.problem["regions"]]])
            self.edge_measure = ng.BoundaryFromVolumeCF(self.measure)
        # The work of the stress at zero strain on a test function, and that stress.
        self.prestress_work: Any = None
        self.prestress = ng.CF((0, 0, 0, 0))
        self.space = (ng.VectorH1 if self.is_elastic else ng.H1)(self.mesh, order=self.order)
        if self.is_mixed:
            self.space *= ng.L2(self.mesh, order=self.order - 2)
        self.unknowns = ng.GridFunction(self.space)
        self.field = self.unknowns.components[0] if self.is_mixed else self.unknowns
        self.test = self.space.TestFunction()[0] if self.is_mixed else self.space.TestFunction()
        self.reactions = [ng.GridFunction(self.space).vec for _ in part.problem["boundary"]]
        self.set_laws()
        self.solve()

    def by_material(self, values: list[Any]) -> Any:
        return self.mesh.MaterialCF({f"m{k}": value for k, value in enumerate(values)})

    def edges(self, k: int) -> Any:
        return self.mesh.Boundaries(f".*{self.prefix}{k}_.*")

    def strain(self, u: Any) -> Any:
        slope = ng.Grad(u)
        return ng.CF((slope[0, 0], slope[1, 1], slope[0, 1] + slope[1, 0], u[0] / ng.x if self.is_revolved else 0))

    def temperature(self) -> Any:
        if heat := heat_problem(self.problem):
            return Solution(Part(heat, 0), self.resolution, self).field - heat["reference"]
        return coefficient(self.problem.get("temperature", 0))

    def set_general_law(self) -> None:
        """For any solid that is not nearly incompressible."""
        u, v = self.space.TnT()
        matrices = [hooke(own, self.problem["physics"] == "plane_stress") for own in self.materials]
        moduli = self.by_material([ng.CF(tuple(matrix.ravel().tolist()), dims=(4, 4)) for matrix in matrices])
        expansion = self.by_material([own.get("expansion", 0) for own in self.materials])
        initial = coefficient([*self.problem.get("initial_stress", [0, 0, 0]), 0][:4])
        self.prestress = initial - moduli * ng.CF((1, 1, 0, 1)) * expansion * self.temperature()
        self.prestress_work = self.prestress * self.strain(v)
        self.stiffness = max(float(matrix.max()) for matrix in matrices)
        self.integrand = (moduli * self.strain(u)) * self.strain(v)
        self.density = (moduli * self.strain(self.field)) * self.strain(self.field)
        stress = moduli * self.strain(self.field) + self.prestress
        self.stress = ng.CF((stress[0], stress[2], stress[2], stress[1]), dims=(2, 2))
        self.stress_across = stress[3]

    def set_laws(self) -> None:
        """Sets `stress`, which is k grad u in diffusion, the form's `integrand` and `density`, and a `stiffness`."""
        u, v = self.space.TnT()
        if not self.is_elastic:
            given = [own["conductivity"] for own in self.materials]
            tensors = [k if isinstance(k, list) else [[k, 0], [0, k]] for k in given]
            conductivity = self.by_material([ng.CF((*k[0], *k[1]), dims=(2, 2)) for k in tensors])
            self.stiffness = max(k[0][0] + k[1][1] for k in tensors)
            self.integrand = (conductivity * ng.grad(u)) * ng.grad(v)
            self.stress = conductivity * ng.grad(self.field)
            self.density = self.stress * ng.grad(self.field)
            return
        if self.is_revolved or "thickness" in self.problem:
            return self.set_general_law()
        constants = [(own["young"], own["poisson"]) for own in self.materials]
        shears = [young / (2 + 2 * nu) for young, nu in constants]
        lames = [young * nu / (1 + nu) / (1 - (2 if self.is_plane_strain else 1) * nu) for young, nu in constants]
        self.stiffness = max(lames) + 2 * max(shears)
        shear = self.by_material(shears)
        lame = self.by_material(lames)
        if self.is_mixed:
            (u, p), (v, q) = u, v
            volumetric = p * ng.div(v) + q * ng.div(u) - p * q / lame
            tension = self.unknowns.components[1]
        else:
            volumetric = lame * ng.div(u) * ng.div(v)
            tension = lame * ng.Trace(ng.Grad(self.field))
        self.integrand = 2 * shear * ng.InnerProduct(ng.Sym(ng.Grad(u)), ng.Sym(ng.Grad(v))) + volumetric
        self.stress = 2 * shear * ng.Sym(ng.Grad(self.field)) + tension * ng.Id(2)
        self.stress_across = tension if self.is_plane_strain else ng.CF(0)
        self.density = ng.InnerProduct(self.stress, ng.Grad(self.field))

    def normal(self, entry: Json) -> Any:
        """The outward normal. NGSolve's own may point either way, as the drawing's curves run."""
        edges = loops.place(self.problem, entry)
        if len(edges) == 1:
            outward = coefficient(pair(-1j * edges[0].tangent(0.5)))
        else:
            # A whole loop, which is convex.
            outward = ng.CF((ng.x, ng.y)) - coefficient(pair(sum(edge.start for edge in edges) / len(edges)))
        normal = ng.specialcf.normal(2)
        return ng.IfPos(normal * outward, normal, -normal) * (-1 if edges[0].is_of_hole() else 1)

    def constraints(self, entry: Json) -> list[tuple[Any, Any]]:
        """The directions that an entry holds, each with its prescribed component."""
        if "normal" in entry:
            held = [(self.normal(entry), entry["normal"])]
        elif "value" not in entry:
            held = []
        elif self.is_elastic:
            held = [(ng.CF((1 - k, k)), value) for k, value in enumerate(entry["value"]) if value is not None]
        else:
            held = [(ng.CF(1), entry["value"])]
        return [(along, coefficient(value) - self.datum * along) for along, value in held]

    def springs(self, entry: Json, u: Any) -> Any:
        """The force that an entry's springs take."""
        across, along = entry["spring"]
        return along * u + (across - along) * (u * self.normal(entry)) * self.normal(entry)

    def applied(self, k: int) -> Any:
        """An entry's given flux or traction."""
        entry = self.problem["boundary"][k]
        if "force" in entry:
            return coefficient(entry["force"]) / self.along(k, ng.CF(1))
        if not self.is_elastic:
            return coefficient(entry.get("flux", 0))
        pressure = coefficient(entry.get("pressure", 0))
        return coefficient(entry.get("traction", [0, 0])) - pressure * self.normal(entry)

    def solve(self) -> None:
        u = self.space.TrialFunction()[0] if self.is_mixed else self.space.TrialFunction()
        v = self.test
        spring = PENALTY * self.stiffness * self.edge_measure / ng.specialcf.mesh_size
        matrix = ng.BilinearForm(self.space, symmetric=True, condense=True)
        matrix += (self.integrand * self.measure).Compile() * ng.dx(bonus_intorder=4 if self.is_revolved else 2)
        load = ng.LinearForm(self.space)
        if "source" in self.problem:
            load += coefficient(self.problem["source"]) * v * self.measure * ng.dx(bonus_intorder=4)
        if self.prestress_work is not None:
            load += (-self.prestress_work * self.measure).Compile() * ng.dx(bonus_intorder=4)
        gaps = []
        for k, entry in enumerate(self.problem["boundary"]):
            # Forms of both kinds take the same rule, so that a spring's two ends balance.
            ds = ng.ds(self.edges(k), intrules={ng.SEGM: ng.IntegrationRule(ng.SEGM, 2 * self.order + 4)})
            weighted = v * self.edge_measure
            load += self.applied(k) * weighted * ds
            if "spring" in entry:
                matrix += self.springs(entry, u) * weighted * ds
            if film := entry.get("convection"):
                matrix += film["h"] * u * weighted * ds
                load += film["h"] * (coefficient(film["ambient"]) - self.datum) * weighted * ds
            for along, value in self.constraints(entry):
                matrix += spring * (u * along) * (v * along) * ds
                load += spring * value * (v * along) * ds
                gaps.append((k, ng.LinearForm(spring * (value - self.field * along) * (v * along) * ds)))
        matrix.Assemble()
        load.Assemble()
        inverse = matrix.mat.Inverse(self.space.FreeDofs(coupling=True), inverse="sparsecholesky")
        load.vec.data += matrix.harmonic_extension_trans * load.vec
        unknowns = self.unknowns.vec
        for _ in range(CORRECTIONS):
            unknowns.data += inverse * (load.vec - matrix.mat * unknowns).Evaluate()
            for k, gap in gaps:
                gap.Assemble()
                self.reactions[k].data += gap.vec
                load.vec.data += gap.vec
        unknowns.data += matrix.harmonic_extension * unknowns
        unknowns.data += matrix.inner_solve * load.vec

    def along(self, k: int, integrand: Any) -> Any:
        return ng.Integrate(integrand * self.edge_measure, self.mesh, definedon=self.edges(k), order=2 * self.order + 4)

    def energy(self) -> float:
        twice = ng.Integrate((self.density * self.measure).Compile(), self.mesh, order=2 * self.order + 2)
        for k, entry in enumerate(self.problem["boundary"]):
            if film := entry.get("convection"):
                twice += self.along(k, film["h"] * (self.field + self.datum) ** 2)
            if "spring" in entry:
                twice += self.along(k, self.springs(entry, self.field) * self.field)
        return float(twice) / 2

    def resultants(self) -> list[list[float]]:
        """The heat or the force through each entry: what is applied, and the work of its reaction on a translation."""
        translations = []
        for motion in [(1, 0), (0, 1)] if self.is_elastic else [1]:
            translation = ng.GridFunction(self.space)
            (translation.components[0] if self.is_mixed else translation).Set(
                ng.CF(motion), ng.BND, definedon=self.mesh.Boundaries("b.*")
            )
            translations.append((ng.CF(motion), translation.vec))
        totals = []
        for k, entry in enumerate(self.problem["boundary"]):
            density = self.applied(k)
            if "spring" in entry:
                density -= self.springs(entry, self.field)
            if film := entry.get("convection"):
                density += film["h"] * (coefficient(film["ambient"]) - self.datum - self.field)
            totals.append(
                [self.along(k, density * motion) + self.reactions[k].InnerProduct(own) for motion, own in translations]
            )
        return totals

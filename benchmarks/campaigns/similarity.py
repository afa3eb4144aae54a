"""The same problem in other coordinates and units, and with another datum."""

import math
import re
from dataclasses import dataclass

import loops
from loops import Edge, Json, dot, pair


def combination(terms: list[tuple[float, Json]], constant: float = 0.0) -> Json:
    """The sum of factors times numbers or formulas, and a constant."""
    formulas = [f"({factor!r})*({term})" for factor, term in terms if isinstance(term, str) and factor]
    constant += sum(factor * term for factor, term in terms if not isinstance(term, str) and factor)
    return " + ".join([*formulas, f"({constant!r})"]) if formulas else constant


@dataclass(frozen=True)
class Similarity:
    """Lengths, temperatures and displacements grow by `scale`, so strains and gradients only turn."""

    turn: complex  # of length 1, and a multiple of a right angle if any value is partial
    scale: float
    shift: complex
    modulus: float  # the factor on moduli and conductivities, and so on stresses and fluxes
    datum: complex  # added to temperatures or displacements

    def point(self, at: Json) -> list[float]:
        return pair(self.scale * self.turn * complex(*at) + self.shift)

    def substitute(self, data: Json) -> Json:
        """A formula in the new coordinates."""
        if not isinstance(data, str):
            return data
        back = 1 / (self.scale * self.turn)
        x, y = f"x - ({self.shift.real!r})", f"y - ({self.shift.imag!r})"
        old = {"x": combination([(back.real, x), (-back.imag, y)]), "y": combination([(back.imag, x), (back.real, y)])}
        return re.sub(r"\b[xy]\b", lambda name: f"({old[name[0]]})", data)

    def field(self, data: Json, factor: float, offset: complex = 0) -> Json:
        """A scalar, or a vector of which a component may be left free."""
        if not isinstance(data, list):
            return combination([(factor, self.substitute(data))], offset.real)
        x, y = map(self.substitute, data)
        turn = factor * self.turn
        rows = [[(turn.real, x), (-turn.imag, y)], [(turn.imag, x), (turn.real, y)]]
        return [
            None if any(weight and term is None for weight, term in row) else combination(row, constant)
            for row, constant in zip(rows, pair(offset), strict=True)
        ]

    def tensor(self, xx: float, yy: float, xy: float) -> list[float]:
        """A stress or a conductivity."""
        mean = self.modulus * (xx + yy) / 2
        deviator = self.modulus * self.turn**2 * complex((xx - yy) / 2, xy)
        return [mean + deviator.real, mean - deviator.real, deviator.imag]

    def outline(self, outline: Json) -> Json:
        if isinstance(outline, dict):
            circle = outline["circle"]
            return outline | {
                "circle": {"center": self.point(circle["center"]), "radius": self.scale * circle["radius"]}
            }
        moved = [vertex | {"at": self.point(vertex["at"])} for vertex in outline]
        return [own | {"arc": {"center": self.point(own["arc"]["center"])}} if "arc" in own else own for own in moved]

    def material(self, material: Json) -> Json:
        if "young" in material:
            return material | {"young": self.modulus * material["young"]}
        given = material["conductivity"]
        if not isinstance(given, list):
            return {"conductivity": self.modulus * given}
        xx, yy, xy = self.tensor(given[0][0], given[1][1], given[0][1])
        return {"conductivity": [[xx, xy], [xy, yy]]}

    def place(self, place: Json) -> Json:
        if isinstance(place, str):
            return place
        if "point" in place:
            return {"point": self.point(place["point"])}
        return {"segment": [self.point(end) for end in place["segment"]]}

    def entry(self, entry: Json, problem: Json) -> Json:
        moved = {"on": self.place(entry["on"])}
        is_total = isinstance(entry["on"], dict) and "point" in entry["on"]
        for key in ("flux", "traction", "pressure"):
            if key in entry:
                moved[key] = self.field(entry[key], self.modulus * (self.scale if is_total else 1))
        if "value" in entry:
            moved["value"] = self.field(entry["value"], self.scale, self.datum)
        if "normal" in entry:
            across = self.datum_across(loops.place(problem, entry)[0])
            moved["normal"] = combination([(self.scale, entry["normal"]), (1, across)])
        if film := entry.get("convection"):
            ambient = self.field(film["ambient"], self.scale, self.datum)
            moved["convection"] = {"h": film["h"] * self.modulus / self.scale, "ambient": ambient}
        return moved

    def problem(self, problem: Json) -> Json:
        geometry = problem["geometry"]
        moved = problem | {
            "geometry": {
                "outline": self.outline(geometry["outline"]),
                "holes": [*map(self.outline, geometry["holes"])],
            },
            "material": self.material(problem["material"]),
            "regions": [
                {"outline": self.outline(region["outline"]), "material": self.material(region["material"])}
                for region in problem["regions"]
            ],
            "boundary": [self.entry(entry, problem) for entry in problem["boundary"]],
            "probes": [self.point(at) for at in problem["probes"]],
            "lines": [line | {end: self.point(line[end]) for end in ("from", "to")} for line in problem["lines"]],
            "cracks": [self.crack(crack) for crack in problem["cracks"]],
        }
        if "source" in problem:
            moved["source"] = self.field(problem["source"], self.modulus / self.scale)
        return moved

    def crack(self, crack: Json) -> Json:
        moved = {"path": [self.point(at) for at in crack["path"]]}
        return moved | {"pressure": self.modulus * crack["pressure"]} if "pressure" in crack else moved

    def datum_across(self, edge: Edge) -> Json:
        """The datum's component along the outward normal of a roller, in the new coordinates."""
        sense = -1 if edge.is_of_hole() else 1
        if edge.center is None:
            return dot(self.datum, -1j * sense * self.turn * edge.tangent(0))
        weight = self.datum * math.copysign(1, sense * edge.sweep()) / (self.scale * abs(edge.start - edge.center))
        x, y = self.point(pair(edge.center))
        return combination([(weight.real, f"x - ({x!r})"), (weight.imag, f"y - ({y!r})")])

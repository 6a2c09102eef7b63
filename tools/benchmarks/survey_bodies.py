"""Seeded random bodies of many kinds, as Gmsh geometries. Each is about 1 m long."""

from collections.abc import Callable
from math import pi
from random import Random


def _polygon(first: int, corners: list[tuple[float, float, float]]) -> str:
    """A plane surface numbered `first`, whose points and lines are numbered from there."""
    count = len(corners)
    text = "".join(f"Point({first + i}) = {{{x}, {y}, {z}}};\n" for i, (x, y, z) in enumerate(corners))
    text += "".join(f"Line({first + i}) = {{{first + i}, {first + (i + 1) % count}}};\n"
                    for i in range(count))
    return text + (f"Curve Loop({first}) = {{{first}:{first + count - 1}}};\n"
                   f"Plane Surface({first}) = {{{first}}};\n")


def _rectangle(first: int, width: float, z: float = 0) -> str:
    return _polygon(first, [(0, 0, z), (1, 0, z), (1, width, z), (0, width, z)])


JOIN = "BooleanFragments{Surface{:}; Delete;}{}\n"
SHELL = "Delete{Volume{:};}\n"


def holed_plate(r: Random) -> str:
    width = r.uniform(0.5, 1)
    holes = "".join(f"Disk({i + 1}) = {{{0.2 + 0.3 * i}, {width * r.uniform(0.3, 0.7)}, 0, "
                    f"{r.uniform(0.04, 0.12)}}};\n" for i in range(r.randint(1, 3)))
    return holes + _rectangle(100, width) + \
        "holes() = Surface{:}; holes() -= 100;\n" \
        "BooleanDifference{Surface{100}; Delete;}{Surface{holes()}; Delete;}\n"


def corner_reflector(r: Random) -> str:
    width, height = r.uniform(0.4, 0.8), r.uniform(0.4, 0.8)
    text = _rectangle(100, width) + _polygon(200, [(0, 0, 0), (1, 0, 0), (1, 0, height), (0, 0, height)])
    if r.random() < 0.5:
        text += _polygon(300, [(0, 0, 0), (0, width, 0), (0, 0, height)])
    return text + JOIN


def pipe(r: Random) -> str:
    """Open at both ends, or at one."""
    return f"Cylinder(1) = {{0, 0, 0, 1, 0, 0, {r.uniform(0.06, 0.25)}}};\n{SHELL}" + \
        r.choice(["Delete{Surface{2, 3};}\n", "Delete{Surface{2};}\n"])


def dish(r: Random) -> str:
    radius = r.uniform(0.52, 0.9)
    return (f"Sphere(1) = {{0, 0, 0, {radius}, Acos(0.5 / {radius}), Pi / 2}};\n"
            f"{SHELL}Delete{{Surface{{2}};}}\n")


def finned(r: Random) -> str:
    """A closed hull with fins of no thickness, which meet it at junctions."""
    radius, span, chord = r.uniform(0.07, 0.12), r.uniform(0.3, 0.45), r.uniform(0.2, 0.4)
    text = f"Cylinder(1) = {{0, 0, 0, 1, 0, 0, {radius}}};\n"
    text += _polygon(100, [(0.3, -span, 0), (0.4, -span, 0), (0.4 + chord, 0, 0), (0.4, span, 0),
                           (0.3, span, 0)])
    return text + "BooleanDifference{Surface{100}; Delete;}{Volume{1};}\n" + SHELL + JOIN


def winged(r: Random) -> str:
    """A closed hull with thin closed wings."""
    radius, span, thickness = r.uniform(0.05, 0.1), r.uniform(0.3, 0.45), r.uniform(0.003, 0.02)
    return (f"Cylinder(1) = {{0, 0, 0, 1, 0, 0, {radius}}};\n"
            f"Box(2) = {{0.3, {-span}, {-thickness / 2}, "
            f"{r.uniform(0.15, 0.35)}, {2 * span}, {thickness}}};\n"
            "BooleanUnion{Volume{1}; Delete;}{Volume{2}; Delete;}\n")


def wired(r: Random) -> str:
    """A box with a wire of square section and a strip standing on it."""
    side, wire, strip = r.uniform(0.25, 0.4), r.uniform(0.004, 0.012), r.uniform(0.005, 0.02)
    x, y = 0.7 * side, 0.5 * side
    return (f"Box(1) = {{0, 0, 0, {side}, {side}, {side}}};\n"
            f"Box(2) = {{{0.2 * side}, {0.3 * side}, {side / 2}, {wire}, {wire}, {1 - side / 2}}};\n"
            "BooleanUnion{Volume{1}; Delete;}{Volume{2}; Delete;}\n" + SHELL +
            _polygon(100, [(x, y, side), (x, y + strip, side), (x, y + strip, 0.8), (x, y, 0.8)]) + JOIN)


def cavity(r: Random) -> str:
    """A box of sheets with an aperture in its lid."""
    width, height = r.uniform(0.35, 0.6), r.uniform(0.15, 0.35)
    return (f"Box(1) = {{0, 0, 0, 1, {width}, {height}}};\n{SHELL}"
            f"Rectangle(100) = {{0.3, {0.4 * width}, {height}, {r.uniform(0.2, 0.5)}, "
            f"{r.uniform(0.03, 0.15)}}};\n"
            "BooleanDifference{Surface{6}; Delete;}{Surface{100}; Delete;}\n" + JOIN)


def graded_plate(r: Random) -> str:
    """Its edges shorten eightfold towards one corner."""
    return _rectangle(100, r.uniform(0.5, 1)) + (
        'Field[1] = MathEval; Field[1].F = Sprintf("%g * (0.125 + 3 * Sqrt(x^2 + y^2 + z^2))", h);\n'
        "Background Field = 1; Mesh.MeshSizeExtendFromBoundary = 0;\n")


def close_sheets(r: Random) -> str:
    """Two plates 1 mm apart."""
    width = r.uniform(0.3, 0.6)
    return _rectangle(100, width) + _rectangle(200, width * r.uniform(0.8, 1), 0.001)


def flat_box(r: Random) -> str:
    return f"Box(1) = {{0, 0, 0, 1, {r.uniform(0.4, 0.7)}, {0.002 * 60 ** r.random()}}};\n"


def ring(r: Random) -> str:
    """A torus, or a flat ring."""
    half = r.uniform(0.04, 0.12)
    return r.choice([f"Torus(1) = {{0, 0, 0, {0.5 - half}, {half}}};\n",
                     f"Disk(1) = {{0, 0, 0, 0.5}}; Disk(2) = {{0, 0, 0, {0.5 - 2 * half}}};\n"
                     "BooleanDifference{Surface{1}; Delete;}{Surface{2}; Delete;}\n"])


def ellipsoid(r: Random) -> str:
    return ("Sphere(1) = {0, 0, 0, 0.5};\n"
            f"Dilate{{{{0, 0, 0}}, {{1, {r.uniform(0.4, 0.8)}, {r.uniform(0.1, 0.5)}}}}}{{Volume{{1}};}}\n")


KINDS: dict[str, Callable[[Random], str]] = {
    kind.__name__: kind for kind in (holed_plate, corner_reflector, pipe, dish, finned, winged, wired, cavity,
                                     graded_plate, close_sheets, flat_box, ring, ellipsoid)}


def geometry(kind: str, r: Random) -> str:
    """The text of a .geo file, in which `h` is the edge length. Half are turned out of line with the axes."""
    text = 'SetFactory("OpenCASCADE");\n' + KINDS[kind](r) + "Mesh.MeshSizeMax = h;\n"
    if r.random() < 0.5:
        axis = ", ".join(str(r.gauss(0, 1)) for _ in range(3))
        text += f"{SHELL}Rotate{{{{{axis}}}, {{0, 0, 0}}, {r.uniform(0, pi)}}}{{Surface{{:}};}}\n"
        text += f"all() = Surface{{:}};\nIf (#all() > 1)\n{JOIN}EndIf\n"
    return text

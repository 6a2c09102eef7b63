"""For test_python.py: solves its cases from Python, and each rank saves every kind of answer."""

import pickle
import sys

import numpy as np

import echomot

FREQUENCIES, THETA, PHI, POINTS = [1e8, 1.4e8], [30, 100], [0, 70, 200], [[0.5, 0.3, 0.2], [-3, 1, 1.2]]
SECTIONS = dict(surface={"second": dict(resistance=0.5)}, ground=dict(z=-0.7),
                port={"feed": dict(position=(0, 0, 0), direction=(0, 0, 1)),
                      "load": dict(position=(0, 0.3, 0), direction=(0, 0, 1), resistance=75)})


def two_strips():
    vertices = [(x, y, z * (1 - y / 2)) for y in (0, 0.3) for z in np.linspace(-0.5, 0.5, 9)
                for x in (-0.02, 0.02)]
    triangles = [[k, k + 1, k + 2] for k in [*range(16), *range(18, 34)]]
    return echomot.Mesh(vertices, triangles, {"second": range(16, 32)})


def answers(comm):
    lit = echomot.solve(two_strips(), comm=comm, progress=False, **SECTIONS,
                        output=dict(file="python_lit.h5"),
                        incident=dict(max_frequency=2e8, theta=60, phi=[20, 50], polarization=["V", "H"]))
    fed = echomot.solve("fed.ini", comm=comm, progress=False, output=dict(file="python_fed.h5"))
    free = echomot.solve("strips.msh", comm=comm, progress=False, surface=SECTIONS["surface"],
                         port=SECTIONS["port"], incident=dict(max_frequency=2e8, theta=60))
    return lit.ranks.rank, dict(
        rcs=lit.rcs(FREQUENCIES, THETA, PHI), monostatic=lit.rcs(FREQUENCIES, monostatic=True),
        amplitudes=lit.amplitudes(FREQUENCIES, THETA, PHI, basis="circular"),
        circular=lit.rcs(FREQUENCIES, monostatic=True, basis="circular"),
        far_field=lit.far_field(THETA[0], PHI), probe=lit.probe(POINTS), current=lit.current(POINTS),
        probe_phasors=lit.probe(POINTS, FREQUENCIES), current_phasors=lit.current(POINTS, FREQUENCIES),
        port_phasors=lit.port_phasors(FREQUENCIES), cross_sections=free.cross_sections(FREQUENCIES),
        ports=fed.ports(FREQUENCIES), pattern=fed.pattern(FREQUENCIES, THETA, PHI), info=lit.mesh.info(),
        ground=[lit.ground, free.ground])


if __name__ == "__main__":
    chosen = None
    if "reversed" in sys.argv:  # rank 0 of this communicator is not the world's
        from mpi4py import MPI
        chosen = MPI.COMM_WORLD.Split(0, -MPI.COMM_WORLD.rank)
    rank, found = answers(chosen)
    assert chosen.rank == rank if chosen else "mpi4py.MPI" not in sys.modules
    with open(f"answers{rank}.pickle", "wb") as file:
        pickle.dump(found, file)

"""Times one job of a peer in a process of its own, and prints one JSON line of median seconds.

Usage: peers.py JOB FILE THREADS
"""

import json
import statistics
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

LEVEL, SPACING = 1.5, 0.6


def median(job: Callable[[], object], runs: int) -> float:
    times = []
    for _ in range(runs):
        start = time.perf_counter()
        result = job()
        times.append(time.perf_counter() - start)
        del result
    return statistics.median(times)


def read_cube(path: Path) -> NDArray[Any]:
    values = np.fromfile(path, "<f4")
    return values.reshape((round(len(values) ** (1 / 3)),) * 3)


def higra_trees(path: Path, threads: int) -> dict[str, float]:
    import higra

    values = read_cube(path)
    steps = [step for step in np.ndindex(2, 2, 2) if any(step)]
    neighbours = [[sign * part for part in step] for step in steps for sign in (1, -1)]
    graph = higra.get_nd_regular_implicit_graph(values.shape, neighbours)
    higra.set_num_threads(threads)
    trees = (higra.component_tree_max_tree, higra.component_tree_min_tree)
    return {"trees": median(lambda: [tree(graph, values) for tree in trees], 3)}


def flying_edges(path: Path, threads: int) -> dict[str, float]:
    from vtkmodules import vtkCommonCore, vtkCommonDataModel, vtkFiltersCore
    from vtkmodules.util.numpy_support import numpy_to_vtk

    vtkCommonCore.vtkSMPTools.SetBackend("STDThread")
    vtkCommonCore.vtkSMPTools.Initialize(threads)
    start = time.perf_counter()
    values = read_cube(path)
    read = time.perf_counter() - start
    image = vtkCommonDataModel.vtkImageData()
    image.SetDimensions(values.shape)
    image.GetPointData().SetScalars(numpy_to_vtk(values.ravel()))
    # A cryo-EM map is first shown at the level that encloses 1% of its samples.
    level = float(np.quantile(values.ravel()[::127], 0.99)) if path.name.startswith("em") else LEVEL

    def contour() -> Any:
        surface = vtkFiltersCore.vtkFlyingEdges3D()
        surface.SetInputData(image)
        surface.SetValue(0, level)
        surface.ComputeNormalsOn()
        surface.ComputeScalarsOff()
        surface.Update()
        return surface

    def separate() -> Any:
        pieces = vtkFiltersCore.vtkPolyDataConnectivityFilter()
        pieces.SetInputData(contour().GetOutput())
        pieces.SetExtractionModeToAllRegions()
        pieces.ColorRegionsOn()
        pieces.Update()
        return pieces

    figures = {"read": read, "level_set": median(contour, 9)}
    return figures if path.name.startswith("em") else {**figures, "separated": median(separate, 3)}


def coot_spheres(path: Path, threads: int) -> dict[str, float]:
    import coot_headless_api

    coot = coot_headless_api.molecules_container_t(False)
    coot.set_max_number_of_threads(threads)
    number = coot.read_ccp4_map(str(path), False)
    centre = (0.5 * SPACING * read_cube(path.with_suffix(".raw")).shape[0],) * 3

    def sphere(radius: float) -> float:
        return median(lambda: coot.get_map_contours_mesh(number, *centre, radius, LEVEL), 15)

    return {"sphere_15": sphere(15.0), "sphere_30": sphere(30.0)}


def gemmi_map(path: Path, _threads: int) -> dict[str, float]:
    import gemmi

    def make() -> object:
        return gemmi.read_mtz_file(str(path)).transform_f_phi_to_map("FWT", "PHWT", exact_size=[256] * 3)

    return {"open": median(make, 9)}


if __name__ == "__main__":
    jobs = {"higra": higra_trees, "vtk": flying_edges, "coot": coot_spheres, "gemmi": gemmi_map}
    print("\n" + json.dumps(jobs[sys.argv[1]](Path(sys.argv[2]), int(sys.argv[3]))))

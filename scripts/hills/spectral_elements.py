"""Elastic waves in sediment on rock under hills, by spectral elements of degree 4 (Komatitsch and Vilotte 1998).

It shares nothing with the solver, so it serves as a reference. The mesh follows the ground and the interface. Outside
the core its elements grow, and damp what they can no longer carry, until no echo can return within the run.

On the steep basin of the acceptance cases, it is within 1.2% of another spectral-element program.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass

import numba
import numpy as np
from numpy.typing import NDArray

Array = NDArray[np.float64]
Single = NDArray[np.float32]
Map = Callable[[Array, Array], Array]

POINTS = np.array([-1, -np.sqrt(3 / 7), 0, np.sqrt(3 / 7), 1])
WEIGHTS = np.array([1 / 10, 49 / 90, 32 / 45, 49 / 90, 1 / 10])
# The coefficients of each point's Lagrange polynomial, by power.
LAGRANGE = np.linalg.inv(np.vander(POINTS, increasing=True))
# Each element beyond the core is this much larger than the one before.
GROWTH = 1.27


def basis(place: float) -> tuple[Array, Array]:
    """The five polynomials, and their slopes."""
    powers = np.arange(5)
    return place**powers @ LAGRANGE, powers * place ** np.maximum(powers - 1, 0) @ LAGRANGE


DERIVATIVE = np.array([basis(point)[1] for point in POINTS], dtype=np.float32)


@dataclass
class Material:
    vp: float
    vs: float
    density: float


@dataclass
class Ground:
    elevation: Map
    thickness: Map
    sediment: Material
    rock: Material


@dataclass
class Source:
    """A moment tensor on the axes east, north and down, with a Gaussian rate."""

    place: tuple[float, float, float]
    moment: Array
    sigma: float
    center: float


def grown(size: float, reach: float) -> Array:
    """The ends of growing elements, from zero until they pass `reach`."""
    ends = [0.0]
    while ends[-1] < reach:
        ends.append(ends[-1] + size * GROWTH ** len(ends))
    return np.array(ends)


def nodes_of(ends: Array) -> Array:
    inner = ends[:-1, None] + np.diff(ends)[:, None] * (POINTS[:4] + 1) / 2
    return np.append(inner, ends[-1])


@numba.njit(fastmath=True, inline="always")  # type: ignore[untyped-decorator]
def contract(target: Single, values: Single, matrix: Single, stride: int) -> None:
    """Adds the matrix times the values along one axis of the elements' 125 points."""
    for point in range(125):
        own = point // stride % 5
        first = point - own * stride
        a, b, c, d, e = matrix[own]
        for n in range(values.shape[1]):
            target[point, n] += (
                a * values[first, n]
                + b * values[first + stride, n]
                + c * values[first + 2 * stride, n]
                + d * values[first + 3 * stride, n]
                + e * values[first + 4 * stride, n]
            )


@numba.njit(fastmath=True, error_model="numpy")  # type: ignore[untyped-decorator]
def add_forces(displacement: Single, force: Single, metric: Single, moduli: Single) -> None:
    """Takes one row of elements along x at a time. `metric` is that of `Mesh`."""
    layers, rows, _, _, count = metric.shape
    local = np.zeros((125, count), np.float32)
    gradient = np.zeros((3, 3, 125, count), np.float32)
    transpose = DERIVATIVE.T.copy()
    for layer in range(layers):
        lame, rigidity = moduli[layer]
        for row in range(rows):
            gradient[:] = 0
            for c in range(3):
                for point in range(125):
                    line = displacement[c, 4 * layer + point // 25, 4 * row + point // 5 % 5, point % 5 :]
                    for n in range(count):
                        local[point, n] = line[4 * n]
                for axis in range(3):
                    contract(gradient[c, axis], local, DERIVATIVE, 5**axis)
            own = metric[layer, row].reshape(6, -1)
            g = gradient.reshape(9, -1)
            strain = np.empty_like(g)
            for c in range(3):
                for n in range(g.shape[1]):
                    strain[3 * c, n] = own[0, n] * g[3 * c, n] + own[2, n] * g[3 * c + 2, n]
                for n in range(g.shape[1]):
                    strain[3 * c + 1, n] = own[1, n] * g[3 * c + 1, n] + own[3, n] * g[3 * c + 2, n]
                for n in range(g.shape[1]):
                    strain[3 * c + 2, n] = own[4, n] * g[3 * c + 2, n]
            pressure = lame * (strain[0] + strain[4] + strain[8])
            for c in range(3):
                for axis in range(3):
                    share = np.float32(c == axis)
                    for n in range(g.shape[1]):
                        shear = rigidity * (strain[3 * c + axis, n] + strain[3 * axis + c, n])
                        g[3 * c + axis, n] = own[5, n] * (shear + share * pressure[n])
                x, y, z = g[3 * c], g[3 * c + 1], g[3 * c + 2]
                for n in range(g.shape[1]):
                    z[n] = own[2, n] * x[n] + own[3, n] * y[n] + own[4, n] * z[n]
                x *= own[0]
                y *= own[1]
                local[:] = 0
                for axis in range(3):
                    contract(local, gradient[c, axis], transpose, 5**axis)
                for point in range(125):
                    line = force[c, 4 * layer + point // 25, 4 * row + point // 5 % 5, point % 5 :]
                    for n in range(count):
                        line[4 * n] -= local[point, n]


@numba.njit(fastmath=True)  # type: ignore[untyped-decorator]
def leapfrog(displacement: Single, velocity: Single, force: Single, gain: Single, decay: Single, step: float) -> None:
    for c in range(3):
        u, v, f = displacement[c].ravel(), velocity[c].ravel(), force[c].ravel()
        for n in range(len(u)):
            # The faint precursor would pass through the slow denormal numbers.
            speed = decay[n] * v[n] + gain[n] * f[n]
            v[n] = speed if abs(speed) > np.float32(1e-22) else np.float32(0)
            u[n] += np.float32(step) * v[n]
            f[n] = 0


class Mesh:
    """The core reaches `half_width` from the origin, in elements of `size`. The sediment has `layers` of them."""

    def __init__(self, ground: Ground, half_width: float, size: float, layers: int, reach: float) -> None:
        core = np.linspace(-half_width, half_width, round(2 * half_width / size) + 1)
        outside = half_width + grown(size, reach - half_width)[1:]
        self.ends = np.concatenate([-outside[::-1], core, outside])
        x, y = np.meshgrid(nodes_of(self.ends), nodes_of(self.ends))
        top = -ground.elevation(x, y)
        interface = top + ground.thickness(x, y)
        below = np.append(1.5 * size * np.arange(4), 6 * size + grown(1.5 * size, reach))
        rock = nodes_of(below)[1:, None, None]
        in_sediment = nodes_of(np.linspace(0, 1, layers + 1))[:, None, None]
        self.depths = np.concatenate([top + in_sediment * (interface - top), rock + interface * (1 - rock / below[-1])])
        materials = [ground.sediment] * layers + [ground.rock] * (len(below) - 1)
        self.moduli = np.array([[m.density * (m.vp**2 - 2 * m.vs**2), m.density * m.vs**2] for m in materials])

        count = len(self.ends) - 1
        halves = np.diff(self.ends) / 2
        # ∂ξ/∂x, ∂η/∂y, ∂ζ/∂x, ∂ζ/∂y, ∂ζ/∂z and the volume of each point.
        self.metric = np.zeros((len(materials), count, 6, 125, count), np.float32)
        self.mass = np.zeros_like(self.depths)
        weights = np.einsum("k,j,i->kji", WEIGHTS, WEIGHTS, WEIGHTS)
        for layer, row, column in np.ndindex(len(materials), count, count):
            own = np.s_[4 * layer : 4 * layer + 5, 4 * row : 4 * row + 5, 4 * column : 4 * column + 5]
            z = self.depths[own] - self.depths[own].mean()
            east, north = z @ DERIVATIVE.T / halves[column], DERIVATIVE @ z / halves[row]
            down = np.tensordot(DERIVATIVE, z, 1)
            volume = weights * halves[column] * halves[row] * down
            terms = [1 / halves[column], 1 / halves[row], -east / down, -north / down, 1 / down, volume]
            self.metric[layer, row, :, :, column] = np.reshape(np.broadcast_arrays(*terms), (6, 125))
            self.mass[own] += materials[layer].density * volume
        # Only the sediment has waves that are too short for the large elements.
        beyond = np.clip((np.maximum(abs(x), abs(y)) - half_width) / (12 * size), 0, None)
        self.damping = np.minimum(beyond**2, 2.0) * (np.arange(len(self.depths)) < 4 * layers)[:, None, None]

    def locate(self, place: tuple[float, float, float]) -> tuple[tuple[slice, ...], Array, Array]:
        """The nodes around x, y and a depth below the ground, with their weights in the value and in its gradient."""
        column, row = np.searchsorted(self.ends, place[:2], side="right") - 1
        halves = np.diff(self.ends)[[column, row]] / 2
        (east, east_slope), (north, north_slope) = (
            basis((at - self.ends[n]) / half - 1) for at, n, half in zip(place, [column, row], halves, strict=False)
        )
        map_nodes = np.s_[4 * row : 4 * row + 5, 4 * column : 4 * column + 5]
        depths = self.depths[:, *map_nodes] @ east @ north
        layer = int(np.searchsorted(depths[::4], depths[0] + place[2], side="right") - 1)
        height = depths[4 * layer + 4] - depths[4 * layer]
        down, down_slope = basis(2 * (depths[0] + place[2] - depths[4 * layer]) / height - 1)
        nodes = (slice(4 * layer, 4 * layer + 5), *map_nodes)
        factors = [(down, north, east), (down, north, east_slope), (down, north_slope, east), (down_slope, north, east)]
        value, *slopes = (np.einsum("k,j,i->kji", *own) for own in factors)
        along_z = slopes[2] * 2 / height
        sideways = [(slopes[n] - np.sum(slopes[n] * self.depths[nodes]) * along_z) / halves[n] for n in range(2)]
        return nodes, value, np.array([*sideways, along_z])


def double_couple(moment: float, strike: float, dip: float, rake: float) -> Array:
    strike, dip, rake = np.radians([strike, dip, rake])
    along = np.array([np.sin(strike), np.cos(strike), 0])
    down_dip = np.array([np.cos(strike) * np.cos(dip), -np.sin(strike) * np.cos(dip), np.sin(dip)])
    normal = np.array([np.cos(strike) * np.sin(dip), -np.sin(strike) * np.sin(dip), -np.cos(dip)])
    dyad = np.outer(np.cos(rake) * along - np.sin(rake) * down_dip, normal)
    return np.asarray(moment * (dyad + dyad.T))


def seismograms(mesh: Mesh, source: Source, receivers: Array, step: float, steps: int) -> Array:
    """The velocity by receiver, component (east, north, up) and step, half a step after each step's time."""
    displacement, velocity, force = np.zeros((3, 3, *mesh.depths.shape), np.float32)
    loss = 0.5 * step * mesh.damping
    gain = np.float32(step / mesh.mass / (1 + loss)).ravel()
    decay = np.float32((1 - loss) / (1 + loss)).ravel()
    source_nodes, _, gradient = mesh.locate(source.place)
    load = np.tensordot(source.moment, gradient, 1)
    readings = [mesh.locate(place) for place in receivers]
    released = 0.5 + 0.5 * np.vectorize(math.erf)((step * np.arange(steps) - source.center) / source.sigma / np.sqrt(2))
    traces = np.zeros((len(receivers), 3, steps))
    for n in range(steps):
        add_forces(displacement, force, mesh.metric, np.float32(mesh.moduli))
        force[:, *source_nodes] += released[n] * load
        leapfrog(displacement, velocity, force, gain, decay, step)
        traces[:, :, n] = [np.tensordot(velocity[:, *nodes], weights, 3) for nodes, weights, _ in readings]
    traces[:, 2] *= -1
    return traces

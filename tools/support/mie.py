"""The Mie series for a perfectly conducting sphere at the origin: the reference for tests and benchmarks.

The notation is Bohren and Huffman's (Absorption and Scattering of Light by Small Particles, chapter 4): time
goes as exp(-i omega t), and the wave travels along +z with E along x. Units are those where c = eta = 1.
"""

from collections.abc import Callable, Sequence
from functools import lru_cache

import numpy as np

# The slowest natural mode decays as exp(-t / (2 radius)), so by exp(-20) over this many radii.
RINGING_RADII = 40


def _orders(size: float) -> np.ndarray:
    """The orders n = 1, 2, ... that matter at the size parameter ka."""
    return np.arange(1, int(size + 6 * np.cbrt(size)) + 8)


def _riccati_hankel(orders: np.ndarray, x: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """xi_n(x) and xi_n'(x), each [order, x]; not finite where they overflow."""
    xi = np.empty((len(orders) + 1, len(x)), complex)
    xi[0] = -1j * np.exp(1j * x)
    xi[1] = xi[0] * (1 / x - 1j)
    for n in orders[:-1]:
        xi[n + 1] = (2 * n + 1) / x * xi[n] - xi[n - 1]
    return xi[1:], xi[:-1] - orders[:, None] / x * xi[1:]


def _pi_tau(orders: np.ndarray, cosine: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """pi_n = P_n' and tau_n = n (n + 1) P_n - cosine P_n', each [order, angle]."""
    legendre = np.polynomial.legendre.legvander(cosine, orders[-1]).T
    slope = np.zeros_like(legendre)
    for n in orders:
        slope[n] = n * legendre[n - 1] + cosine * slope[n - 1]
    return slope[1:], (orders * (orders + 1))[:, None] * legendre[1:] - cosine * slope[1:]


def bistatic_rcs(wavenumber: float, radius: float, angles: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The radar cross section in the E plane and in the H plane, at radians from the forward direction."""
    orders = _orders(wavenumber * radius)
    xi, xi_slope = (values[:, 0] for values in _riccati_hankel(orders, np.array([wavenumber * radius])))
    weight = (2 * orders + 1) / (orders * (orders + 1))
    a, b = weight * xi_slope.real / xi_slope, weight * xi.real / xi
    pi, tau = _pi_tau(orders, np.cos(np.atleast_1d(angles)))
    scale = 4 * np.pi / wavenumber**2
    return scale * abs(a @ tau + b @ pi) ** 2, scale * abs(a @ pi + b @ tau) ** 2


@lru_cache(maxsize=1)
def _mode_histories(pulse: Callable[[np.ndarray], np.ndarray], radius: float, step: float,
                    steps: int, oversample: int) -> tuple[np.ndarray, np.ndarray]:
    """The histories [step, order] of E_n i / (x xi_n') and -E_n / (x xi_n), which make up H on the sphere."""
    count = 2 * oversample * int(np.ceil((steps + RINGING_RADII * radius / step) / 2))
    samples = pulse(np.arange(count) * step / oversample)
    spectrum = np.fft.rfft(samples).conj()
    spectrum = spectrum[: np.flatnonzero(abs(spectrum) > 1e-8 * abs(spectrum).max())[-1] + 1]
    x = 2 * np.pi * radius * oversample / (count * step) * np.arange(len(spectrum))
    x[0] = 1e-9  # the static limit
    orders = _orders(x[-1])
    weight = (1j ** (orders % 4) * (2 * orders + 1) / (orders * (orders + 1)))[:, None]
    weight = weight * spectrum * np.exp(1j * x) / x
    with np.errstate(all="ignore"):
        xi, xi_slope = _riccati_hankel(orders, x)
        modes = np.nan_to_num([1j * weight / xi_slope, -weight / xi], nan=0, posinf=0, neginf=0)
    electric, magnetic = np.fft.irfft(modes.conj(), count)[:, :, : steps * oversample: oversample]
    return np.ascontiguousarray(electric.T), np.ascontiguousarray(magnetic.T)


def surface_current(points: np.ndarray, step: float, steps: int, pulse: Callable[[np.ndarray], np.ndarray],
                    radius: float = 0.5, direction: Sequence[float] = (0, 0, -1),
                    polarization: Sequence[float] = (1, 0, 0), oversample: int = 2) -> np.ndarray:
    """J = n x H, [step, point, 3], with n outward, at the points' radial projections onto the sphere.

    The incident field is polarization * pulse(t - radius - direction . x), for two orthogonal unit vectors.
    The pulse vanishes for t < 0; it is sampled `oversample` times a step.
    """
    axes = np.array([polarization, np.cross(direction, polarization), direction], float)
    x, y, z = axes @ points.T
    theta, phi = np.arctan2(np.hypot(x, y), z), np.arctan2(y, x)
    electric, magnetic = _mode_histories(pulse, radius, step, steps, oversample)
    rings, ring = np.unique(theta.round(11), return_inverse=True)  # symmetric meshes repeat each angle
    pi, tau = _pi_tau(np.arange(1, electric.shape[1] + 1), np.cos(rings))
    even, odd = (electric + magnetic) @ (pi + tau) / 2, (electric - magnetic) @ (pi - tau) / 2
    h_theta = np.sin(phi) * (even + odd)[:, ring]
    h_phi = np.cos(phi) * (even - odd)[:, ring]
    phi_hat = np.column_stack([-np.sin(phi), np.cos(phi), np.zeros_like(phi)]) @ axes
    theta_hat = np.cross(phi_hat, points / np.linalg.norm(points, axis=1, keepdims=True))
    return h_theta[..., None] * phi_hat - h_phi[..., None] * theta_hat


def paper_pulse(time: np.ndarray) -> np.ndarray:
    """The sin2 pulse of Takahashi's sphere: amplitude 0.5, length 0.5."""
    return np.where((time >= 0) & (time <= 0.5), 0.5 * np.sin(2 * np.pi * time / 0.5) ** 2, 0.0)

"""Problems whose solutions are known."""

import numpy as np

N = 200
X = np.arange(N) / N
RADIUS = 4 * N**2


def laplacian(u):
    return (np.roll(u, 1) - 2 * u + np.roll(u, -1)) * len(u) ** 2


def heat(t, u):
    return laplacian(u)


def evolved(f, u0, t):
    """The exact solution for a linear f that commutes with shifts."""
    symbol = np.fft.fft(f(0.0, np.eye(len(u0), dtype=complex)[0]))
    u = np.fft.ifft(np.exp(t * symbol) * np.fft.fft(u0))
    return u if np.iscomplexobj(u0) else u.real


BUMP = np.exp(-100 * (X - 0.5) ** 2)


class Counted:
    def __init__(self, f):
        self.f, self.times = f, []

    def __call__(self, t, u):
        self.times.append(t)
        return self.f(t, u)

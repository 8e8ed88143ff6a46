"""Laws of two variables whose tail dependence is known: lasting, fading, and changing with the level."""

import numpy as np


def logistic(theta, n, rng, d=2):
    angle, e = rng.uniform(0, np.pi, n), rng.exponential(size=n)
    stable = np.sin(theta * angle) / np.sin(angle) ** (1 / theta)
    stable *= (np.sin((1 - theta) * angle) / e) ** ((1 - theta) / theta)
    return (stable[:, None] / rng.exponential(size=(n, d))) ** theta


def gaussian(rho, n, rng, d=2):
    signs = [1] + [np.sign(rho)] * (d - 1)
    common, own = rng.standard_normal((n, 1)) * signs, rng.standard_normal((n, d))
    return np.sqrt(abs(rho)) * common + np.sqrt(1 - abs(rho)) * own


def student(nu, rho, n, rng, d=2):
    return gaussian(rho, n, rng, d) / np.sqrt(rng.chisquare(nu, (n, 1)) / nu)


def storms(calm, theta, share, n, rng, d=2):
    """Calm days are Gaussian with correlation `calm`. Storms, which make the tail, are logistic."""
    data, stormy = gaussian(calm, n, rng, d), rng.random(n) < share
    data[stormy] = 1 + 1.5 * np.log(logistic(theta, stormy.sum(), rng, d))
    return data


def bursts(calm, share, n, rng):
    """Calm days go together, and the extremes are local."""
    data, burst = gaussian(calm, n, rng), rng.random((n, 2)) < share
    data[burst] = 1 + 1.5 * rng.gumbel(size=burst.sum())
    return data


def jumps(theta, share, n, rng):
    return rng.standard_normal((n, 2)) + (rng.random((n, 1)) < share) * 2 * logistic(theta, n, rng) ** 0.5


def dry(theta, wet, n, rng):
    data = logistic(theta, n, rng)
    return np.where(data > -1 / np.log(1 - wet), data, 0)


# name: (sampler, chi in the limit)
LAWS = {
    "logistic 0.7": (lambda n, r: logistic(0.7, n, r), 2 - 2**0.7),
    "logistic 0.3": (lambda n, r: logistic(0.3, n, r), 2 - 2**0.3),
    "Clayton 1": (lambda n, r: r.exponential(size=(n, 2)) / r.exponential(size=(n, 1)), 0.5),
    "Student t (4, 0.5)": (lambda n, r: student(4, 0.5, n, r), 0.2532),
    "Student t (5, 0.8)": (lambda n, r: student(5, 0.8, n, r), 0.4454),
    "loose calm, tight storms": (lambda n, r: storms(0, 0.4, 0.1, n, r), 2 - 2**0.4),
    "tight calm, loose storms": (lambda n, r: storms(0.9, 0.8, 0.1, n, r), 2 - 2**0.8),
    "tight calm, local bursts": (lambda n, r: bursts(0.9, 0.05, n, r), 0),
    "one factor, t (3)": (lambda n, r: r.standard_t(3, (n, 1)) + r.standard_t(3, (n, 2)), 0.5),
    "jumps in noise": (lambda n, r: jumps(0.4, 0.05, n, r), 2 - 2**0.4),
    "80% dry days": (lambda n, r: dry(0.5, 0.2, n, r), 2 - 2**0.5),
    "Gaussian 0.5": (lambda n, r: gaussian(0.5, n, r), 0),
    "Gaussian 0.8": (lambda n, r: gaussian(0.8, n, r), 0),
    "Gaussian -0.9": (lambda n, r: gaussian(-0.9, n, r), 0),
    "inverted logistic 0.5": (lambda n, r: -logistic(0.5, n, r), 0),
    "independence": (lambda n, r: r.random((n, 2)), 0),
}

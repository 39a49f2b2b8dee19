"""Synthetic cone programs of the kinds that array synthesis produces, and checks on answers."""

import numpy as np

from copol.conic import Affine, ConeProgram, Cones

GOALS = ("minimax", "least_norm", "power", "robust", "ratio", "mask")
ARRAYS = ("plain", "dense", "duplicate", "low_rank", "deep_null", "tiny", "huge")


def equal_to(rows, values):
    """The complex equalities rows @ x = values."""
    rows, values = np.atleast_2d(rows).astype(complex), np.atleast_1d(values).astype(complex)
    return Affine(-np.concatenate([values.real, values.imag]), np.vstack([rows, -1j * rows]))


def below(rows, constant=0.0, t=None, x_rows=None):
    """‖rows[i] @ x‖ ≤ constant + t·(the real variables) + Re(x_rows[i] @ x)."""
    m = len(rows)
    t_rows = None if t is None else np.broadcast_to(t, (m, np.shape(t)[-1])).astype(float)
    return Cones(rows.astype(complex), Affine(np.full(m, constant, float), x_rows, t_rows))


def random_program(seed, ports=(2, 24), directions=(40, 160)):
    """Seeds 0 to 41 give every goal on every kind of array once."""
    rng = np.random.default_rng(seed)
    goal, array = GOALS[seed % len(GOALS)], ARRAYS[seed % len(ARRAYS)]
    n, m = rng.integers(*ports, endpoint=True), rng.integers(*directions, endpoint=True)
    field = _random_array(rng, n, array)
    beam = rng.uniform(-0.3, 0.3)
    width = min(rng.uniform(1.5, 5) / n, 0.6) if array != "dense" else rng.uniform(0.25, 0.6)
    u = np.linspace(-1, 1, m)
    sidelobes = field(u[np.abs(u - beam) > width])[:, : rng.integers(1, 3)]
    co, cross = field(np.array([beam]))[0]
    equalities = equal_to(co, 1)
    if rng.random() < 0.3:
        equalities = equal_to([co, cross, 2 * co], [1, 0, 2])

    identity, level = np.eye(n)[None], 10 ** rng.uniform(-1.5, 0)
    norm_limit = below(identity, 10 ** rng.uniform(0.1, 4) / np.linalg.norm(co))
    cost = np.ones(1)
    if goal == "minimax":
        floor = below(np.zeros((1, 0, n)), -1e-5, [1])
        cones = [below(sidelobes, t=[1]), norm_limit, floor]
    elif goal == "least_norm":
        cones = [below(sidelobes, level), below(identity, t=[1])]
    elif goal == "power":
        triangle = np.linalg.qr(sidelobes.reshape(-1, n) / np.sqrt(m), mode="r")
        cones = [below(triangle[None], t=[1]), below(sidelobes, 3 * level), norm_limit]
    elif goal == "robust":
        cost = np.eye(n + 1)[0]
        margins = -(10 ** rng.uniform(-3, -1)) * np.linalg.norm(sidelobes, axis=1)
        cones = [
            below(sidelobes, t=np.column_stack([np.ones(len(margins)), margins])),
            below(np.eye(n)[:, None], t=np.eye(n + 1)[1:]),
            norm_limit,
        ]
    elif goal == "ratio":  # a Dinkelbach step: the cost may have either sign
        near = field(beam + np.linspace(-0.3, 0.3, 15) * width)
        ratio = 10 ** rng.uniform(-2, 0)
        cones = [
            below(near[:, 1:], t=[ratio], x_rows=ratio * near[:, 0]),
            below(sidelobes, 3 * level),
            norm_limit,
        ]
    else:  # two real variables, one of them held by a linear inequality
        cost = np.array([1, 0.1])
        cones = [
            below(sidelobes[::2], t=[1, 0]),
            below(sidelobes[1::2], level, t=[0, 1]),
            below(np.zeros((1, 0, n)), 0.1, t=[0, -1]),
            norm_limit,
        ]
    if array == "deep_null":
        cones.append(below(field(np.linspace(0.9, 0.9 + 0.5 / n, 8)), 1e-4))
    return ConeProgram(int(n), cost, cones, equalities)


def _random_array(rng, n, kind):
    """A line of elements with random polarizations: u -> fields of shape (directions, 2, n)."""
    positions = (np.arange(n) - (n - 1) / 2) * (0.1 if kind == "dense" else rng.uniform(0.4, 0.6))
    turn, slope = rng.uniform(0, np.pi, n) * rng.choice([0.1, 1]), rng.normal(0, 0.3, n)
    mixing = np.eye(n) * {"tiny": 1e-9, "huge": 1e9}.get(kind, 1)
    if kind == "duplicate":
        mixing[:, -1] = mixing[:, 0]
        mixing[:, n // 2] = 0
    if kind == "low_rank":
        span = np.linalg.qr(rng.normal(size=(n, max(1, 2 * n // 3))))[0]
        mixing = span @ span.T

    def field(u):
        angle = turn + slope * u[:, None]
        phase = np.exp(2j * np.pi * u[:, None] * positions)
        return np.stack([np.cos(angle) * phase, np.sin(angle) * phase], axis=1) @ mixing

    return field


def violation(program, solution):
    """By how much the worst constraint is broken, against the terms of its bound."""
    x, t = solution.x, solution.t
    worst = 0.0
    for cones in program.cones:
        bound, norms = cones.bound(x, t), np.linalg.norm(cones.rows @ x, axis=1)
        size = np.maximum(np.abs(bound).max(), np.abs(cones.bound.constant))
        if cones.bound.x_rows is not None or not cones.rows.shape[1]:
            size = np.maximum(size, 1e-2)
        worst = max(worst, ((norms - bound) / size).max())
    if program.equalities is not None:
        worst = max(worst, np.abs(program.equalities(x, t)).max())
    return worst

"""Seeded random problems of every kind, on arrays chosen to be awkward."""

import numpy as np

from tests.patterns.dipoles import dipole_array

ARRAYS = ("plain", "rank_deficient", "duplicate_ports", "tenth_wave", "times_1e9", "times_1e-9")
GOALS = ("peak_sidelobe", "sidelobe_power", "cross_polarization", "gain")


def random_problem(seed):
    rng = np.random.default_rng(seed)
    kind, goal = ARRAYS[seed % 6], GOALS[seed // 6 % 4]
    planar = rng.random() < 0.3
    count = int(rng.integers(6, 17))
    spacing = 0.1 if kind == "tenth_wave" else rng.uniform(0.35, 0.65)
    columns = 4 if planar else count
    places = spacing * np.array([[n % columns, n // columns, 0] for n in range(count)], float)
    turn = rng.uniform(0, np.pi, count)
    moments = np.column_stack([np.cos(turn), np.sin(turn), np.zeros(count)])
    if kind == "duplicate_ports":
        places[-2:], moments[-2:] = places[:2], moments[:2]
    if kind == "rank_deficient":
        places[1:4] = places[0]  # four dipoles in one plane and place span two patterns
    array = dipole_array(moments, places, level="relative")
    scale = {"times_1e9": 1e9, "times_1e-9": 1e-9}.get(kind, 1)
    array = array.assign(e_theta=array.e_theta * scale, e_phi=array.e_phi * scale)

    width = float(rng.uniform(35, 50) if planar else rng.uniform(15, 35))
    outside = {"outside": {"cone": width}}
    sidelobes = {"region": outside}
    cross = {"region": {"cone": float(rng.uniform(2, 8))}, "relative_to": "beam"}
    spec = {
        "domain": "hemisphere" if planar else {"cut": 0},
        "beam": {
            "theta": float(rng.uniform(0, 25)),
            "phi": 0,
            "polarization": str(rng.choice(["rhcp", "lhcp", "x", "y"])),
            "pure": bool(rng.random() < 0.3),
        },
        "sidelobes": [sidelobes],
        "cross_polarization": [cross],
        "maximize" if goal == "gain" else "minimize": goal,
        "baselines": False,
    }
    if goal in ("cross_polarization", "gain"):
        sidelobes["max_db"] = float(rng.uniform(-18, -3))
    if goal != "cross_polarization":
        cross["max_db"] = float(rng.uniform(-20, -3))
    if rng.random() < 0.35:
        null = {"theta": float(rng.uniform(55, 80)), "phi": 180}
        spec["sidelobes"].append({"region": null, "max_db": -80})
    elif rng.random() < 0.2:
        spec["robust"] = {"amplitude_db": 0.1, "phase": 0.5}
        spec["tolerance"] = {"trials": 1}
    if rng.random() < 0.5:
        spec["excitation"] = {"max_gain_loss_db": float(rng.uniform(2, 30))}
    return kind, array, spec


def figure_of_merit(design):
    """The goal, or for an infeasible design by how much its limits must give."""
    if design.status == "infeasible":
        return max(conflict["together_db"] for conflict in design.metrics["conflicts"])
    return max(design.metrics["goal"]["achieved_db"], -100)

"""The native solver against Clarabel, through `copol.synthesize`, on seeded random problems.

python -m benchmarks.agreement [COUNT]
"""

import sys
from collections import Counter

from threadpoolctl import threadpool_limits

import copol
from tests.synthesis.random_problems import figure_of_merit, random_problem


def main(count: int) -> None:
    statuses: Counter[str] = Counter()
    worst, apart, solves, fallbacks = 0.0, 0, 0, 0
    for seed in range(count):
        kind, array, spec = random_problem(seed)
        native = copol.synthesize(array, spec)
        try:
            clarabel = copol.synthesize(array, {**spec, "solver": "clarabel"})
        except copol.CopolError as failure:
            print(f"seed {seed} ({kind}) is left out: {failure}")
            continue
        difference = abs(figure_of_merit(native) - figure_of_merit(clarabel))
        if difference > 0.01 or native.status != clarabel.status:
            apart += 1
            print(f"seed {seed} ({kind}), {difference:.4f} dB apart:\n  {native}\n  {clarabel}")
        worst = max(worst, difference)
        statuses[native.status] += 1
        solves += native.metrics["solves"]
        fallbacks += native.metrics["fallbacks"]
    print(f"{statuses.total()} problems: {dict(statuses)}")
    print(f"{apart} disagree; the largest gap is {worst:.4f} dB")
    print(f"{fallbacks} fallbacks in {solves} native solves")


if __name__ == "__main__":
    with threadpool_limits(1):
        main(int(sys.argv[1]) if len(sys.argv) > 1 else 240)

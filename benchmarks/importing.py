"""Time and memory of an import, against numpy.loadtxt on the same bytes.

    python benchmarks/importing.py [PORTS ...]

Writes synthetic .ffd files on a 2° grid (1.5 MB a port) to a temporary folder. Times are CPU
seconds of one thread, the best of three; memory is the peak that tracemalloc sees.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import copol


def write_ports(folder, count):
    theta, phi = np.meshgrid(
        np.radians(np.r_[0:181:2]), np.radians(np.r_[-180:181:2]), indexing="ij"
    )
    field = 9 * np.stack([np.cos(theta) * np.cos(phi), -np.sin(phi)], -1) * np.exp(0.7j)
    first = folder / "port0.ffd"
    header = "0 180 91\n-180 180 181\nFrequencies 1\nFrequency 1e9"
    np.savetxt(first, field.view(float).reshape(-1, 4), "%.15e", header=header, comments="")
    files = [first, *(folder / f"port{number}.ffd" for number in range(1, count))]
    for path in files[1:]:
        path.write_bytes(first.read_bytes())
    return files


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(files):
    positions = [[0.15 * number, 0, 0] for number in range(len(files))]

    def read():
        return copol.read(files, positions=positions, incident_power=1)

    def loadtxt():
        return [np.loadtxt(path, skiprows=4) for path in files]

    tracemalloc.start()
    size = read().nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    ours, theirs = np.min([(seconds(read), seconds(loadtxt)) for _ in range(3)], axis=0)
    print(
        f"{len(files):5d} {ours:8.2f} {theirs:10.2f} {ours / theirs:6.2f} "
        f"{peak / 1e6:8.0f} {peak / size:13.2f}"
    )


if __name__ == "__main__":
    counts = [int(argument) for argument in sys.argv[1:]] or [64, 640]
    print("ports   read s  loadtxt s  ratio  peak MB  over dataset")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        files = write_ports(Path(folder), max(counts))
        copol.read(files[0])
        for count in counts:
            measure(files[:count])

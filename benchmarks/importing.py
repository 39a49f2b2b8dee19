"""Time and memory of an import, against numpy.loadtxt on the same bytes.

    python benchmarks/importing.py [PORTS ...]

Writes synthetic files on a 2° grid (1.5 MB a port) to a temporary folder: .ffd for each count of
ports, and .cut and CSV for the first. Times are CPU seconds of one thread, the best of three;
memory is the peak that tracemalloc sees.
"""

import sys
import tempfile
import time
import tracemalloc
from pathlib import Path

import numpy as np
from threadpoolctl import threadpool_limits

import copol

#: Suffix: how loadtxt reads such a file, and what copol has to be told about it.
FORMATS = {
    ".ffd": ({"skiprows": 4}, {"incident_power": 1}),
    ".cut": ({"comments": "F", "usecols": range(4)}, {"frequency": 1e9}),
    ".csv": ({"skiprows": 1, "delimiter": ","}, {"frequency": 1e9, "incident_power": 1}),
}


def write_ports(folder, suffix, count):
    angles = np.stack(np.meshgrid(np.r_[0:181:2], np.r_[-180:181:2], indexing="ij"), -1)
    theta, phi = np.moveaxis(np.radians(angles), -1, 0)
    field = np.stack([np.cos(theta) * np.cos(phi), -np.sin(phi)], -1) * np.exp(0.7j)
    first = folder / f"port0{suffix}"
    with first.open("w") as stream:
        if suffix == ".ffd":
            stream.write("0 180 91\n-180 180 181\nFrequencies 1\nFrequency 1e9\n")
            np.savetxt(stream, 9 * field.view(float).reshape(-1, 4), "%.15e")
        elif suffix == ".cut":
            for held, cut in zip(angles[0, :, 1], field.view(float).swapaxes(0, 1), strict=True):
                stream.write(f"Field data in cuts\n0 2 91 {held} 1 1 2\n")
                np.savetxt(stream, cut, "%.15e")
        else:
            stream.write("Theta [deg],Phi [deg],re(rETheta),im(rETheta),re(rEPhi),im(rEPhi)\n")
            rows = np.concatenate([angles, 9 * field.view(float)], -1).reshape(-1, 6)
            np.savetxt(stream, rows, ["%d"] * 2 + ["%.15e"] * 4, ",")
    files = [first, *(folder / f"port{number}{suffix}" for number in range(1, count))]
    for path in files[1:]:
        path.write_bytes(first.read_bytes())
    return files


def seconds(work):
    start = time.process_time()
    work()
    return time.process_time() - start


def measure(files):
    positions = [[0.15 * number, 0, 0] for number in range(len(files))]
    layout, options = FORMATS[files[0].suffix]

    def read():
        return copol.read(files, positions=positions, **options)

    def loadtxt():
        return [np.loadtxt(path, **layout) for path in files]

    tracemalloc.start()
    size = read().nbytes
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    ours, theirs = np.min([(seconds(read), seconds(loadtxt)) for _ in range(3)], axis=0)
    print(
        f"{files[0].suffix} {len(files):5d} {ours:8.2f} {theirs:10.2f} {ours / theirs:6.2f} "
        f"{peak / 1e6:8.0f} {peak / size:13.2f}"
    )


if __name__ == "__main__":
    counts = [int(argument) for argument in sys.argv[1:]] or [64, 640]
    print("     ports   read s  loadtxt s  ratio  peak MB  over dataset")
    with tempfile.TemporaryDirectory() as folder, threadpool_limits(1):
        for suffix in FORMATS:
            own = counts if suffix == ".ffd" else counts[:1]
            files = write_ports(Path(folder), suffix, max(own))
            copol.read(files[0], **FORMATS[suffix][1])
            for count in own:
                measure(files[:count])

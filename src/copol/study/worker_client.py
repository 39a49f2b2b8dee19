"""Hands a job to the server in workers.py. Runs as a script, with the standard library alone."""

import json
import os
import socket
import sys
from contextlib import suppress


def main(address: str, arguments: list[str]) -> int:
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
        except OSError:
            os.execv(sys.executable, [sys.executable, "-P", "-m", "copol", *arguments])
        with suppress(OSError, KeyboardInterrupt):
            socket.send_fds(connection, [b"."], [0, 1, 2])
            connection.sendall(json.dumps([arguments, dict(os.environ)]).encode() + b"\n")
            # A job that is killed sends no exit code.
            return (connection.recv(1) or b"\1")[0]
    return 1


if __name__ == "__main__":
    sys.exit(main(sys.argv[1], sys.argv[2:]))

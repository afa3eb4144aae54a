"""Running a program for its result, time and memory, and printing Markdown tables."""

import json
import os
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

HERE = Path(__file__).resolve().parent
PROGRAMS = HERE.parent / "target" / "release"

Json = Any


@dataclass(frozen=True)
class Sample:
    result: Json
    wall: float
    mib: float


def measure(command: list[str], retries: int = 2) -> Sample:
    start = time.perf_counter()
    environment = os.environ | {"OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, env=environment) as process:
        assert process.stdout is not None
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    wall = time.perf_counter() - start
    if process.returncode < 0 and retries > 0 and not command[0].startswith(str(PROGRAMS)):
        # NGSolve crashes now and then when it runs on threads.
        print(f"{' '.join(command)} died of signal {-process.returncode}, and runs again", file=sys.stderr)
        return measure(command, retries - 1)
    if process.returncode != 0:
        sys.exit(f"{' '.join(command)} ended with status {process.returncode}")
    return Sample(json.loads(output[output.index("{") :]), wall, usage.ru_maxrss / 1024)


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def header(*names: str) -> None:
    print()
    row(*names)
    row(*["---"] * len(names))


def duration(seconds: float) -> str:
    return f"{seconds * 1e3:.3g} ms" if seconds < 0.9995 else f"{seconds:.3g} s"

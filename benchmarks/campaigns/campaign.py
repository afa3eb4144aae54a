"""What the campaigns share: their options, running pufem, and the table of errors over estimates."""

import argparse
import json
import statistics
import subprocess
import tempfile
from collections import Counter, defaultdict
from dataclasses import dataclass
from pathlib import Path

from loops import Json

TARGET = Path(__file__).resolve().parents[2] / "target"
PERCENTILES = (10, 50, 90, 99, 100)
WORST_SHOWN = 4
STRESS_PEAKS = ("von_mises", "principal", "flux")


def parser(description: str | None, count: int, seconds: float) -> argparse.ArgumentParser:
    options = argparse.ArgumentParser(description=description)
    options.add_argument("--programs", type=Path, default=TARGET / "release", metavar="DIR", help="where pufem is")
    options.add_argument("--count", type=int, default=count, help=f"the number of seeds (default {count})")
    options.add_argument("--first", type=int, default=0, help="the first seed (default 0)")
    options.add_argument("--seed", type=int, help="run this seed alone, and show every comparison")
    options.add_argument("--save", type=Path, metavar="DIR", help="write the problem files to this folder")
    options.add_argument("--limit", type=float, default=seconds, help=f"seconds for one solve (default {seconds})")
    return options


def seeds(args: argparse.Namespace) -> range:
    return range(args.first, args.first + args.count) if args.seed is None else range(args.seed, args.seed + 1)


@dataclass(frozen=True)
class Run:
    status: int | None  # none if it was stopped at the time limit
    result: Json  # none unless the status is 0 or 3
    message: str

    def complaint(self) -> str:
        return self.message if self.status is None else f"status {self.status}: {self.message}"


def solve(problem: Json, name: str, args: argparse.Namespace, job: tuple[str, ...] = ("solve",)) -> Run:
    with tempfile.TemporaryDirectory() as scratch:
        path = (args.save or Path(scratch)) / f"{name}.json"
        path.parent.mkdir(parents=True, exist_ok=True)
        keys = (f"  {json.dumps(key)}: {json.dumps(value)}" for key, value in problem.items())
        path.write_text("{\n" + ",\n".join(keys) + "\n}\n")
        command = [args.programs.resolve() / "pufem", *job, path, "--json", "--threads", "1"]
        try:
            process = subprocess.run(command, capture_output=True, text=True, timeout=args.limit, check=False)
        except subprocess.TimeoutExpired:
            return Run(None, None, f"no answer within {args.limit:g} s")
    result = json.loads(process.stdout) if process.returncode in (0, 3) else None
    return Run(process.returncode, result, " ".join(process.stderr.split())[-300:])


def print_seconds(seconds: list[tuple[float, int]]) -> None:
    """Sums up the times of solves, each with its seed."""
    if seconds:
        longest, seed = max(seconds)
        median = statistics.median(own for own, _ in seconds)
        print(f"Seconds for a solve: median {median:.2g}, longest {longest:.2g} (seed {seed})")


def numbers(value: Json) -> list[float]:
    return value if isinstance(value, list) else [value]


def derived(probe: Json) -> tuple[list[float], float | None]:
    """A probe's gradient or its six stresses, and their error."""
    if "gradient" in probe:
        return probe["gradient"], probe["gradient_error"]
    return [*probe["stress"], probe["von_mises"], *probe["principal"]], probe["stress_error"]


class Tally:
    """Ratios by kind of quantity, and faults. Faults are printed as they come."""

    def __init__(self, highest: float, is_verbose: bool) -> None:
        self.highest = highest
        self.is_verbose = is_verbose
        self.ratios: dict[str, list[tuple[float, int]]] = defaultdict(list)
        self.left_out: dict[str, Counter[str]] = defaultdict(Counter)
        self.failed: set[int] = set()

    def fault(self, seed: int, text: str) -> None:
        self.failed.add(seed)
        print(f"seed {seed}: {text}", flush=True)

    def add(self, seed: int, kind: str, ratio: float, detail: str) -> None:
        self.ratios[kind].append((ratio, seed))
        if not ratio <= self.highest:
            self.fault(seed, f"ratio {ratio:.3g} in {detail}")
        elif self.is_verbose:
            print(f"  ratio {ratio:.3g} in {detail}")

    def leave_out(self, kind: str, reason: str, detail: str) -> None:
        self.ratios.setdefault(kind, [])
        self.left_out[reason][kind] += 1
        if self.is_verbose:
            print(f"  left out ({reason}): {detail}")

    def medians(self) -> dict[str, float]:
        return {kind: statistics.median(ratio for ratio, _ in own) for kind, own in self.ratios.items() if own}

    def print_table(self) -> None:
        reasons = sorted(self.left_out)
        heads = ["Quantity", "Compared", *(f"Left out: {reason}" for reason in reasons)]
        heads += [*(f"{percent}%" for percent in PERCENTILES), "Worst seeds"]
        print(f"\n| {' | '.join(heads)} |\n{'|---' * len(heads)}|")
        for kind, own in sorted(self.ratios.items()):
            ranked = sorted(own)
            cells = [kind, str(len(own)), *(str(self.left_out[reason][kind]) for reason in reasons)]
            cells += [f"{ranked[round((len(own) - 1) * at / 100)][0]:.2g}" if own else "" for at in PERCENTILES]
            worst = list(dict.fromkeys(seed for _, seed in reversed(ranked)))[:WORST_SHOWN]
            print(f"| {' | '.join(cells)} | {', '.join(map(str, worst))} |")
        print(f"\nSeeds with faults: {' '.join(map(str, sorted(self.failed))) or 'none'}")

"""Runs pufem and its peers in turn, and prints medians, ratios, errors and peak memory as Markdown."""

import argparse
import statistics
import sys
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

import real_parts
from timing import HERE, PROGRAMS, Json, Sample, duration, header, measure, row

DEBIAN_PYTHON = "/usr/bin/python3"
POISSON_ENERGY = 0.1070379013432628
EDGE_CRACK_K = 3.54119563


@dataclass(frozen=True)
class Contest:
    name: str
    ours: list[str]
    error: Callable[[Json], float]
    peer: str
    theirs: list[list[str]]  # the fastest of these counts
    repeat: int
    timer: str | None = None  # the key of the time on both sides, if ours is not the sum of stages


def lshape(flags: str) -> list[str]:
    return [str(PROGRAMS / "lshape"), *flags.split(), "--json"]


def pufem(problem: str) -> list[str]:
    return [str(PROGRAMS / "pufem"), "solve", str(HERE / "problems" / f"{problem}.json"), "--json"]


def repeated(problem: str) -> list[str]:
    return [str(PROGRAMS / "examples" / "repeat"), str(HERE / "problems" / f"{problem}.json"), "20"]


def peer(driver: str, flags: str) -> list[str]:
    python = DEBIAN_PYTHON if driver.startswith("getfem") else sys.executable
    return [python, str(HERE / "peers" / f"{driver}.py"), *flags.split()]


def solving_seconds(sample: Sample) -> float:
    """Mesh, assembly and solve: the stages that the peers' drivers time."""
    return float(sum(sample.result["seconds"][stage] for stage in ("mesh", "assembly", "solve")))


def energy_error(result: Json) -> float:
    return float(result["energy_error"])


def poisson(name: str, timer: str) -> Contest:
    return Contest(
        f"Poisson on the L to 1e-10, {name}",
        repeated("lshape_poisson"),
        lambda result: abs(result["energy"] / POISSON_ENERGY - 1),
        "NGSolve hp",
        [peer("ngsolve_poisson", f"--threads {threads} --repeat 20") for threads in (1, 2)],
        repeat=15,
        timer=timer,
    )


CONTESTS = [
    Contest(
        "Bilinear, 788,000 unknowns",
        lshape("--p 1 --div 1024 --re none"),
        energy_error,
        "NGSolve",
        [peer("ngsolve_plain", "--p 1 --div 1024")],
        repeat=5,
    ),
    Contest(
        "Bicubic, 1.8 million unknowns",
        lshape("--p 3 --div 512 --re none --family tensor"),
        energy_error,
        "NGSolve",
        [peer("ngsolve_plain", "--p 3 --div 512")],
        repeat=5,
    ),
    poisson("repeated", "seconds"),
    poisson("first solve", "first_seconds"),
    Contest(
        "Williams crack to 2e-4",
        pufem("williams"),
        lambda result: result["error"]["energy"],
        "GetFEM",
        [peer("getfem_crack", "--p 2 --n 81")],
        repeat=5,
    ),
    Contest(
        "Enriched L-shape",
        lshape("--p 3 --div 32 --re 0.5"),
        energy_error,
        "GetFEM",
        [peer("getfem_lshape", "--p 3 --div 32 --re 0.5")],
        repeat=11,
    ),
]


def peers(only: str) -> None:
    header("Work", "pufem", "Peer", "Ratio", "Our error", "Peer's error", "Our MiB", "Peer's MiB")
    for contest in (contest for contest in CONTESTS if only.lower() in contest.name.lower()):
        rounds = [[measure(command) for command in (contest.ours, *contest.theirs)] for _ in range(contest.repeat)]
        ours, *variants = zip(*rounds, strict=True)
        mine = statistics.median(s.result[contest.timer] if contest.timer else solving_seconds(s) for s in ours)
        key = contest.timer or "seconds"
        timed = [(statistics.median(s.result[key] for s in samples), samples[0]) for samples in variants]
        theirs, sample = min(timed, key=lambda entry: entry[0])
        errors = f"{contest.error(ours[0].result):.1e}", f"{sample.result['error']:.1e}"
        times = duration(mine), f"{contest.peer}, {duration(theirs)}", f"{theirs / mine:.1f}"
        row(contest.name, *times, *errors, f"{ours[0].mib:.0f}", f"{sample.mib:.0f}")


def whole_process() -> None:
    header("Work", "Whole process", "Error of K1", "MiB")
    samples = [measure(pufem("edge_crack")) for _ in range(11)]
    error = abs(samples[0].result["tips"][0]["k1"] / EDGE_CRACK_K - 1)
    row(
        "Edge crack, K to 1e-6",
        duration(statistics.median(s.wall for s in samples)),
        f"{error:.0e}",
        f"{samples[0].mib:.0f}",
    )


def scaling() -> None:
    header("Bilinear unknowns", "1 thread", "2 threads", "Gain", "MiB", "Same bits")
    for div in (128, 256, 512, 1024, 2048, 3264):
        runs = [[measure(lshape(f"--p 1 --div {div} --re none --threads {n}")) for _ in range(3)] for n in (1, 2)]
        one, two = (statistics.median(map(solving_seconds, samples)) for samples in runs)
        same = len({sample.result["energy"] for samples in runs for sample in samples}) == 1
        dofs, mib = f"{runs[0][0].result['dofs']:,}", f"{runs[1][0].mib:.0f}"
        row(dofs, duration(one), duration(two), f"{one / two:.2f}", mib, "yes" if same else "NO")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", metavar="WORD", help="only the comparisons with this word in their name")
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as folder:
        real_parts.parts(only or "", Path(folder))
        if only in (None, "growth"):
            real_parts.growth(Path(folder))
    peers(only or "")
    if only is None:
        whole_process()
        scaling()


if __name__ == "__main__":
    main()

"""The plain one-thread program in dtruss.cpp, which shares no code with condtruss."""

import os
import re
import shutil
import subprocess
from functools import cached_property
from pathlib import Path

_SOURCE = Path(__file__).with_name("dtruss.cpp")


class Baseline:
    """Compiled into the folder on first use. It reads `u v` lines: integers, without loops or repeats."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def figures(self, arcs: Path) -> dict[str, float]:
        """The counts and the seconds of one decomposition, which leave out reading."""
        return {
            name: float(value)
            for name, value in re.findall(r"(\w+) ([\d.]+)", self._run("time", arcs).stderr)
        }

    def skylines(self, arcs: Path) -> list[list[str]]:
        """Each arc's source, target and skyline, as `kc:kf,kc:kf`."""
        return [line.split() for line in self._run("skyline", arcs).stdout.splitlines()]

    def truss(self, arcs: Path, kc: int, kf: int) -> set[tuple[int, int]]:
        """The largest truss of a level."""
        ends = [int(end) for end in self._run("truss", arcs, kc, kf).stdout.split()]
        return set(zip(ends[::2], ends[1::2], strict=True))

    def _run(self, *words: object) -> subprocess.CompletedProcess[str]:
        return subprocess.run([self._program, *map(str, words)], capture_output=True, text=True, check=True)

    @cached_property
    def _program(self) -> Path:
        if not (compiler := shutil.which(os.environ.get("CXX", "c++"))):
            raise SystemExit("The baseline needs a C++ compiler: install g++, or name one in CXX.")
        program = self._folder / "dtruss"
        subprocess.run([compiler, "-O3", "-std=c++17", "-o", program, _SOURCE], check=True)
        return program

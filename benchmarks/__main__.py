"""python3 run.py bench [PART...]"""

import compileall
import importlib
import os
import platform
import sys
from importlib.metadata import version
from pathlib import Path

# Before numpy is loaded, so that we and the peers have the same threads.
THREADS = os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", THREADS)
# OpenBLAS picks the best kernel for the processor, unless it is told otherwise.
for forced in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(forced, None)

PARTS = (
    "frontier",
    "factors",
    "grid",
    "walk",
    "reading",
    "opening",
    "page",
    "growth",
    "classroom",
    "leaks",
    "evidence",
)
PEERS = ("numpy", "pandas", "cvxcla", "cvxpy", "skfolio", "pyportfolioopt", "bqplot", "voila")


def main(parts: list[str]) -> None:
    if not set(parts) <= set(PARTS):
        sys.exit(f"Choose from: {' '.join(PARTS)}")
    print(
        f"{platform.machine()}, {os.cpu_count()} cores, {THREADS} BLAS thread(s), Python "
        f"{platform.python_version()}"
    )
    import numpy  # noqa: F401 - it loads the BLAS
    from threadpoolctl import threadpool_info

    print("BLAS kernel:", threadpool_info()[0].get("architecture"))
    print(", ".join(f"{name} {version(name)}" for name in PEERS))
    # pip has compiled the peers, but does not compile a package that is installed in place.
    compileall.compile_dir(Path(__file__).parents[1] / "mcesr_widgets", quiet=1)
    for part in parts or PARTS:
        print(f"\n## {part}\n", flush=True)
        importlib.import_module(f"benchmarks.{part}").run()


if __name__ == "__main__":
    main(sys.argv[1:])

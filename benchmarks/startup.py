"""Short commands as whole processes, beside importing NumPy and scipy.special, which they need."""

from _processes import AFFECT, median_cost, run_python
from _timing import finish

ROUNDS = 15
MAX_RATIO = 1.5

PEER, ONE_PIPE = "import numpy, scipy.special", "affect run, one pipe"
PIPE = ("--diameter", "610", "--wall", "12.7", "--pressure", "70", "--grade", "X52")
JOBS = {
    PEER: (PEER,),
    ONE_PIPE: (AFFECT, "run", *PIPE),
    "affect run, 584 pipes to CSV": (AFFECT, "run", "--example", "hse-584", "--format", "csv"),
    "affect --help": (AFFECT, "--help"),
}


def main():
    # The jobs take turns, so that all see the same machine. The first round compiles the modules.
    _, *rounds = ([run_python(*job)[0] for job in JOBS.values()] for _ in range(1 + ROUNDS))
    costs = dict(zip(JOBS, map(median_cost, zip(*rounds, strict=True)), strict=True))
    peer = costs[PEER]

    print(f"{'':<30}{'seconds':>9}{'ratio':>7}{'CPU':>7}{'ratio':>7}")
    for name, cost in costs.items():
        print(
            f"{name:<30}{cost.seconds:9.2f}{cost.seconds / peer.seconds:7.2f}"
            f"{cost.cpu_seconds:7.2f}{cost.cpu_seconds / peer.cpu_seconds:7.2f}"
        )
    ratio = costs[ONE_PIPE].seconds / peer.seconds
    finish({f"one pipe: {ratio:.2f} times the imports, at most {MAX_RATIO}": ratio <= MAX_RATIO})


if __name__ == "__main__":
    main()

"""The three variants on HSE's 584 pipelines, beside scalar SciPy versions, all at 1e-8.

Times are processor times, so ours gains nothing from its threads.
"""

import time
from functools import partial

import _limit_state_peers as peers
import numpy as np
from _timing import best_seconds, finish

import affect

FIELDS = ("diameter_mm", "wall_mm", "pressure_barg", "smys_mpa", "smts_mpa", "charpy_j")
PEERS = {
    "affect-toughness": peers.toughness,
    "affect-bs7910": peers.bs7910,
    "affect-finite-gouge": peers.finite_gouge,
}
PEER_STRIDE = 20
# The peer's kinks between fracture and collapse are left to quad, which can misjudge them.
AGREEMENT = 1e-6


def one_by_one(function, rows):
    return np.transpose([function(*row) for row in rows])


def main():
    pipes = affect.read_pipes(affect.example_path("hse-584")).replace(charpy_j=27)
    rows = np.array([getattr(pipes, name)[::PEER_STRIDE] for name in FIELDS]).T.tolist()
    print(f"{'':21}{'584 pipes, s':>13}{'us a pipe':>11}{'SciPy, us':>11}{'times':>7}{'gap':>9}")
    targets = {}
    for model, peer in PEERS.items():
        ours, theirs = (
            partial(affect.failure_frequency, pipes, model),
            partial(one_by_one, peer, rows),
        )
        result = ours()
        gap = np.abs(theirs() / np.array([result.p_leak, result.p_rupture])[:, ::PEER_STRIDE] - 1)
        total, peer_total = best_seconds(ours, theirs, repeats=3, clock=time.process_time)
        each, peer_each = total / pipes.size, peer_total / len(rows)
        print(
            f"{model:21}{total:13.3f}{each * 1e6:11.0f}{peer_each * 1e6:11.0f}"
            f"{peer_each / each:7.1f}{gap.max():9.1e}"
        )
        targets |= {
            f"{model} agrees with SciPy to {AGREEMENT:g}": gap.max() <= AGREEMENT,
            f"{model} is at least 15 times as fast": peer_each >= 15 * each,
            f"{model} takes under 3 s for the 584": total < 3,
        }
    finish(targets)


if __name__ == "__main__":
    main()

"""Attribution of the first stage against the last, for HSE's 584 pipelines."""

import numpy as np
from _timing import best_seconds, finish

import affect

MODELS = ["modified-pie", "affect"]
# Seven changes on rural land and eight elsewhere, if each mixture were calculated whole.
MIXTURES = 2**7


def main():
    pipes = affect.read_pipes(affect.example_path("hse-584"))

    def attribute():
        return affect.attribute_changes(affect.compare(pipes, MODELS))

    seconds, one_model_seconds = best_seconds(attribute, lambda: affect.failure_frequency(pipes))
    attribution = attribute()
    breakdown = attribution["affect"]
    product = np.prod(list(attribution.factors().values()), axis=0)
    error = np.max(abs(product * breakdown.before["total"] / breakdown.after["total"] - 1))

    print(f"attribution of 584 pipelines    {seconds:7.3f} s")
    print(f"over one model's frequencies    {seconds / one_model_seconds:7.1f}")
    print(f"product of factors, worst error {error:7.0e}")
    finish(
        {
            "the factors multiply to the ratio within 1e-12": error < 1e-12,
            "quicker than calculating every mixture": seconds < MIXTURES * one_model_seconds,
            "all 584 within 3 s": seconds < 3,
        }
    )


if __name__ == "__main__":
    main()

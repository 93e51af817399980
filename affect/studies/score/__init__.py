"""Models against real failures: did the pipes that a model expects to rupture do so?"""

from affect.studies.score.calculate import score_models
from affect.studies.score.result import Scores

__all__ = ["Scores", "score_models"]

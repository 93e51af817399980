from affect.common.notes import (
    attributed as attributed,
    reasons_for as reasons_for,
    summaries as summaries,
)

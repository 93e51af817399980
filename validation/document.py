"""The tables of docs/checks.md.

Rewrite them with ``python -m validation.document docs/checks.md [TOPIC]...``.
"""

import re
import sys
from pathlib import Path

from affect.io.writing import write_text
from validation.check import Check, tally
from validation.topics import TOPICS, run_topic

_HEADER = (
    "| Check | Source | Published or required | Ours | Verdict |\n| --- | --- | --- | --- | --- |\n"
)


def with_table(page: str, topic: str, checks: list[Check]) -> str:
    """The page with a topic's table replaced, or added at the end under a heading.

    The tally and the disagreements come first.
    """
    rows = "".join(f"| {' | '.join(map(_escaped, _cells(check)))} |\n" for check in checks)
    differences = "".join(
        f"\n- **{_escaped(check.name)}.** {_escaped(check.known_disagreement.removesuffix('.'))}."
        for check in checks
        if check.known_disagreement
    )
    body = f"{tally(checks)}\n{differences}\n\n{_HEADER}{rows}"
    block = f"<!-- table: {topic} -->\n\n{body}\n<!-- end -->"
    if found := _find(page, topic):
        return page[: found.start()] + block + page[found.end() :]
    return f"{page}\n## {TOPICS[topic]}\n\n{block}\n"


def verdicts(page: str, topic: str) -> list[tuple[str, str]]:
    """The names and verdicts in a topic's table, as they are written there."""
    found = _find(page, topic)
    return re.findall(r"^\| (.+?) \| .* \| (.+?) \|$", found[0] if found else "", re.M)[2:]


def _find(page: str, topic: str) -> re.Match[str] | None:
    return re.search(f"<!-- table: {topic} -->.*?<!-- end -->", page, re.S)


def _cells(check: Check) -> list[str]:
    return [check.name, check.source, check.published, check.ours, check.verdict]


def _escaped(text: str) -> str:
    return re.sub(r"([|*<])", r"\\\1", " ".join(text.split()))


def rewrite(path: Path, topics: list[str]) -> None:
    results = {topic: run_topic(topic) for topic in topics or TOPICS}
    page = path.read_text(encoding="utf-8")
    for topic, checks in results.items():
        page = with_table(page, topic, checks)
    write_text(path, page)


if __name__ == "__main__":
    rewrite(Path(sys.argv[1]), sys.argv[2:])

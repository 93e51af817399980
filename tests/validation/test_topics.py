from pathlib import Path

import pytest

import validation
from validation.document import verdicts, with_table
from validation.topics import TOPICS, run_topic

PAGE = Path(__file__).parents[2] / "docs" / "checks.md"


@pytest.mark.parametrize("topic", TOPICS)
def test_every_verdict_is_as_expected_and_as_documented(topic):
    checks = run_topic(topic)

    assert [check for check in checks if not check.as_expected] == []
    assert all(check.source for check in checks)
    assert len({check.name for check in checks}) == len(checks) > 0
    # The page prints each reason as a sentence of its own.
    assert [check.name for check in checks if check.known_disagreement[:1].islower()] == []
    documented = verdicts(PAGE.read_text(encoding="utf-8"), topic)
    assert documented == verdicts(with_table("", topic, checks), topic), (
        f"run: python -m validation.document docs/checks.md {topic}"
    )


def test_every_module_of_checks_is_a_topic():
    folder = Path(validation.__file__).parent
    modules = {path.stem: path for path in folder.glob("*.py")}
    modules |= {path.parent.name: path for path in folder.glob("*/__init__.py")}
    with_checks = {
        name for name, path in modules.items() if "def checks(" in path.read_text("utf-8")
    }

    assert with_checks <= {topic.replace("-", "_") for topic in TOPICS}

import re

from tests.cases import CHECKOUT


def variables(*texts):
    return {name for text in texts for name in re.findall(r"\bLEAKWEB_[A-Z_]+", text)}


def test_the_manual_and_the_compose_file_keep_up_with_the_environment():
    code = variables(*(path.read_text() for path in (CHECKOUT / "leakweb").rglob("*.py")))
    assert code <= variables((CHECKOUT / "docs/deployment.md").read_text())
    settings = variables((CHECKOUT / "leakweb/settings.py").read_text())
    assert settings <= variables((CHECKOUT / "docker/compose.yaml").read_text())

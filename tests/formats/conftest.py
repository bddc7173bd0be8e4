import pytest

import matheur
from tests.builders import SAMPLES


@pytest.fixture
def read_plan(tmp_path):
    def read(text, instance):
        (tmp_path / "plan").write_text(text)
        instance = matheur.read(SAMPLES / instance) if isinstance(instance, str) else instance
        return matheur.read_solution(tmp_path / "plan", instance)

    return read

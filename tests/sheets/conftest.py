from functools import partial

import pytest

from tests.sheets.lists import read_list


@pytest.fixture
def listed(tmp_path):
    return partial(read_list, tmp_path)

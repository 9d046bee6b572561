from pathlib import Path

import pytest


@pytest.fixture(scope="session")
def public_records():
    folder = Path(__file__).resolve().parents[2] / "shared" / "records"
    if not folder.is_dir():
        pytest.skip("the public fault records are not beside this checkout")
    return folder

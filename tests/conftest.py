import json
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from hypothesis.internal.conjecture import providers

from ris_core.cli import main

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    max_examples=40,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
# It also draws on the constants of whichever modules are loaded, so a test's examples would depend
# on the tests before it. There is no setting for that.
providers._get_local_constants = lambda: providers._local_constants


@pytest.fixture
def examples():
    return Path(__file__).parents[1] / "examples"


@pytest.fixture
def cli(capsys):
    """Run `ris-backhaul`, expect an exit code, and return stdout (JSON parsed) or the error."""

    def run(*arguments, code=0):
        assert main([str(argument) for argument in arguments]) == code
        out, err = capsys.readouterr()
        if code:
            assert not out and err.count("\n") == 1
            return err
        return json.loads(out, parse_constant=pytest.fail) if "--json" in arguments else out

    return run

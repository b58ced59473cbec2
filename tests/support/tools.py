"""Programs that some tests need beside Python."""

import os
import shutil

import pytest


def require_tool(*names):
    """The path of the first of these programs that is installed. Without any, the test skips, or in CI fails."""
    for name in names:
        if found := shutil.which(name):
            return found
    return unavailable(f"{names[0]} is not installed")


def unavailable(reason):
    if os.environ.get("FUZZYFREIGHT_TEST_REQUIRE_TOOLS"):
        pytest.fail(reason)
    pytest.skip(reason)

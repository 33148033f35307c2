"""Freed memory is reused, as the count of fresh pages in a new process shows."""

import json
import os
import platform
import subprocess
import sys

import pytest

from checkout import ROOT

pytestmark = pytest.mark.skipif(platform.libc_ver()[0] != "glibc", reason="the limits are glibc's")

SCRIPT = """
import resource, runpy, sys
import numpy as np
allocator = runpy.run_path(sys.argv[1])

def pays_again():
    for _ in range(3):
        before = resource.getrusage(resource.RUSAGE_SELF).ru_minflt
        arrays = [np.ones(1 << 17) for _ in range(16)]
        del arrays
    return int(resource.getrusage(resource.RUSAGE_SELF).ru_minflt - before > 1000)

found = [pays_again()]
allocator["keep_freed_blocks"]()
with allocator["without_dask_trimming"]():
    with allocator["without_dask_trimming"]():
        pass
    found.append(pays_again())
print([*found, pays_again()])
"""


@pytest.mark.parametrize(
    ("trim", "before_during_after"),
    [(None, [1, 0, 0]), ("65536", [1, 0, 1]), ("0", [1, 1, 1])],
    ids=["plain", "Dask's default", "the user's own"],
)
def test_freed_arrays_are_reused_unless_the_user_says_otherwise(trim, before_during_after):
    environment = {name: value for name, value in os.environ.items() if "MALLOC" not in name}
    if trim:
        environment["MALLOC_TRIM_THRESHOLD_"] = trim
    command = [sys.executable, "-c", SCRIPT, ROOT / "algorithms/runtime/allocator.py"]
    printed = subprocess.check_output(command, env=environment, text=True)
    assert json.loads(printed) == before_during_after

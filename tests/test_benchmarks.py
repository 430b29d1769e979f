"""CI runs no benchmark, so nothing else would notice one that a renamed helper has broken."""

import subprocess
import sys

from tests.support.requirements import ROOT


def test_every_benchmark_can_be_imported():
    names = ", ".join(f"benchmarks.{path.stem}" for path in (ROOT / "benchmarks").glob("*.py"))
    done = subprocess.run([sys.executable, "-c", f"import {names}"], cwd=ROOT, capture_output=True, text=True)
    assert (done.returncode, done.stderr) == (0, "")

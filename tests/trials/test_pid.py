import pickle
import subprocess
import sys

import pytest

from tests.trials import pid
from tests.trials.pid import Gains, loop

GAINS = Gains(8, 1.5, 0.5)


def test_anti_windup_spares_the_overshoot():
    careful, _ = loop.run(60, GAINS, ticks=200, engine="python")
    careless, _ = loop.run(60, GAINS, anti_windup=False, ticks=200, engine="python")
    assert careful.max() < 61 < 65 < careless.max()
    assert careful[-1] == pytest.approx(60)


def test_a_snapshot_holds_the_integrator():
    rig, copy = loop.instance(engine="python"), loop.instance(engine="python")
    for _ in range(200):
        rig.step(60, GAINS)
    copy.restore(pickle.loads(pickle.dumps(rig.snapshot())))
    assert copy["pid.area"] == copy["area"] == pytest.approx(50 / GAINS.ki)
    assert copy.step(30, GAINS) == rig.step(30, GAINS)


def test_it_is_tuned_from_a_spreadsheet(tmp_path):
    sheet = tmp_path / "tuning.csv"
    rows = ["Heater rig;;;;", ";;;;", "Time (s);Set point (°C);Kp;Ki;Kd", "0,0;21;8;1,5;0,5", "0,5;22;8;1,5;0,5"]
    sheet.write_bytes("\r\n".join(rows).encode("utf-8-sig"))
    command = [sys.executable, "-m", "pysync", "trace", f"{pid.__file__}:loop", "-i", sheet, "--format", "csv"]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    powers = [float(line.rpartition(",")[2]) for line in printed.splitlines()[1:]]
    assert powers == loop.trace(set_point=[21, 22], gains=GAINS)["power"]

"""One small signal, and ways to put it in a file."""

import numpy as np
import pandas as pd
import pytest


@pytest.fixture(scope="session")
def wave():
    """Two hours at 10 s around midnight, so that there are two dates."""
    values = np.round(np.random.default_rng(1).uniform(-0.95, 0.95, 720), 4)
    times = pd.date_range("2020-07-16 23:00", periods=720, freq="10s", name="Time")
    return pd.Series(values, times, name="RegD")


@pytest.fixture
def save(tmp_path):
    """Write text, bytes, or a Series or frame as CSV, and give the path."""

    def write(content, name="signal.csv"):
        if isinstance(content, pd.Series | pd.DataFrame):
            content = content.to_csv(lineterminator="\n")
        path = tmp_path / name
        path.parent.mkdir(exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return write


@pytest.fixture(scope="session")
def is_wave(wave):
    """Check that a signal has the wave's samples and clock hours."""

    def check(signal):
        windows = signal.windows()
        np.testing.assert_allclose(windows.values.ravel(), wave, atol=1e-12)
        assert signal.step_s == 10
        assert [windows.label(0), windows.label(1)] == ["2020-07-16 23:00", "2020-07-17 00:00"]
        assert len(windows.dropped_slots) == 0

    return check

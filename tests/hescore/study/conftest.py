import pytest

import hescore
from hescore import Plant
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation

RATINGS = {"gen_mw": [0, 2, 4], "load_mw": [0, 2, 4], "battery_mwh": [1, 5]}


@pytest.fixture(scope="session")
def simulation():
    return Simulation(hescore.synthetic_signal(days=2), Plant(), Operation("balancing", "carry"))


@pytest.fixture(scope="session")
def local(simulation):
    """The sizing study of `RATINGS`, as the local cores find it."""
    return hescore.sizing_study(simulation.signal, Plant(), RATINGS).to_frame()

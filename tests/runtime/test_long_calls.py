"""Every kind of long call obeys its timeout, its limit on memory, and Ctrl-C."""

import pytest

import long_calls
from long_calls import RECORDING, SAMPLING, STREAMING
from netrel import LimitError
from support import run_python


@pytest.mark.parametrize("timeout", [0, 0.03])
@pytest.mark.parametrize("name", RECORDING | STREAMING)
def test_timeout(name, timeout):
    with pytest.raises(LimitError, match=f"timeout of {timeout} s.*raise timeout"):
        (RECORDING | STREAMING)[name](timeout=timeout)


@pytest.mark.parametrize("name", [*RECORDING, "sweep"])
def test_max_memory(name):
    with pytest.raises(LimitError, match="raise max_memory"):
        (RECORDING | SAMPLING)[name](max_memory=1 << 18, timeout=20)


def test_ctrl_c_stops_each_kind_of_call():
    stopped = run_python(long_calls.__file__).stdout.splitlines()
    assert stopped == list(RECORDING | STREAMING | SAMPLING)


def test_ctrl_c_cannot_fall_into_the_setting_up_of_the_first_array():
    """That looks at NumPy's version, and an exception there would become a panic."""
    code = """
import sys, netrel
def interrupt(frame, event, _):
    if frame.f_code.co_filename.endswith("_version.py"):
        raise KeyboardInterrupt
sys.setprofile(interrupt)
print(netrel.importance(netrel.Network([(0, 1, 0.5)])).birnbaum)
"""
    assert run_python("-c", code).stdout == "[1.]\n"

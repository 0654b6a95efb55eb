"""`config` and `NETREL_SIMD`: the level of vector instructions has a cap, and changes no bit."""

import os
from pathlib import Path

import pytest

import netrel
from support import run_python

LEVELS = ["baseline", "avx2", "avx512"]


def run_with_cap(cap, *arguments):
    return run_python(*arguments, env={**os.environ, "NETREL_SIMD": cap})


def test_config_shows_the_version_the_level_and_the_threads():
    config = netrel.config()
    assert config["version"] == netrel.__version__
    assert config["simd"] in LEVELS
    assert 1 <= config["threads"] <= os.cpu_count()


def test_a_cap_that_names_no_level_is_refused_on_import():
    done = run_with_cap("avx", "-c", "import netrel")
    assert 'NETREL_SIMD must be avx512, avx2 or baseline, not "avx"' in done.stderr
    assert done.returncode != 0


def test_every_level_gives_the_same_bits():
    answers = {}
    for cap in LEVELS:
        done = run_with_cap(cap, str(Path(__file__).with_name("every_vector_loop.py")))
        assert done.returncode == 0, done.stderr
        level, *answers[level] = done.stdout.splitlines()
        if level != cap:
            # The processor lacks this level, so the one below has run again.
            assert level == LEVELS[LEVELS.index(cap) - 1]
            break
    if len(answers) == 1:
        pytest.skip("this processor has only one level")
    assert all(lines == answers["baseline"] for lines in answers.values())

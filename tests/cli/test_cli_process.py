import json
import os
import signal
import subprocess
import sys
from functools import partial

import pytest

import netrel
from command import output
from support import BRIDGE, run_python


@pytest.fixture
def command(tmp_path):
    rows = [("source", "target"), *BRIDGE]
    (tmp_path / "bridge.csv").write_text("".join(f"{u},{v}\n" for u, v in rows))
    return lambda line, **more: run_python("-m", "netrel", *line.split(), cwd=tmp_path, **more)


@pytest.mark.parametrize(
    "probability", ["--p 0.9", "--q 0.1", "--p 90% --timeout 60 --max-memory 1.5G"]
)
def test_two_terminals(command, probability):
    done = command(f"reliability bridge.csv --terminals a d {probability}")
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.splitlines()[:4] == [
        "network        4 nodes, 5 links",
        "question       'a' and 'd' are connected",
        "reliability    0.97848",
        "unreliability  0.02152",
    ]


def test_many_nines_keep_their_complement(command):
    # The likeliest cuts of the bridge are the two pairs of links at its ends, so U is 2 q².
    assert "unreliability  2e-36" in command("reliability bridge.csv --p 0." + "9" * 18).stdout


def test_the_example_is_a_file_that_the_command_reads(command, tmp_path):
    (tmp_path / "coast.csv").write_text(command("example").stdout)
    done = command("reliability coast.csv --p 0.5")
    assert str(netrel.reliability(netrel.example())) in done.stdout
    assert done.stderr.startswith("netrel: warning: coast.csv: every link has its own")


def test_a_label_that_the_terminal_cannot_show_is_escaped(command, tmp_path):
    (tmp_path / "far.csv").write_text("u,v,p\n東,b,0.5\n", encoding="utf-8")
    ascii_only = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert (
        r"'\u6771' and 'b'"
        in command("reliability far.csv --terminals 東 b", env=ascii_only).stdout
    )


@pytest.mark.parametrize("code_page", ["ascii", "cp1252", "cp932"])
def test_csv_is_utf8_whatever_the_console_speaks(command, tmp_path, code_page):
    (tmp_path / "far.csv").write_text("u,v,p\n東,Köln,0.5\n", encoding="utf-8")
    done = command("pairs far.csv --csv", env=os.environ | {"PYTHONIOENCODING": code_page})
    assert done.stdout.splitlines()[1].startswith("東,Köln,0.5,")


@pytest.mark.skipif(sys.platform != "linux", reason="needs a shell and /dev/full")
@pytest.mark.parametrize("redirection", ["2>&-", "2>/dev/full"])
def test_a_warning_with_nowhere_to_go_leaves_the_answer_alone(tmp_path, redirection):
    (tmp_path / "own.csv").write_text("u,v,p\na,b,0.5\n")
    line = f'"$0" -m netrel reliability own.csv --p 0.9 --json {redirection}'
    printed = subprocess.check_output(["sh", "-c", line, sys.executable], cwd=tmp_path)
    assert json.loads(printed)["reliability"] == 0.5


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("absent.csv", "absent.csv"),
        ("bridge.csv", "between 'a' and 'b' has no probability"),
        ("bridge.csv --p 1.5", "not 1.5"),
        ("bridge.csv --p 1e999", "E+999"),
        ("bridge.csv --p 0.9 --q 0.1", "not both"),
        ("bridge.csv --p 0.9 --terminals a D", "did you mean 'd'?"),
        ("bridge.csv --p 0.9 --terminals a d --at-least 3", "--at-least must be from 1 to"),
        ("bridge.csv --p 0.9 --at-least 3 --max-memory 10", "raise --max-memory"),
    ],
)
def test_an_error_is_one_line(command, line, message):
    done = command(f"reliability {line}")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
    assert message in done.stderr


def test_the_version_and_a_wrong_command_line(command):
    assert command("--version").stdout == f"netrel {netrel.__version__}\n"
    done = command("reliability bridge.csv --term a d")
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_the_library_loads_nothing_that_only_the_command_or_pictures_need():
    heavy = "{'click', 'rich', 'matplotlib', 'networkx'}"
    code = f"import sys, netrel; netrel.plot.network; print({heavy} & set(sys.modules))"
    assert run_python("-c", code).stdout == "set()\n"


def started(line, folder, **streams):
    (folder / "coast.csv").write_text(output("example"))
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    # A shell's background job ignores Ctrl-C, and its children would inherit that.
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    words = [sys.executable, "-m", "netrel", *line.split()]
    return subprocess.Popen(words, cwd=folder, preexec_fn=heed_ctrl_c, **streams)


@pytest.mark.skipif(os.name != "posix", reason="needs POSIX pipes")
def test_a_closed_pipe_is_quiet(tmp_path):
    with started("paths coast.csv --max-sets 2000 --csv", tmp_path) as process:
        assert process.stdout.readline() == b"size,probability,components\n"
        process.stdout.close()
        assert (process.stderr.read(), process.wait()) == (b"", 141)


@pytest.mark.skipif(os.name != "posix", reason="needs a pseudo-terminal")
def test_a_terminal_gets_a_progress_bar_and_ctrl_c_stops_the_run(tmp_path):
    import termios

    screen, terminal = os.openpty()
    termios.tcsetwinsize(terminal, (24, 80))
    line = "simulate coast.csv --method crude --samples 1e15 --threads 1 --timeout 30"
    with started(line, tmp_path, stderr=terminal) as process, open(screen, "rb", 0) as shown:
        os.close(terminal)
        seen = b""
        while b"%|" not in seen:
            seen += shown.read(100)
        process.send_signal(signal.SIGINT)
        assert (process.stdout.read(), process.wait()) == (b"", 130)

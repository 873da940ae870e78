"""A pytest plugin for the hangs that pytest-timeout would miss.

Its alarm fails a test from Python, so it cannot stop a call into C, nor a test that swallows the
failure. The watchdog of `faulthandler` can: a little later, it prints every thread's stack and ends
the process. Under xdist that fails the one test, and a new worker takes the rest.
"""

import faulthandler
import os

import pytest

STDERR = pytest.StashKey[int]()
SETTINGS = pytest.StashKey[object]()
GRACE = 10
"""The seconds that the watchdog waits beyond the limit."""


def pytest_configure(config):
    config.stash[STDERR] = stderr = os.dup(2)  # during a test, 2 itself is captured
    config.add_cleanup(lambda: os.close(stderr))


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_timeout_set_timer(item, settings):
    from pytest_timeout import is_debugging

    item.stash[SETTINGS] = settings
    if not is_debugging():
        stderr = item.config.stash[STDERR]
        faulthandler.dump_traceback_later(settings.timeout + GRACE, file=stderr, exit=True)
    return (yield)


@pytest.hookimpl(wrapper=True, optionalhook=True)
def pytest_timeout_cancel_timer():
    faulthandler.cancel_dump_traceback_later()
    return (yield)


@pytest.hookimpl(wrapper=True)
def pytest_exception_interact(node, report):
    """A failure stops the clock for a debugger's sake. Start it again, as a teardown may hang."""
    outcome = yield
    if SETTINGS in node.stash and report.when != "teardown":
        node.config.hook.pytest_timeout_set_timer(item=node, settings=node.stash[SETTINGS])
    return outcome

"""Executors that make the order of background work a test's own choice."""

from concurrent.futures import Executor, Future


class ImmediateExecutor(Executor):
    """Runs each job inside ``submit``. Its callbacks still wait for ``JobRunner.deliver``."""

    def submit(self, function, /, *args, **kwargs):
        future = Future()
        future.set_result(function(*args, **kwargs))
        return future


def finish(jobs):
    """Deliver every result of a runner on an ``ImmediateExecutor``, with no event loop."""
    while jobs.busy():
        jobs.deliver()

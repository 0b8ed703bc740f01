"""Real child processes, forked from one that has already imported Shopseek so that each starts at once."""

import multiprocessing
import os
import resource
import signal
import sys
from contextlib import contextmanager

from click.testing import CliRunner

from shopseek.backends.sqlite import Database
from shopseek.cli import main
from shopseek.jobs import jobs, lease

_context = multiprocessing.get_context("forkserver")
_context.set_forkserver_preload([__name__, "tests.faults.lived_in", "tests.faults.preloaded"])


def shopseek(data, *arguments):
    """The command line, in this process. A traceback fails the test."""
    environment = {"SHOPSEEK_DATA": str(data)}
    return CliRunner().invoke(main, list(map(str, arguments)), env=environment, catch_exceptions=False)


def start(function, *arguments):
    (child := _context.Process(target=function, args=arguments, daemon=True)).start()
    return child


def finish(child):
    """Its exit code."""
    child.join(120)
    child.kill()
    return child.exitcode


def was_killed(at_write, function, *arguments):
    """Run a function in a child that gets SIGKILL at its nth write. False when it finished before that."""
    code = finish(start(_dying, at_write, function, arguments))
    assert code in (0, -signal.SIGKILL)
    return code != 0


def command(data, *arguments):
    sys.exit(shopseek(data, *arguments).exit_code)


def _dying(at_write, function, arguments):
    """A write is a transaction or a file, and the kill comes with it made but not yet committed or renamed."""
    left = iter(range(at_write))
    transaction, fsync = Database.transaction, os.fsync

    def count():
        if next(left, None) is None:
            os.kill(os.getpid(), signal.SIGKILL)

    @contextmanager
    def counted(database, **options):
        with transaction(database, **options) as connection:
            yield connection
            count()

    Database.transaction, os.fsync = counted, lambda file: (fsync(file), count())
    lease.SECONDS, jobs.PAUSE_SECONDS = 0.5, 0.05  # so that whoever takes over need not wait long
    function(*arguments)


@contextmanager
def disk_full_at(size):
    """No file can be written past this size. Only for a child: the limit holds for the whole process."""
    before = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, before[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, before)

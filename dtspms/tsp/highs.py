"""Calling HiGHS so that a deadline or an interrupt stops it.

HiGHS cannot be interrupted, and a thread that is left running in it may abort the process at exit. So a call gets
a moment in this process, and if that is not enough it starts again in a child process, which can be killed.
"""

import pickle
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import suppress
from typing import Any

from ..problem.clock import Clock

MOMENT = 0.5  # seconds; also what the child may run past the deadline to hand in its result
MOST_VARIABLES_HERE = 30_000  # with more, HiGHS needs longer than a moment just to look at its clock
OUT_OF_TIME = 1  # scipy's status
# The child solves in a thread, so that it notices at once when its parent has gone.
CHILD = """
import os, pickle, sys, threading, time
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)

def answer(solver, args, keywords, sent):
    try:
        options = keywords["options"]
        options["time_limit"] = max(options["time_limit"] - (time.time() - sent), 0)
        pickle.dump(solver(*args, **keywords), answers)
        answers.flush()
    except BaseException:
        os._exit(1)

try:
    while True:
        threading.Thread(target=answer, args=pickle.load(sys.stdin.buffer)).start()
finally:
    os._exit(0)
"""


class Highs:
    """Runs scipy's ``linprog`` and ``milp`` within one clock. Close it to end the child."""

    def __init__(self, clock: Clock) -> None:
        self.clock = clock
        self.child: Any = None

    def solve(self, solver: Any, price: Any, *args: Any, **keywords: Any) -> Any:
        """The solver's result, or ``None`` if the time ran out before it had one."""

        def within(seconds: float) -> dict[str, Any]:
            return keywords | {"options": {"time_limit": seconds, "mip_rel_gap": 0}}

        if not self.clock.left:
            return None
        if self.child is None and len(price) <= MOST_VARIABLES_HERE:
            # A child takes a second or so to start, which a short time limit cannot spare.
            last_try = self.clock.left < 4 * MOMENT
            result = solver(price, *args, **within(self.clock.left if last_try else MOMENT))
            if last_try or result.status != OUT_OF_TIME:
                return result
        return self._in_child((solver, (price, *args), within(self.clock.left), time.time()))

    def _in_child(self, request: Any) -> Any:
        if self.child is None:
            pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.DEVNULL}
            self.child = subprocess.Popen([sys.executable, "-P", "-c", CHILD], **pipes)
        give_up = Clock(self.clock.left + MOMENT)
        with ThreadPoolExecutor(1) as pool:
            answer = pool.submit(self._exchange, request)
            try:
                while give_up.left and wait([answer], timeout=0.05).not_done:
                    pass
            finally:
                if unfinished := not answer.done():
                    self.child.kill()
        return None if unfinished else answer.result()

    def _exchange(self, request: Any) -> Any:
        try:
            pickle.dump(request, self.child.stdin)
            self.child.stdin.flush()
            return pickle.load(self.child.stdout)
        except (OSError, EOFError, pickle.UnpicklingError):
            raise OSError("the process that ran the HiGHS solver ended early; it may have run out of memory") from None

    def close(self) -> None:
        if self.child is not None:
            with suppress(OSError), self.child:  # closes the pipes, and waits
                self.child.kill()

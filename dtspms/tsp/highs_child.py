"""The program of the child process in ``highs.py``. Its arguments are the parent's ``sys.path``.

It reads pickled calls from standard input, and writes their pickled results to standard output.
"""

import os
import pickle
import sys
import threading
import time
import traceback
from typing import Any, BinaryIO

READY = b"the answers begin here\n"  # whatever Python printed while it started stands before this


def answer(answers: BinaryIO, solver: Any, args: Any, keywords: dict[str, Any], sent_at: float) -> None:
    try:
        options = keywords["options"]
        options["time_limit"] = max(options["time_limit"] - (time.time() - sent_at), 0)
        pickle.dump(solver(*args, **keywords), answers)
        answers.flush()
    except BaseException:
        _exit_with_error()


def _exit_with_error() -> None:
    traceback.print_exc()
    sys.stderr.flush()
    os._exit(1)  # an orderly exit would wait for HiGHS


def main() -> None:
    sys.path[:] = sys.argv[1:]
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)
    answers.write(READY)
    try:
        # Each call gets a thread, so that this one notices at once when the parent has gone.
        while True:
            threading.Thread(target=answer, args=(answers, *pickle.load(sys.stdin.buffer))).start()
    except BaseException:
        _exit_with_error()


if __name__ == "__main__":
    main()

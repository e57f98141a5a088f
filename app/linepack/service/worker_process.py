"""The process that `service.workers` starts: pickled calls in, pickled outcomes out."""

import faulthandler
import os
import pickle
import signal
import sys
import traceback

from linepack.errors import LinepackError

_LOWEST_PRIORITY = 19
_GRACE_S = 10.0


def _restrain(memory_mb: int) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the server answers Ctrl-C, and then ends us
    if sys.platform != "win32":
        os.nice(_LOWEST_PRIORITY)
    if sys.platform == "linux":
        import resource

        _, hard = resource.getrlimit(resource.RLIMIT_AS)
        wanted = memory_mb * 10**6
        resource.setrlimit(resource.RLIMIT_AS, (wanted if hard < 0 else min(wanted, hard), hard))


def _outcome(job: bytes) -> bytes:
    try:
        study, args, kwargs = pickle.loads(job)
        return pickle.dumps((True, study(*args, **kwargs)))
    except LinepackError as error:
        return pickle.dumps((False, error))
    except MemoryError:
        return pickle.dumps((False, MemoryError()))
    except Exception:
        return pickle.dumps((False, RuntimeError(f"The study failed.\n{traceback.format_exc()}")))


def serve(memory_mb: int) -> None:
    _restrain(memory_mb)
    # Whatever a library prints goes to the log, not into the replies.
    replies = os.fdopen(os.dup(sys.stdout.fileno()), "wb")
    os.dup2(sys.stderr.fileno(), sys.stdout.fileno())
    while True:
        try:
            job, timeout_s = pickle.load(sys.stdin.buffer)
            # Should the server die first, nobody else would end a study that runs on.
            faulthandler.dump_traceback_later(timeout_s + _GRACE_S, exit=True)
            replies.write(_outcome(job))
            replies.flush()
            faulthandler.cancel_dump_traceback_later()
        except (EOFError, BrokenPipeError):
            return


if __name__ == "__main__":
    serve(int(sys.argv[1]))

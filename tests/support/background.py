"""Work that goes on beside a test or a benchmark."""

import threading
from contextlib import contextmanager


@contextmanager
def meanwhile(work):
    """Calls `work` in a thread, with an event that is set when it is to stop."""
    stopping = threading.Event()
    (thread := threading.Thread(target=work, args=[stopping])).start()
    try:
        yield
    finally:
        stopping.set()
        thread.join()

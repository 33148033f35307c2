import gc
import threading
import time

import pytest

from magdepth.algorithms.runtime import report
from magdepth.algorithms.runtime.errors import Cancelled
from magdepth.algorithms.runtime.parallel import parallel_map


def test_results_keep_their_order_and_pieces_may_have_pieces():
    sums = parallel_map(lambda count: sum(parallel_map(abs, range(count))), range(30))
    assert list(sums) == [count * (count - 1) // 2 for count in range(30)]


def test_cancel_reaches_the_pieces_under_way_and_the_next_job_runs():
    started, stopped = threading.Event(), []

    class Cancelling(report.Listener):
        def cancelled(self):
            return started.is_set()

    def long_piece(_):
        started.set()
        try:
            for _ in range(3000):
                report.check_cancelled()
                time.sleep(0.01)
        except Cancelled:
            stopped.append(True)
            raise

    with report.listening(Cancelling()), pytest.raises(Cancelled):
        list(parallel_map(long_piece, range(3)))
    assert stopped
    assert list(parallel_map(abs, [-1, -2])) == [1, 2]


def test_the_workers_end_with_the_thread_that_used_them():
    workers = set()
    job = threading.Thread(
        target=lambda: workers.update(parallel_map(lambda _: threading.current_thread(), range(9)))
    )
    job.start()
    job.join()
    gc.collect()
    for each in workers:
        each.join(30)
    assert workers and not any(each.is_alive() for each in workers)

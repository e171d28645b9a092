import asyncio
import threading

from tmviz.widgets import worker as module
from tmviz.widgets.worker import Worker


def endless(started):
    def work(progress):
        started.set()
        while True:
            progress(0.25)
            threading.Event().wait(0.002)

    return work


def test_only_the_newest_waiting_job_runs():
    worker, gate, started, ran, got = Worker(), threading.Event(), threading.Event(), [], []
    worker.submit(lambda _: started.set() or gate.wait(), got.append)
    started.wait()
    for i in range(5):
        worker.submit(lambda _, i=i: ran.append(i) or i, got.append)
    gate.set()
    worker.wait()
    assert ran == [4] and got[-1] == 4


def test_a_long_job_yields_to_a_newer_one(monkeypatch):
    monkeypatch.setattr(module, "PATIENCE", 0.01)
    worker, started, got = Worker(), threading.Event(), []
    worker.submit(endless(started), got.append)
    started.wait()
    worker.submit(lambda _: "new", got.append)
    assert worker.wait(30) and got == ["new"]


def test_an_error_is_kept_until_a_job_succeeds():
    worker, got = Worker(), []
    worker.submit(lambda _: 1 / 0, got.append)
    worker.wait()
    assert isinstance(worker.error, ZeroDivisionError) and got == []
    worker.submit(lambda _: 1, got.append)
    worker.wait()
    assert worker.error is None and got == [1]


def test_work_leaves_the_loop_free_shows_progress_and_stops(monkeypatch):
    monkeypatch.setattr(module, "PATIENCE", 0.01)

    async def until(condition):
        async with asyncio.timeout(30):
            while not condition():
                await asyncio.sleep(0.005)

    async def session():
        worker, threads = Worker(), []
        worker.submit(endless(threading.Event()), threads.append)
        await until(lambda: worker.slow and worker.fraction == 0.25)
        worker.stop()
        await until(lambda: worker.idle)
        assert worker.stopped and not worker.slow and threads == []
        worker.submit(
            lambda _: threading.get_ident(), lambda i: threads.extend([i, threading.get_ident()])
        )
        await until(lambda: threads)
        assert threads[0] != threads[1] == threading.get_ident()

    asyncio.run(session())


def test_waiting_for_a_stopped_job_runs_it_again():
    worker, gate, got = Worker(), threading.Event(), []
    worker.submit(lambda _: gate.wait(), got.append)
    worker.stop()
    gate.set()
    worker.wait()
    assert got == [True] and not worker.stopped

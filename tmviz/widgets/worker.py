"""Run jobs on background threads, and deliver their results on the thread that asked."""

import asyncio
import contextvars
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from functools import partial
from typing import Any

import param
from panel.io.state import set_curdoc, state

from ..core.numerics.work import watcher
from ..maps.uncertainty import unchecked
from .state_sync import batch_updates

LONG_JOB = 0.4  # seconds after which a running job is abandoned for a newer one

Progress = Callable[[float | None], None]
Call = Callable[[], Any]


def partial_progress(progress: Progress, start: float, length: float) -> Progress:
    """A progress function for one part of the work, from `start` to `start + length`."""
    return lambda done: progress(start + length * (done or 0))


def caller_on_this_thread() -> Callable[[Call], Any]:
    """A function that any thread may use to have a call made on the present one.

    A script has no event loop to return to. There, results arrive when they are waited for.
    """
    doc = state.curdoc
    context = contextvars.copy_context()  # ipykernel 7.0 needs it to send anything
    try:
        loop = asyncio.get_running_loop()
    except RuntimeError:
        loop = None

    def post(call: Call) -> Any:
        if loop and not loop.is_closed():
            loop.call_soon_threadsafe(call, context=context.copy())

    if doc is None or doc.session_context is None:
        return post
    # A callback that another thread adds can be lost among the events that Panel holds, so the
    # loop adds it. Where there is none, Bokeh itself runs the session on several threads.
    return _into_session(doc, post if loop else lambda call: call())


def _into_session(doc: Any, post: Callable[[Call], Any]) -> Callable[[Call], Any]:
    """A function that schedules a call in a Bokeh session.

    Calls wait until the page is ready, since Panel drops some of what happens while it loads.
    """
    ready: Future[None] = Future()
    if doc.session_context.session is None:  # it is being built
        doc.on_event("document_ready", lambda _: None if ready.done() else ready.set_result(None))
    else:
        ready.set_result(None)

    def schedule(call: Call) -> None:
        def run() -> None:
            with set_curdoc(doc):
                call()

        with suppress(AttributeError, RuntimeError):  # the visitor has left
            doc.add_next_tick_callback(run)

    return lambda call: ready.add_done_callback(lambda _: post(partial(schedule, call)))


def call_later(seconds: float, call: Call) -> None:
    """Make a call on the present thread after a delay."""
    timer = threading.Timer(seconds, caller_on_this_thread(), [batch_updates()(call)])
    timer.daemon = True
    timer.start()


class _Cancelled(BaseException):
    """Ends a job from inside its progress call, past any `except Exception` in a solver."""


class _Job:
    """One request to a Worker. `post` makes a call on the thread that submitted it."""

    def __init__(self, work: Callable[[Progress], Any], done: Callable[[Any], Any]):
        self.work, self.done, self.post = work, done, caller_on_this_thread()
        self.stopped = self.delivered = False
        self.fraction: float | None = None
        self.result: Any = None
        self.error: Exception | None = None


class Worker(param.Parameterized):
    """Runs one job at a time. Of the jobs that wait, only the newest is kept.

    A short job runs to its end even if a newer one is waiting. Otherwise a drag, which asks faster
    than any solver answers, would see no result until it stopped.
    """

    slow = param.Boolean(False, doc="Whether the work has gone on for long.")
    fraction = param.Number(None, allow_None=True, doc="How much of it is done, if known.")
    error = param.Parameter(None, doc="What the newest job raised.")
    stopped = param.Boolean(False, doc="Whether the user stopped the newest job.")

    def __init__(self) -> None:
        super().__init__()
        self._condition = threading.Condition()
        self._delivering = threading.RLock()
        self._newest: _Job | None = None
        self._waiting: _Job | None = None
        self._finished: _Job | None = None
        self._running = False

    @property
    def idle(self) -> bool:
        """Whether no job is running, and no result waits to be delivered."""
        return not self._running and self._finished is None

    @property
    def pending(self) -> bool:
        """Whether the newest job has yet to be delivered."""
        return self._newest is not None and not self._newest.delivered

    def submit(self, work: Callable[[Progress], Any], done: Callable[[Any], Any]) -> None:
        """Run work(progress) in the background, and then done(result) on this thread."""
        with self._condition:
            self._newest = self._waiting = _Job(work, done)
            if not self._running:
                self._running = True
                threading.Thread(target=self._run, name="tmviz").start()
        self.stopped = False

    def stop(self) -> None:
        """Stop the newest job at the user's request, but keep it for `resume`."""
        if self.pending:
            self._interrupt()
            self.param.update(slow=False, stopped=True)

    def resume(self) -> None:
        """Submit the stopped job again, if there is one."""
        if self.stopped and self._newest:
            self.submit(self._newest.work, self._newest.done)

    def cancel(self) -> None:
        """Stop, and forget the job and how it went."""
        self._interrupt()
        self._newest = None
        self.param.update(slow=False, stopped=False, error=None)

    def _interrupt(self) -> None:
        with self._condition:
            self._waiting = None
            if self._newest:
                self._newest.stopped = True

    def wait(self, seconds: float | None = None) -> bool:
        """Block until the newest job is done and delivered. False if the wait times out.

        A job that was stopped is run again.
        """
        self.resume()
        while True:
            with self._condition:
                if not self._condition.wait_for(lambda: not self._running, seconds):
                    return False
            self._deliver()
            if self.idle:
                return True

    def _run(self) -> None:
        while True:
            with self._condition:
                job, self._waiting = self._waiting, None
                if job is None:
                    self._running = False
                    self._condition.notify_all()
                    return
            self._attempt(job)

    def _attempt(self, job: _Job) -> None:
        """Run one job on the background thread, and post its delivery unless it was cancelled."""
        start, over = time.monotonic(), threading.Event()

        def check() -> None:
            overtaken = job is not self._newest and time.monotonic() > start + LONG_JOB
            if job.stopped or overtaken or not threading.main_thread().is_alive():
                raise _Cancelled

        def progress(fraction: float | None = None) -> None:
            check()
            job.fraction = fraction

        def report() -> None:
            if not (over.is_set() or job.stopped or self.stopped):
                self.param.update(slow=True, fraction=job.fraction)

        def watch() -> None:
            over.wait(2 * LONG_JOB)  # a bar that only flashes would cost more time than it covers
            while not over.wait(LONG_JOB):
                job.post(report)

        threading.Thread(target=watch, name="tmviz", daemon=True).start()
        watcher.set(check)
        try:
            with unchecked():  # pictures mark uncertain images themselves
                job.result = job.work(progress)
        except _Cancelled:
            return
        except Exception as error:  # shown in place, and raised by whatever waits for the result
            job.error = error
        finally:
            over.set()
        with self._condition:
            self._finished = job
        job.post(self._deliver)

    def _deliver(self) -> None:
        """Pass the finished job's result to its `done`, or record its error."""
        with self._delivering, batch_updates():
            with self._condition:
                job, self._finished = self._finished, None
            if job is None or job.stopped or self.stopped or self._newest is None:
                return
            job.delivered = True
            if job is self._newest:
                self.param.update(slow=False, fraction=None, error=job.error)
            if job.error is None:
                job.done(job.result)

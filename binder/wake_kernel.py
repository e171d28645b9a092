"""An IPython start-up file for the ipykernel that Binder locks. postBuild installs it.

ipykernel 7.0 can miss a request that comes just as it sends a reply, and then answers nothing more:
Run All hangs. See https://github.com/ipython/ipykernel/issues/1554. Version 7.4 is mended.
"""


def _look_for_missed_requests() -> None:
    import ipykernel
    import zmq
    from IPython import get_ipython
    from tornado.ioloop import PeriodicCallback

    kernel = getattr(get_ipython(), "kernel", None)
    if kernel and (7, 0) <= ipykernel.version_info[:2] < (7, 4):
        stream, milliseconds = kernel.shell_stream, 250  # too short to seem a hang

        def look() -> None:
            if not stream.closed():
                stream.flush(zmq.POLLIN)

        # On the thread that owns the socket.
        stream.io_loop.add_callback(lambda: PeriodicCallback(look, milliseconds).start())


_look_for_missed_requests()
del _look_for_missed_requests

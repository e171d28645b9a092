"""A class opens `tmviz app` at once, looks at two more tabs, and leaves; three times over.

The visitors speak Bokeh's protocol and have no browser, which would take the server's cores.
"""

import asyncio
import json
import re
import tempfile
import time

import psutil
from tornado.httpclient import AsyncHTTPClient, HTTPRequest
from tornado.websocket import websocket_connect

from tests.benchmarks.common import report, unit
from tests.browser import hosts

CLASS = 30
EXPIRY = 40  # seconds: Bokeh ends a session 15 s after its visitor has left, and looks every 17 s


class Visitor:
    async def open(self, url):
        http = AsyncHTTPClient(max_clients=CLASS)
        page = (await http.fetch(url, request_timeout=120)).body.decode()
        for script in re.findall(r'<script[^>]* src="([^"]+)"', page):
            await http.fetch(url + script, request_timeout=120)
        token = re.search(r'"token":\s*"([^"]+)"', page)[1]
        request = HTTPRequest(url.replace("http", "ws") + "ws", request_timeout=120)
        self.socket = await websocket_connect(request, subprotocols=["bokeh", token])
        await self.hear('"ACK"')
        await self.send("PULL-DOC-REQ", {})
        self.root = json.loads(await self.hear('"roots"'))["doc"]["roots"][0]["id"]
        await self.event("document_ready")
        await self.tell("page", "return Page")
        await self.do("hello", {})
        return time.perf_counter()

    async def send(self, kind, content):
        for part in ({"msgid": str(time.perf_counter()), "msgtype": kind}, {}, content):
            await self.socket.write_message(json.dumps(part))

    async def event(self, name, **values):
        data = {
            "type": "event",
            "name": name,
            "values": {"type": "map", "entries": [*values.items()]},
        }
        event = {"kind": "MessageSent", "msg_type": "bokeh_event", "msg_data": data}
        await self.send("PATCH-DOC", {"events": [event]})

    async def hear(self, words):
        while words not in (text := await self.socket.read_message()):
            pass
        return text

    async def tell(self, text, answer):
        await self.event("data_event", model={"id": self.root}, data=text)
        await self.hear(answer)

    async def do(self, name, value):
        await self.tell(json.dumps({"do": name, "value": value, "id": name}), r"\"fresh\": \"exact")


async def lesson(url, megabytes):
    """Seconds until the last visitor has a picture, and the server's memory before they leave."""
    visitors, start = [Visitor() for _ in range(CLASS)], time.perf_counter()
    last = max(await asyncio.gather(*(visitor.open(url) for visitor in visitors)))
    for tab in ("μ", "Iteration"):
        await asyncio.gather(*(visitor.do("tab", tab) for visitor in visitors))
    full = megabytes()
    for visitor in visitors:
        visitor.socket.close()
    await asyncio.sleep(EXPIRY)
    return last - start, full


def main():
    B = unit()
    with tempfile.TemporaryDirectory() as folder, hosts.app(folder) as url:
        (server,) = psutil.Process().children()

        def megabytes():
            return server.memory_info().rss / 1e6

        print(f"before anyone has come: {megabytes():.0f} MB")
        for _ in range(3):
            seconds, full = asyncio.run(lesson(url, megabytes))
            report(f"the last of {CLASS} first pictures, in B", seconds / B, 40, f"{seconds:.1f} s")
            report(
                "the server's memory, in MB", full, 1000, f"{megabytes():.0f} once they have left"
            )


if __name__ == "__main__":
    main()

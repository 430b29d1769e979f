"""The console's process: one event loop that follows the topics, serves pages and notifies."""

import asyncio
import socket
from ipaddress import ip_address

import aiohttp
import structlog
from aiohttp import web

from gaws_stream.console.errands import Errands
from gaws_stream.console.incident_metric import keep_listed
from gaws_stream.console.notifications import Target, Webhook, tell_cluster
from gaws_stream.console.site import Site
from gaws_stream.console.state import State
from gaws_stream.services.health import address_of
from gaws_stream.services.kafka.follower import Follower
from gaws_stream.services.process import Process
from gaws_stream.wire.topics import Topic

# The longest key, in four-byte letters and escaped twice, fits in a line of the request.
_LONGEST_LINE = 64 * 1024

log = structlog.get_logger()


def serve(process: Process) -> None:
    try:
        asyncio.run(_serve(process))
    except ExceptionGroup as failures:
        raise failures.exceptions[0] from None


async def _serve(process: Process) -> None:
    settings = process.settings
    partitions = process.cluster.require(Topic.POINTS, Topic.VIEWS, *State.TOPICS)[Topic.POINTS]
    state, errands = State(settings), Errands(settings, partitions)
    site = Site(state, errands, process.health).application()
    runner = web.AppRunner(site, access_log=None, shutdown_timeout=2, max_line_size=_LONGEST_LINE)
    await runner.setup()
    await web.SockSite(runner, process.listener).start()
    address = _address_for_links(process)
    try:
        async with aiohttp.ClientSession(trust_env=True) as session, asyncio.TaskGroup() as tasks:
            if url := settings.webhook_url:
                tasks.create_task(Webhook(process, Target("webhook", url, session), address).run())
            if urls := settings.alertmanager_urls():
                members = [Target("alertmanager", url, session, "/api/v2/alerts", n) for n, url in enumerate(urls, 1)]
                tasks.create_task(tell_cluster(state, members, address, process.stopping))
            tasks.create_task(keep_listed(state, process.stopping))
            tasks.create_task(_follow(process, state))
    finally:
        await runner.cleanup()
        errands.close()


async def _follow(process: Process, state: State) -> None:
    """Views have a reader of their own: old ones are of no use, and new ones must not queue behind a step's scores."""
    with (
        await asyncio.to_thread(Follower, process.settings, Topic.VIEWS, from_start=False) as views,
        await asyncio.to_thread(Follower, process.settings, *State.TOPICS) as follower,
    ):
        while not process.stopping.is_set():
            state.learn(await asyncio.to_thread(follower.poll, 0.2))
            state.learn(views.poll(0))
            process.health.beat()
            if follower.caught_up:
                state.caught_up = True
                process.announce_ready()


def _address_for_links(process: Process) -> str:
    settings = process.settings
    host, port = process.listener.getsockname()[:2]
    if settings.console_url or not ip_address(host).is_unspecified:
        return settings.console_url or address_of(process.listener)
    if settings.webhook_url or settings.alertmanager_url:
        log.warning("links in notifications name this host; set GAWS_CONSOLE_URL if people reach it by another name")
    return f"http://{socket.gethostname()}:{port}"

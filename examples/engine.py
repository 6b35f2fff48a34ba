#!/usr/bin/env python3
"""A small engine for the `command` backend: packet workloads, on one thread.

    simbench run grid --backend command -o 'command=python3 examples/engine.py {scenario}'
"""

import csv
import heapq
import json
import sys
import time
from collections import defaultdict, deque
from pathlib import Path

ARRIVAL, TIMER = 0, 1
KINDS = {"send": 1, "receive": 2, "drop": 3}
MASK = 2**64 - 1
G, M1, M2 = 0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB


def rotate(word: int, bits: int) -> int:
    return (word << bits | word >> 64 - bits) & MASK


def hash_of(*words: int) -> int:
    state = 0
    for word in words:
        state = (state + G) & MASK ^ word
        state = (state ^ state >> 30) * M1 & MASK
        state = (state ^ state >> 27) * M2 & MASK
        state ^= state >> 31
    return state


class Account:
    """The counts, the critical path, the digest and the trace."""

    def __init__(self, nodes: int, has_trace: bool) -> None:
        self.counts = dict.fromkeys(["sends", "receives", "drops", "delivered", "unroutable"], 0)
        self.paths = [0] * nodes
        self.hashes = [0] * nodes
        self.trace = ["time_ps,node,kind,link,bytes,path"] if has_trace else []

    def add(self, now: int, node: int, kind: str, link: int, size: int) -> None:
        path = self.paths[node]
        self.counts[kind + "s"] += 1
        event = rotate(now * G & MASK, 32) ^ (link << 32 | size) * M1 & MASK
        event ^= path << 2 | KINDS[kind]
        self.hashes[node] = (rotate(self.hashes[node], 29) ^ event) * M2 & MASK
        if self.trace:
            self.trace.append(f"{now},{node},{kind},{link},{size},{path}")

    def results(self) -> dict[str, object]:
        digest = sum(hash_of(node, own) for node, own in enumerate(self.hashes)) & MASK
        return {**self.counts, "l_cp": max(self.paths), "digest": f"{digest:016x}"}


def rows(path: Path) -> list[list[int]]:
    with path.open() as file:
        lines = list(csv.reader(file))[1:]
    return [[int(word) for cell in line for word in cell.split()] for line in lines]


def simulate(folder: Path) -> dict[str, object]:
    scenario = json.loads((folder / "scenario.json").read_text())
    if scenario["tcp"]:
        sys.exit("error: this engine has no TCP")
    if scenario.get("traffic") == "drawn":
        sys.exit("error: this engine needs traffic = file")
    links, routes = rows(folder / "links.csv"), rows(folder / "routes.csv")
    buffer = float("inf") if scenario["buffer_bytes"] is None else scenario["buffer_bytes"]
    # At one time, a node takes its arrivals by link number, and then its own packets in order.
    events = [
        (at, TIMER, number, routes[route][0], route, 0, size, 0)
        for number, (at, route, size) in enumerate(rows(folder / "packets.csv"))
    ]
    account = Account(scenario["nodes"], scenario["trace"])
    paths = account.paths
    busy_until: dict[tuple[int, int], int] = defaultdict(int)
    queues: dict[tuple[int, int], deque[tuple[int, int]]] = defaultdict(deque)
    heapq.heapify(events)

    started = time.perf_counter()
    while events and events[0][0] < scenario["duration_ps"]:
        now, kind, order, node, route, hop, size, carried = heapq.heappop(events)
        if kind == ARRIVAL:
            paths[node] = max(paths[node], carried) + 1
            account.add(now, node, "receive", order, size)
        ahead = routes[route][2 + hop:]
        if not ahead:
            account.counts["delivered" if kind == ARRIVAL else "unroutable"] += 1
            continue
        link = ahead[0]
        a, b, bps, delay = links[link]
        start, queue = max(now, busy_until[link, node]), queues[link, node]
        while queue and queue[0][0] <= now:
            queue.popleft()
        if start > now and buffer < float("inf"):
            if size + sum(waiting for _, waiting in queue) > buffer:
                account.add(now, node, "drop", link, size)
                continue
            queue.append((start, size))
        busy_until[link, node] = end = start - (-size * 8 * 10**12 // bps)
        paths[node] += 1
        account.add(now, node, "send", link, size)
        arrival = (end + delay, ARRIVAL, link, a + b - node, route, hop + 1, size, paths[node])
        heapq.heappush(events, arrival)
    wall_s = time.perf_counter() - started
    if account.trace:
        (folder / "trace.csv").write_text("\n".join(account.trace) + "\n")
    return {**account.results(), "wall_s": wall_s}


if __name__ == "__main__":
    print(json.dumps(simulate(Path(sys.argv[1]))))

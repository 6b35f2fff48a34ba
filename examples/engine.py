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


def rows(path: Path) -> list[list[int]]:
    with path.open() as file:
        lines = list(csv.reader(file))[1:]
    return [[int(word) for cell in line for word in cell.split()] for line in lines]


def simulate(folder: Path) -> dict[str, float]:
    scenario = json.loads((folder / "scenario.json").read_text())
    if scenario["tcp"]:
        sys.exit("error: this engine has no TCP")
    links, routes = rows(folder / "links.csv"), rows(folder / "routes.csv")
    buffer = float("inf") if scenario["buffer_bytes"] is None else scenario["buffer_bytes"]
    # At one time, a node takes its arrivals by link number, and then its own packets in order.
    events = [
        (at, TIMER, number, routes[route][0], route, 0, size, 0)
        for number, (at, route, size) in enumerate(rows(folder / "packets.csv"))
    ]
    paths = [0] * scenario["nodes"]
    busy_until: dict[tuple[int, int], int] = defaultdict(int)
    queues: dict[tuple[int, int], deque[tuple[int, int]]] = defaultdict(deque)
    counts = dict.fromkeys(["sends", "receives", "drops", "delivered", "unroutable"], 0)

    started = time.perf_counter()
    while events and events[0][0] < scenario["duration_ps"]:
        now, kind, _, node, route, hop, size, carried = heapq.heappop(events)
        if kind == ARRIVAL:
            paths[node] = max(paths[node], carried) + 1
            counts["receives"] += 1
        ahead = routes[route][2 + hop:]
        if not ahead:
            counts["delivered" if kind == ARRIVAL else "unroutable"] += 1
            continue
        link = ahead[0]
        a, b, bps, delay = links[link]
        start, queue = max(now, busy_until[link, node]), queues[link, node]
        while queue and queue[0][0] <= now:
            queue.popleft()
        if start > now and buffer < float("inf"):
            if size + sum(waiting for _, waiting in queue) > buffer:
                counts["drops"] += 1
                continue
            queue.append((start, size))
        busy_until[link, node] = end = start - (-size * 8 * 10**12 // bps)
        paths[node] += 1
        counts["sends"] += 1
        arrival = (end + delay, ARRIVAL, link, a + b - node, route, hop + 1, size, paths[node])
        heapq.heappush(events, arrival)
    return {**counts, "l_cp": max(paths), "wall_s": time.perf_counter() - started}


if __name__ == "__main__":
    print(json.dumps(simulate(Path(sys.argv[1]))))

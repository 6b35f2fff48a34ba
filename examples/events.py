#!/usr/bin/env python3
"""A small simulator that prints its events for `simbench profile --events`.

Tokens go round a ring of nodes, and each hop takes a random time.
"""

import csv
import heapq
import random
import sys

NODES = 16
TOKENS_OF_A_NODE = 20
DURATION_NS = 5_000_000
COST_NS = 2000


def main() -> None:
    rows = csv.writer(sys.stdout)
    rows.writerow(["time_ns", "node", "kind", "message", "cost_ns"])
    draws = random.Random(1)
    # The time, node and token of each arrival that is still to come.
    arrivals: list[tuple[int, int, int]] = []

    def send(now: int, node: int, token: int) -> None:
        rows.writerow([now, node, "send", token, COST_NS])
        heapq.heappush(arrivals, (now + draws.randint(50_000, 150_000), (node + 1) % NODES, token))

    for token in range(NODES * TOKENS_OF_A_NODE):
        send(0, token % NODES, token)
    while arrivals[0][0] < DURATION_NS:
        now, node, token = heapq.heappop(arrivals)
        rows.writerow([now, node, "receive", token, COST_NS])
        send(now, node, token)


if __name__ == "__main__":
    main()

"""Writes random topologies, and checks that simbench reads what other programs do.

Usage: peer_readers.py SIMBENCH COUNT
"""

import csv
import json
import random
import subprocess
import sys
import warnings

import igraph
import networkx

DEFAULT_MS = 20


def read_by_simbench(path):
    command = [sys.argv[1], "topology", "file", "-p", f"path={path}", "--export", "out.csv"]
    ended = subprocess.run(command, capture_output=True, text=True)
    assert ended.returncode == 0, ended.stderr + open(path).read()
    with open("out.csv") as file:
        return [(row["a"], row["b"], int(row["delay_ps"]) / 1e9) for row in csv.DictReader(file)]


def check(path, links):
    def canonical(links):
        return sorted((*sorted([str(a), str(b)]), float(ms)) for a, b, ms in links if a != b)

    ours = canonical(read_by_simbench(path))
    assert ours == canonical(links), f"{open(path).read()}\n{ours}\n{canonical(links)}"


def dot_statements(draws, depth):
    def name():
        letter = draws.choice("abcdef")
        return draws.choice([f"n{letter}", f'"n{letter}"', f'"n" + "{letter}"', f"n{letter}:p"])

    def operand():
        if depth < 3 and draws.random() < 0.3:
            opening = draws.choice(["", "subgraph", "subgraph s", "subgraph t"])
            return f"{opening} {{ {dot_statements(draws, depth + 1)} }}"
        return name()

    def statement():
        delay = f'delay="{draws.randint(1, 9)}ms"'
        if draws.random() < 0.25:
            return f"edge [{delay}]"
        attributes = draws.choice(["", f"[{delay}]", f"[key=k, {delay}]", "[key=k] [color=red]"])
        return " -- ".join(operand() for _ in range(draws.randint(1, 3))) + attributes

    return "; ".join(statement() for _ in range(draws.randint(1, 3)))


def check_dot(draws):
    with open("g.dot", "w") as file:
        strict = draws.choice(["", "strict"])
        statements = dot_statements(draws, 0)
        if strict:
            # Within a subgraph, Graphviz lets a key make the second edge that `strict` forbids.
            statements = statements.replace("key=k", "color=blue")
        file.write(f'{strict} graph {{ edge [delay="11ms"]; x -- y; {statements} }}')
    program = 'E { printf("%s %s %s\\n", $.tail.name, $.head.name, $.delay) }'
    listing = subprocess.check_output(["gvpr", "-q", program, "g.dot"], text=True)
    check("g.dot", [line.replace("ms", "").split() for line in listing.splitlines()])


def random_graph(draws):
    graph = networkx.MultiGraph()
    for place in range(draws.randint(3, 12)):
        attributes = {"colour": "#a0, 'b': {c}"} if draws.random() < 0.3 else {}
        if draws.random() < 0.8:
            attributes["delay_ms"] = draws.randint(1, 99) / 4
        graph.add_edge(f"r{place + 1}", f"r{draws.randint(0, place)}", **attributes)
    return graph


def check_networkx(graph):
    links = list(graph.edges(data="delay_ms", default=DEFAULT_MS))
    networkx.write_gml(graph, "g.gml")
    networkx.write_graphml(graph, "g.graphml")
    networkx.write_edgelist(graph, "g.edgelist")
    with open("g.json", "w") as file:
        json.dump(networkx.node_link_data(graph), file)
    for path in ["g.gml", "g.graphml", "g.edgelist", "g.json"]:
        check(path, links)


def check_igraph(graph):
    links = list(graph.edges(data="delay_ms", default=DEFAULT_MS))
    theirs = igraph.Graph.TupleList(links, edge_attrs="delay_ms")
    theirs.write_gml("i.gml")
    theirs.write_graphml("i.graphml")
    for path in ["i.gml", "i.graphml"]:
        check(path, links)


warnings.simplefilter("ignore")
for seed in range(int(sys.argv[2])):
    check_dot(random.Random(seed))
    if seed % 4 == 0:
        check_networkx(random_graph(random.Random(seed)))
        check_igraph(random_graph(random.Random(seed)))

#!/usr/bin/env python3
"""An outside mapper: anneals a placement for short wires, and leaves times and routes to cgra.

    cgra schedule fir8 --external anneal-py='python3 anneal.py' --scheduler anneal-py

It suits dedicated-PE, time-shared, relay and grid fabrics. See docs/your-tools.md.
"""
import collections
import functools
import json
import math
import random
import sys

RESTARTS, STEPS_PER_NODE = 3, 400

problem = json.load(sys.stdin)
if not problem["completes"] or not problem["links"]:
    sys.exit(f"this example cannot map onto the {problem['machine']} machine")
random.seed(problem["seed"])

places = [[place["resource"] for place in node["places"]] for node in problem["nodes"]]
# Inputs and outputs that take no PE are left out, and cgra finds lanes for them.
mine = [node for node, own in enumerate(places) if own[0].startswith(("pe:", "cell:"))]
pes = {pe for node in mine for pe in places[node]}
room = max(problem["bound"].get("ii", 1), math.ceil(len(mine) / max(1, len(pes))))
successors, wires = collections.defaultdict(list), collections.defaultdict(list)
for link in problem["links"]:
    successors[link["from"]].append(link["to"])
for edge in problem["edges"]:
    for end in {edge["from"], edge["to"]}:
        wires[end].append((edge["from"], edge["to"]))


@functools.lru_cache(maxsize=None)
def hops_from(source):
    hops, queue = {source: 0}, [source]
    for here in queue:
        for there in successors[here]:
            if there not in hops:
                hops[there] = hops[here] + 1
                queue.append(there)
    return hops


@functools.lru_cache(maxsize=None)
def distance(sources, sinks):
    return min(hops_from(source).get(sink, 99) for source in sources for sink in sinks)


def cost(node, spots, load):
    """The length of a node's wires, and a fine for crowding its PE."""
    length = sum(distance(spots[source], spots[sink]) for source, sink in wires[node])
    return length + 100 * max(0, load[spots[node]] - room)


def move(node, spot, spots, load):
    load[spots[node]] -= 1
    load[spot] += 1
    spots[node] = spot


for _ in range(RESTARTS):
    spots, load = [tuple(own) for own in places], collections.Counter()
    for node in mine:
        move(node, (random.choice(places[node]),), spots, load)
    steps = STEPS_PER_NODE * len(mine)
    for step in range(steps):
        node = random.choice(mine)
        old, before = spots[node], cost(node, spots, load)
        move(node, (random.choice(places[node]),), spots, load)
        temperature = 40 * 0.005 ** (step / steps)
        if cost(node, spots, load) - before > -temperature * math.log(1 - random.random()):
            move(node, old, spots, load)
    placement = [{"node": node, "resource": spots[node][0]} for node in mine]
    print(json.dumps({"placement": placement}), flush=True)

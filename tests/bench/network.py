"""Latency on a simulated, imperfect internet. All resolvers meet a scene at the same time, each in its own network."""

import json
import statistics
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from contestants import AS_SHIPPED
from simulation import SCENES, SIGNED_SCENES, UNCHECKED

HERE = Path(__file__).resolve().parent
SECONDS = 100


def simulate(resolver, scene, seed):
    argv = [HERE.parent / "isolated.sh", sys.executable, "-B", HERE / "simulation.py", resolver, scene, seed, SECONDS]
    return json.loads(subprocess.check_output([str(word) for word in argv]))


def report(seeds, signed):
    names = [*AS_SHIPPED, UNCHECKED] if signed else AS_SHIPPED
    for scene in SIGNED_SCENES if signed else SCENES:
        # Signing takes CPU time, which more simulations at once would add to the latency.
        with ThreadPoolExecutor(len(names) * (1 if signed else 3)) as pool:
            runs = {name: [pool.submit(simulate, name, scene, seed) for seed in seeds] for name in names}
        rows = {name: {key: statistics.fmean(run.result()[key] for run in each) for key in each[0].result()}
                for name, each in runs.items()}
        print(f"\n{'network: ' + scene:22}" + "".join(f"{key:>16}" for key in rows["rootwalk"]))
        for name, row in rows.items():
            print(f"  {name:20}" + "".join(f"{value:16.2f}" for value in row.values()))
        best = {key: min(row[key] for name, row in rows.items() if not name.startswith("rootwalk")) for key in rows["rootwalk"]}
        print(f"  {'/ best peer':20}" + "".join(
            f"{value / best[key]:16.2f}" if best[key] else " " * 16 for key, value in rows["rootwalk"].items()), flush=True)

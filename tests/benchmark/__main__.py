"""Every speed figure of docs/speed.md. Run on an idle machine: python -m tests.benchmark [PART ...]"""

import os
import platform
import subprocess
import sys

PARTS = ("pipeline", "solver", "rexolite", "reading", "process", "window", "memory")


def main(asked):
    if unknown := set(asked) - set(PARTS):
        sys.exit(f"No such part: {', '.join(unknown)}. Choose from: {', '.join(PARTS)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}", flush=True)
    failed = 0
    for part in asked or PARTS:
        print(f"\n== {part}", flush=True)
        # A process each, so that no part inherits another's memory, threads or warm caches.
        failed |= subprocess.run([sys.executable, "-m", f"tests.benchmark.{part}"], check=False).returncode
    return failed


sys.exit(main(sys.argv[1:]))

"""The memory of the window over 10,000 live sweeps. It needs Linux and a display."""

import os
from pathlib import Path

from tests.app.window.user import User, pause
from tests.benchmark.window import practice, reach_live_result, scratch_home


def memory(folder, sweeps):
    user, drawn = User(), [0]
    user.window.show_workflow(practice(folder, 1601, 0.04))
    reach_live_result(user)
    user.window.sweep_painted.connect(lambda _: drawn.append(drawn.pop() + 1))
    sizes = []
    for count in (300, 300 + sweeps):
        while drawn[0] < count:
            pause(200)
        sizes.append(int(Path("/proc/self/statm").read_text().split()[1]) * os.sysconf("SC_PAGE_SIZE") / 1e6)
    user.leave()
    print(f"{sweeps} sweeps drawn: {sizes[0]:.1f} MB to {sizes[1]:.1f} MB, {sizes[1] / sizes[0] - 1:+.1%}")


if __name__ == "__main__":
    with scratch_home() as home:
        memory(home / "memory", 10_000)

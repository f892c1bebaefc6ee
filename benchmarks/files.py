"""Reading and clustering users, against their number."""

import numpy as np
from timing import seconds, show

# isort: split
from calls import ask

from components.attachments import attach
from ris_core import solve
from ris_core.files.read import parse_points


def users_file(count):
    points = np.random.default_rng(count).uniform([37.56, 126.97], [37.5645, 126.9757], (count, 2))
    return ("lat,lon\n" + "".join(f"{a:.7f},{b:.7f}\n" for a, b in points)).encode()


if __name__ == "__main__":
    small, large = (users_file(count) for count in (2000, 20_000))
    solve(users=parse_points(users_file(10), "warm-up"))
    few, many = (
        seconds(lambda _, data=data: solve(users=parse_points(data, "f")))
        for data in (small, large)
    )
    show(
        "Reading, clustering and solving 20,000 users",
        f"{many:.1f} s, {many / few:.1f}× 2,000 users",
        "5 s",
    )
    points = attach(parse_points(large, "f"))
    ask("instrument", files={"points": points})
    named = {"points": {"digest": points["digest"]}}
    step = seconds(lambda i: ask("instrument", settings={"height_m": 100 + i}, files=named), 21)
    show("A slider step with them", f"{step * 1e3:.0f} ms")

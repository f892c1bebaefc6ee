"""A slider step with every hardware option on and 300 × 16 elements."""

from timing import seconds, show

# isort: split
from calls import ask

EVERYTHING = {
    "geometry": "full_3d",
    "rows": 16,
    "phase_bits": 2,
    "phase_amplitude": True,
    "element_aperture": True,
    "tilt_deg": 30,
    "heading_deg": 5,
    "beam_squint": True,
    "sway_deg": 0.3,
}


def step(method, settings, repeats):
    def one(index):
        moved = {**settings, "height_m": 140 + index, "drop": index // 5}
        assert "power" in ask("instrument", method=method, settings=moved)

    return seconds(one, repeats)


if __name__ == "__main__":
    for method, repeats, goal in (("paper", 40, "50 ms"), ("optimized", 11, "2 s")):
        plain, real = step(method, {}, repeats), step(method, EVERYTHING, repeats)
        what = f"A slider step, `{method}`, every option on, 300 × 16"
        show(what, f"{real * 1e3:.0f} ms, {real / plain:.1f}× the defaults", goal)

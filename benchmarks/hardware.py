"""A slider step with every hardware option on and 300 × 16 elements, and one with fading."""

from timing import seconds, show

# isort: split
from calls import ask

from ris_core import Scenario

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
FADING = {"rician_k_db": 10, "phase_error_deg": 20}


def step(method, settings, repeats, slider="height_m"):
    def one(index):
        moved = {**settings, slider: getattr(Scenario(), slider) - 10 + index, "drop": index // 5}
        assert "power" in ask("instrument", method=method, settings=moved)

    return seconds(one, repeats)


if __name__ == "__main__":
    for method, repeats, goal in (("paper", 40, "50 ms"), ("optimized", 11, "2 s")):
        plain, real = step(method, {}, repeats), step(method, EVERYTHING, repeats)
        what = f"A slider step, `{method}`, every option on, 300 × 16"
        show(what, f"{real * 1e3:.0f} ms, {real / plain:.1f}× the defaults", goal)
    plain = step("paper", {}, 40)
    for what, settings, slider in (
        ("fading and phase errors", FADING, "height_m"),
        ("the same, on the slider N", FADING, "elements"),
        ("the same with sway", FADING | {"geometry": "full_3d", "sway_deg": 0.3}, "elements"),
    ):
        faded = step("paper", settings, 40, slider)
        measured = f"{faded * 1e3:.0f} ms, {faded / plain:.1f}× the defaults"
        show(f"A slider step, `paper`, {what}", measured, "50 ms")

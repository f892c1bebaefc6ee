"""The paper's channel in plain matrices. It shares no code with the solver."""

import numpy as np

FLEET = [(850, -120, 45, 70), (950, 160, 60, 80), (1080, -40, 35, 75), (1190, 110, 50, 85)]


def sine(ray, geometry):
    x, y, _ = np.divide(ray, np.linalg.norm(ray))
    return x if geometry == "full_3d" else (1 if x >= 0 else -1) * np.hypot(x, y)


def delivered_mbps(data):
    """The rate that h*ΘHv gives each UAV, from nothing but `solve --json`."""
    s, ris = data["scenario"], np.array(data["ris_position_m"])
    beta = 10 ** (-3.245) / s["carrier_ghz"] ** 2

    def response(count, spacing, u):
        return np.exp(-2j * np.pi * spacing * np.arange(count) * u)

    surface = s["elements"], s["spacing_wavelengths"]
    u_in = sine(ris, s["geometry"])
    departure = response(s["source_antennas"], 0.5, u_in)
    first = np.sqrt(beta / (ris @ ris)) * np.outer(response(*surface, u_in), departure.conj())
    theta = np.diag(np.multiply(data["amplitudes"], np.exp(1j * np.array(data["phases_rad"]))))
    rates = []
    for uav in data["uavs"]:
        ray = uav["position_m"] - ris
        second = np.sqrt(beta / (ray @ ray)) * response(*surface, sine(ray, s["geometry"]))
        precoder = departure / np.linalg.norm(departure) * 10 ** ((uav["power_dbm"] + 8) / 20)
        noise = 10**-17.4 * uav["bandwidth_mhz"] * 1e6
        snr = abs(second.conj() @ theta @ first @ precoder) ** 2 / noise
        rates.append(uav["bandwidth_mhz"] * np.log2(1 + snr))
    return rates


def random_fleet(seed, count=None):
    """Rows of x, y, height and demand."""
    rng = np.random.default_rng(seed)
    size = (count or rng.integers(1, 10), 4)
    return rng.uniform([750, -250, 25, 20], [1250, 250, 70, 50], size)

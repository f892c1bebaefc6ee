"""Attenuation by gas and rain, and the radio horizon.

The tables were computed with itur 0.4.0, an implementation of ITU-R P.676 and P.838. Gas is at
1013.25 hPa, 15 °C and 7.5 g/m³ of water vapor; between its entries, logarithmic interpolation is
within 2% of itur. Rain is on a level path, with horizontal polarization, and within 2% from 1 to
300 mm/h.
"""

import numpy as np

from ris_core.base.scenario import Scenario
from ris_core.base.units import Floats

_EFFECTIVE_EARTH_M = 4 / 3 * 6_371_000
# GHz → dB/km
# fmt: off
_GAS = {
    0.1: 0.00020224, 0.18: 0.00061701, 0.28: 0.0013333, 0.41: 0.0023657, 0.58: 0.0035788,
    0.81: 0.004775, 1.16: 0.0058444, 1.71: 0.006663, 3.5: 0.0078095, 5.26: 0.0088948,
    7.34: 0.010692, 9.77: 0.013826, 12.42: 0.019312, 14.75: 0.027783, 15.8: 0.033891,
    16.73: 0.041484, 17.72: 0.053218, 18.55: 0.067629, 21.28: 0.16239, 21.78: 0.18106,
    22.28: 0.19299, 22.8: 0.19577, 23.59: 0.18373, 26.16: 0.12231, 28: 0.10176, 29.67: 0.09447,
    31.78: 0.093384, 34.43: 0.099376, 37.31: 0.11249, 40.42: 0.13467, 43.3: 0.16628, 45.85: 0.2109,
    48: 0.27443, 49.11: 0.32669, 50.1: 0.3972, 50.9: 0.48952, 51.7: 0.64817, 52.3: 0.85091,
    52.9: 1.1785, 54.7: 3.6251, 55.4: 5.389, 56.1: 7.5034, 56.7: 9.3476, 57.3: 10.993, 58: 12.498,
    60: 14.778, 60.9: 15.184, 61.75: 14.588, 62.4: 13.16, 63: 11.001, 63.6: 8.5508, 64.3: 5.9834,
    66.4: 1.6984, 67.2: 1.1135, 68.1: 0.77855, 69.1: 0.59899, 69.9: 0.52138, 70.85: 0.46374,
    72.49: 0.40523, 75.03: 0.36224, 77.65: 0.34552, 83.17: 0.348, 92.21: 0.39532, 103.4: 0.49219,
    110.75: 0.60488, 113.32: 0.69634, 114.62: 0.78817, 116.1: 1.0066, 116.8: 1.2035, 118.05: 1.7638,
    118.7: 1.9476, 119: 1.9244, 119.35: 1.8154, 120.9: 1.1778, 121.95: 0.96677, 122.78: 0.88135,
    124.19: 0.8119, 125.62: 0.7858, 131.51: 0.80736, 140.87: 0.93766, 150.89: 1.1461,
    159.78: 1.4596, 163.48: 1.6819, 167.27: 2.0472, 171.15: 2.7566, 173.12: 3.4114, 175.12: 4.5222,
    177.13: 6.5795, 179.17: 10.848, 181.24: 19.699, 182.38: 25.677, 183.31: 28.02, 184.26: 26.128,
    185.44: 20.301, 187.57: 11.533, 189.73: 7.2143, 191.92: 5.1345, 194.13: 4.0437, 196.37: 3.42,
    198.63: 3.0434, 203.23: 2.6548, 207.94: 2.4991, 215.21: 2.4542, 233.18: 2.6948, 270.61: 3.7473,
    286.57: 4.4156, 300: 5.2471,
}
# GHz → k, α
_RAIN = {
    1: (2.589e-05, 0.96907), 1.2: (3.081e-05, 0.98761), 1.46: (4.201e-05, 1.0144),
    1.73: (6.004e-05, 1.0413), 2.23: (0.0001084, 1.0884), 2.53: (0.000134, 1.1254),
    2.77: (0.0001424, 1.1705), 3.04: (0.0001375, 1.2448), 3.25: (0.0001276, 1.3193),
    3.5: (0.0001155, 1.4189), 3.82: (0.0001068, 1.5427), 4.09: (0.000109, 1.6255),
    4.38: (0.0001235, 1.6817), 4.64: (0.0001501, 1.7031), 4.91: (0.0001958, 1.7015),
    5.2: (0.0002724, 1.6815), 6.11: (0.000798, 1.577), 7.17: (0.002212, 1.4645),
    8.23: (0.004789, 1.3718), 9.33: (0.008939, 1.2944), 10.46: (0.01463, 1.2356),
    11.73: (0.02216, 1.1901), 13.16: (0.0315, 1.1553), 15.27: (0.04692, 1.1192),
    20.8: (0.1008, 1.0471), 28: (0.2051, 0.96788), 34.83: (0.3339, 0.90609),
    41.83: (0.4828, 0.85505), 50.2: (0.6642, 0.80736), 60: (0.8606, 0.76563),
    82.23: (1.197, 0.70724), 116.6: (1.47, 0.66633), 177.13: (1.622, 0.64218),
    300: (1.629, 0.62965),
}
# fmt: on
_LOG_GHZ, _LOG_GAS = np.log(list(_GAS.items())).T


def gas_db_per_km(carrier_ghz: float) -> float:
    """Return the absorption by oxygen and water vapor at sea level, in dB/km (ITU-R P.676)."""
    return float(np.exp(np.interp(np.log(carrier_ghz), _LOG_GHZ, _LOG_GAS)))


def rain_db_per_km(carrier_ghz: float, rain_mm_h: float) -> float:
    """Return the attenuation by rain, k R^α in dB/km (ITU-R P.838).

    Under 1 GHz, where rain hardly matters, it is that of 1 GHz.
    """
    log_ghz, table_log_ghz = np.log(carrier_ghz), np.log(list(_RAIN))
    table_k, table_alpha = np.array(list(_RAIN.values())).T
    k = np.exp(np.interp(log_ghz, table_log_ghz, np.log(table_k)))
    alpha = np.interp(log_ghz, table_log_ghz, table_alpha)
    return float(k * rain_mm_h**alpha)


def air_db_per_km(scenario: Scenario) -> float:
    """Return the attenuation in dB/km by the gas and rain that the scenario turns on."""
    gas_db = gas_db_per_km(scenario.carrier_ghz) if scenario.atmosphere else 0.0
    rain_mm_h = scenario.rain_mm_h
    return gas_db + (rain_db_per_km(scenario.carrier_ghz, rain_mm_h) if rain_mm_h else 0)


def horizon_m(height_m: Floats) -> Floats:
    """Return the distance to the radio horizon, over a smooth Earth of 4/3 its radius."""
    return np.asarray(np.sqrt(2 * _EFFECTIVE_EARTH_M * height_m))

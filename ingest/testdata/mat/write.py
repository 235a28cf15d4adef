#!/usr/bin/python3
"""Writes the scipy-*.mat files in this folder. Each holds the same four stresses at 500 Hz."""

import numpy as np
from scipy.io import savemat

stress = np.array([1.5, -2.25, 1234.5, 0.125])
rpm = np.array([60, 61, 62, 63], dtype=np.int16)
time = np.arange(4) / 500
channels = np.array([("rpm", "rpm", rpm, 0.002), ("stress", "MPa", stress, 0.002)], dtype=[(f, object) for f in ("name", "unit", "data", "dt")])

files = {
    "vectors": {"T": stress[::-1], "t": time, "stress": stress.astype(np.float32), "stress_unit": "MPa", "spectrum": stress * 1j},
    "rate": {"slow": rpm[:2], "stress": stress, "stress_unit": "MPa", "Fs": 500},
    "columns": {"data": np.column_stack([time, stress, rpm]), "names": ["time", "stress", "rpm"], "units": np.array(["s", "MPa", "rpm"], dtype=object)},
    "rows": {"data": np.vstack([time, stress, rpm])},
    "struct": {"run": {"time": time, "stress": {"values": stress, "unit": "MPa"}, "note": "µ"}, "time": time * 7},
    "struct-array": {"channels": channels},
    "dewesoft": {"Data1_rpm": rpm, "Data1_time_rpm": time * 50, "Data1_stress": stress, "Data1_time_stress": time,
                 "Sample_rate": 500.0, "Start_time": 739972 + 10 / 24},
    "catman": {"File_Header": {"SampleFrequency": "500,00"}, "Channel_1_Header": {"SignalName": "Time  1 - default sample rate", "Unit": "s"},
               "Channel_2_Header": {"SignalName": "stress", "Unit": "MPa"}, "Channel_1_Data": time, "Channel_2_Data": stress},
}
for i, (name, variables) in enumerate(files.items()):
    savemat(f"scipy-{name}.mat", variables, do_compression=i % 2 == 0, oned_as="column" if i % 3 else "row")

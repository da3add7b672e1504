"""A generated record in K-NET's layout."""

from pathlib import Path

import numpy as np

_GAL_PER_COUNT = 3920 / 6182761


def write_knet(stem: Path, duration_s: int) -> None:
    """Red noise at 100 Hz under an envelope that peaks near intensity 6 after 40 s."""
    time_s = np.arange(duration_s * 100) / 100
    frequency = np.fft.rfftfreq(len(time_s), 0.01)
    white = np.random.default_rng(0).normal(size=(3, len(time_s)))
    noise = np.fft.irfft(np.fft.rfft(white) * frequency / (1 + (frequency / 2) ** 2) ** 1.25)
    gal = noise / noise.std() * (200 * (time_s / 40) ** 2 * np.exp(2 - time_s / 20) + 0.05)
    for direction, samples in zip(("N-S", "E-W", "U-D"), gal, strict=True):
        counts = (samples / _GAL_PER_COUNT).round().astype(int) + 1500
        header = {
            "Origin Time": "2020/01/02 03:04:00",
            "Lat.": "35.000",
            "Long.": "135.000",
            "Depth. (km)": "10",
            "Mag.": "7.0",
            "Station Code": "GEN001",
            "Station Lat.": "35.1234",
            "Station Long.": "135.1234",
            "Station Height(m)": "10",
            "Record Time": "2020/01/02 03:04:25",
            "Sampling Freq(Hz)": "100Hz",
            "Duration Time(s)": str(duration_s),
            "Dir.": direction,
            "Scale Factor": "3920(gal)/6182761",
            "Max. Acc. (gal)": f"{np.abs(counts - counts.mean()).max() * _GAL_PER_COUNT:.3f}",
            "Last Correction": "2020/01/02 03:04:10",
            "Memo.": "",
        }
        body = ("%8d " * 8 + "\n") * (len(counts) // 8) % tuple(counts.tolist())
        text = "".join(f"{label:<18}{value}\n" for label, value in header.items()) + body
        stem.with_suffix("." + direction.replace("-", "")).write_text(text)

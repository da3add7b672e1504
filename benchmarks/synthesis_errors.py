"""Both methods over 20 seeds, for records of your own: python -m benchmarks.synthesis_errors PATH..."""

import sys

import numpy as np

from intensity.errors import InputError
from intensity.formats.records import read_records
from intensity.instrumental import Target, synthesize

if __name__ == "__main__":
    print("station  observed  paper: mean    sd  observed - mean  matched: worst intensity error, worst RMS")
    for record in read_records(sys.argv[1:]):
        if isinstance(record, InputError):
            sys.exit(str(record))
        target = Target.from_record(record)
        paper = np.array(
            [synthesize(target, method="paper", seed=s).measures.intensity_raw for s in range(20)]
        )
        matched = [synthesize(target, seed=seed) for seed in range(20)]
        print(
            f"{record.station:<9}{target.intensity:8.2f}{paper.mean():13.2f}{paper.std(ddof=1):6.2f}"
            f"{target.intensity - paper.mean():17.2f}{max(abs(m.intensity_error) for m in matched):32.5f}"
            f"{max(m.curve_rms for m in matched):11.3f}"
        )

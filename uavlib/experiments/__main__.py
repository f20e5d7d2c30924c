"""Rerun the sweeps of the paper. Stop it at any time; the same command resumes."""

import argparse
from pathlib import Path

from . import paper_cases, run, save


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m uavlib.experiments", description=__doc__)
    parser.add_argument("--output", type=Path, default="results.json.xz", help="file to write")
    parser.add_argument("--drops", type=int, default=500, help="cities for each case (500)")
    parser.add_argument("--workers", type=int, default=-1, help="processes (one for each core)")
    options = vars(parser.parse_args())
    output = options.pop("output")
    checkpoint = Path(f"{output}.checkpoint")
    try:
        results = run(paper_cases(), **options, checkpoint=checkpoint, progress=True)
    except ValueError as error:
        parser.exit(2, f"{error}\n")
    except KeyboardInterrupt:
        parser.exit(130, f"Stopped. The same command resumes from {checkpoint}.\n")
    save(results, output)
    checkpoint.unlink()
    print(f"Wrote {len(results):,} rows to {output}.")


if __name__ == "__main__":
    _main()

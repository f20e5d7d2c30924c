"""Judge every method with Sionna RT. Stop it at any time; the same command resumes."""

import argparse
from contextlib import closing
from pathlib import Path

from tqdm import tqdm

from ._results import save
from ._study import DROPS, run
from ._tracer import Tracer, install


def _main() -> None:
    parser = argparse.ArgumentParser(prog="python -m uavlib.raytrace", description=__doc__)
    parser.add_argument("--output", type=Path, default="traced.json.xz", help="file to write")
    parser.add_argument(
        "--sionna", type=Path, default=".venv-sionna", help="where to install it (.venv-sionna)"
    )
    for city, count in DROPS.items():
        parser.add_argument(f"--{city}", type=int, default=count, help=f"drops there ({count})")
    arguments = parser.parse_args()
    counts, output = {city: getattr(arguments, city) for city in DROPS}, arguments.output
    if min(counts.values()) < 0 or max(counts.values()) == 0:
        parser.error(f"The drops are {counts}: give none below 0, and at least one in all.")
    if output.is_dir():
        parser.error(f"--output {output} is a folder: name a file, such as traced.json.xz.")
    drops = [(city, seed) for seed in range(max(counts.values())) for city in DROPS]
    drops = [(city, seed) for city, seed in drops if seed < counts[city]]
    checkpoint = Path(f"{output}.checkpoint")
    try:
        checkpoint.parent.mkdir(parents=True, exist_ok=True)
        with closing(Tracer(install(arguments.sionna))) as tracer, tqdm(drops, unit="drop") as bar:
            results = run(bar, tracer.trace, checkpoint)
        save(results, output)
    except (RuntimeError, OSError, ModuleNotFoundError) as error:
        parser.exit(1, f"{error}\n")
    except KeyboardInterrupt:
        parser.exit(130, f"Stopped. The same command resumes from {checkpoint}.\n")
    checkpoint.unlink()
    print(f"Wrote {len(results.rates):,} placements to {output}.")


if __name__ == "__main__":
    _main()

"""Every speed and memory goal, in about 45 minutes. Run it on an idle machine.

It needs npm, questplus and psignifit: python -m tests.benchmarks.speed
"""

import argparse
import subprocess
import sys
import time

# Each is a script with options of its own. These make it short.
QUICK = {
    "peers": ["--repeats=1"],
    "results": ["--repeats=1"],
    "memory": ["--trials=200"],
    "timing": ["--exposures=10", "--inputs=20"],
}


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="few repeats, to check that it runs")
    quick, failed = parser.parse_args().quick, []
    for name, options in QUICK.items():
        start = time.monotonic()
        command = [sys.executable, "-m", f"tests.benchmarks.{name}", *options * quick]
        if subprocess.run(command, check=False).returncode:
            failed.append(name)
        print(f"\n{name} took {time.monotonic() - start:.0f} s", flush=True)
    if failed:
        raise SystemExit(f"These did not finish: {', '.join(failed)}.")


if __name__ == "__main__":
    main()

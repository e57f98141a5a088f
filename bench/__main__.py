"""`python -m bench NAME...` runs every named section, and fails at the end if one failed or missed."""

import subprocess
import sys

from linepack.hydraulics.compiled import kernel


def holds(name: str) -> bool:
    print(f"== {name}", flush=True)
    with subprocess.Popen([sys.executable, "-um", f"bench.{name}"], stdout=subprocess.PIPE, text=True) as run:
        missed = False
        for line in run.stdout:
            print(line, end="", flush=True)
            missed |= "MISSED" in line
    return not (missed or run.returncode)


if __name__ == "__main__":
    print(f"The compiled kernel is {'in use' if kernel() else 'NOT BUILT'}.")
    failed = [name for name in sys.argv[1:] if not holds(name)]
    sys.exit(f"Failed, or missed a target: {' '.join(failed)}" if failed else 0)

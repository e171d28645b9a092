"""`python -m tests.benchmarks [NAME ...]` runs benchmarks; by default, all of them."""

import pkgutil
import sys
from importlib import import_module
from pathlib import Path

known = [m.name for m in pkgutil.iter_modules([str(Path(__file__).parent)])]
known = [name for name in known if name not in ("__main__", "common")]

if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - set(known):
        sys.exit(f"No benchmark is called {unknown.pop()}. Choose from: {', '.join(known)}.")
    for name in sys.argv[1:] or known:
        print(f"\n== {name}", flush=True)
        import_module(f"{__package__}.{name}").main()

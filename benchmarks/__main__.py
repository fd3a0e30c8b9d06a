"""`python -m benchmarks [names]` runs each benchmark in a process of its own, so that no peer's threads linger."""

import subprocess
import sys
from pathlib import Path

HERE = Path(__file__).parent


def main(wanted: list[str]) -> int:
    """Runs the named benchmarks, or all of them. Gives the exit status."""
    files = [path for path in sorted(HERE.glob("[!_]*.py")) if "\ndef main(" in path.read_text(encoding="utf-8")]
    known = [path.stem for path in files]
    if unknown := [name for name in wanted if name not in known]:
        print(f"there is no benchmark `{unknown[0]}`; choose from {', '.join(known)}", file=sys.stderr)
        return 2
    failed = []
    for name in wanted or known:
        command = [sys.executable, "-c", f"from benchmarks.{name} import main; main()"]
        if subprocess.run(command, cwd=HERE.parent, check=False).returncode:
            failed.append(name)
    if failed:
        print(f"failed: {', '.join(failed)}", file=sys.stderr)
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

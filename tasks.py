"""Build, test and read the book. Each task installs what it needs in .venv, which it makes."""

import argparse
import contextlib
import functools
import hashlib
import http.server
import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
VENV = ROOT / ".venv"
INTERPRETER = "Scripts/python.exe" if os.name == "nt" else "bin/python"
PYTHON = VENV / INTERPRETER
SITE = ROOT / "_build" / "html"
BUILT_FROM = ROOT / "_build" / "built-from"
BOOK_INPUTS = ("_config.yml", "_toc.yml", "batchdist", "book", "coursework", "tools")

LOCK = "tools/requirements-lock.txt"
REQUIREMENTS = (
    "pyproject.toml",
    "requirements.txt",
    "tools/requirements-pdf.txt",
    "tools/requirements-slides.txt",
    "tools/requirements-dev.txt",
    LOCK,
)
#: What pip is given for a task, from the least to the most. Each includes those before it.
NEEDS = {
    "lab": ["--only-binary", ":all:", "-e", ".[lab]"],
    "book": ["-r", "requirements.txt"],
    "pdf": ["-r", "tools/requirements-pdf.txt"],
    "slides": ["-r", "tools/requirements-slides.txt"],
    "dev": ["-r", "tools/requirements-dev.txt"],
}
#: The tests of the package alone, which `oldest` runs.
PACKAGE_TESTS = (
    "absorption",
    "models",
    "optimization",
    "properties",
    "published",
    "results",
    "solvers",
    "test_feeds.py",
    "test_jackets_and_levels.py",
    "test_random_batches.py",
    "test_recipes.py",
    "test_style.py",
)

#: Those that `quick` runs.
QUICK_TESTS = (
    "batchdist",
    "tests/absorption/test_towers.py",
    "tests/absorption/test_packed.py",
    "tests/models",
    "tests/optimization/test_gradients.py",
    "tests/optimization/test_specifications.py",
    "tests/properties/test_mixtures.py",
    "tests/results",
    "tests/solvers",
    "tests/test_layers.py",
    "tests/test_recipes.py",
)

#: Tasks that hand their arguments to a module, which runs in the user's own folder.
FORWARDED = {
    "bench": ("run the benchmarks", ["tools.benchmarks"]),
    "refresh": ("run notebooks and store their checked outputs", ["tools.refresh"]),
    "rework": ("run examples and chapters at other numbers", ["tools.rework"]),
    "exam": ("write an exam, its key and question banks", ["tools.exam"]),
    "slides": ("make a deck of slides for each chapter", ["tools.slides"]),
    "release": ("make the students' copies and their kit", ["coursework", "release"]),
    "grade": ("mark a zip or a folder of submissions", ["coursework", "grade"]),
}


def fingerprint(*paths: Path) -> str:
    """A hash of the names and contents of these files, and of those in these folders."""
    digest = hashlib.sha256()
    for path in paths:
        for file in sorted(path.rglob("*")) if path.is_dir() else [path]:
            if file.is_file() and not {"__pycache__", ".ipynb_checkpoints"} & set(file.parts):
                digest.update(os.fsencode(file) + file.read_bytes())
    return digest.hexdigest()


def holds(file: Path, text: str) -> bool:
    return file.is_file() and file.read_text(encoding="utf-8") == text


def run(
    module: str,
    *arguments: str,
    cwd: Path = ROOT,
    python: Path = PYTHON,
    variables: "dict[str, str] | None" = None,
) -> int:
    """Run a module with the Python of .venv, and return its exit status."""
    environment = {
        **os.environ,
        "PATH": f"{python.parent}{os.pathsep}{os.environ.get('PATH', '')}",
        "PYTHONPATH": str(ROOT),
        "PYTHONUTF8": "1",
        "JUPYTER_PREFER_ENV_PATH": "1",
        # The matrices are small: more threads only fight each other for the cores.
        "OPENBLAS_NUM_THREADS": "1",
        "OMP_NUM_THREADS": "1",
        "VECLIB_MAXIMUM_THREADS": "1",
        **(variables or {}),
    }
    sys.stdout.flush()
    process = subprocess.Popen([str(python), "-m", module, *arguments], cwd=cwd, env=environment)
    while True:
        # Ctrl+C reaches the child too, and JupyterLab asks before it stops.
        with contextlib.suppress(KeyboardInterrupt):
            return process.wait()


def make_environment(folder: Path) -> Path:
    """Make a virtual environment, unless it is there, and return its Python."""
    python = folder / INTERPRETER
    if not (python.exists() and any(python.parent.glob("pip*"))):
        if (version := sys.version_info[:2]) < (3, 11):
            sys.exit(f"The book needs Python 3.11 or later, and this is {version[0]}.{version[1]}.")
        print(f"Making {folder}", flush=True)
        if subprocess.call([sys.executable, "-m", "venv", str(folder)]):
            sys.exit("Could not make it. On Debian or Ubuntu, install python3-venv first.")
    return python


def install(needs: str = "book") -> None:
    """Put in .venv what a task `needs`, unless that or more is there and up to date."""
    stamp = VENV / "installed-from"
    sources = fingerprint(*(ROOT / name for name in REQUIREMENTS))
    enough = list(NEEDS)[list(NEEDS).index(needs) :]
    if PYTHON.exists() and any(holds(stamp, f"{kind} {sources}") for kind in enough):
        return
    make_environment(VENV)
    print("Installing the requirements. The first time, this takes a minute or two.")
    command = ["install", "--quiet", "--disable-pip-version-check", *NEEDS[needs]]
    if (failed := run("pip", *command, "-c", LOCK)) and not os.environ.get("CI"):
        print("The versions that we test cannot all be had here. Trying others.")
        failed = run("pip", *command)
    if failed:
        sys.exit(
            "The installation failed: see above. It needs the internet. If a package has no "
            "matching distribution, it has no wheel for this Python and system, and would have to "
            "be compiled. Then delete .venv, and run this with another Python, such as 3.13."
        )
    stamp.write_text(f"{needs} {sources}", encoding="utf-8")


def oldest() -> int:
    """Run the package's own tests on the lowest versions that pyproject.toml allows."""
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    lowest = re.findall(r'"((?:numpy|scipy|matplotlib|chardet)>=[\d.]+)"', project)
    python = make_environment(ROOT / "_build" / "oldest")
    tools = "pytest|pytest-xdist|hypothesis|thermo|openpyxl|sympy|ipython"
    pins = re.findall(rf"^(?:{tools})==\S+", (ROOT / LOCK).read_text(encoding="utf-8"), re.M)
    pins += [need.replace(">=", "==") for need in lowest]
    pins += ["pyparsing<3.3"]  # a later one warns of the way in which that Matplotlib calls it
    if run("pip", "install", "--quiet", "--only-binary", ":all:", *pins, python=python):
        sys.exit("Those versions could not be installed. They need Python 3.11 or 3.12.")
    tests = [f"tests/{name}" for name in PACKAGE_TESTS]
    # These are long, and call nothing that the optimiser's other tests do not.
    long = "rules", "random_plans", "options", "theory"
    tests += [f"--ignore=tests/optimization/test_{name}.py" for name in long]
    return run("pytest", "-q", "-n", "auto", "--maxprocesses", "4", *tests, python=python)


def book_fingerprint() -> str:
    return fingerprint(ROOT / "requirements.txt", *(ROOT / name for name in BOOK_INPUTS))


def book(pyodide: str) -> None:
    sources = book_fingerprint()
    BUILT_FROM.unlink(missing_ok=True)
    if status := run("tools.build", variables={"BATCHDIST_PYODIDE": pyodide}):
        sys.exit(status)
    BUILT_FROM.write_text(sources, encoding="utf-8")
    print(f"\nThe book is at {(SITE / 'index.html').as_uri()}")
    print("To run its chapters in the browser too: python tasks.py serve")


def need_book() -> None:
    if not (BUILT_FROM.exists() and SITE.exists()):
        print("The book has to be built first. This takes a few minutes.")
        book(local_pyodide(None))
    elif not holds(BUILT_FROM, book_fingerprint()):
        print("The sources have changed since the last build. To update: python tasks.py book")


def test(pyodide: str) -> None:
    """Run every check, even after one fails."""
    failed = [
        " ".join(command)
        for command in (["ruff", "check"], ["ruff", "format", "--check"], ["mypy"])
        if run(command[0], *command[1:])
    ]
    if not (SITE.exists() and holds(BUILT_FROM, book_fingerprint())):
        print("The site's tests need an up-to-date book. Building it.")
        try:
            book("")
        except SystemExit:
            failed.append("the build")
    # The cells of a notebook share a kernel, so loadscope keeps each file on one worker.
    options = ["--nbval-lax", "--nbval-current-env", "-n", "auto", "--maxprocesses", "4"]
    options += ["--dist", "loadscope", "-q", "-ra"]
    variables = {"BATCHDIST_SLIDERS": "check", "BATCHDIST_PYODIDE": pyodide}
    if run(
        "pytest", *options, "book", "coursework/source", "tests", "batchdist", variables=variables
    ):
        failed.append("pytest")
    if failed:
        sys.exit(f"Failed: {', '.join(failed)}.")


def copy_notebooks(source: Path, folder: Path) -> list[str]:
    """Copy the chapters to `folder`. Return the names of those kept because they were changed."""
    folder.mkdir(exist_ok=True)
    record = folder / ".copied.json"
    copied = json.loads(record.read_text(encoding="utf-8")) if record.exists() else {}
    kept = []
    for file in sorted(source.glob("*.ipynb")):
        copy = folder / file.name
        if copy.exists() and hashlib.sha256(copy.read_bytes()).hexdigest() != copied.get(file.name):
            kept.append(file.name)
        else:
            shutil.copyfile(file, copy)
            copied[file.name] = hashlib.sha256(copy.read_bytes()).hexdigest()
    record.write_text(json.dumps(copied), encoding="utf-8")
    return kept


def lab(source: bool, arguments: list[str]) -> int:
    folder = ROOT / ("book" if source else "notebooks")
    if not source and (kept := copy_notebooks(ROOT / "chapters", folder)):
        print(f"Kept your {', '.join(kept)} in {folder}. Delete one to get a fresh copy.")
    return run("jupyterlab", *arguments, cwd=folder)


class Handler(http.server.SimpleHTTPRequestHandler):
    """Serves files quietly, with the types that Pyodide needs, which Windows can get wrong."""

    def guess_type(self, path: "str | os.PathLike[str]") -> str:
        types = {".js": "text/javascript", ".mjs": "text/javascript", ".wasm": "application/wasm"}
        return types.get(Path(path).suffix) or super().guess_type(path)

    def log_message(self, format: str, *args: object) -> None:
        pass

    def handle(self) -> None:
        with contextlib.suppress(ConnectionError):
            super().handle()


class Server(http.server.ThreadingHTTPServer):
    """Serves a folder to this computer alone."""

    request_queue_size = 128

    def __init__(self, folder: Path, port: int) -> None:
        super().__init__(("127.0.0.1", port), functools.partial(Handler, directory=str(folder)))
        self.url = f"http://127.0.0.1:{self.server_port}/"


def serve(port: int) -> None:
    need_book()
    try:
        server = Server(SITE, port)
    except (OSError, OverflowError) as error:
        sys.exit(f"Cannot serve on port {port} ({error}). Choose another with --port.")
    print(f"The book is at {server.url}  Press Ctrl+C to stop.", flush=True)
    with server, contextlib.suppress(KeyboardInterrupt):
        server.serve_forever()


def local_pyodide(option: "str | None") -> str:
    """The full path of the copy of Pyodide that the user named, or "" for none."""
    if not (name := option or os.environ.get("BATCHDIST_PYODIDE")):
        return ""
    folder = Path(name).expanduser().resolve()
    for file in ("pyodide.js", "pyodide-lock.json"):
        if not (folder / file).is_file():
            sys.exit(f"{folder} is not an unpacked copy of Pyodide: it has no {file}.")
    return str(folder)


def make_parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python tasks.py", description=__doc__)
    add = parser.add_subparsers(dest="task", required=True, metavar="TASK").add_parser
    add("book", help="run every chapter and build the site in _build/html").add_argument(
        "--pyodide", metavar="FOLDER", help="put this copy of Pyodide in the site, for use offline"
    )
    add("pdf", help="print the whole book as _build/html/batchdist.pdf")
    add("test", help="run ruff, mypy, the tests, the notebooks and the site's tests").add_argument(
        "--pyodide", metavar="FOLDER", help="also run every chapter in this copy of Pyodide"
    )
    add("lab", help="open your own copies of the chapters in JupyterLab").add_argument(
        "--source", action="store_true", help="open the sources in book/ instead, to edit the book"
    )
    add("serve", help="serve the site on this computer").add_argument(
        "--port", type=int, default=8000
    )
    add("quick", help="test the solver alone, in about a minute")
    add("oldest", help="test the package on the oldest versions of what it depends on")
    for name, (about, _) in FORWARDED.items():
        add(name, help=about)
    return parser


def main(arguments: list[str]) -> int:
    if arguments and arguments[0] in FORWARDED:
        install({"bench": "dev", "refresh": "dev", "slides": "slides"}.get(arguments[0], "book"))
        if arguments[0] == "slides" and not {"-h", "--help"} & set(arguments):
            need_book()
        module, *words = FORWARDED[arguments[0]][1]
        return run(module, *words, *arguments[1:], cwd=Path.cwd())
    parser = make_parser()
    options, rest = parser.parse_known_args(arguments or ["--help"])
    if rest and options.task != "lab":
        parser.error(f"unrecognised arguments: {' '.join(rest)}")
    pyodide = local_pyodide(options.pyodide) if options.task in ("book", "test") else ""
    if options.task == "oldest":
        return oldest()
    install({"lab": "lab", "pdf": "pdf", "test": "dev", "quick": "dev"}.get(options.task, "book"))
    if options.task == "lab":
        return lab(options.source, rest)
    if options.task == "quick":
        return run("pytest", "-q", "-n", "auto", "--maxprocesses", "4", *QUICK_TESTS)
    if options.task == "pdf":
        need_book()
        return run("tools.pdf")
    if options.task == "serve":
        serve(options.port)
    elif options.task == "book":
        book(pyodide)
    else:
        test(pyodide)
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

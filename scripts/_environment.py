"""Set up what scripts/run and scripts/test need, using only the standard library."""

import ctypes
import hashlib
import os
import shutil
import signal
import subprocess
import sys
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")

# The system libraries that Qt's wheel does not bring: (file, Debian package, Fedora package).
QT_LIBRARIES = (
    ("libEGL.so.1", "libegl1", "libglvnd-egl"),
    ("libGL.so.1", "libgl1", "libglvnd-glx"),
    ("libglib-2.0.so.0", "libglib2.0-0", "glib2"),
    ("libdbus-1.so.3", "libdbus-1-3", "dbus-libs"),
    ("libfontconfig.so.1", "libfontconfig1", "fontconfig"),
    ("libX11-xcb.so.1", "libx11-xcb1", "libX11-xcb"),
    ("libxkbcommon-x11.so.0", "libxkbcommon-x11-0", "libxkbcommon-x11"),
    ("libxcb-cursor.so.0", "libxcb-cursor0", "xcb-util-cursor"),
    ("libxcb-icccm.so.4", "libxcb-icccm4", "xcb-util-wm"),
    ("libxcb-keysyms.so.1", "libxcb-keysyms1", "xcb-util-keysyms"),
    ("libxcb-randr.so.0", "libxcb-randr0", "libxcb"),
    ("libxcb-shape.so.0", "libxcb-shape0", "libxcb"),
    ("libxcb-sync.so.1", "libxcb-sync1", "libxcb"),
    ("libxcb-xfixes.so.0", "libxcb-xfixes0", "libxcb"),
)


def say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def succeeds(*command: object) -> bool:
    """Run a set-up step. Its output goes to standard error, since standard output is for results."""
    environment = {**os.environ, "DEBIAN_FRONTEND": "noninteractive"}
    return not subprocess.call(
        list(map(str, command)), stdin=subprocess.DEVNULL, stdout=sys.stderr, cwd=ROOT, env=environment
    )


def loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def install_qt_libraries() -> None:
    """Install the missing ones if that needs no password, and otherwise print the command."""
    missing = [row for row in QT_LIBRARIES if not loads(row[0])] if sys.platform == "linux" else []
    if not missing:
        return
    if shutil.which("apt-get"):
        steps = [["apt-get", "update", "-qq"], ["apt-get", "install", "-y", "-qq", *(row[1] for row in missing)]]
    elif shutil.which("dnf"):
        steps = [["dnf", "install", "-y", *sorted({row[2] for row in missing})]]
    else:
        say("The app needs these libraries from your package manager: " + " ".join(row[0] for row in missing))
        return
    prefix = [] if os.geteuid() == 0 else ["sudo", "-n"]
    allowed = not prefix or (
        shutil.which("sudo") and not subprocess.run([*prefix, "true"], capture_output=True).returncode
    )
    if allowed:
        say("Installing the system libraries that the app needs.")
    if not allowed or not [succeeds(*prefix, *step) for step in steps][-1]:
        say(
            "The app needs system libraries. Install them with:\n  " + " && ".join(f"sudo {' '.join(s)}" for s in steps)
        )


def prepare(requirements: str) -> bool:
    """Bring .venv up to date with a file of pinned versions. Say whether there was anything to do."""
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"Segmenter needs Python 3.11 or later, and this is {sys.version.split()[0]}. Install a newer one.")
    sources = [ROOT / "pyproject.toml", *sorted(ROOT.glob("requirements/*.txt"))]
    wanted = hashlib.sha256(os.fsencode(ROOT) + b"".join(path.read_bytes() for path in sources)).hexdigest()
    stamp = ENVIRONMENT / f"{requirements}.stamp"
    if PYTHON.exists() and stamp.exists() and stamp.read_text() == wanted:
        return False
    say("Setting up the Python environment in .venv. This happens once, and takes about a minute.")
    if not PYTHON.exists() or not succeeds(PYTHON, "-c", "import pip"):
        try:
            venv.create(ENVIRONMENT, with_pip=True, symlinks=os.name != "nt")
        except (OSError, subprocess.CalledProcessError) as error:
            sys.exit(f"Cannot make {ENVIRONMENT}: {error}. On Debian or Ubuntu, run: sudo apt-get install python3-venv")
    # pip would spend half its time on bytecode, of which a job needs little. Python keeps that on import, if it may.
    bytecode = () if sys.dont_write_bytecode else ("--no-compile",)
    wanted_packages = "-r", f"requirements/{requirements}.txt", "-e", "."
    if not succeeds(PYTHON, "-m", "pip", "install", "--quiet", *bytecode, *wanted_packages):
        sys.exit("The packages could not be installed; pip's reason is above. Check the network and run this again.")
    stamp.write_text(wanted)
    return True


def download_model() -> None:
    """If this fails or is interrupted, deep features still fetch the model on their first use."""
    say("Fetching the model for deep features. Press Ctrl+C to skip this.")
    usual = signal.signal(signal.SIGINT, lambda *_: None)  # Unlike SIG_IGN, a handler does not pass to the child.
    try:
        if not succeeds(PYTHON, "-P", "-m", "segmenter", "download"):
            say("Carrying on without the model. Only deep features need it, and `scripts/run download` tries again.")
    finally:
        signal.signal(signal.SIGINT, usual)


def hand_over(*arguments: str) -> None:
    """Become the environment's Python."""
    if os.name == "nt":
        sys.exit(subprocess.call([PYTHON, *arguments]))
    os.execv(PYTHON, [PYTHON, *arguments])

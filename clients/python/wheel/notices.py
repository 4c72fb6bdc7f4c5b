"""Collects what the licences of the linked code ask to be distributed with a wheel. build-wheel calls it."""

import json
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path
from typing import Any

PACKAGE = Path(__file__).resolve().parents[1]
ROOT = PACKAGE.parents[1]


def crates(directory: Path) -> dict[str, dict[str, Any]]:
    """The packages that the manifest in a directory needs on Linux, by name and version. This downloads them."""
    command = ["cargo", "metadata", "--locked", "--format-version=1", "--filter-platform=x86_64-unknown-linux-gnu"]
    metadata = json.loads(subprocess.check_output(command, cwd=directory))
    return {f"{package['name']} {package['version']}": package for package in metadata["packages"]}


def folder(package: dict[str, Any]) -> Path:
    return Path(package["manifest_path"]).parent


def libraries() -> dict[str, Path]:
    """The source of each library under the LGPL, by name and version."""
    folders = {p["name"]: folder(p) for at in (ROOT, PACKAGE / "wheel/libraries") for p in crates(at).values()}
    flint = folders["flint3-sys"] / "flint"
    found = {f"flint-{(flint / 'VERSION').read_text().strip()}": flint}
    for name in ("gmp", "mpfr"):
        (source,) = folders["gmp-mpfr-sys"].glob(f"{name}-*-c")
        found[source.name.removesuffix("-c")] = source
    return found


def write_licences() -> None:
    licences, sources = PACKAGE / "licenses", libraries()
    gmp = next(path for name, path in sources.items() if name.startswith("gmp"))
    shutil.copy(gmp / "COPYINGv3", licences / "GPL-3.0")
    shutil.copy(gmp / "COPYING.LESSERv3", licences / "LGPL-3.0")
    for name in ("LICENSE-MIT", "LICENSE-APACHE"):
        shutil.copy(ROOT / name, licences)

    lines = [f"Libraries under the LGPL: {', '.join(sources)}", "", "Rust crates:"]
    users: dict[str, list[str]] = {}
    for name, package in sorted(crates(ROOT).items()):
        if package["source"] is None:
            continue
        lines.append(f"    {name}: {package['license']}")
        for path in sorted(folder(package).iterdir()):
            if path.is_file() and path.name.upper().startswith(("LICEN", "COPYING", "COPYRIGHT", "NOTICE")):
                users.setdefault(path.read_text(errors="replace").strip(), []).append(name)
    for text, names in users.items():
        lines += ["", "=" * 100, ", ".join(names), "=" * 100, "", text]
    (licences / "THIRD-PARTY").write_text("\n".join(lines) + "\n")


def write_sources(directory: Path) -> None:
    (version,) = (package["version"] for package in crates(ROOT).values() if package["name"] == "vqe-server")
    top = f"vqe-{version}-sources"
    tracked = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True).split("\0")[:-1]
    with tarfile.open(directory / f"{top}.tar.gz", "w:gz", compresslevel=3) as archive:
        for name in tracked:
            archive.add(ROOT / name, f"{top}/{name}")
        for name, path in libraries().items():
            archive.add(path, f"{top}/libraries/{name}")


if __name__ == "__main__":
    match sys.argv[1:]:
        case ["path", library]:
            print(next(path for name, path in libraries().items() if name.startswith(library)))
        case ["licences"]:
            write_licences()
        case ["sources", directory]:
            write_sources(Path(directory))
        case _:
            sys.exit("usage: notices.py path LIBRARY | licences | sources DIRECTORY")

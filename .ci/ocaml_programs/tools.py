"""Runs OCaml's own tools."""

import os
import re
import subprocess
from pathlib import Path

SEPARATOR = "end of program"
SETTINGS = """
#print_length 1000000;;
#print_depth 1000;;
Format.set_geometry ~max_indent:99_999_999 ~margin:100_000_000;;
"""
# Off: fragile matches, names that are told apart by type, `open`s that shadow, and missing .mli files.
WARNINGS = ["-w", "+a-4-40-41-42-44-45-70", "-warn-error", "+a", "-strict-sequence"]


def use(prefix: Path) -> None:
    """Has this process, and those that it starts, find the OCaml that is installed there."""
    os.environ["PATH"] = f"{prefix / 'bin'}{os.pathsep}{os.environ['PATH']}"
    os.environ["OCAMLLIB"] = str(prefix / "lib/ocaml")
    os.environ["CAML_LD_LIBRARY_PATH"] = str(prefix / "lib/ocaml/stublibs")


def toplevel_values(files: list[Path]) -> list[str]:
    """What one toplevel prints for the `result` of each file, or else its complaint, which is no value."""
    script = SETTINGS + "".join(f'#use "{file}";;\nprint_endline "\\n{SEPARATOR}";;\n' for file in files)
    command = ["ocamlrun", f"{os.environ['OCAMLLIB']}/../../bin/ocaml", "-noinit", "-noprompt", "-w", "-a"]
    ran = subprocess.run(command, input=script.encode(), capture_output=True, check=True, timeout=600)
    # The toplevel passes on the bytes of a string that are not UTF-8, and we escape them.
    text = ran.stdout.decode(errors="surrogateescape")
    outputs = re.sub("[\udc80-\udcff]", lambda byte: f"\\{ord(byte[0]) - 0xDC00}", text).split(SEPARATOR)
    found = ((re.search(r"^val result :.*? = (.*)$", output, re.MULTILINE), output) for output in outputs[:-1])
    return [value[1] if value else f"no result, but\n{output[-2000:]}" for value, output in found]


def complaints(file: Path, *options: str) -> str:
    """What the compiler has against a file, with warnings as errors."""
    command = ["ocamlc", "-c", *WARNINGS, *options, file.name]
    ran = subprocess.run(command, cwd=file.parent, capture_output=True, text=True, check=False)
    return ran.stderr or (f"ocamlc exits with {ran.returncode}" if ran.returncode else "")

"""Print the libraries of some extras in pyproject.toml, for the Dockerfile: `python requirements.py core aws`.

Extras that an extra refers to are left out, so an image gets only the groups that it names.
"""

import sys
import tomllib
from pathlib import Path

extras = tomllib.loads(Path("pyproject.toml").read_text("utf-8"))["project"]["optional-dependencies"]
print(*(library for name in sys.argv[1:] for library in extras[name] if not library.startswith("shopseek[")), sep="\n")

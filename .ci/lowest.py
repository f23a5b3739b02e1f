"""Prints the lower bounds in pyproject.toml as constraints for pip."""

import re
import tomllib
from pathlib import Path

project = tomllib.loads(Path("pyproject.toml").read_text())["project"]
for requirement in (*project["dependencies"], *project["optional-dependencies"]["dask"]):
    if ">=" in requirement and ";" not in requirement:
        print(re.sub(r"\[.*\]", "", requirement).replace(">=", "=="))

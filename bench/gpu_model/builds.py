"""The tools that the model is built with, and what they make, kept under a hash of what it is made from."""

import hashlib
import os
import shutil
import tempfile
from collections.abc import Callable
from importlib import metadata
from pathlib import Path


def built(suffix: str, ingredients: str, build: Callable[[Path], object]) -> Path:
    """`build` writes the path that it is given. Another process never sees half a file."""
    folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache", "gpu-psmsbr", "gpu-model")
    path = folder / (hashlib.sha256(ingredients.encode()).hexdigest()[:24] + suffix)
    if not path.exists():
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=folder) as workshop:
            build(Path(workshop, path.name))
            Path(workshop, path.name).replace(path)
    return path


def nvdisasm_path() -> str | None:
    """Its wheel puts it on no path; the CUDA toolkit does."""
    try:
        files = metadata.files("nvidia-cuda-nvdisasm") or []
    except metadata.PackageNotFoundError:
        files = []
    return next((str(file.locate()) for file in files if file.stem == "nvdisasm"), shutil.which("nvdisasm"))
